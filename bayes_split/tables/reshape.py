"""Layouts that are not one row for each result, rewritten as one."""

from dataclasses import replace

from bayes_split.core.errors import InputError
from bayes_split.tables.cell_words import is_blank, outcome_word, yes_or_no
from bayes_split.tables.grid import Looks, Row, Source
from bayes_split.tables.numbers import Cell, as_text, looks_numeric
from bayes_split.tables.vocabulary import TOTALS, fold, read_heading

_MOST_LINES = 200


def _is_mark(cell: Cell) -> bool:
    text = as_text(cell)
    return outcome_word(text) is not None or yes_or_no(text) is not None or text == "-"


def _cell(cells: list[Cell], column: int) -> Cell:
    return cells[column] if column < len(cells) else ""


def _counts_up(cells: list[Cell]) -> int:
    """Return how many of these cells number the trials: 1, 2, 3 and so on."""
    wrong = (n for n, cell in enumerate(cells) if as_text(cell) != str(n + 1))
    return next(wrong, len(cells))


def _from_grid(rows: list[Row], top: int) -> list[Row] | None:
    """Read a staircase's chart: a line for each level, and one mark in the column of each trial."""
    first = next((i for i, cell in enumerate(rows[top][1]) if as_text(cell) == "1"), 0)
    trials = _counts_up(rows[top][1][first:])
    lines = [row for row in rows[top + 1 :] if looks_numeric(_cell(row[1], first - 1))]
    if not first or trials < 3 or len(lines) < 2:
        return None
    found: list[Row] = []
    for column in range(first, first + trials):
        marks = [(number, [own[first - 1], _cell(own, column)]) for number, own in lines]
        marks = [(number, pair) for number, pair in marks if pair[1] != ""]
        if not all(_is_mark(pair[1]) or is_blank(pair[1]) for _, pair in marks):
            return None
        found += marks
    heading = as_text(rows[top][1][first - 1])
    known = read_heading(heading)
    name = heading if known.role in ("stress", "stimulus", "flaw") or known.unit else "level"
    return [(rows[top][0], [name, "result"]), *found] if found else None


def _turned(rows: list[Row]) -> list[Row]:
    width = max(len(cells) for _, cells in rows)
    return [(i + 1, [_cell(cells, i) for _, cells in rows]) for i in range(width)]


def _on_its_side(rows: list[Row]) -> bool:
    """Whether the headings run down the first column, with one result in each of the others."""
    firsts = [as_text(cells[0]) for _, cells in rows]
    roles = {read_heading(text).role for text in firsts}
    if any(map(looks_numeric, firsts)) or any(fold(text) in TOTALS - {"total"} for text in firsts):
        return False
    loads = (cells for (_, cells), text in zip(rows, firsts) if read_heading(text).role == "stress")
    results = roles & {"outcome", "failures", "runouts", "cycles"}
    return bool(results) and any(len(c) > 3 and all(map(looks_numeric, c[1:])) for c in loads)


def _plain_turn(source: Source, rows: list[Row], form: str) -> Source:
    """A turned sheet's rows are its columns, to which the marks of a cancelled row do not carry."""
    looks = source.looks
    if looks.struck or looks.hidden_columns or looks.hidden_rows or looks.repeats:
        raise InputError(
            "its results run across the sheet, and some cells are hidden, merged or struck "
            "through. Delete the results that do not count, and show the rest."
        )
    return replace(source, rows=rows, form=f"{source.form}, {form}", looks=Looks())


def one_result_a_row(source: Source) -> Source:
    """Return the source, rewritten if it is a staircase's chart or lies on its side."""
    rows = source.rows
    if not 2 <= len(rows) <= _MOST_LINES:
        return source
    for top in range(min(len(rows), 10)):
        if found := _from_grid(rows, top):
            return _plain_turn(source, found, "a chart with one mark for each trial")
    wide = [row for row in rows if sum(cell != "" for cell in row[1]) > 1]
    if len(wide) > 1 and (found := _from_grid(turned := _turned(wide), 0)):
        return _plain_turn(source, found, "a chart with one mark for each trial")
    if len(wide) > 1 and _on_its_side(wide):
        return _plain_turn(source, turned, "on its side, so its columns count as rows")
    return source
