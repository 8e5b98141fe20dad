"""Ready-made studies."""

from dataclasses import replace

from scipy import stats

from bayes_split.studies.methods import Method
from bayes_split.studies.study import Case, grid
from bayes_split.studies.truths import Mixed, Reciprocal, Truth

GPDS = [
    Truth(f"GPD({c}, {a})", Reciprocal(stats.genpareto(c, scale=a)), "gpd")
    for c, a in ((0.8, 1.5), (1.5, 1.5), (1.5, 3))
]
WEIBULLS = [
    Truth(
        f"Weibull({scale}, {shape})", Reciprocal(stats.weibull_min(shape, scale=scale)), "weibull"
    )
    for scale, shape in ((3, 0.9), (3, 1.5), (2, 1.5))
]
EXPONENTIAL = Truth("Exponential(0.2)", stats.expon(scale=5))
EXPONENTIAL_TENTH = replace(EXPONENTIAL, name="Exponential(0.2), 10% point", alpha=0.1)
GAUSSIAN = Truth("Normal(60, 10)", stats.norm(60, 10), "normal")

STEEL = Truth("normal", stats.norm(400, 20), "normal")
LOGNORMAL = Truth("lognormal", stats.lognorm(0.08, scale=400), "lognormal")
BRITTLE = Truth("weibull", stats.weibull_min(20, scale=400), "weibull-strength")
FLAWED = Truth("3% flawed", Mixed((0.97, 0.03), (stats.norm(400, 20), stats.norm(330, 30))))

_TOLD = {"family": "matching"}
_BAYES = Method("bayes")
#: Side comparisons and stress cases need less precision than the headline figures.
_FEWER = 500


def paper() -> list[Case]:
    """The settings of Tables 1 to 8 in Broniatowski & Miranda (2026)."""
    laws, budgets = [*GPDS, *WEIBULLS], (75, 150, 250)
    # The last of each kind is the one before it in another unit.
    distinct, twins = [*GPDS[:2], *WEIBULLS[:2]], [GPDS[2], WEIBULLS[2]]
    bayes, backward = (Method(name, options=_TOLD) for name in ("bayes", "backward"))
    exponential_crms = [
        Method("crm-published", "crm-exponential", {"pooled": True}),
        Method("crm-exponential"),
    ]
    return [
        *grid(distinct, [bayes, backward], budgets),
        *grid(twins, [bayes], budgets[-1:]),
        *grid(twins, [bayes], budgets[:-1], 200),
        *grid(twins, [backward], budgets, 200),
        *grid(
            laws, [Method(name, options=_TOLD) for name in ("stagewise", "crm")], budgets, _FEWER
        ),
        *grid(laws, [Method("mle", options=_TOLD)], [250], 200),
        *grid(GPDS, [Method("de-valk", options={"theta": 1})], [250]),
        *grid(WEIBULLS, [Method("de-valk")], [250]),
        *grid(
            [EXPONENTIAL],
            [Method("staircase", options={"start": 5, "step": 15, "family": "exponential"})],
            [100],
        ),
        *grid([GAUSSIAN], [Method("staircase", options={"start": 60, "step": 7})], [100], _FEWER),
        *grid([EXPONENTIAL, EXPONENTIAL_TENTH], exponential_crms, [500], _FEWER),
    ]


def materials() -> list[Case]:
    """Four materials under the default family, then a poor first stress and wrong cuts."""
    truths = [STEEL, LOGNORMAL, BRITTLE, FLAWED]
    poor = [
        replace(STEEL, name=f"normal, first stress at {s:.0%}", first_share=s) for s in (0.01, 0.95)
    ]
    wrong = [
        replace(STEEL, name=f"normal, cuts {e:+.0%}", cut_error=e)
        for e in (-0.05, -0.02, 0.02, 0.05)
    ]
    staircase = Method("staircase", options={"family": "lognormal"})
    return [
        *grid(truths, [_BAYES], (60, 250)),
        *grid(poor, [_BAYES], [250], 1000),
        *grid(wrong, [_BAYES], [250], 200),
        *grid(truths, [staircase], [250], _FEWER),
    ]


def ordinary() -> list[Case]:
    """The designs that need no weakened specimens, on 60 specimens from one rough guess."""
    truths = [replace(truth, rough_guess=True) for truth in (LOGNORMAL, STEEL, BRITTLE, FLAWED)]
    told = [
        Method("direct, told family", "direct", {**_TOLD, "told_scatter": True}),
        Method("staircase", options=_TOLD),
        Method("neyer", options=_TOLD),
    ]
    return [
        *grid(truths[:1], told, [60], 1000),
        *grid(truths[:2], [Method("direct")], [60], 200),
        *grid(truths[2:3], [Method("direct")], [60], 600),
        *grid(truths[3:], [Method("direct")], [60], 100),
    ]


PRESETS = {"paper": paper, "materials": materials, "ordinary": ordinary}
