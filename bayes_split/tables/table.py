"""A table with its header found, whose columns can be asked for by role or by name."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from bayes_split.core.errors import Ambiguity, InputError
from bayes_split.core.messages import Message, S, Setting, message
from bayes_split.core.wording import listed, quoted
from bayes_split.tables import vocabulary
from bayes_split.tables.cell_words import is_blank
from bayes_split.tables.grid import Looks, Row, cell_name, fault
from bayes_split.tables.numbers import Cell, Reading, Scaled, as_text, label, read_number
from bayes_split.tables.vocabulary import Heading, fold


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
    looks: Looks = field(default_factory=Looks)
    may_hold_strengths: bool = True
    used: dict[str, int] = field(default_factory=dict)
    warnings: list[Message] = field(default_factory=list)
    #: What to call a purpose in the summary, if not by its own name.
    purposes: dict[str, str] = field(default_factory=dict)
    #: The columns by which the user has selected rows.
    selected_by: list[int] = field(default_factory=list)
    #: Columns that are no outcome, whatever their headings or their words suggest.
    measurements: set[int] = field(default_factory=set)
    #: What the summary adds about a column, such as a conversion.
    remarks: dict[int, str] = field(default_factory=dict)
    #: Columns that only tell about another, such as its stress ratio. They stay free.
    consulted: set[int] = field(default_factory=set)
    #: The columns that the user named, whose headings then need not be understood.
    named: set[int] = field(default_factory=set)
    #: Rows that may hold results and were left out, after the warning that says so.
    lost: dict[Message, list[Row]] = field(default_factory=dict)
    #: Rows that were left out since they are marked as invalid.
    cancelled: list[Row] = field(default_factory=list)

    def warn(self, text: str) -> Message:
        self.warnings.append(message(text).after(f"{S.file(self.path)}: "))
        return self.warnings[-1]

    def error(self, message: str, row: int | None = None) -> InputError:
        return InputError(f"{S.file(self.path)}{f', row {row}' if row else ''}: {message}")

    def ask(
        self,
        message: str,
        question: str,
        choices: Mapping[str, Mapping[str, Any]],
        row: int | None = None,
    ) -> Ambiguity:
        return Ambiguity(self.error(message, row).message, question, choices)

    def handle(self, column: int) -> str:
        """Return what names a column in an option: its heading, or else its position."""
        name = self.names[column]
        own = name and name.lower() != "none" and list(map(fold, self.names)).count(fold(name)) == 1
        return name if own else str(column + 1)

    def which(self, message: str, purpose: str, columns: Sequence[int], flag: Setting) -> Ambiguity:
        """Return the question that one of these columns settles."""
        choices = {
            f"{self.names[i]} (column {i + 1})": {flag.name: self.handle(i)} for i in columns
        }
        return self.ask(message, f"Which column holds the {purpose}?", choices)

    def either(self, purpose: str, columns: Sequence[int], flag: Setting) -> Ambiguity:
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

    def add_column(self, name: str, cells: Sequence[Cell]) -> int:
        """Add a column that was worked out from the others, and return its place."""
        place = len(self.names)
        self.names.append(name)
        self.headings.append(vocabulary.read_heading(name))
        for (_, row), cell in zip(self.rows, cells):
            row.insert(place, cell)
        return place

    def use(self, purpose: str, column: int) -> int:
        """Take a column for a purpose. A cell that holds an error is never taken as empty."""
        if column not in self.free:
            raise self.error(f"column {self.names[column]!r} cannot also be the {purpose}.")
        self.used[purpose] = self._sound(column)
        name = self.names[column]
        if any(column in run for run in self.looks.hidden_columns):
            self.warn(f"took the {purpose} from {name!r}, which is hidden.")
        if any(isinstance(cell, Scaled) for cell in self.cells(column)):
            self.warn(f"the format of {name!r} drops thousands. It is read as it is shown.")
        return column

    def _sound(self, column: int) -> int:
        for cell in dict.fromkeys(self.cells(column)):
            if why := fault(cell):
                row = self._first_row(column, cell)
                where = f"cell {cell_name(row, column)}, under {self.names[column]!r},"
                raise self.error(f"{where} {why}.", row)
        return column

    def column_called(self, name: str, flag: Setting) -> int:
        """Return a column by which to select rows. It stays free for another purpose."""
        found = self._by_name(name, flag)
        if len(found) > 1:
            raise self.error(f"several columns are called {name!r}. Give {flag} a position.")
        return self._sound(found[0])

    def distinct(self, column: int) -> list[str]:
        """Return a column's values in order of appearance; 1 and 1.0, or a and A, are one."""
        found: dict[object, str] = {}
        for text in dict.fromkeys(self.texts(column)):
            found.setdefault(label(text), text)
        return list(found.values())

    def find(
        self, purpose: str, roles: Sequence[str], name: str | None, flag: Setting
    ) -> int | None:
        """Return the column called `name`, or else the one whose heading has one of `roles`."""
        if name is not None and name.lower() == "none":
            return None
        found = self.with_role(roles) if name is None else self._by_name(name, flag)
        sure = [i for i in found if not self.headings[i].guessed]
        if len(found := sure or found) > 1:
            raise self.either(purpose, found, flag)
        if name is not None:
            self.named.update(found)
        return self.use(purpose, found[0]) if found else None

    def confirm(self, column: int, question: str, flag: Setting) -> Ambiguity:
        """Return the question of whether a column is what its heading suggests."""
        handle, option = self.handle(column), flag.name
        question = f"{self.names[column]!r} {question}?"
        return self.ask(
            f"does {question} Say which with {flag(quoted(handle))} or {flag('none')}.",
            f"Does {question}",
            {"Yes": {option: handle}, "No": {option: "none"}},
        )

    def has(self, name: str | None) -> bool:
        """Whether a column that is still unused has this heading."""
        return bool(name) and fold(name or "") in (fold(self.names[i]) for i in self.free)

    def need(self, purpose: str, roles: Sequence[str], name: str | None, flag: Setting) -> int:
        column = self.find(purpose, roles, name, flag)
        if column is None:
            names = ", ".join(map(repr, self.names))
            message = f"found no {purpose} column among {names}. Name it with {flag}."
            if not any(heading.role for heading in self.headings):
                message += f" If those are not its headings, give {S.header_row}."
            if purpose in ("stress", "outcome") and self.may_hold_strengths:
                message += f" If each specimen was loaded until it broke, give {S.strength_column}."
            raise self.which(message, purpose, self.free, flag)
        return column

    def with_role(self, roles: Sequence[str]) -> list[int]:
        """Return the unused columns whose headings have one of these roles."""
        found = [i for i in self.free if self.headings[i].role in roles]
        return [i for i in found if not self.headings[i].weak] or found

    def _by_name(self, name: str, flag: Setting) -> list[int]:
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

    def leave_out(self, marked: Sequence[bool], why: str, results: bool = False) -> None:
        """Drop the marked rows, and say so. If they may hold `results`, they are weighed later."""
        if gone := [row for row, mark in zip(self.rows, marked) if mark]:
            said = self.warn(f"left out {row_list([number for number, _ in gone])} ({why}).")
            self.lost |= {said: gone} if results else {}
            self.rows = [row for row, mark in zip(self.rows, marked) if not mark]

    def _first_row(self, column: int, cell: Cell) -> int:
        return self.rows[self.cells(column).index(cell)][0]

    @cached_property
    def decimal_marks(self) -> set[str]:
        """Those that some cell in its first rows cannot do without."""
        free_text = [i for i, heading in enumerate(self.headings) if heading.role in ("id", "note")]
        rows = (cells for _, cells in self.rows[:2000])
        cells = {cell for row in rows for i, cell in enumerate(row) if i not in free_text}
        return _sure_marks([reading for reading in map(read_number, cells) if reading])

    def marks_in(self, column: int) -> set[str]:
        """Return those that some cell of one column cannot do without."""
        return _sure_marks(list(self.readings(column).values()))

    def readings(self, column: int, over: bool = False) -> dict[Cell, Reading]:
        """Return the reading of each distinct cell that is not blank. `over` allows a ">"."""
        readings = {}
        for cell in dict.fromkeys(self.cells(column)):
            if is_blank(cell):
                continue
            reading = read_number(cell)
            if not reading or (reading.over and not over):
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

    def learn_unit(self, column: int) -> None:
        """Take a column's unit from its cells, as in "310 MPa", if its heading has none."""
        found = (read_number(cell) for cell in set(self.cells(column)))
        units = sorted({reading.unit for reading in found if reading} - {""})
        heading = self.headings[column]
        self.headings[column] = replace(heading, unit=heading.unit or "".join(units[:1]))

    def numbers(self, column: int, over: bool = False, blank: float | None = None) -> list[float]:
        """Return a column's values. A blank cell is an error, unless `blank` stands for it."""
        readings = self.readings(column, over)
        values: dict[Cell, float] = {}
        marks = {self.decimal} if self.decimal else _sure_marks(list(readings.values()))
        if not marks and any(reading.ambiguous for reading in readings.values()):
            marks = self.decimal_marks
        for cell in dict.fromkeys(self.cells(column)):
            if cell in readings:
                values[cell] = self._plain(column, self._value(column, cell, readings[cell], marks))
            elif blank is None:
                message = f"there is no value under {self.names[column]!r}."
                raise self.error(message, self._first_row(column, cell))
            else:
                values[cell] = blank
        return [values[cell] for cell in self.cells(column)]

    def _plain(self, column: int, value: float) -> float:
        """Return a value, or what it is the logarithm of. A reading counts only by its rank."""
        base, name = self.headings[column].base, self.names[column]
        if base is None or self.used.get("reading") == column:
            return value / self._per_cycle(column)
        if math.isnan(base):
            raise self.error(f"{name!r} holds logarithms. Write log10 or ln in its heading.")
        if abs(value) * math.log10(base) > 15:
            raise self.error(f"{name!r} should hold logarithms, but holds {value:g}.")
        return float(f"{base**value:.12g}") / self._per_cycle(column)

    def _per_cycle(self, column: int) -> int:
        return 2 if self.headings[column].reversals else 1

    def repeated(self, column: int | None) -> list[bool]:
        """Return which rows only repeat, in this column, a merged cell above them."""
        return [(number, column) in self.looks.repeats for number, _ in self.rows]

    def numbers_or_nan(self, column: int, rows: Sequence[Row] | None = None) -> list[float]:
        """Return the values of a column that is not needed, and so may hold anything."""
        cells = self.cells(column) if rows is None else [own[column] for _, own in rows]
        found = {cell: read_number(cell) for cell in dict.fromkeys(cells)}
        marks = _sure_marks([reading for reading in found.values() if reading])
        mark = self.decimal or (min(marks) if len(marks) == 1 else "." * (self.separator == ","))
        values = {
            cell: reading.values.get(mark, max(reading.values.values())) if reading else math.nan
            for cell, reading in found.items()
        }
        if (base := self.headings[column].base) is not None:
            values = {cell: base ** min(value, 99) for cell, value in values.items()}
        return [values[cell] / self._per_cycle(column) for cell in cells]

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
        message = (
            f"{cell!r} could be {both}. Say which with {S.decimal('point')} or "
            f"{S.decimal('comma')}."
        )
        choices = {
            f"{reading.values[mark]:g}": {"decimal": name}
            for mark, name in ((".", "point"), (",", "comma"))
        }
        question = f"Which number is {cell!r}?"
        raise self.ask(message, question, choices, self._first_row(column, cell))

    def _conversions(self, column: int) -> Iterator[str]:
        if self.headings[column].base:
            yield "logarithms"
        if self.headings[column].reversals:
            yield "reversals, halved to give cycles"
        if column in self.remarks:
            yield self.remarks[column]

    def summary(self, count: str) -> Message:
        """Say how the file was read."""
        parts = [
            f"{self.purposes.get(purpose, purpose)} from {self.names[i]!r}"
            + "".join(f" ({remark})" for remark in self._conversions(i))
            for purpose, i in self.used.items()
        ]
        unused = [
            repr(self.names[i]) for i in self.free if self.names[i] and i not in self.consulted
        ]
        ignored = f"; ignored {', '.join(unused)}" if unused else ""
        read = f"Read {S.file(self.path)} ({self.form})"
        return Message(f"{read}: {', '.join(parts)}{ignored}. {count}.")


def _sure_marks(readings: list[Reading]) -> set[str]:
    """Return the decimal marks that some cell cannot do without."""
    return {next(iter(reading.values)) for reading in readings if len(reading.values) == 1}
