"""Ready-made studies."""

from dataclasses import replace
from functools import partial
from typing import Any

from scipy import stats

from bayes_split.studies.fatigue_labs import LIVES
from bayes_split.studies.labs import Correlated, Flawed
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
#: No family holds this law. Rivals are told the one with the heaviest lower tail.
FLAWED = Truth(
    "3% flawed", Mixed((0.97, 0.03), (stats.norm(400, 20), stats.norm(330, 30))), "weibull-strength"
)
#: Tails that go on curving, where the default family runs straight.
LONG_TAILED = [
    Truth("Student 6", stats.t(6, 700, 30)),
    Truth("Student 4", stats.t(4, 700, 20)),
    Truth("Laplace", stats.laplace(700, 25)),
]

_NORMAL = stats.norm(400, 20)
#: Labs whose parts have a reading. In the last, 3% of parts are weak and the reading cannot tell.
LABS = {
    "tight": Correlated(_NORMAL, 0.9),
    "useless": Correlated(_NORMAL, 0.0),
    "pores": Flawed([(1.0, 0.08, 0.5)], 0.02),
    "rare": Flawed([(0.97, 0.02, 0.4), (0.03, 0.25, 0.5)], 0.04),
    "clean": Flawed([(1.0, 0.005, 0.5)], 0.05),
    "blind": Correlated(_NORMAL, 0.8, 0.03, stats.norm(330, 30)),
}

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
    crms = [
        Method("crm", options=_TOLD),
        Method("crm, true skeleton", "crm", {**_TOLD, "true_skeleton": True}),
        Method("crm-two", options=_TOLD),
    ]
    starts = [
        Method(f"{kind} from c = {c:g}", kind, {**_TOLD, "start": c, "largest_step": 50})
        for c in (0.2, 0.7, 2.5)
        for kind in ("backward", "stagewise")
    ]
    return [
        *grid(distinct, [bayes, backward], budgets),
        *grid(twins, [bayes], budgets[-1:]),
        *grid(twins, [bayes], budgets[:-1], 200),
        *grid(twins, [backward], budgets, 200),
        *grid(laws, [Method("stagewise", options=_TOLD)], budgets),
        *grid(distinct, crms, [250]),
        *grid(GPDS[:2], starts, [75, 250], 200),
        *grid(laws, [Method("mle", options=_TOLD)], [250]),
        *grid(GPDS, [Method("de-valk", options={"theta": 1})], [250]),
        *grid(WEIBULLS, [Method("de-valk", options={"theta": 0})], [250]),
        *grid(
            [EXPONENTIAL],
            [Method("staircase", options={"start": 5, "step": 15, "family": "exponential"})],
            [100],
        ),
        *grid([GAUSSIAN], [Method("staircase", options={"start": 60, "step": 7})], [100], _FEWER),
        *grid([EXPONENTIAL, EXPONENTIAL_TENTH], exponential_crms, [500], _FEWER),
    ]


def materials() -> list[Case]:
    """Exact cuts on many materials under the default family, then a poor first stress."""
    truths = [STEEL, LOGNORMAL, BRITTLE, FLAWED]
    poor = [
        replace(STEEL, name=f"normal, first stress at {s:.0%}", first_share=s) for s in (0.01, 0.95)
    ]
    staircases = [
        Method("staircase", options=_TOLD),
        Method("staircase, our fit, told", "staircase", {**_TOLD, "analysis": "bayes"}),
        Method("staircase, our fit", "staircase", {"analysis": "bayes"}),
    ]
    return [
        *grid([STEEL, BRITTLE], [_BAYES], [100]),
        *grid(LONG_TAILED, [_BAYES], [150]),
        *grid(truths, [_BAYES], (60, 250)),
        *grid(poor, [_BAYES], [250], 1000),
        *grid(truths, staircases, [250], _FEWER),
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


def rivals() -> list[Case]:
    """Every design on the same labs and budgets, from one rough guess, by two analyses each."""
    laws = [
        ("normal", Correlated(STEEL.law, 0.8), STEEL.family),
        ("weibull", Correlated(BRITTLE.law, 0.8), BRITTLE.family),
        ("rare", LABS["rare"], FLAWED.family),
    ]
    truths = [Truth(*law, rough_guess=True) for law in laws]
    told = {**_TOLD, "told_scatter": True}
    methods = [
        method
        for kind in ("staircase", "langlie", "neyer", "3pod")
        for method in (
            Method(f"{kind}, told", kind, _TOLD),
            Method(kind, options={"analysis": "bayes"}),
        )
    ]
    methods += [
        Method("crm-two, told", "crm-two", told),
        Method("crm-two", options={"analysis": "bayes"}),
        Method("direct, told", "direct", told),
        *(Method(kind) for kind in ("direct", "screened")),
        Method("exact cuts", "bayes"),
    ]
    return grid(truths, methods, (30, 100), 200)


def screened() -> list[Case]:
    """100 parts from a survey of 2,000, beside the direct design and exact cuts on as many."""
    truths = [Truth(name, LABS[name]) for name in ("tight", "useless", "pores", "rare", "blind")]
    methods = [Method("screened", options={"cautious": True}), Method("direct")]
    castings = [truth for truth in truths if isinstance(truth.law, Flawed)]
    return [
        *grid(truths, methods, [100], 200),
        *grid(castings, [Method("exact cuts", "bayes")], [100], 200),
    ]


def machined() -> list[Case]:
    """Machined flaws, with a survey of the natural ones and without."""
    labs: dict[str, Any] = {name: LABS[name] for name in ("pores", "rare", "clean")}
    alike = [Truth(name, lab) for name, lab in labs.items()]
    milder = [Truth(f"{name}, 5% milder", replace(lab, milder=1.05)) for name, lab in labs.items()]
    told = {"flaw_bias": 0.0, "flaw_error": 0.03}
    return [
        *grid([*alike, *milder], [Method("machined")], [100], 200),
        *grid(alike[:2], [Method("machined, told", "machined", told)], [100], 100),
        *grid(alike, [Method("flaw-curve")], [250], 200),
    ]


def cuts() -> list[Case]:
    """The normal steel with cuts that are off, taken as exact and with a cut error of 2%."""
    truths = [
        STEEL,
        replace(STEEL, name="cuts off at random", cut_scatter=0.02),
        *(replace(STEEL, name=f"cuts {e:+.0%}", cut_error=e) for e in (-0.02, 0.02, 0.05)),
    ]
    methods = [
        Method("exact", "bayes", {"cautious": True}),
        Method("cut error 2%", "bayes", {"cut_error": 0.02}),
    ]
    return grid(truths, methods, [250], 200)


def lives() -> list[Case]:
    """Two fixed fatigue tests, by their outcomes and by their lives; and a campaign with lives."""
    truths, levels = [Truth(name, lab) for name, lab in LIVES.items()], {"levels": (380, 440, 500)}
    return [
        *grid(
            truths,
            [Method("outcomes", "fixed", {"lives": False}), Method("lives", "fixed")],
            [20],
            200,
        ),
        *grid(
            truths,
            [
                Method("outcomes", "fixed", {**levels, "lives": False}),
                Method("lives", "fixed", levels),
            ],
            [30],
            200,
        ),
        *grid(truths, [Method("campaign", "lives", {"group_size": 2})], [30], 200),
    ]


def strengths() -> list[Case]:
    """Measured strengths and step tests, beside the direct design."""
    methods = [Method("measured"), Method("steps", "measured", {"step": 1})]
    return [
        *grid([STEEL, BRITTLE], methods, (15, 30, 100), 200),
        *grid([STEEL, BRITTLE], [Method("direct")], [15], 200),
    ]


def requirements() -> list[Case]:
    """Campaigns that stop at a decision, with the requirement just above the truth or far off."""

    def asked(kind: str, ratio: float, aimed: bool = True, **options: Any) -> Method:
        name = f"{ratio:g} of the truth" if aimed else f"{ratio:g} of the truth, unaimed"
        return Method(name, kind, {"required_over_truth": ratio, "aimed": aimed, **options})

    metals = [Truth(name, lab) for name, lab in LIVES.items()]
    in_pairs = partial(asked, "lives", material="metal", group_size=2)
    with_lives = [in_pairs(1.01), in_pairs(0.7), in_pairs(0.7, aimed=False), in_pairs(1.3)]
    return [
        *grid([STEEL], [asked("bayes", 1.01)], [100], 200),
        *grid(metals, with_lives, [30], 200),
        *grid([Truth("pores", LABS["pores"])], [asked("screened", 1.01)], [100], 200),
    ]


PRESETS = {
    preset.__name__: preset
    for preset in (
        paper,
        materials,
        ordinary,
        rivals,
        screened,
        machined,
        cuts,
        lives,
        strengths,
        requirements,
    )
}
