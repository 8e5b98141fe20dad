"""From a form's fields to plain values."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from bayes_split.core.details import DETAILS, checked_details
from bayes_split.core.errors import InputError, whole
from bayes_split.reporting.fields import FIELDS, STRESSES
from bayes_split.tables.numbers import clean, read_cycles, read_number
from bayes_split.tables.vocabulary import same_unit

_MULTIPLES = {"thousand": 1e3, "million": 1e6, "billion": 1e9}


def _number_and_unit(text: str, unit: str) -> tuple[str, str]:
    """Split "380 MPa". A unit of the lab's own, such as kgf, is known only if it is expected."""
    if unit and text.casefold().endswith(unit.casefold()):
        return text[: -len(unit)].strip(), unit
    reading = read_number(text)
    return text, reading.unit if reading else ""


def typed(
    form: Mapping[str, str], name: str, label: str, per: float = 1, unit: str | None = None
) -> float | None:
    """Return a field's number, typed with a point or a comma, over `per`. None if it is empty.

    It may be followed by its `unit`; by any, if that is empty.
    """
    text = str(clean(form.get(name, "")))
    if not text:
        return None
    digits, its_unit = _number_and_unit(text, unit or "")
    reading = read_number(digits)
    if not reading or reading.over or (unit is None and its_unit not in ("", "%")):
        raise InputError(f"{label} must be a number, not {text!r}.")
    if unit and not same_unit(its_unit, unit):
        raise InputError(f"{label} must be in {unit}, not in {its_unit}. Convert it.")
    if reading.ambiguous and "," in text:
        raise InputError(f"{label}: {text!r} could be two numbers. Write it with a point, or none.")
    return float(f"{next(iter(reading.values.values())) / per:.15g}")


def typed_units(form: Mapping[str, str]) -> dict[str, str]:
    """Return the units in which stresses were typed, by their fields."""
    units = {name: _number_and_unit(form.get(name, "").strip(), "")[1] for name in STRESSES}
    return {name: unit for name, unit in units.items() if unit}


def typed_cycles(
    form: Mapping[str, str], name: str, label: str, life: float | None = None
) -> float | None:
    digits = _number_and_unit(form.get(name, "").strip(), "cycles")[0]
    count, _, word = digits.rpartition(" ")
    if count and word.lower() in _MULTIPLES and (life is None or life >= 1000):
        return typed({name: count}, name, label, per=1 / _MULTIPLES[word.lower()])
    return read_cycles(digits, life) or typed({name: digits}, name, label)


def values_of(form: Mapping[str, str], names: Iterable[str], unit: str = "") -> dict[str, Any]:
    """Return the values of those fields that are filled in. `unit` is that of the stresses."""
    values: dict[str, Any] = {}
    for name in (name for name in names if form.get(name, "").strip()):
        label, kind = FIELDS[name].label, FIELDS[name].kind
        if kind == "tick":
            values[name] = True
        elif kind in ("text", "texts", "numbers"):
            values[name] = form[name]
        elif kind == "whole":
            values[name] = whole(label, typed(form, name, label))
        elif kind in ("cycles", "table cycles"):
            values[name] = typed_cycles(form, name, label)
        elif kind == "percent":
            values[name] = typed(form, name, label, per=100)
        else:
            values[name] = typed(form, name, label, unit=unit if name in STRESSES else None)
        if kind == "percent" and not 0 <= values[name] < 1:
            raise InputError(f"{label} must lie between 0 and 100%, not {form[name]}.")
    return values


def details_of(form: Mapping[str, str]) -> dict[str, str]:
    """Return the details that a form has fields for."""
    return checked_details(
        {name: form[key] for name in DETAILS if (key := f"about_{name}") in form}
    )


def edited_details(form: Mapping[str, str], stored: Mapping[str, str]) -> dict[str, str]:
    """Return those that differ from what the form showed. Another tab may have saved the rest."""
    return {
        name: text
        for name, text in details_of(form).items()
        if text != form.get(f"shown_{name}", stored.get(name, ""))
    }


def with_choice(fields: Mapping[str, str]) -> dict[str, str]:
    """Return a form's filled fields, with those of the menu's `choice` among them."""
    found = {name: value for name, value in fields.items() if value and name != "choice"}
    try:
        return found | {
            name: str(value) for name, value in json.loads(fields.get("choice", "{}")).items()
        }
    except (ValueError, AttributeError):
        raise InputError("That is not one of the choices.") from None
