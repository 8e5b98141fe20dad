"""The A- and B-basis of measured strengths, in the style of CMH-17: the tests choose the method.

Lots that differ get the ANOVA basis. Otherwise it is that of the law that passes its test, or the
distribution-free one. A few dozen values seldom tell a normal law from a Weibull, whose tail is
longer, so if both pass it is the lower.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bayes_split.analysis.standards import strength_laws as laws
from bayes_split.analysis.standards import strength_tests as tests
from bayes_split.core.arrays import Array
from bayes_split.core.estimate import Estimate, estimate_of
from bayes_split.core.question import Question
from bayes_split.core.records import Group
from bayes_split.core.standard_rows import ANOVA, FREE, NORMAL, WEIBULL
from bayes_split.core.wording import amount, listed

_BOUNDS: dict[str, Callable[..., float]] = {
    NORMAL: laws.normal_bound,
    WEIBULL: laws.weibull_bound,
    FREE: laws.distribution_free_bound,
}
_FEWEST_TO_TEST, _FEWEST_LOTS = 4, 5


@dataclass(frozen=True)
class _Choice:
    method: str
    why: str
    p_values: dict[str, float]


def _p(value: float) -> str:
    return "p < 0.001" if value <= 0.001 else f"p = {amount(value, digits=2)}"


def _by_law(values: Array) -> _Choice:
    lower = min((NORMAL, WEIBULL), key=lambda method: _BOUNDS[method](values, 0.01, 0.95))
    if len(values) < _FEWEST_TO_TEST:
        return _Choice(lower, "So few values cannot test a law, so it is the lower of two", {})
    p_values = {"normal": tests.normal_p_value(values), "weibull": tests.weibull_p_value(values)}
    normal, weibull = (
        f"the {name} law ({_p(p_values[name.lower()])})" for name in ("normal", "Weibull")
    )
    method, says = {
        (True, True): (lower, f"passes {normal} and {weibull}, so it is the lower of the two"),
        (True, False): (NORMAL, f"passes {normal} and rejects {weibull}"),
        (False, True): (WEIBULL, f"rejects {normal} and passes {weibull}"),
        (False, False): (FREE, f"rejects {normal} and {weibull}"),
    }[p_values["normal"] > tests.LEVEL, p_values["weibull"] > tests.LEVEL]
    return _Choice(method, f"The Anderson-Darling test {says}", p_values)


def _chosen(values: Array, lots: Array) -> _Choice:
    if not lots.any():
        return _by_law(values)
    p_value, test = tests.lots_p_value(values, lots), "The k-sample Anderson-Darling test"
    if p_value <= tests.LOTS_LEVEL:
        why = f"{test} finds that the lots differ ({_p(p_value)})"
        if lots.max() + 1 < _FEWEST_LOTS:
            why += f". The handbook warns against ANOVA with under {_FEWEST_LOTS} lots"
        return _Choice(ANOVA, why, {"lots": p_value})
    pooled, at_least = _by_law(values), " or more" if p_value >= 0.25 else ""
    why = f"{test} lets the lots be pooled ({_p(p_value)}{at_least}). {pooled.why}"
    return _Choice(pooled.method, why, {"lots": p_value, **pooled.p_values})


def _outliers(values: Array, lots: Array, method: str) -> list[float]:
    """Look within each lot, and among all the values if they are pooled."""
    samples = [values[lots == lot] for lot in np.unique(lots)]
    if lots.any() and method != ANOVA:
        samples.append(values)
    return sorted({value for sample in samples for value in tests.outliers(sample)})


def _figures(bound: Callable[[float, float], float], question: Question) -> dict[str, float]:
    return {
        "a_basis": bound(0.01, 0.95),
        "b_basis": bound(0.1, 0.95),
        "limit": bound(question.alpha, question.confidence),
    }


def basis(groups: Sequence[Group], question: Question) -> Estimate | None:
    """Return the standards' figures, if these are a fair sample of strengths and enough of them."""
    if question.alpha >= 0.5 or (values := laws.fair_sample(groups)) is None:
        return None
    names = [group.lot if question.lots else "" for group in groups for _ in range(group.specimens)]
    lots = np.unique(names, return_inverse=True)[1]
    if len(values) < lots.max() + 3:
        return None
    choice = _chosen(values, lots)
    if choice.method == ANOVA:
        bound, sd = partial(laws.anova_bound, values, lots=lots), laws.anova_spread(values, lots)[0]
    else:
        bound, sd = partial(_BOUNDS[choice.method], values), float(values.std(ddof=1))
    figures: dict[str, Any] = {
        "method": choice.method,
        "mean": float(values.mean()),
        "sd": sd,
        **_figures(bound, question),
        "normal": _figures(partial(laws.normal_bound, values), question),
        **laws.weibull_figures(values),
        "p_values": choice.p_values,
        "outliers": _outliers(values, lots, choice.method),
    }
    notes = [f"The basis is in the style of CMH-17. {choice.why}."]
    if figures["outliers"]:
        flagged = listed([amount(value, digits=6) for value in figures["outliers"]], 5)
        notes.append(
            f"The maximum normed residual flags {flagged}. That is kept: leave a value out only "
            "for a known cause."
        )
    return estimate_of(
        list(groups),
        figures["mean"],
        question.alpha,
        "basis",
        family="Weibull" if choice.method == WEIBULL else "normal",
        classical=figures,
        notes=tuple(notes),
    )
