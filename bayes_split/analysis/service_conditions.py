"""Does a file of loads say that they act at another condition than the life is for?"""

import re

from bayes_split.analysis.evidence import Evidence
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.temperatures import ROOM, temperatures_in
from bayes_split.core.wording import listed
from bayes_split.tables.loads import Loads
from bayes_split.tables.vocabulary import condition_of_the_test, fold, names_ratios, tokens_of

_NUMBER = r"\d+(?:[.,]\d+)?"


def _is_over_temperature(evidence: Evidence) -> bool:
    return condition_of_the_test(evidence.condition) == "temperature"


def _other_temperatures(evidence: Evidence, loads: Loads) -> str | None:
    """Tests that name no temperature are taken to be at a room's."""
    tested = evidence.temperature
    if _is_over_temperature(evidence):
        tested = next(iter(temperatures_in(evidence.condition)), None)
    named = dict.fromkeys(one for remark in loads.remarks for one in temperatures_in(remark))
    others = [one for one in named if not one.is_near(tested or ROOM)]
    if not others:
        return None
    tests = f"this life is for {tested}" if tested else "the tests' temperature is not known"
    return f"names {listed(others, 3)}, but {tests}"


def _gives_another_value(remark: str, name: str, label: str) -> bool:
    """Whether a remark has the name or the unit of a condition, but not its value."""
    is_named = set(tokens_of(name)) <= set(tokens_of(remark))
    if not (number_and_unit := re.fullmatch(r"-?(\d+(?:\.\d+)?) ?(.*)", label)):
        return is_named and fold(label) not in fold(remark)  # a word, such as "dry"
    value, unit = number_and_unit.groups()
    numbers = re.findall(rf"({_NUMBER}) ?{re.escape(unit)}\b", remark) if unit else []
    if not numbers and is_named:
        numbers = re.findall(_NUMBER, remark)
    return any(float(one.replace(",", ".")) != float(value) for one in numbers)


def _other_value(evidence: Evidence, loads: Loads) -> str | None:
    name, _, label = evidence.condition.partition(" = ")
    if not label or names_ratios(name) or _is_over_temperature(evidence):
        return None
    for remark in loads.remarks:
        if _gives_another_value(remark, name, label):
            return f"says {remark[:80]!r}, but this life is for {evidence.condition}"
    return None


def other_conditions(evidence: Evidence, loads: Loads) -> list[Alarm]:
    return [
        Alarm(Code.UNTESTED_CONDITION, f"The loads' file {clash}. Check that they are alike.")
        for clash in (_other_temperatures(evidence, loads), _other_value(evidence, loads))
        if clash
    ]
