"""From a form's fields to plain values."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from bayes_split.core.details import DETAILS, checked_details
from bayes_split.core.errors import InputError, whole
from bayes_split.reporting.fields import FIELDS
from bayes_split.tables.numbers import clean, read_cycles, read_number


def typed(form: Mapping[str, str], name: str, label: str, per: float = 1) -> float | None:
    """Return a field's number, typed with a point or a comma, over `per`. None if it is empty."""
    text = str(clean(form.get(name, "")))
    if not text:
        return None
    reading = read_number(text)
    if not reading or reading.over or reading.unit not in ("", "%"):
        raise InputError(f"{label} must be a number, not {text!r}.")
    if reading.ambiguous and "," in text:
        raise InputError(f"{label}: {text!r} could be two numbers. Write it with a point, or none.")
    return float(f"{next(iter(reading.values.values())) / per:.15g}")


def typed_cycles(
    form: Mapping[str, str], name: str, label: str, life: float | None = None
) -> float | None:
    return read_cycles(form.get(name, ""), life) or typed(form, name, label)


def values_of(form: Mapping[str, str], names: Iterable[str]) -> dict[str, Any]:
    """Return the values of those fields that are filled in."""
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
        else:
            values[name] = typed(form, name, label, 100 if kind == "percent" else 1)
        if kind == "percent" and not 0 <= values[name] < 1:
            raise InputError(f"{label} must lie between 0 and 100%, not {form[name]}.")
    return values


def details_of(form: Mapping[str, str]) -> dict[str, str]:
    """Return the details that a form has fields for."""
    return checked_details(
        {name: form[key] for name in DETAILS if (key := f"about_{name}") in form}
    )


def with_choice(fields: Mapping[str, str]) -> dict[str, str]:
    """Return a form's filled fields, with those of the menu's `choice` among them."""
    found = {name: value for name, value in fields.items() if value and name != "choice"}
    try:
        return found | {
            name: str(value) for name, value in json.loads(fields.get("choice", "{}")).items()
        }
    except (ValueError, AttributeError):
        raise InputError("That is not one of the choices.") from None
