"""A column of measured strengths."""

from dataclasses import dataclass

import numpy as np

from bayes_split.core.messages import S
from bayes_split.tables import measurements
from bayes_split.tables.cell_words import is_blank
from bayes_split.tables.grid import MOST_ROWS
from bayes_split.tables.influence import warn_of_unlike_rows
from bayes_split.tables.layout import read_table
from bayes_split.tables.source import Tabular
from bayes_split.tables.trends import split_of_values
from bayes_split.tables.unknown_words import warn_of_unknown_words


@dataclass(frozen=True)
class StrengthTable:
    """The values, their unit, and how they were read."""

    values: list[float]
    unit: str
    summary: str
    warnings: tuple[str, ...]


def read_strengths(
    path: Tabular,
    *,
    column: str | None = None,
    where: str | list[str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    voided: str | None = None,
    header_row: int | None = None,
    lot_columns: str | None = None,
    specimens_column: str | None = None,
) -> StrengthTable:
    """Read positive strengths from a table.

    A tally gives each strength as often as it is counted.

    Parameters
    ----------
    path : file or DataFrame
        The table.
    column, specimens_column : str, optional
        The heading or the position of the strengths, and of a tally's counts.
    where, sheet, decimal, encoding, voided, header_row, lot_columns
        As for `read_trials`.

    Returns
    -------
    StrengthTable
        The `values` and their `unit`. Its `summary` and `warnings` say how they were read.

    Examples
    --------
    >>> import pandas as pd
    >>> from bayes_split.tables import read_strengths
    >>> read_strengths(pd.DataFrame({"strength (MPa)": [512, 468, 555]})).values
    [512.0, 468.0, 555.0]
    """
    table = read_table(
        path,
        [column],
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        where=where,
        voided=voided,
        header_row=header_row,
        lot_columns=lot_columns,
    )
    measurements.set_aside_measurements(table, None)
    if column is None:
        measurements.ask_about_lots_across(table, S.column)
    roles = {heading.role for heading in table.headings}
    if column is None and len(table.names) == 1:
        column = "1"
        if roles.isdisjoint({"strength", "stress"}):
            table.warn(f"took its only column, {table.names[0]!r}, as strengths.")
    index = table.need(
        "strength", ["strength" if "strength" in roles else "stress"], column, S.column
    )
    table.leave_out([is_blank(cell) for cell in table.cells(index)], "no value")
    table.leave_out(table.repeated(index), "merged with the value above")
    measurements.refuse_a_trace(table, index)
    counts = measurements.specimen_counts(table, index, specimens_column)
    values = table.numbers(index)
    if not values:
        raise table.error(f"there is no value under {table.names[index]!r}.")
    for (number, _), value in zip(table.rows, values):
        if not 0 < value < 1e100:
            raise table.error(f"a strength must be above zero and finite, not {value:g}.", number)
    warn_of_unknown_words(table)
    warn_of_unlike_rows(table, lambda labels: split_of_values(np.array(values), labels))
    for (number, _), count in zip(table.rows, counts):
        if count < 0 or count % 1:
            raise table.error(f"{count:g} is no count of specimens.", number)
    if sum(counts) > MOST_ROWS:
        raise table.error(f"it counts more than the limit of {MOST_ROWS:,} values.")
    values = np.repeat(values, np.array(counts, dtype=int)).tolist()
    summary = table.summary(f"{len(values):,} values")
    return StrengthTable(values, table.headings[index].unit, summary, tuple(table.warnings))
