"""What S-N curves say, as data and as text, for the terminal, the page and the report alike."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from bayes_split.analysis.findings.lives import above_every_test
from bayes_split.analysis.findings.priors import LOG_ODDS, NAME_IT, with_material
from bayes_split.analysis.plausibility import Results, doubts
from bayes_split.core.answer import Listing
from bayes_split.core.arrays import Array
from bayes_split.core.errors import between
from bayes_split.core.estimate import Estimate, with_more
from bayes_split.core.messages import S
from bayes_split.core.question import Question
from bayes_split.core.records import Group
from bayes_split.core.wording import amount, amount_down, heading, percent
from bayes_split.life import basquin_ml, fit_curves, fit_life, minimal_curve
from bayes_split.life.blend import LEAST_WEIGHT, Blend
from bayes_split.life.curves.lives import Lives
from bayes_split.life.fitting import LifeFit

_WEIGHT = "A curve's weight is how well it predicts each life from all the others."
_NO_LIMIT = "The results do not show that there is a fatigue limit."
_MORE = f"Test more specimens near that life, or ask for a shorter one with {S.cycles}."
_BEYOND = "* is outside the range of lives tested, so it rests on the curve alone."


@dataclass(frozen=True)
class LifeSummary:
    """`data` is the JSON. `estimate` is the strength at the design life."""

    data: dict[str, Any]
    estimate: Estimate
    listings: list[Listing]


def _life(lives: Lives, cycles: float, write: Any = amount) -> str:
    if cycles == math.inf:
        return "unlimited*"
    return f"{float(write(cycles, digits=2)):,.10g}" + "*" * bool(lives.beyond(cycles))


def _life_band(lives: Lives, median: float, low: float, high: float) -> str:
    return f"{_life(lives, median)} ({_life(lives, low, amount_down)} to {_life(lives, high)})"


def _band(median: float, low: float, high: float) -> str:
    return f"{amount(median, digits=3)} ({amount(low, digits=3)} to {amount(high, digits=3)})"


def _lives(
    blend: Blend, alpha: float, long_life: float | None
) -> tuple[list[dict[str, Any]], Listing]:
    lives = blend.lives
    stress = np.unique(lives.stress)[::-1]
    stress = stress if len(stress) <= 8 else np.geomspace(stress[0], stress[-1], 6)
    bands = {"median": blend.life(stress).T, "quantile": blend.life(stress, alpha).T}
    rules: dict[str, Array] = {"minus_three_sigma": basquin_ml(lives).minus_three_sigma(stress)}
    header = [heading(lives.quantity, lives.unit), "Median", f"{percent(alpha)} fail"]
    header.append("Basquin mean - 3 sigma")
    if long_life is not None:
        rules["minimal_curve"] = minimal_curve(lives, stress, alpha, long_life)
        header.append("Piecewise minimal curve")
    points, rows = [], []
    for i, level in enumerate(stress.tolist()):
        own = {name: column[i] for name, column in (bands | rules).items()}
        beyond = {name: bool(lives.beyond(np.ravel(value)[0])) for name, value in own.items()}
        points.append(
            {"stress": level, **{k: v.tolist() for k, v in own.items()}, "beyond": beyond}
        )
        cells = [_life_band(lives, *own[name]) for name in bands]
        rows.append([amount(level), *cells, *(_life(lives, own[name]) for name in rules)])
    title = f"Life in {lives.cycles_name}, with 90% intervals"
    return points, Listing(
        title, header, rows, f"A safe life is the low end under '{header[2]}'. {_BEYOND}"
    )


def _curves(blend: Blend) -> tuple[list[dict[str, Any]], list[Listing]]:
    data, rows = [], []
    for fit, weight in zip(blend.fits, blend.weights):
        loo, error, k = fit.loo
        data.append(
            {
                "curve": fit.name,
                "scatter_law": fit.scatter_law,
                **{"loo": loo, "loo_se": error, "loo_pareto_k": k, "weight": weight},
                "parameters": fit.parameters,
                "maximum_likelihood": fit.maximum_likelihood,
                "diagnostics": asdict(fit.diagnostics),
            }
        )
        verdict = f"{weight:.0%}" if weight >= LEAST_WEIGHT else "ruled out"
        verdict += ", misfits" * bool(fit._findings.misfits)
        rows.append([fit.label, verdict, fit._curve.summary])
    listings = [Listing("Curves", ["Curve", "Weight", "Which is"], rows, _WEIGHT)]
    for fit in blend.kept:
        own = fit._curve.textbook(fit._few, blend.lives)
        # The sampled values are relative, and of no use beside the textbook's.
        names = (
            dict.fromkeys([*own, "sigma"])
            if len(own) > 1 and "gap" not in fit._few
            else fit.parameters
        )
        rows = [
            [name, _band(*fit.parameters[name]), amount(fit.maximum_likelihood[name])]
            for name in names
        ]
        header = ["Name", "Median (90% interval)", "Maximum likelihood"]
        listings.append(Listing(f"Parameters of {fit.label}", header, rows, fit._curve.key))
    return data, listings


def _narrow(blend: Blend) -> list[str]:
    """Say so when the intervals take the curve or the law of scatter on trust."""
    if len({fit.scatter_law for fit in blend.fits}) > 1 or blend.fits[0]._material:
        return []
    return [
        f"This takes {blend.name} as true far into the tail; if it is not, the bounds can be "
        f"unsafe. Without {S.curve} and {S.scatter_law} they allow for several curves."
    ]


def _with_material(estimate: Estimate, fit: LifeFit, cycles: float) -> Estimate:
    if fit._material is None:
        return with_more(estimate, remedies=[NAME_IT] * (estimate.design_value is None))
    free = fit_life(fit.lives, fit.name, engine="fast")

    def without() -> float:
        return float(fit_curves(fit.lives, engine="fast").strength(cycles, estimate.alpha)[1, 0])

    against = free._draws.log_evidence - fit._draws.log_evidence > LOG_ODDS
    return with_material(estimate, fit._material, against, without)


def _results(lives: Lives, cycles: float) -> Results:
    specimens = zip(lives.stress.tolist(), lives.failed.tolist(), lives.cycles.tolist())
    groups = [Group(stress, 1, int(failed), cycles=life) for stress, failed, life in specimens]
    places = [f"row {row}" for row in lives.row]
    return Results(groups, Question(life=cycles), lives.unit, lives.cycles_name, places)


def summarise_lives(
    blend: Blend, alpha: float = 1e-3, cycles: float | None = None, long_life: float | None = None
) -> LifeSummary:
    """Return the lives at each level, and the strength at `cycles` or else the longest life."""
    lives, alpha = blend.lives, between("alpha", alpha, 0, 0.5)
    (points, listing), (curves, listings) = _lives(blend, alpha, long_life), _curves(blend)
    asked, cycles = cycles is not None, cycles or float(lives.cycles.max())
    law, notes = blend.strength_at(cycles), _narrow(blend)
    median, point = (blend.strength(cycles, share)[:, 0].tolist() for share in (0.5, alpha))
    results = _results(lives, cycles)
    estimate = Estimate(
        *(point[0], alpha, len(lives.failed), int(lives.failed.sum()), "bayes"),
        interval=(point[1], point[2]),
        lower_bound=point[1],
        unit=lives.unit,
        warnings=(*doubts(results), *lives.warnings, *blend.warnings, *law.warnings * asked),
        notes=(
            *notes,
            *[_NO_LIMIT] * (blend._fatigue_limit is None and not blend.fits[0]._material),
        ),
        life=cycles,
        life_unit=lives.cycles_name,
        scatter=blend._scatter(cycles),
        slope=blend._slope,
        fatigue_limit=blend._fatigue_limit,
        median=tuple(median),
        quantity=lives.quantity,
    )
    estimate = with_more(estimate, warnings=above_every_test(estimate, results))
    estimate = _with_material(estimate, blend.fits[0], cycles)
    estimate = with_more(estimate, remedies=[_MORE] * (estimate.design_value is None))
    data = {"best": blend.fits[0].name, "curves": curves, "lives": points, "alpha": alpha}
    data |= {"long_life": long_life, "notes": estimate.notes, "warnings": estimate.warnings}
    data["strength"] = {"median": median, "quantile": point, "lower_bound": point[1]}
    data["init"] = {"first_stress": law.first_stress, "scatter": law.scatter}
    return LifeSummary(data, estimate, [listing, *listings])
