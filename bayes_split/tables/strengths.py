"""A column of measured strengths."""

from dataclasses import dataclass
from pathlib import Path

from bayes_split.errors import InputError
from bayes_split.tables.numbers import read_number
from bayes_split.tables.table import Table, is_blank, read_table
from bayes_split.tables.vocabulary import fold


@dataclass(frozen=True)
class StrengthTable:
    """The values, their unit, and how they were read."""

    values: list[float]
    unit: str
    summary: str
    warnings: tuple[str, ...]


def _select(table: Table, where: str) -> None:
    name, equals, wanted = where.partition("=")
    if not equals:
        raise InputError(f"--where takes COLUMN=VALUE, not {where!r}.")
    column = table.need(f"rows with {wanted.strip()!r}", [], name, "--where")
    target = read_number(wanted.strip())

    def matches(text: str) -> bool:
        own = read_number(text)
        if own and target:
            return not set(own.values.values()).isdisjoint(target.values.values())
        return fold(text) == fold(wanted.strip())

    table.rows = [row for row, text in zip(table.rows, table.texts(column)) if matches(text)]
    if not table.rows:
        raise table.error(f"no row has {where}.")


def read_strengths(
    path: str | Path,
    *,
    column: str | None = None,
    where: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> StrengthTable:
    """Read positive strengths from a table. `where`, such as "batch=1", selects rows."""
    table = read_table(path, [column], sheet, decimal, encoding)
    if where is not None:
        _select(table, where)
    roles = {heading.role for heading in table.headings}
    if column is None and len(table.names) == 1:
        column = "1"
        if roles.isdisjoint({"strength", "stress"}):
            table.warnings.append(
                f"{path}: took its only column, {table.names[0]!r}, as strengths."
            )
    index = table.need(
        "strength", ["strength" if "strength" in roles else "stress"], column, "--column"
    )
    table.leave_out([is_blank(cell) for cell in table.cells(index)], "no value")
    values = table.numbers(index)
    if not values:
        raise table.error(f"there is no value under {table.names[index]!r}.")
    for (number, _), value in zip(table.rows, values):
        if not 0 < value < 1e100:
            raise table.error(f"a strength must be above zero and finite, not {value:g}.", number)
    summary = f"{table.summary()}. {len(values):,} values."
    return StrengthTable(values, table.headings[index].unit, summary, tuple(table.warnings))
