"""An engineer's acceptance of an alarm, with its reason.

A table keeps it in its question, as `accept` and a field for each reason. A campaign records it.
"""

from collections.abc import Iterable, Mapping

from bayes_split.core.alarms import Code, checked_codes, standing
from bayes_split.core.errors import InputError
from bayes_split.core.wording import one_line

_WHY, _LONGEST_REASON = "why-", 500


def acceptable(warnings: Iterable[str]) -> list[str]:
    """Return the codes of the alarms that stand, and may be accepted."""
    codes = dict.fromkeys(alarm.code for alarm in standing(warnings))
    return [code for code in codes if code != Code.NO_DESIGN_VALUE]


def code_and_reason(form: Mapping[str, str]) -> tuple[str, str]:
    codes, reason = checked_codes("accept", form.get("code", "")), one_line(form.get("reason", ""))
    if len(codes) != 1:
        raise InputError("Choose the alarm that you accept.")
    if not 0 < len(reason.strip()) <= _LONGEST_REASON:
        raise InputError(f"Say why you accept it, in up to {_LONGEST_REASON} letters.")
    return codes[0], reason.strip()


def is_of_acceptance(field: str) -> bool:
    return field == "accept" or field.startswith(_WHY)


def without_acceptance(asked: Mapping[str, str]) -> dict[str, str]:
    """An acceptance covers what was seen, and so neither another question nor another file."""
    return {name: text for name, text in asked.items() if not is_of_acceptance(name)}


def with_acceptance(asked: Mapping[str, str], code: str, reason: str) -> dict[str, str]:
    codes = checked_codes("accept", [asked.get("accept", ""), code])
    return {**asked, "accept": ",".join(codes), _WHY + code: reason}


def reasons_in(asked: Mapping[str, str]) -> dict[str, str]:
    return {name.removeprefix(_WHY): text for name, text in asked.items() if name.startswith(_WHY)}
