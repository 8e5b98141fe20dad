"""Columns that give each row's unit or measure, such as "ksi" or "range"."""

from collections.abc import Iterator

from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.wording import listed
from bayes_split.tables import vocabulary
from bayes_split.tables.numbers import looks_numeric
from bayes_split.tables.table import Table


def _meaning(text: str) -> tuple[str, str] | None:
    if text.lower() in vocabulary.UNITS_OF_STRESS:
        return "unit", text
    is_a_label = len(text.split()) <= 2 and not looks_numeric(text)
    measure = vocabulary.measure(text) if is_a_label else None
    return None if measure is None else ("measure", measure)


def unlike_labels(table: Table, stress: int | None = None) -> Iterator[str]:
    """Yield a sentence for each such column that varies, or contradicts the stress's heading."""
    in_the_heading = {}
    if stress is not None:
        name, unit = table.names[stress], table.headings[stress].unit
        in_the_heading = {"unit": unit, "measure": vocabulary.measure(name) or ""}
    for column in table.free:
        meanings = [_meaning(text) for text in table.distinct(column) if text]
        found = list(filter(None, meanings))
        if not found or len(found) < len(meanings):
            continue
        kind = found[0][0]
        said = dict.fromkeys([in_the_heading.get(kind, ""), *(value for _, value in found)])
        first, *others = filter(None, said)
        if not all(vocabulary.same_unit(first, other) for other in others):
            yield (
                f"with {table.names[column]!r}, the stresses have more than one {kind}: "
                f"{listed([first, *others])}. Nothing is converted: write them all in one."
            )


def warn_of_unlike_labels(table: Table, stress: int) -> None:
    for text in unlike_labels(table, stress):
        table.warn(Alarm(Code.UNKNOWN_HEADING, text))
