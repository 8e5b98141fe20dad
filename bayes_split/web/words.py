"""From a form's fields to values, and from the commands' messages to the page's words."""

import re
from collections.abc import Mapping
from pathlib import Path

from bayes_split.errors import InputError
from bayes_split.tables.numbers import clean, read_number

#: What each flag is called on the page.
_FIELDS = {
    "scatter": "Known scatter",
    "falling": "Fewer fail as the stress rises",
    "runout-cycles": "Life that counts as a run-out",
    "where": "Keep only rows with",
    "failure-value": "Value that marks a failure",
    "cut-error": "How far the cuts may be off",
    "first-stress": "First stress",
    "again": "This is a further test of that specimen",
    "weak": "Which readings look weak",
    "sigma": "Guess at the standard deviation",
    "alpha": "Share that may fail",
}
_IN_PERCENT = re.compile(r"(--(?:cut-error|scatter|alpha)) (0\.\d+)")
#: Quoted text is the user's own, and stays as it is.
_FLAG = re.compile(r"(?<!\w)'[^']*'|(?<!\S)\(?--([a-z]+(?:-[a-z]+)*)")


def plain(text: str, folder: Path) -> str:
    """Return a message without the folder's path, and with each flag as its field."""

    def field(match: re.Match[str]) -> str:
        if not match[1]:
            return match[0]
        name = _FIELDS.get(match[1], match[1].replace("-", " ").capitalize())
        return f"{'(' * match[0].startswith('(')}“{name}”"

    text = re.sub(rf"{re.escape(str(folder))}[/\\](uploads[/\\]\w+[/\\])?", "", text)
    text = _IN_PERCENT.sub(lambda m: f"{m[1]} as {100 * float(m[2]):g}%", text)
    return _FLAG.sub(field, text).replace("run `undo`", "press Undo")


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


def share(form: Mapping[str, str], name: str, label: str) -> float | None:
    """Return a field in percent as a share."""
    value = typed(form, name, label, 100)
    if value is not None and not 0 < value < 1:
        raise InputError(f"{label} must lie between 0 and 100%, not {form[name]}.")
    return value
