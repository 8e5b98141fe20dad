"""A model's family and priors in plain words."""

import math

import numpy as np

from bayes_split.core.wording import amount, percent
from bayes_split.core.words import FATIGUE, Words
from bayes_split.families.priors import Prior
from bayes_split.model.strength import StrengthModel

#: What the priors are called for a reader.
PRIOR_NAMES = {
    "share": "level",
    "spread": "scatter",
    "theta": "tail weight",
    "bend": "tail stretch",
    "c": "tail index",
}
_GLOSSES = {
    "theta": " (0 is a light tail, 1 a power law)",
    "bend": " (how many times further out the last tenth lies than the body implies)",
}


def _median_and_ends(prior: Prior) -> list[float]:
    """Return a prior's median, and the ends of its 90% interval."""
    return list(prior.value(prior.coordinate(np.array([0.5, 0.05, 0.95]))))


def _interval_text(prior: Prior) -> str:
    _, low, high = _median_and_ends(prior)
    return f"{amount(low, digits=2)} to {amount(high, digits=2)}"


def _about_unknown(model: StrengthModel, name: str, unit: str, words: Words) -> str:
    question, points = model.question, _median_and_ends(dict(model.priors)[name])
    if name == "share":
        subject = f"the share that {words.fail}s at {amount(model.anchor, unit, 6)}"
        if question.life:
            subject += f" by a life of {model.anchor_life:,.0f}"
        median, low, high = (percent(point, 2) for point in points)
    elif name == "spread":
        subject = f"the drop in {words.stress} from the 25% point to the 0.1% point"
        if question.upper or not question.rises:
            subject = f"the gap in {words.stress} between a quartile and the 0.1% tail beyond it"
        if "bend" in model.names:
            subject += ", if the tail is not stretched,"
        median, low, high = (percent(-math.expm1(-point), 2) for point in points)
    elif name in model.family.stand_ins:
        subject, (median, low, high) = name, (amount(point, digits=2) for point in points)
    else:
        subject = f"the {PRIOR_NAMES.get(name, name)}{_GLOSSES.get(name, '')}"
        median, low, high = (amount(point, digits=2) for point in points)
    return f"Before any test, {subject} is about {median} (90% sure: {low} to {high})."


def describe(model: StrengthModel, unit: str = "", words: Words = FATIGUE) -> list[str]:
    """Return the family and each prior as a sentence."""
    priors = dict(model.priors)
    lines = [f"Family {model.family.name}: {model.family.summary}."]
    if model.material:
        lines.append(model.material.sentence)
    lines += [_about_unknown(model, name, unit, words) for name in model.family_names]
    if model.question.lots:
        lines.append(
            "Lots share their scatter and shape. Before any test, their levels scatter "
            f"{_interval_text(priors['lot_spread'])} times as much as specimens within one "
            "(90% sure)."
        )
    if model.question.life:
        slope = f"k (90% sure: {_interval_text(priors['slope_k'])})"
        if model.slope is not None:
            slope = f"{model.slope:g}, as fixed"
        lines.append(
            f"The S-N curve is a line of slope {slope}, which may flatten beyond a knee, where the "
            "scatter may differ."
        )
    lines += [f"The prior on {name} is yours: {law}." for name, law in model.users_priors.items()]
    return lines


def without_a_cut(model: StrengthModel) -> str:
    """Say how a campaign that plans cuts finds its design value while it has none."""
    ordinary = dict(model.restated(with_cuts=False).priors)
    differ = [name for name, prior in model.priors if prior != ordinary[name]]
    ranges = " and ".join(f"{PRIOR_NAMES.get(n, n)} {_interval_text(ordinary[n])}" for n in differ)
    return (
        "Only weakened specimens can measure such a tail. Until one is recorded, the design value "
        f"is that of ordinary tests, with {ranges}."
    )
