"""From a form's fields to plain values."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from bayes_split.errors import InputError
from bayes_split.reporting.fields import FIELDS
from bayes_split.tables.numbers import clean, read_number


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


def typed_cycles(form: Mapping[str, str]) -> float | None:
    """Return the field of cycles. They are whole, so 500.000 and 500,000 are half a million."""
    text = form.get("cycles", "").strip()
    if re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", text):
        return float(re.sub(r"\D", "", text))
    return typed(form, "cycles", "The cycles")


def values_of(form: Mapping[str, str], names: Iterable[str]) -> dict[str, Any]:
    """Return the values of those fields that are filled in."""
    values: dict[str, Any] = {}
    for name in (name for name in names if form.get(name, "").strip()):
        label, kind = FIELDS[name].label, FIELDS[name].kind
        if kind in ("text", "tick"):
            values[name] = kind == "tick" or form[name]
            continue
        values[name] = typed(form, name, label, 100 if kind == "percent" else 1)
        if kind == "percent" and not 0 <= values[name] < 1:
            raise InputError(f"{label} must lie between 0 and 100%, not {form[name]}.")
    return values
