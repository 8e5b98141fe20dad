"""A table with its header found, whose columns can be asked for by role or by name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from bayes_split.errors import InputError
from bayes_split.tables import vocabulary
from bayes_split.tables.numbers import Cell, Reading, as_text, looks_numeric, read_number
from bayes_split.tables.source import Row, read_source
from bayes_split.tables.vocabulary import Heading, fold, read_heading
from bayes_split.wording import listed

_SEARCHED_ROWS = 100
_DECIMAL_MARKS = {".": ".", ",": ",", "point": ".", "comma": ","}


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty, or says that there is no value yet."""
    return cell == "" or (
        isinstance(cell, str) and fold(cell).replace(" ", "") in vocabulary.UNFINISHED
    )


def row_list(numbers: Sequence[int]) -> str:
    """Write "row 3" or "rows 3, 5 and 12 more"."""
    return f"row{'s' * (len(numbers) > 1)} {listed(numbers, 8)}"


@dataclass
class Table:
    """Rows under a header. It remembers which columns were used and which rows were left out."""

    path: Path
    form: str
    separator: str
    names: list[str]
    headings: list[Heading]
    rows: list[Row]
    decimal: str | None
    used: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def error(self, message: str, row: int | None = None) -> InputError:
        return InputError(f"{self.path}{f', row {row}' if row else ''}: {message}")

    def find(self, purpose: str, roles: Sequence[str], name: str | None, flag: str) -> int | None:
        """Return the column called `name`, or else the one whose heading has one of `roles`."""
        if name is not None and name.lower() == "none":
            return None
        found = self.with_role(roles) if name is None else self._by_name(name, flag)
        if len(found) > 1:
            names = " or ".join(repr(self.names[i]) for i in found)
            raise self.error(f"the {purpose} could be {names}. Say which with {flag}.")
        if found and found[0] in self.used.values():
            raise self.error(f"column {self.names[found[0]]!r} cannot also be the {purpose}.")
        if found:
            self.used[purpose] = found[0]
        return found[0] if found else None

    def has(self, name: str | None) -> bool:
        """Whether a column that is still unused has this heading."""
        free = (own for i, own in enumerate(self.names) if i not in self.used.values())
        return bool(name) and fold(name or "") in map(fold, free)

    def need(self, purpose: str, roles: Sequence[str], name: str | None, flag: str) -> int:
        column = self.find(purpose, roles, name, flag)
        if column is None:
            raise self.error(
                f"found no {purpose} column among {', '.join(map(repr, self.names))}. "
                f"Name it with {flag}."
            )
        return column

    def with_role(self, roles: Sequence[str]) -> list[int]:
        """Return the unused columns whose headings have one of these roles."""
        free = [i for i in range(len(self.names)) if i not in self.used.values()]
        found = [i for i in free if self.headings[i].role in roles]
        return [i for i in found if not self.headings[i].weak] or found

    def _by_name(self, name: str, flag: str) -> list[int]:
        wanted = fold(name).strip()
        found = [i for i, own in enumerate(self.names) if fold(own) == wanted] or [
            i
            for i, own in enumerate(self.names)
            if fold(own).replace("[", "(").split("(")[0].strip() == wanted
        ]
        if not found and wanted.isdecimal() and 1 <= int(wanted) <= len(self.names):
            return [int(wanted) - 1]
        if not found:
            raise self.error(f"{flag} {name!r} is not among {', '.join(map(repr, self.names))}.")
        return found

    def cells(self, column: int) -> list[Cell]:
        return [cells[column] for _, cells in self.rows]

    def texts(self, column: int | None) -> list[str]:
        return [""] * len(self.rows) if column is None else list(map(as_text, self.cells(column)))

    def leave_out(self, marked: Sequence[bool], why: str) -> None:
        """Drop the marked rows, and say so."""
        if numbers := [number for (number, _), mark in zip(self.rows, marked) if mark]:
            self.warnings.append(f"{self.path}: left out {row_list(numbers)} ({why}).")
            self.rows = [row for row, mark in zip(self.rows, marked) if not mark]

    def _first_row(self, column: int, cell: Cell) -> int:
        return self.rows[self.cells(column).index(cell)][0]

    @cached_property
    def _marks_in_table(self) -> set[str]:
        free_text = [i for i, heading in enumerate(self.headings) if heading.role in ("id", "note")]
        rows = (cells for _, cells in self.rows[:2000])
        cells = {cell for row in rows for i, cell in enumerate(row) if i not in free_text}
        return _sure_marks([reading for reading in map(read_number, cells) if reading])

    def readings(self, column: int, over: bool = False) -> dict[Cell, Reading]:
        """Return the reading of each distinct cell that is not blank. `over` allows a ">"."""
        readings = {}
        for cell in dict.fromkeys(self.cells(column)):
            if is_blank(cell):
                continue
            reading = read_number(cell)
            if (
                not reading
                or (reading.over and not over)
                or reading.unit.lower() not in {"", *vocabulary.UNITS}
            ):
                message = f"{as_text(cell)!r} under {self.names[column]!r} is not a number."
                raise self.error(message, self._first_row(column, cell))
            readings[cell] = reading
        units = sorted({r.unit for r in readings.values()} - {""})
        unit = self.headings[column].unit or "".join(units[:1])
        if other := [own for own in units if not vocabulary.same_unit(own, unit)]:
            raise self.error(f"{self.names[column]!r} mixes the units {unit} and {other[0]}.")
        self.headings[column] = replace(self.headings[column], unit=unit)
        return readings

    def numbers(self, column: int, over: bool = False, blank: float | None = None) -> list[float]:
        """Return a column's values. A blank cell is an error, unless `blank` stands for it."""
        readings = self.readings(column, over)
        values: dict[Cell, float] = {}
        marks = {self.decimal} if self.decimal else _sure_marks(list(readings.values()))
        if not marks and any(reading.ambiguous for reading in readings.values()):
            marks = self._marks_in_table
        for cell in dict.fromkeys(self.cells(column)):
            if cell in readings:
                values[cell] = self._value(column, cell, readings[cell], marks)
            elif blank is None:
                message = f"there is no value under {self.names[column]!r}."
                raise self.error(message, self._first_row(column, cell))
            else:
                values[cell] = blank
        return [values[cell] for cell in self.cells(column)]

    def _value(self, column: int, cell: Cell, reading: Reading, marks: set[str]) -> float:
        if self.decimal and self.decimal not in reading.values:
            message = f"{cell!r} is not a number with {self.decimal!r} as the decimal mark."
            raise self.error(message, self._first_row(column, cell))
        if not reading.ambiguous:
            return next(iter(reading.values.values()))
        if len(marks) == 1:
            return reading.values[next(iter(marks))]
        # Where commas part the columns, a point is the decimal mark.
        if self.separator == "," and not marks and "," not in str(cell):
            return reading.values["."]
        both = " or ".join(f"{value:g}" for value in sorted(reading.values.values()))
        message = f"{cell!r} could be {both}. Say which with --decimal point or --decimal comma."
        raise self.error(message, self._first_row(column, cell))

    def summary(self) -> str:
        """Say how the file was read."""
        parts = [f"{purpose} from {self.names[i]!r}" for purpose, i in self.used.items()]
        unused = [repr(n) for i, n in enumerate(self.names) if n and i not in self.used.values()]
        ignored = f"; ignored {', '.join(unused)}" if unused else ""
        return f"Read {self.path} ({self.form}): {', '.join(parts)}{ignored}"


def _sure_marks(readings: list[Reading]) -> set[str]:
    """Return the decimal marks that some cell cannot do without."""
    return {next(iter(reading.values)) for reading in readings if len(reading.values) == 1}


def _header_index(rows: list[Row], named: Sequence[str]) -> int | None:
    """Return the row of text, above some number, that names the most columns we know."""
    top = [cells for _, cells in rows[:_SEARCHED_ROWS]]
    numeric = [any(map(looks_numeric, cells)) for cells in top]
    wanted = {fold(name) for name in named}
    scores = {}
    for i, cells in enumerate(top):
        below = next((j for j in range(i + 1, len(top)) if numeric[j]), None)
        if numeric[i] or (below is None and any(numeric)):
            continue
        roles = {read_heading(str(cell)).role for cell in cells} - {None, "other", "note"}
        known = len(roles) + 2 * sum(fold(str(cell)) in wanted for cell in cells)
        filled = sum(cell != "" for cell in cells)
        # A title is one cell over a wider table, however many known words it has.
        title = filled == 1 and below is not None and len(top[below]) > len(cells)
        scores[i] = (not title, known, filled, below == i + 1, -i)
    best = max(scores, key=scores.__getitem__, default=None)
    if best is None or (numeric[0] and not scores[best][1] and sum(numeric[:best]) > 2):
        return None
    return best


def _unit_row(cells: list[Cell]) -> list[str] | None:
    units = [as_text(cell).strip("()[] ") for cell in cells]
    known = [unit for unit in units if unit.lower() in vocabulary.UNITS]
    return units if known and not any(map(looks_numeric, cells)) else None


def read_table(
    path: str | Path,
    named: Sequence[str | None] = (),
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    where: str | Sequence[str] | None = None,
) -> Table:
    """Read a CSV, TSV or xlsx file. `named` are column names that the user gave."""
    if decimal is not None and decimal not in _DECIMAL_MARKS:
        raise InputError(f"--decimal is point or comma, not {decimal!r}.")
    source = read_source(Path(path), sheet, encoding)
    if not source.rows:
        raise InputError(f"{path} is empty.")
    index = _header_index(source.rows, [name for name in named if name])
    rows = source.rows if index is None else source.rows[index + 1 :]
    names = [f"column {i + 1}" for i in range(max(len(cells) for _, cells in source.rows))]
    form, headings = f"{source.form}, no header", [Heading(None)] * len(names)
    if index is not None:
        names = [" ".join(as_text(cell).split()) for cell in source.rows[index][1]]
        form = f"{source.form}, header in row {source.rows[index][0]}"
        headings = list(map(read_heading, names))
    if rows and index is not None and (units := _unit_row(rows[0][1])):
        rows, units = rows[1:], units + [""] * len(names)
        headings = [replace(h, unit=h.unit or unit.strip("-")) for h, unit in zip(headings, units)]
    mark = _DECIMAL_MARKS.get(decimal or "")
    table = Table(Path(path), form, source.separator, names, headings, rows, mark)
    above = [n for n, cells in source.rows[: index or 0] if sum(map(looks_numeric, cells)) > 1]
    if above:
        table.warnings.append(f"{path}: left out {row_list(above)} (above the header).")
    _tidy(table)
    for condition in [where] if isinstance(where, str) else where or ():
        _select(table, condition)
    return table


def _is_remark(cells: list[Cell], names: list[str]) -> bool:
    """Whether a row is a repeated header, a total, a comment or a line of prose."""
    first = next(cell for cell in cells if cell != "")
    if isinstance(first, float) or looks_numeric(first):
        return False
    if first in names or fold(first).rstrip(" :") in vocabulary.TOTALS:
        return first not in names or cells == list(names)
    alone = len(names) > 1 and not any(cells[1:]) and not re.search("[0-9]", first[:1])
    return alone or (first.startswith("#") and not any(map(looks_numeric, cells)))


def _tidy(table: Table) -> None:
    """Leave out remarks, and make every row as wide as the header."""
    remarks = [_is_remark(cells, table.names) for _, cells in table.rows]
    table.leave_out(remarks, "no result: a label, a total or a comment")
    width = len(table.names)
    for number, cells in table.rows:
        # In text, a spare cell may be a number split at its comma, which shifts the columns.
        if len(cells) > width and table.separator in (",", " "):
            message = f"{len(cells)} cells under {width} headings. Is a number split in two?"
            raise table.error(message, number)
        cells += [""] * (width - len(cells))
    if not table.rows:
        raise table.error("there is no row of data under the header.")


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
