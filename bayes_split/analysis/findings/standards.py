"""The standards' figures beside ours, each under its own conditions, and why they differ."""

from dataclasses import replace
from typing import Any

import numpy as np

from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.standards.dixon_mood import tolerance_factor
from bayes_split.analysis.standards.sn_lines import (
    CLASS_LIFE,
    FreeLine,
    Line,
    characteristic_factors,
    fixed_line,
    weld_class,
)
from bayes_split.core.alarms import Alarm
from bayes_split.core.arrays import Array
from bayes_split.core.estimate import Estimate, with_more
from bayes_split.core.measures import AMPLITUDE, PEAK
from bayes_split.core.messages import Caveat, Detail, with_general_form
from bayes_split.core.standard_rows import ANOVA, FAR_TOO_LOW, FREE
from bayes_split.tables.vocabulary import same_unit

_WELDS_SLOPE, _FEWEST_FAILURES = 3.0, 3
#: The codes have classes for slopes in this range.
_CLASS_SLOPES = (3, 5)
_FROM_FEW_LOTS = (
    "The ANOVA basis takes strength as normal and assumes nothing of the spread between lots, so "
    "from few lots it is very low. Ours takes that spread as probably under three times that "
    "within."
)


def _is_bolder(estimate: Estimate, theirs: float | None) -> bool:
    """Whether our design value lies on the unsafe side of a standard's figure."""
    ours = estimate.design_value
    if ours is None or theirs is None:
        return False
    return estimate.question.safe_side * (theirs - ours) > 0.001 * ours


def _what_ours_adds(fitted: Fitted) -> str:
    """Say what ours draws on that a standard's figure does not."""
    model, sources = fitted.model, []
    if model.material:
        sources.append(f"what is usual for a {model.material.name}")
    if model.scatter:
        sources.append("the scatter that you gave")
    if model.changes:
        sources.append("your priors")
    if fitted.is_sharing:
        sources.append("the other conditions")
    if not sources:
        sources.append("priors for the scatter and the tail")
    if fitted.question.life:
        sources.append("every life and run-out, on a curve that may flatten")
    elif any(group.is_strength for group in fitted.groups):
        sources.append("the weak end of the values, where theirs weighs all alike")
    return ", and on ".join(sources)


def _ours_is_bolder(fitted: Fitted, estimate: Estimate, name: str, theirs: float) -> list[str]:
    side = "higher" if fitted.question.safe_side < 0 else "lower"
    why = Detail(f"Our bound draws on {_what_ours_adds(fitted)}.")
    if estimate.median and theirs < FAR_TOO_LOW * estimate.median[0]:
        return [Detail(f"From so few results, {name} figure is too low to use."), why]
    start, end = f"Our bound is {side} than {name}", "If the standard governs your work, use that."
    text = Caveat(f"{start}, {fitted.bound_text(theirs)}. {end}")
    return [with_general_form(text, f"{start}. {end}"), why]


def _why_they_differ(fitted: Fitted, estimate: Estimate, standard: Estimate) -> list[str]:
    figures = standard.classical
    if not figures or estimate.alpha == 0.5:
        return []
    if any(isinstance(text, Alarm) for text in standard.warnings):
        return [
            Caveat(
                f"The standard's {standard.family} law does not fit these results: do not use its "
                "figures."
            )
        ]
    sentences, limit = list[str](), figures.get("limit")
    if _is_bolder(estimate, limit):
        sentences += _ours_is_bolder(fitted, estimate, "the standard's", figures["limit"])
    elif limit is not None and figures["method"] not in (ANOVA, FREE):
        text = (
            f"The standard's figure takes {fitted.words.strength} as exactly {standard.family} far "
            "into the tail."
        )
        if estimate.question.safest(limit, estimate.bound or limit) != limit:
            text += " Ours allows for a heavier tail and a larger scatter."
        sentences.append(text)
    if figures["method"] == ANOVA:
        sentences.append(_FROM_FEW_LOTS)
    return sentences


def of_strengths_and_outcomes(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Add the figures of the standard's own analysis, and why ours differ."""
    theirs = fitted.standard(estimate)
    if theirs is None:
        return estimate
    their_doubts = (theirs.classical or {}).get("doubts", ())
    notes = [*theirs.notes, *their_doubts, *_why_they_differ(fitted, estimate, theirs)]
    estimate = replace(estimate, classical=theirs.classical)
    if not estimate.shows_standard:
        notes = [text if isinstance(text, Caveat) else Detail(text) for text in notes]
    return with_more(estimate, notes=notes)


def _free_line(fitted: Fitted, stress: Array, cycles: Array, life: float) -> dict[str, Any] | None:
    if np.ptp(np.log(stress)) < 0.01 or not (line := FreeLine.of(stress, cycles)).surely_falls:
        return None
    median = line.strength(life)
    return {
        **{name: getattr(line, name) for name in ("intercept", "slope", "sd", "failures")},
        "median": median,
        "median_band": line.median_band(median),
        "limit": line.limit(life, fitted.question.alpha, fitted.question.confidence),
    }


def _class_for(fitted: Fitted, slope: float) -> str | None:
    """Return whether these are "stated" to be stresses that a class is for, "unstated", or not."""
    evidence = fitted.evidence
    is_a_stress = evidence.quantity in ("stress", "amplitude", "range")
    if not is_a_stress or evidence.cycle.stress_is == PEAK or not same_unit(evidence.unit, "MPa"):
        return None
    if fitted.model.material and fitted.model.material.name == "composite":
        return None
    if not _CLASS_SLOPES[0] <= slope <= _CLASS_SLOPES[1]:
        return None
    return "stated" if evidence.cycle.stress_is and evidence.unit else "unstated"


def _fixed_slope(fitted: Fitted, line: Line, life: float) -> dict[str, Any]:
    class_for, question = _class_for(fitted, line.slope), fitted.question
    range_in_a_unit = 2 if fitted.evidence.cycle.stress_is == AMPLITUDE else 1
    characteristic = {}
    for rule, k in characteristic_factors(line.failures).items():
        strength = line.strength(CLASS_LIFE, k)
        its_class = weld_class(range_in_a_unit * strength) if class_for else None
        characteristic[rule] = {"k": k, "strength": strength, "class": its_class}
    k = tolerance_factor(question.alpha, question.confidence, line.failures - 1)
    return {
        **vars(line),
        "characteristic": characteristic,
        "class_for": class_for,
        "limit": line.strength(life, k),
    }


def of_lives(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Add the free line, and for welds or a fixed slope the characteristic strength."""
    model, broke = fitted.model, fitted.trials[fitted.trials.from_new > 0]
    if model.question.life is None or model.question.alpha >= 0.5 or fitted.trials.marked.any():
        return estimate
    if broke.failures.sum() < _FEWEST_FAILURES:
        return estimate
    cycles = np.repeat(broke.lasted, broke.failures)
    stress, cycles = np.repeat(broke.stress, broke.failures), cycles * model.life_factor
    life, slope = model.question.life * model.life_factor, model.slope
    if slope is None and model.material and model.material.name == "weld":
        slope = _WELDS_SLOPE
    free = _free_line(fitted, stress, cycles, life)
    fixed = _fixed_slope(fitted, fixed_line(stress, cycles, slope), life) if slope else None
    if free is None and fixed is None:
        return estimate
    notes: list[str] = []
    # Where the slope is fixed, that is the line which the standard draws.
    line, name = (fixed, "the fixed slope's") if fixed else (free, "the least-squares line's")
    if line and _is_bolder(estimate, line["limit"]):
        notes += _ours_is_bolder(fitted, estimate, name, line["limit"])
    if fixed and fixed["class_for"] and fitted.evidence.cycle.stress_is == AMPLITUDE:
        notes.append(Detail("A class is a range, so it follows from twice the amplitude shown."))
    lines = {"free_line": free, "fixed_slope": fixed}
    return with_more(replace(estimate, sn_lines=lines), notes=notes)
