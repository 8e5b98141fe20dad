"""Find a table's header, its units and its rows of data among titles, totals and comments."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from bayes_split.core.errors import InputError, whole
from bayes_split.core.messages import S
from bayes_split.core.wording import listed
from bayes_split.tables import vocabulary
from bayes_split.tables.cell_words import outcome_word
from bayes_split.tables.grid import Row, Source, fault
from bayes_split.tables.lots import stack_lots
from bayes_split.tables.numbers import Cell, as_text, label, looks_numeric, read_number
from bayes_split.tables.reshape import one_result_a_row
from bayes_split.tables.source import Tabular, path_of, read_source
from bayes_split.tables.summaries import leave_out_summaries
from bayes_split.tables.table import Table, row_list
from bayes_split.tables.vocabulary import Heading, fold, read_heading
from bayes_split.tables.voided import settle_voided

#: The options that every reader of a table takes.
FORM = ("sheet", "decimal", "encoding", "where", "voided", "header_row", "lot_columns")
_SEARCHED_ROWS = 100
_DECIMAL_MARKS = {".": ".", ",": ",", "point": ".", "comma": ","}


def _heads_numbers(cells: list[Cell], below: list[list[Cell]], wanted: set[str]) -> bool:
    """Whether a row is a header though it has numbers, such as angles or temperatures.

    Two of its words must be known, and one of those must stand over a column of numbers.
    """
    known = [
        i
        for i, cell in enumerate(cells)
        if isinstance(cell, str)
        and not looks_numeric(cell)
        and (read_heading(cell).role not in (None, "other", "note") or fold(cell) in wanted)
    ]
    heads = [i for i in known if all(i < len(row) and looks_numeric(row[i]) for row in below)]
    return len(known) > 1 and any(outcome_word(as_text(cells[i])) is None for i in heads)


def _named_header(rows: list[Row], header_row: int, path: str | Path) -> int | None:
    """Return the place of the row with this number. Row 0 means that there is no header."""
    numbers = [number for number, _ in rows]
    if whole("header_row", header_row) and header_row not in numbers:
        raise InputError(f"{S.file(path)}: row {header_row} is empty. Check {S.header_row}.")
    return numbers.index(header_row) if header_row else None


def _is_rule(cells: list[Cell]) -> bool:
    """Whether a row is a line drawn under a header."""
    return bool(re.fullmatch(r"[-=_+|: ]*([-=_])\1\1[-=_+|: ]*", " ".join(map(as_text, cells))))


def header_index(rows: list[Row], named: Sequence[str]) -> int | None:
    """Return the row of text, above some number, that names the most columns we know."""
    top = [cells for _, cells in rows[:_SEARCHED_ROWS]]
    numeric = [any(map(looks_numeric, cells)) for cells in top]
    wanted = {fold(name) for name in named}
    scores = {}
    for i, cells in enumerate(top):
        below = next((j for j in range(i + 1, len(top)) if numeric[j]), None)
        if below is None and any(numeric):
            continue
        if numeric[i] and not _heads_numbers(cells, top[below or i : (below or i) + 3], wanted):
            continue
        roles = {read_heading(str(cell)).role for cell in cells} - {None, "other", "note"}
        known = len(roles) + 2 * sum(fold(str(cell)) in wanted for cell in cells)
        filled = sum(cell != "" and not looks_numeric(cell) for cell in cells)
        # A title is one cell over a wider table, however many known words it has.
        title = filled == 1 and below is not None and len(top[below]) > len(cells)
        # In a logger's row of units, "s" is not the stress.
        is_over_units = below == i + 2 and unit_row(top[i + 1]) is not None
        scores[i] = (not title, known, filled, is_over_units, below == i + 1, -i)
    best = max(scores, key=scores.__getitem__, default=None)
    if best is None or (numeric[0] and not scores[best][1] and sum(numeric[:best]) > 2):
        return None
    return best


def unit_row(cells: list[Cell]) -> list[str] | None:
    units = [as_text(cell).strip("()[] ") for cell in cells]
    known = [unit for unit in units if unit.lower() in vocabulary.UNITS]
    bracketed = all(re.fullmatch(r"-?|\(.*\)|\[.*\]", as_text(cell)) for cell in cells)
    return units if (known or bracketed) and not any(map(looks_numeric, cells)) else None


def without_rules(source: Source, path: Path) -> Source:
    """Return the rows but for lines that are drawn under a header."""
    ruled = {number for number, cells in source.rows[:_SEARCHED_ROWS] if _is_rule(cells)}
    if ruled:
        source = replace(source, rows=[row for row in source.rows if row[0] not in ruled])
    if not source.rows:
        raise InputError(f"{S.file(path)} is empty.")
    return source


def read_table(
    path: Tabular,
    named: Sequence[str | None] = (),
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    **form: Any,
) -> Table:
    """Read a text table or a workbook. `named` are column names that the user gave."""
    source = without_rules(read_source(path, sheet, encoding), path_of(path))
    return table_of(source, path_of(path), named, **form)


def table_of(
    source: Source,
    path: Path,
    named: Sequence[str | None],
    *,
    decimal: str | None = None,
    where: str | Sequence[str] | None = None,
    voided: str | None = None,
    header_row: int | None = None,
    lot_columns: str | None = None,
    of_specimens: bool = True,
) -> Table:
    """Only a table `of_specimens` may be laid out in other shapes, or end in their statistics."""
    if decimal is not None and decimal not in _DECIMAL_MARKS:
        raise InputError(f"{S.decimal} is point or comma, not {decimal!r}.")
    is_open = of_specimens and header_row is None and not source.has_header
    try:
        source = one_result_a_row(source) if is_open else source
    except InputError as error:
        raise InputError(f"{S.file(path)}: {error.message.template}") from None
    if source.has_header:
        index: int | None = 0
    elif header_row is None:
        index = header_index(source.rows, [name for name in named if name])
    else:
        index = _named_header(source.rows, header_row, path)
    rows = source.rows if index is None else source.rows[index + 1 :]
    names = [f"column {i + 1}" for i in range(max(len(cells) for _, cells in source.rows))]
    form, headings = f"{source.form}, no header", [Heading(None)] * len(names)
    if index is not None:
        names = [" ".join(as_text(cell).split()) for cell in source.rows[index][1]]
        form = source.form
        form += "" if source.has_header else f", header in row {source.rows[index][0]}"
        headings = list(map(read_heading, names))
    if rows and index is not None and (units := unit_row(rows[0][1])):
        rows, units = rows[1:], units + [""] * len(names)
        headings = [replace(h, unit=h.unit or unit.strip("-")) for h, unit in zip(headings, units)]
    mark = _DECIMAL_MARKS.get(decimal or "")
    table = Table(Path(path), form, source.separator, names, headings, rows, mark, source.looks)
    for warning in source.warnings:
        table.warn(warning)
    above = [row for row in source.rows[: index or 0] if sum(map(looks_numeric, row[1])) > 1]
    if above:
        said = table.warn(f"left out {row_list([n for n, _ in above])} (above the header).")
        table.lost[said] = [(n, cells + [""] * len(names)) for n, cells in above]
    _tidy(table, vocabulary.TOTALS if of_specimens else frozenset())
    if of_specimens:
        leave_out_summaries(table)
    if lot_columns is not None:
        stack_lots(table, lot_columns)
    for condition in [where] if isinstance(where, str) else where or ():
        _select(table, condition)
    settle_voided(table, voided)
    return table


def _is_remark(
    cells: list[Cell], names: list[str], totals: frozenset[str], hashes_are_ids: bool
) -> bool:
    """Whether a row is a repeated header, a total, a comment or a line of prose."""
    first = next(cell for cell in cells if cell != "")
    if isinstance(first, float) or looks_numeric(first) or (fault(first) and first.strip("#")):
        return False
    if first in names or fold(first).rstrip(" :") in totals:
        return first not in names or cells == list(names)
    # A word with a digit in it is the id of a part that has no value yet.
    alone = len(names) > 1 and not any(cells[1:]) and not re.fullmatch(r"\d.*|\w\S*\d\S*", first)
    return alone or (
        first.startswith("#") and not (hashes_are_ids and any(map(looks_numeric, cells)))
    )


def _tidy(table: Table, totals: frozenset[str]) -> None:
    """Leave out remarks, and make every row as wide as the header."""
    firsts = [as_text(cells[0]) for _, cells in table.rows[:1000]]
    hashes = sum(bool(re.fullmatch(r"# ?[\w-]*\d\w*", text)) for text in firsts)
    named = table.headings[0].role == "id" and not any(text.startswith("# ") for text in firsts)
    ids = named or hashes > len(firsts) / 2
    remarks = [_is_remark(cells, table.names, totals, ids) for _, cells in table.rows]
    table.leave_out(remarks, "no result: a label, a total or a comment")
    width = len(table.names)
    for number, cells in table.rows:
        # In text, a spare cell may be a number split at its comma, which shifts the columns.
        if len(cells) > width and table.separator in (",", " "):
            message = f"{len(cells)} cells under {width} headings. Is a number split in two?"
            raise table.error(message, number)
        cells += [""] * (width - len(cells))
    if table.looks.repeats:
        notes = [i for i, heading in enumerate(table.headings) if heading.role == "note"]
        own = (
            any(
                c != "" and i not in notes and (n, i) not in table.looks.repeats
                for i, c in enumerate(cells)
            )
            for n, cells in table.rows
        )
        table.leave_out([not any_own for any_own in own], "merged with the row above")
    if not table.rows:
        raise table.error("there is no row of data under the header.")


def _select(table: Table, where: str) -> None:
    # A heading such as "R=min/max" has an equals sign of its own.
    whole = [own for own in table.names if where.startswith(f"{own}=")]
    name, equals, wanted = where.partition("=")
    name, wanted = (whole[0], where[len(whole[0]) + 1 :]) if whole else (name, wanted)
    if not equals:
        raise InputError(f"{S.where} takes COLUMN=VALUE, not {where!r}.")
    column = table.column_called(name, S.where)
    table.headings[column] = replace(table.headings[column], weak=True)
    table.form += f", rows with {table.names[column]} = {wanted.strip()}"
    table.selected_by.append(column)
    present, wanted = list(dict.fromkeys(table.texts(column))), wanted.strip()
    kept = {text for text in present if label(text) == label(wanted)}
    if not kept and (target := read_number(wanted)):
        # 300 finds "300 MPa", and 5% a cell shown so, in a column that has only that unit.
        numbers = {text: own for text in present if (own := read_number(text))}
        units = {own.unit for own in (*numbers.values(), target)} - {""}
        if len(units) == 1 and (not target.unit or target.unit == "%"):
            kept = {
                text for text, own in numbers.items() if replace(own, unit=target.unit) == target
            }
    table.rows = [row for row, text in zip(table.rows, table.texts(column)) if text in kept]
    if not table.rows:
        raise table.error(f"no row has {where}. That column holds {listed(present)}.")


def column_values(path: str | Path, column: str, **form: Any) -> tuple[str, list[str]]:
    """Return a column's heading and its distinct values, each as `where` would select it."""
    table = read_table(path, [column], **form | {"voided": form.get("voided", "keep")})
    index = table.column_called(column, S.by)
    return table.names[index], table.distinct(index)
