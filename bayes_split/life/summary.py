"""What the rival curves say: side by side, and as an answer when they are asked for by name."""

from collections.abc import Collection
from dataclasses import asdict
from typing import Any

from bayes_split.analysis.findings.sn_fit import above_every_test
from bayes_split.analysis.gate import with_alarms_weighed
from bayes_split.analysis.plausibility import Results, doubts
from bayes_split.core.answer import Listing
from bayes_split.core.estimate import Estimate, with_more
from bayes_split.core.messages import S
from bayes_split.core.question import Question
from bayes_split.core.wording import amount, amount_down, heading, life_text, percent
from bayes_split.life.blend import LEAST_WEIGHT, Blend
from bayes_split.life.fitting import LifeFit

_WEIGHT = (
    "A curve's weight is how well it predicts each life from all the others. Its figures take it "
    "as true far into the tail, and are for specimens like those tested."
)
_NO_LIMIT = "The results do not show that there is a fatigue limit."
_MORE = f"Test more specimens near that life, or ask for a shorter one with {S.cycles}."


def curves_data(blend: Blend, alpha: float, cycles: float) -> list[dict[str, Any]]:
    rows = []
    for fit, weight in zip(blend.fits, blend.weights):
        loo, error, pareto_k = fit.loo
        rows.append(
            {
                "curve": fit.name,
                "scatter_law": fit.scatter_law,
                "loo": loo,
                "loo_se": error,
                "loo_pareto_k": pareto_k,
                "weight": weight,
                "strength": fit.strength(cycles, alpha)[:, 0].tolist(),
                "parameters": fit.parameters,
                "maximum_likelihood": fit.maximum_likelihood,
                "diagnostics": asdict(fit.diagnostics),
            }
        )
    return rows


def _parameters(fit: LifeFit) -> Listing:
    rows = []
    for name in fit.shown_parameters:
        median, low, high = (amount(value, digits=3) for value in fit.parameters[name])
        rows.append([name, median, f"{low} to {high}", amount(fit.maximum_likelihood[name])])
    header = ["Name", "Median", "90% interval", "Maximum likelihood"]
    return Listing(f"Parameters of {fit.label}", header, rows, fit.key)


def curve_listings(blend: Blend, alpha: float, cycles: float) -> list[Listing]:
    """Return the curves side by side, then the parameters of those that are not ruled out."""
    rows, lives = [], blend.lives
    for fit, weight in zip(blend.fits, blend.weights):
        verdict, figures = "ruled out", ["", ""]
        if weight >= LEAST_WEIGHT:
            point, bound, _ = fit.strength(cycles, alpha)[:, 0]
            verdict = f"{weight:.0%}"
            figures = [amount(point, digits=3), amount_down(bound, digits=3)]
        if fit.findings.misfits:
            verdict += ", misfits"
        rows.append([fit.label, verdict, *figures, fit.summary])
    headings = (heading(name, lives.unit) for name in (f"{percent(alpha, 6)} point", "95% bound"))
    title = f"Curves compared, at {life_text(cycles, lives.cycles_name)}"
    compared = Listing(title, ["Curve", "Weight", *headings, "Which is"], rows, _WEIGHT)
    return [compared, *map(_parameters, blend.kept)]


def rivals_estimate(
    blend: Blend, alpha: float, cycles: float, accepted: Collection[str] = ()
) -> Estimate:
    """Return the strength at a life, by these curves alone."""
    lives = blend.lives
    stress, low, high = blend.strength(cycles, alpha)[:, 0].tolist()
    places = [f"row {row}" for row in lives.row]
    results = Results(lives.groups, Question(life=cycles), lives.unit, lives.cycles_name, places)
    extrapolated = [] if cycles == lives.cycles.max() else blend.strength_at(cycles).warnings
    estimate = Estimate(
        stress=stress,
        alpha=alpha,
        specimens=len(lives.failed),
        failures=int(lives.failed.sum()),
        method="bayes",
        interval=(low, high),
        lower_bound=low,
        unit=lives.unit,
        warnings=(*doubts(results), *lives.warnings, *blend.warnings, *extrapolated),
        life=cycles,
        life_unit=lives.cycles_name,
        scatter=blend.scatter_at(cycles),
        slope=blend.slope,
        fatigue_limit=blend.fatigue_limit,
        median=tuple(blend.strength(cycles)[:, 0].tolist()),
        quantity=lives.quantity,
        stress_is=lives.stress_is,
    )
    on_trust = (
        f"This takes {blend.name} as true far into the tail; if it is not, the bounds can be "
        "unsafe."
    )
    estimate = with_more(
        estimate,
        warnings=above_every_test(estimate, results),
        notes=[on_trust, None if estimate.fatigue_limit else _NO_LIMIT],
        remedies=[None if estimate.design_value else _MORE],
    )
    return with_alarms_weighed(estimate, accepted)
