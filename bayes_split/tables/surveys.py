"""A survey: one reading for each part."""

import math
from dataclasses import dataclass

from bayes_split.core.messages import S
from bayes_split.tables.cell_words import is_blank
from bayes_split.tables.influence import warn_of_unlike_rows
from bayes_split.tables.layout import read_table
from bayes_split.tables.numbers import looks_numeric
from bayes_split.tables.source import Tabular
from bayes_split.tables.table import Table, row_list
from bayes_split.tables.vocabulary import read_heading


@dataclass(frozen=True)
class SurveyTable:
    """What was read. A missing reading is NaN; `name` and `id_name` are the columns' headings."""

    ids: list[str]
    readings: list[float]
    name: str
    id_name: str
    summary: str
    warnings: tuple[str, ...]


def _reading_column(table: Table, name: str | None) -> int:
    """Return the column named, or else the only one that could hold the readings."""
    numeric = [i for i in table.free if any(map(looks_numeric, table.cells(i)[:1000]))]
    if name is None and len(numeric) == 1:
        name = str(numeric[0] + 1)
    return table.need("reading", [], name, S.reading_column)


def _ids(table: Table, column: int | None) -> list[str]:
    if column is None:
        return [str(number) for number, _ in table.rows]
    ids = table.texts(column)
    first: dict[str, int] = {}
    for (number, _), part in zip(table.rows, ids):
        if not part:
            raise table.error(f"there is no id under {table.names[column]!r}.", number)
        if first.setdefault(part, number) != number:
            raise table.error(
                f"part {part!r} is also in row {first[part]}. A survey has one reading for each "
                "part, such as its largest flaw. If a spreadsheet turned ids such as 1.10 into "
                "numbers, format that column as text.",
                number,
            )
    return ids


def read_survey(
    path: Tabular,
    *,
    reading_column: str | None = None,
    id_column: str | None = None,
    need_ids: bool = True,
    where: str | list[str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    voided: str | None = None,
    header_row: int | None = None,
) -> SurveyTable:
    """Read parts' ids and readings.

    Parameters
    ----------
    path : file or DataFrame
        The table, with a row for each part.
    reading_column, id_column : str, optional
        The heading or the position of each, unless their headings say.
    need_ids : bool
        If False, the rows of a table with no ids go by their number.
    where, sheet, decimal, encoding, voided, header_row
        As for `read_trials`.

    Returns
    -------
    SurveyTable
        The `ids` and `readings`, with NaN for a missing one. Its `summary` and `warnings` say how
        they were read.

    Examples
    --------
    >>> import pandas as pd
    >>> from bayes_split.tables import read_survey
    >>> survey = read_survey(pd.DataFrame({"id": ["P1", "P2"], "hardness": [312, 298]}))
    >>> survey.ids, survey.readings
    (['P1', 'P2'], [312.0, 298.0])
    """
    table = read_table(
        path,
        [reading_column, id_column],
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        where=where,
        voided=voided,
        header_row=header_row,
    )
    reading = None if reading_column is None else _reading_column(table, reading_column)
    find = table.need if need_ids and (id_column or "").lower() != "none" else table.find
    part = find("part id", ["id"], id_column, S.id_column)
    reading = _reading_column(table, None) if reading is None else reading
    ids, readings = _ids(table, part), table.numbers(reading, blank=math.nan)
    if missing := [number for number, cells in table.rows if is_blank(cells[reading])]:
        table.warn(
            f"no reading in {row_list(missing)}. Those parts are never advised. If they "
            "lack one because they are unusual, the survey does not stand for all parts."
        )
    warn_of_unlike_rows(table)
    summary = table.summary(f"{len(ids) - len(missing):,} readings")
    id_name = "" if part is None else table.names[part]
    # The name keeps the unit, wherever the table had it, for results to be checked against.
    name, unit = table.names[reading], table.headings[reading].unit
    name = f"{name} ({unit})" if unit and not read_heading(name).unit else name
    return SurveyTable(ids, readings, name, id_name, summary, tuple(table.warnings))
