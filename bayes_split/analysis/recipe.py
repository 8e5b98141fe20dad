"""The plain values, beyond its results, on which an analysis rests. An export carries them."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from bayes_split.analysis.evidence import Evidence
from bayes_split.analysis.looks import Looks
from bayes_split.analysis.surveys import as_survey
from bayes_split.core.alarms import Alarm, Code, alarms_in, stored_alarms
from bayes_split.core.errors import InputError
from bayes_split.core.messages import S
from bayes_split.core.options import options_of
from bayes_split.core.records import Group, stored_group
from bayes_split.core.settings import Assumptions, Lab, Target
from bayes_split.core.specimens import counts
from bayes_split.model.batches.base import Batches
from bayes_split.model.batches.choice import choose_batches
from bayes_split.model.batches.cuts import UnsurveyedFlaws

Values = dict[str, Any]

#: The settings of the strength model, and those of the batches, with their defaults.
MODEL = {name: option.default for name, option in options_of(Target, Assumptions).items()}
MODEL["lots"] = False
LAB = {name: option.default for name, option in options_of(Lab).items() if name != "survey"}
#: A campaign's anchor follows from these, so that its export is fitted to the same answer.
ANCHORING = ("first_stress", "design", "unit")


def settings_in(values: Mapping[str, Any], batches: Batches) -> Values:
    """Return the settings that differ from their defaults, with the survey's fingerprint."""
    defaults = MODEL | LAB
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


def lasting_alarms(warnings: Iterable[str], groups: Iterable[Group]) -> list[list[str]]:
    """Return the alarms from reading a table that must stay with its results.

    Lots that they name are weighed anew, and an alarm on an import is over once it is made.
    """
    found_again = [Code.UNLIKE_SHEET]
    if any(group.lot for group in groups):
        found_again.append(Code.POOLED_LOTS)
    return stored_alarms(alarm for alarm in alarms_in(warnings) if alarm.code not in found_again)


def _fingerprint(groups: Iterable[Group]) -> str:
    rows = (f"{g.stress:.6g} {g.specimens} {g.failures} {g.cycles or 0:.6g}" for g in groups)
    return hashlib.sha256(" ".join(sorted(rows)).encode()).hexdigest()[:8]


def recipe_of(evidence: Evidence) -> Values:
    """Return all that an export must carry beside its results, for the same answer."""
    facts = {
        "quantity": None if evidence.quantity == Evidence.quantity else evidence.quantity,
        "life_unit": None if evidence.life_unit == Evidence.life_unit else evidence.life_unit,
        "firing": evidence.firing,
        "lost": dict(evidence.lost),
        "void_failures": list(map(stored_group, evidence.voided_failures)),
        "looks": evidence.looks and vars(evidence.looks),
        "alarms": lasting_alarms(evidence.warnings, evidence.tested),
        "accepted": sorted(evidence.accepted),
        "accepted_for": evidence.accepted and _fingerprint(evidence.groups),
    }
    known = {name: fact for name, fact in facts.items() if fact}
    return {**evidence.settings, **evidence.cycle.stored(), **known}


def _looks_in(stored: Mapping[str, Any], tested: int) -> Looks | None:
    """Rows may have been added to an export since, or taken from it."""
    if "looks" in stored:
        return Looks(**stored["looks"]).at(tested)
    if "share_of_risk" in stored:
        return Looks.with_share(stored["share_of_risk"], tested)
    return None


def _accepted_in(stored: Mapping[str, Any], groups: Iterable[Group]) -> set[str]:
    """Once an export's rows are changed, only the alarms that read the same stay accepted."""
    accepted = set(stored.get("accepted", ()))
    if accepted and stored.get("accepted_for") != _fingerprint(groups):
        return accepted - set(Code)
    return accepted


def with_stored_facts(evidence: Evidence, stored: Mapping[str, Any]) -> Evidence:
    """Return evidence with what its export says of where it came from."""
    try:
        return replace(
            evidence,
            warnings=[*evidence.warnings, *(Alarm(*one) for one in stored.get("alarms", ()))],
            accepted=evidence.accepted | _accepted_in(stored, evidence.groups),
            is_of_a_campaign="first_stress" in stored or "looks" in stored,
            looks=_looks_in(stored, counts(evidence.tested)[0]),
            lost=stored.get("lost", {}),
            voided_failures=[Group(**group) for group in stored.get("void_failures", ())],
        )
    except (TypeError, ValueError) as error:
        raise InputError("The settings in this export are damaged. Export it again.") from error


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
