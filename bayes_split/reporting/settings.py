"""The settings that a report's figures rest on, by their labels."""

from collections.abc import Mapping
from typing import Any

from bayes_split.analysis.fitted import Fitted
from bayes_split.core.wording import amount, life_text, percent
from bayes_split.reporting.fields import FIELDS, FIRING_LABELS, STRESSES

#: A campaign's record has these, and the answer names its unit.
_TOLD_ELSEWHERE = ("first_stress", "design", "unit", "survey", "priors")


def labelled_settings(
    values: Mapping[str, Any], unit: str = "", *, firing: bool = False
) -> dict[str, str]:
    """Write those of some options that are set."""
    texts = {}
    for name, value in values.items():
        if value is None or value is False or name in _TOLD_ELSEWHERE:
            continue
        field = FIELDS.get(name)
        label = field.label if field else name.replace("_", " ").capitalize()
        label = FIRING_LABELS.get(name, label) if firing else label
        if value is True:
            texts[label] = "yes"
        elif isinstance(value, list | tuple):
            texts[label] = ", ".join(map(str, value))
        elif isinstance(value, str):
            texts[label] = value
        elif field and field.kind == "percent":
            texts[label] = percent(value, 6)
        else:
            texts[label] = amount(value, unit if name in STRESSES else "", 9)
    return texts


def settings_of(fitted: Fitted) -> dict[str, str]:
    """Write the question and the model of a fit, and what its stress means."""
    evidence, model = fitted.evidence, fitted.model
    asked = {"alpha": model.question.alpha, "confidence": fitted.confidence}
    values = asked | {"family": model.family.name} | dict(evidence.settings)
    values |= {"required": model.question.required, "stress_is": evidence.cycle.stress_is}
    texts = labelled_settings(values, evidence.unit, firing=evidence.firing)
    if evidence.firing and model.question.alpha != 0.5:
        texts["Point"] = "all-fire" if model.question.upper else "no-fire"
    if fitted.design_cycles:
        texts[FIELDS["life"].label] = life_text(fitted.design_cycles)
    if evidence.cycle.ratio is not None or evidence.cycle.ratios:
        texts[FIELDS["ratio"].label] = evidence.cycle.ratio_text
    if model.users_priors:
        texts["Your priors"] = "; ".join(f"{k} ~ {law}" for k, law in model.users_priors.items())
    return texts
