"""A table with its header found, whose columns can be asked for by role or by name."""

import math
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from bayes_split.errors import Doubt, InputError
from bayes_split.tables import vocabulary
from bayes_split.tables.grid import Row, cell_name, fault
from bayes_split.tables.numbers import Cell, Reading, as_text, read_number
from bayes_split.tables.vocabulary import Heading, fold
from bayes_split.wording import listed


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

    def doubt(
        self,
        message: str,
        question: str,
        choices: Mapping[str, Mapping[str, Any]],
        row: int | None = None,
    ) -> Doubt:
        return Doubt(str(self.error(message, row)), question, choices)

    def handle(self, column: int) -> str:
        """Return what names a column in an option: its heading, or else its position."""
        name = self.names[column]
        own = name and name.lower() != "none" and list(map(fold, self.names)).count(fold(name)) == 1
        return name if own else str(column + 1)

    def which(self, message: str, purpose: str, columns: Sequence[int], flag: str) -> Doubt:
        """Return the doubt that one of these columns settles."""
        option = flag.lstrip("-").replace("-", "_")
        choices = {f"{self.names[i]} (column {i + 1})": {option: self.handle(i)} for i in columns}
        return self.doubt(message, f"Which column holds the {purpose}?", choices)

    def either(self, purpose: str, columns: Sequence[int], flag: str) -> Doubt:
        names = " or ".join(
            repr(self.names[i]) if self.handle(i) == self.names[i] else f"column {i + 1}"
            for i in columns
        )
        message = f"the {purpose} could be {names}. Say which with {flag}."
        return self.which(message, purpose, columns, flag)

    @property
    def free(self) -> list[int]:
        """The columns that are still unused."""
        return [i for i in range(len(self.names)) if i not in self.used.values()]

    def use(self, purpose: str, column: int) -> int:
        """Take a column for a purpose. A cell that holds an error is never taken as empty."""
        if column not in self.free:
            raise self.error(f"column {self.names[column]!r} cannot also be the {purpose}.")
        self.used[purpose] = self._sound(column)
        return column

    def _sound(self, column: int) -> int:
        for cell in dict.fromkeys(self.cells(column)):
            if why := fault(cell):
                row = self._first_row(column, cell)
                where = f"cell {cell_name(row, column)}, under {self.names[column]!r},"
                raise self.error(f"{where} {why}.", row)
        return column

    def column_called(self, name: str, flag: str) -> int:
        """Return a column by which to select rows. It stays free for another purpose."""
        found = self._by_name(name, flag)
        if len(found) > 1:
            raise self.error(f"several columns are called {name!r}. Give {flag} a position.")
        return self._sound(found[0])

    def distinct(self, column: int) -> list[str]:
        """Return a column's values in order of appearance; 1 and 1.0, or a and A, are one."""
        found: dict[object, str] = {}
        for text in dict.fromkeys(self.texts(column)):
            number = read_number(text)
            key = max(number.values.values()) if number and not number.ambiguous else fold(text)
            found.setdefault(key, text)
        return list(found.values())

    def warn_of_unlike_rows(self) -> None:
        """Warn of each unused column that says the rows are not all of one kind."""
        for i in self.free:
            if vocabulary.sets_apart(self.names[i]) and len(values := self.distinct(i)) > 1:
                example = shlex.quote(f"{self.handle(i)}={values[0]}")
                self.warnings.append(
                    f"{self.path}: {self.names[i]!r} has {len(values)} values "
                    f"({listed([value or 'blank' for value in values], 5)}), and unlike tests are "
                    f"pooled. Keep one kind with --where {example}."
                )

    def find(self, purpose: str, roles: Sequence[str], name: str | None, flag: str) -> int | None:
        """Return the column called `name`, or else the one whose heading has one of `roles`."""
        if name is not None and name.lower() == "none":
            return None
        found = self.with_role(roles) if name is None else self._by_name(name, flag)
        if len(found) > 1:
            raise self.either(purpose, found, flag)
        return self.use(purpose, found[0]) if found else None

    def has(self, name: str | None) -> bool:
        """Whether a column that is still unused has this heading."""
        return bool(name) and fold(name or "") in (fold(self.names[i]) for i in self.free)

    def need(self, purpose: str, roles: Sequence[str], name: str | None, flag: str) -> int:
        column = self.find(purpose, roles, name, flag)
        if column is None:
            names = ", ".join(map(repr, self.names))
            message = f"found no {purpose} column among {names}. Name it with {flag}."
            raise self.which(message, purpose, self.free, flag)
        return column

    def with_role(self, roles: Sequence[str]) -> list[int]:
        """Return the unused columns whose headings have one of these roles."""
        found = [i for i in self.free if self.headings[i].role in roles]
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
        plain = any(type(cell) is float and cell for cell in readings)
        if plain and unit == "%" and not self.headings[column].unit:
            raise self.error(f"{self.names[column]!r} mixes percentages and plain numbers.")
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

    def numbers_or_nan(self, column: int) -> list[float]:
        """Return the values of a column that is not needed, and so may hold anything."""
        found = {cell: read_number(cell) for cell in dict.fromkeys(self.cells(column))}
        marks = _sure_marks([reading for reading in found.values() if reading])
        mark = self.decimal or (min(marks) if len(marks) == 1 else "")
        values = {
            cell: reading.values.get(mark, max(reading.values.values())) if reading else math.nan
            for cell, reading in found.items()
        }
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
        choices = {
            f"{reading.values[mark]:g}": {"decimal": name}
            for mark, name in ((".", "point"), (",", "comma"))
        }
        question = f"Which number is {cell!r}?"
        raise self.doubt(message, question, choices, self._first_row(column, cell))

    def summary(self) -> str:
        """Say how the file was read."""
        parts = [f"{purpose} from {self.names[i]!r}" for purpose, i in self.used.items()]
        unused = [repr(n) for i, n in enumerate(self.names) if n and i not in self.used.values()]
        ignored = f"; ignored {', '.join(unused)}" if unused else ""
        return f"Read {self.path} ({self.form}): {', '.join(parts)}{ignored}"


def _sure_marks(readings: list[Reading]) -> set[str]:
    """Return the decimal marks that some cell cannot do without."""
    return {next(iter(reading.values)) for reading in readings if len(reading.values) == 1}
