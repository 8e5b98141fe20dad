"""The plain values, beyond its results, on which an analysis rests. An export carries them."""

from collections.abc import Mapping
from typing import Any

from bayes_split.analysis.surveys import as_survey
from bayes_split.core.errors import InputError
from bayes_split.core.messages import S
from bayes_split.core.options import options_of
from bayes_split.core.settings import Assumptions, Lab, Target
from bayes_split.model.batches.base import Batches
from bayes_split.model.batches.choice import choose_batches
from bayes_split.model.batches.cuts import UnsurveyedFlaws

Values = dict[str, Any]

#: The settings of the strength model, and those of the batches, with their defaults.
MODEL = {name: option.default for name, option in options_of(Target, Assumptions).items()}
MODEL["lots"] = False
LAB = {name: option.default for name, option in options_of(Lab).items() if name != "survey"}
#: What else a recipe says about its results, with the defaults.
_FACTS: Values = {
    "quantity": "stress",
    "stress_is": None,
    "firing": False,
    "life_unit": "cycles",
    "lost": {},
    "void_failures": [],
    "share_of_risk": None,
}
#: A campaign's anchor follows from these, so that its export is fitted to the same answer.
ANCHORING = ("first_stress", "design", "unit")


def recipe_of(values: Mapping[str, Any], batches: Batches) -> Values:
    """Return the values that differ from their defaults, with the survey's fingerprint."""
    defaults = MODEL | LAB | _FACTS
    recipe = {
        name: values[name]
        for name, default in defaults.items()
        if values.get(name, default) != default
    }
    recipe |= {name: values[name] for name in ANCHORING if name in values}
    if isinstance(batches, UnsurveyedFlaws):
        recipe["flaw_curve"] = True
    if batches.survey:
        recipe |= {"survey": batches.survey.digest[:16], "weak": batches.survey.weak}
    return recipe


def merged(stored: Mapping[str, Any], given: Mapping[str, Any]) -> Values:
    """Return what the user gave, over what an export or a campaign says."""
    values = {**stored, **{name: value for name, value in given.items() if value is not None}}
    if values.get("family") != stored.get("family") and given.get("priors") is None:
        values.pop("priors", None)  # they belong to the other family
    return values


def batches_of(values: Mapping[str, Any], stored: Mapping[str, Any]) -> Batches:
    """Return the batches that the values describe, if the `stored` results can be from them."""
    lab = {name: values.get(name, usual) for name, usual in LAB.items()}
    source, weak = values.get("survey"), lab.pop("weak")
    if "survey" in stored and source is stored["survey"]:
        raise InputError(
            "These results come from a test with a survey, and mean little without it. Give the "
            f"same {S.survey}, or use the campaign's own file."
        )
    survey = as_survey(source, weak, lab["machined"], values.get("reading_column"))
    if survey and "survey" in stored and not survey.matches(stored["survey"]):
        raise InputError(
            "That is not the survey that these results were tested with: its readings differ. "
            f"Check {S.survey} and {S.reading_column}."
        )
    batches = choose_batches(survey, **lab)
    return UnsurveyedFlaws() if stored.get("flaw_curve") and not survey else batches
