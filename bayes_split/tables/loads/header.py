"""From a file's rows to the columns of its loads: headers of several rows, titles and totals."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from bayes_split.core.alarms import Alarm, Code
from bayes_split.tables.cell_words import is_blank
from bayes_split.tables.grid import Row, Source
from bayes_split.tables.layout import header_index, table_of, unit_row, without_rules
from bayes_split.tables.loads.classes import is_value
from bayes_split.tables.loads.clocks import is_time
from bayes_split.tables.loads.columns import Columns
from bayes_split.tables.loads.headings import Role, as_load, read_load_heading
from bayes_split.tables.loads.matrix import as_list
from bayes_split.tables.numbers import Cell, as_text
from bayes_split.tables.table import Table, row_list
from bayes_split.tables.vocabulary import TOTALS, fold, words

_MOST_HEADER_ROWS, _SEARCHED_ROWS = 5, 100
_AVERAGES = words("mean average moyenne mittelwert")


def _is_words(cells: list[Cell]) -> bool:
    """Whether a row could be part of a header. One of "NaN" is a missing value."""
    has_values = any(is_value(cell) or is_time(cell) for cell in cells)
    return not has_values and not all(is_blank(cell) and cell != "-" for cell in cells)


def _names_a_role(cell: Cell) -> bool:
    return not is_value(cell) and read_load_heading(as_text(cell)).role not in (
        Role.UNKNOWN,
        Role.NAMELESS,
    )


def _with_pandas_name(source: Source) -> Source:
    """pandas heads a Series that has no name with 0, which would pass for a row of data."""
    number, first = source.rows[0]
    below = source.rows[1][1] if len(source.rows) > 1 else []
    are_named = len(first) == len(below) > 1 and _is_words(first[:-1])
    is_headed = bool(below) and (are_named or first[:-1] == [""])
    if first[-1] in ("0", 0.0) and is_headed and (is_value(below[0]) or is_time(below[0])):
        return replace(source, rows=[(number, [*first[:-1], "value"]), *source.rows[1:]])
    return source


def _header_place(source: Source, named: list[str], header_row: int | None) -> int | None:
    rows = source.rows
    if source.has_header:
        return 0
    if header_row is not None:
        return next((i for i, (number, _) in enumerate(rows) if number == header_row), None)
    of_words = (cells for _, cells in rows[:_SEARCHED_ROWS] if _is_words(cells))
    known = [as_text(cell) for cells in of_words for cell in cells if _names_a_role(cell)]
    place = header_index(rows, [*named, *known])
    if place and unit_row(rows[place][1]) and _is_words(rows[place - 1][1]):
        is_as_wide = len(rows[place - 1][1]) >= len(rows[place][1])
        return place - 1 if is_as_wide and len(rows[place][1]) > 1 else place
    return place


def _heads_the_header(above: list[Cell], header: list[Cell]) -> bool:
    """Whether a row is the upper half of a header, as "Range" is over "from" and "to"."""
    filled = [cell for cell in above if cell != ""]
    is_understood = all(
        _names_a_role(cell) and not as_load(str(cell)).unknown_name for cell in filled
    )
    has_counts = any(read_load_heading(str(cell)).role == Role.COUNT for cell in filled)
    spans = len(above) <= len(header) + has_counts and (len(filled) > 1 or above[0] == "")
    return _is_words(above) and spans and (is_understood or has_counts)


def _joined(header: list[list[Cell]], width: int) -> list[str]:
    """Return each column's words from all the rows. A blank at the top repeats its neighbour."""
    top, *lower = ([*map(as_text, cells), *[""] * width][:width] for cells in header)
    texts = []
    for column in range(width):
        below = [cells[column].strip("()[] ") for cells in lower]
        below = [text for text in below if not is_blank(text)]
        if below and column and not top[column]:
            top[column] = top[column - 1]
        texts.append(" ".join([top[column], *(f"({text})" for text in below)]).strip())
    return texts


def _leave_out_totals(table: Table) -> None:
    """A load case may be called "average", so a row is a total only if its numbers show it."""
    labels = [
        fold(as_text(next(c for c in cells if c != ""))).rstrip(" :") for _, cells in table.rows
    ]
    if TOTALS.isdisjoint(labels):
        return
    values = list(zip(*(table.numbers_or_nan(i) for i in range(len(table.names)))))
    others = [row for row, label in zip(values, labels) if label not in TOTALS]
    sums = [sum(column) for column in zip(*others)]

    def is_total(row: tuple[float, ...], label: str) -> bool:
        pairs = [(own, total) for own, total in zip(row, sums) if not math.isnan(total)]
        if any(math.isnan(own) for own, _ in pairs) or not is_value_row(row):
            return True
        if label in _AVERAGES:
            return len(others) > 1 and all(abs(a - b / len(others)) <= 0.5 for a, b in pairs)
        return any(math.isclose(own, total, rel_tol=1e-3) for own, total in pairs)

    def is_value_row(row: tuple[float, ...]) -> bool:
        return sum(not math.isnan(own) for own in row) > 1

    marked = [label in TOTALS and is_total(row, label) for row, label in zip(values, labels)]
    table.leave_out(marked, "a total")
    if not table.rows:
        raise table.error("there is no row of data under the header.")


def _is_commented_out(cells: list[Cell]) -> bool:
    return as_text(cells[0]).startswith("#") and sum(map(is_value, cells)) > 1


def _leave_out_footer(table: Table) -> None:
    """A logger may end with lines such as "Max, 170", which have a word in place of a time."""
    firsts = table.cells(0)
    is_timed = is_time(firsts[0]) or read_load_heading(table.names[0]).role == Role.TIME
    in_order = [is_value(cell) or is_time(cell) for cell in firsts]
    if is_timed and in_order[0]:
        last = len(in_order) - in_order[::-1].index(True)
        marked = [place >= last and not is_blank(cell) for place, cell in enumerate(firsts)]
        table.leave_out(marked, "a footer")


def _readings(row: Row, separator: str) -> list[str]:
    """Return a row of prose as a line. Where commas part cells, "R = 0,5" may be read two ways."""
    texts = list(map(as_text, row[1]))
    lines = [" ".join(texts)]
    if separator == ",":
        lines.append(re.sub(r"(?<=\d)\0(?=\d)", ",", "\0".join(texts)).replace("\0", " "))
    return list(dict.fromkeys(lines))


def columns_of(
    source: Source, path: Path, named: list[str], loads_are: str | None, form: dict[str, Any]
) -> Columns:
    """Return the columns under a header that is found, or that `form` names."""
    source = without_rules(source, path)
    if matrix := as_list(source, path, loads_are):
        source, form = matrix, form | {"header_row": None}
    source = _with_pandas_name(source)
    rows, place = source.rows, _header_place(source, named, form.get("header_row"))
    header: list[Row] = []
    if place is not None:
        header = [rows[place]]
        for row in [] if source.has_header else rows[place + 1 : place + _MOST_HEADER_ROWS]:
            is_a_comment = len(row[1]) == 1 < len(rows[place][1]) and not unit_row(row[1])
            if not _is_words(row[1]) or is_a_comment or row[1] == rows[place][1]:
                break
            header.append(row)
        if place and _heads_the_header(rows[place - 1][1], rows[place][1]):
            header.insert(0, rows[place - 1])
        names = [*rows[place][1], *[""] * max(len(cells) for _, cells in header)]
        names = names[: max(len(cells) for _, cells in header)]
        data = [row for row in rows[place + 1 :] if row[0] > header[-1][0] or matrix]
        source = replace(source, rows=[(rows[place][0], names), *data])
    above = [row for row in rows[: place or 0] if row not in header]
    if form.get("header_row") is None and not source.has_header:
        form = form | {"header_row": 0 if place is None else rows[place][0]}
    table = table_of(source, path, named, of_specimens=False, **form)
    _leave_out_totals(table)
    if lost := [n for n, cells in above if len(cells) > 1 and all(map(is_value, cells))]:
        table.warn(Alarm(Code.UNCLEAR_LOADS, f"left out {row_list(lost)}, above the header."))
    kept = {number for number, _ in table.rows}
    if lost := [n for n, cells in source.rows[1:] if n not in kept and _is_commented_out(cells)]:
        table.warn(Alarm(Code.UNCLEAR_LOADS, f"{row_list(lost)} may hold loads, behind a #."))
    _leave_out_footer(table)
    remarks = [row for row in source.rows[1:] if row[0] not in kept and not is_value(row[1][0])]
    remarks = remarks if not table.selected_by else [row for row in remarks if _is_words(row[1])]
    width = len(table.names)
    texts = _joined([cells for _, cells in header], width) if header else [""] * width
    lines = [line for row in (*above, *remarks) for line in _readings(row, source.separator)]
    return Columns(table, texts, [*source.comments, *lines])
