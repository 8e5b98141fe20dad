"""The columns of a file of loads, as arrays. A long file's come past the reader of cells."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.arrays import Array
from bayes_split.core.measures import ratio_in
from bayes_split.core.messages import S
from bayes_split.core.wording import quoted
from bayes_split.tables.cell_words import is_blank
from bayes_split.tables.loads.classes import edges_of, is_value
from bayes_split.tables.loads.clocks import is_time, seconds
from bayes_split.tables.loads.headings import LoadHeading, Role, read_load_heading
from bayes_split.tables.numbers import Scaled, as_text
from bayes_split.tables.table import Table
from bayes_split.tables.vocabulary import Heading, read_heading

#: Given a table's first rows and some of its columns, returns all of their values.
WholeReader = Callable[["Columns", Collection[int]], dict[int, Array]]
_OPEN_CLASS = re.compile(r"[>≥]|.*(\+$|inf|∞)")


class NotPlain(Exception):
    """A long table has more in it than plain numbers, and must be read cell by cell."""


def are_row_numbers(values: Array) -> bool:
    return len(values) > 1 and bool(np.all(np.diff(values) == 1))


@dataclass
class Columns:
    """With `read_whole`, the `table` holds only the first rows."""

    table: Table
    #: Each column's heading with any rows of words above and under it.
    texts: list[str]
    #: The file's titles, comments and footnotes.
    prose: list[str]
    read_whole: WholeReader | None = None
    #: The columns that the user set aside.
    set_aside: set[int] = field(default_factory=set)
    taken_as: list[str] = field(default_factory=list)
    _whole: dict[int, Array] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.headings = list(map(read_load_heading, self.texts))
        self.table.headings = [Heading(None)] * len(self.texts)

    def __len__(self) -> int:
        return len(next(iter(self._whole.values()))) if self._whole else len(self.table.rows)

    def name(self, column: int) -> str:
        name = self.table.names[column]
        return repr(name) if name else f"column {column + 1}"

    def handle(self, column: int) -> str:
        return quoted(self.table.handle(column))

    def row(self, place: int) -> int:
        """Return the number in the file of the row at this place."""
        rows = self.table.rows
        return rows[place][0] if place < len(rows) else rows[0][0] + place

    def _having(self, is_wanted: Callable[..., object]) -> list[int]:
        every = range(len(self.texts))
        return [i for i in every if any(map(is_wanted, dict.fromkeys(self.table.cells(i))))]

    @cached_property
    def numeric(self) -> list[int]:
        """The columns with a number, a class or a ratio in any cell."""
        return self._having(lambda cell: is_value(cell) or re.match("R ?=", cell))

    @cached_property
    def of_classes(self) -> list[int]:
        return self._having(edges_of)

    @cached_property
    def clocks(self) -> list[int]:
        """The columns of dates and times."""
        return [i for i in self._having(is_time) if is_time(self.table.rows[0][1][i])]

    @property
    def left(self) -> list[int]:
        """The columns of numbers that have no use yet."""
        gone = {*self.table.used.values(), *self.set_aside, *self.table.selected_by, *self.clocks}
        return [i for i in self.numeric if i not in gone]

    def with_role(self, *roles: Role) -> list[int]:
        return [i for i in self.left if self.headings[i].role in roles]

    def load(self, columns: Collection[int]) -> None:
        """Read these columns of a long table, in one pass."""
        if self.read_whole and (missing := [i for i in columns if i not in self._whole]):
            self._whole |= self.read_whole(self, missing)

    def first_values(self, column: int) -> Array:
        """Return the values in the rows that are at hand, and NaN for any other cell."""
        if column in self.clocks:
            cells = self.table.cells(column)
            return seconds(cells, str(cells[0]))
        return np.array(self.table.numbers_or_nan(column))

    def values_or_nan(self, column: int) -> Array:
        self.load([column])
        return self._whole[column] if self.read_whole else self.first_values(column)

    def use(self, purpose: str, column: int, heading: LoadHeading) -> None:
        """Take a column by this reading of its heading. Any word that is left over is an alarm."""
        self.table.use(purpose, column)
        if any(isinstance(cell, Scaled) for cell in self.table.cells(column)):
            self.alarm(
                f"the cells under {self.name(column)} hold more than they show. Unformat them."
            )
        self.headings[column] = heading
        base = read_heading(self.texts[column]).base if heading.is_logarithm else None
        self.table.headings[column] = Heading(None, unit=heading.unit, base=base)
        # Who names a column has explained a heading of one word, or a signal's whole name.
        is_one_word = len(heading.words - {*heading.unknown_rest}) == 1
        is_explained = column in self.table.named and (is_one_word or purpose == "history")
        unknown = () if is_explained else heading.unknown_name
        if unknown := (*unknown, *heading.unknown_rest):
            cure = "If that changes what its numbers mean, convert them and mend the heading."
            if purpose == "history" and not heading.unknown_rest:
                cure = f"If that only names the signal, give {S.loads_column(self.handle(column))}."
            self.alarm(
                f"{self.texts[column]!r} is taken as the {purpose}, but {' '.join(unknown)!r} is "
                f"not understood. {cure}"
            )

    def values(self, column: int, *, blank: float | None = None) -> Array:
        """Return a column's numbers. A cell that holds none is an error, unless it is `blank`."""
        values = np.array(self.table.numbers(column, blank=blank))
        if self.read_whole:
            values = self.values_or_nan(column)
        is_wrong = np.isinf(values) if blank is not None else ~np.isfinite(values)
        self.refuse_any(column, values, is_wrong)
        return values

    def sizes(self, column: int) -> Array:
        values = self.values(column)
        self.refuse_any(column, values, values < 0)
        return values

    def refuse_any(self, column: int, values: Array, is_wrong: Array) -> None:
        if is_wrong.any():
            place, name = int(is_wrong.argmax()), self.name(column)
            text = f"{name} cannot be {values[place]:g}."
            if math.isnan(values[place]):
                text = f"there is no value under {name}."
            raise self.table.error(text, self.row(place))

    def _with_cells(self, column: int, cells: Sequence[str | float]) -> Table:
        rows = [
            (number, [*own[:column], cell, *own[column + 1 :]])
            for (number, own), cell in zip(self.table.rows, cells)
        ]
        return replace(self.table, rows=rows)

    def edges(self, column: int) -> tuple[Array, Array]:
        """Return the lower and the upper edges of a column of classes."""
        if self.read_whole:
            raise NotPlain
        pairs = []
        for number, cells in self.table.rows:
            text = as_text(cells[column])
            if _OPEN_CLASS.match(text) and not edges_of(text):
                message = f"the class {text!r} has no end. Give the largest load in it."
                raise self.table.error(message, number)
            pairs.append(edges_of(cells[column]) or (cells[column], cells[column]))
        first, second = (self._with_cells(column, one).numbers(column) for one in zip(*pairs))
        return np.minimum(first, second), np.maximum(first, second)

    def ratios(self, column: int) -> Array:
        """Return a column of stress ratios, which may be written as "R = 0.1"."""
        if not self.read_whole:
            cells = self.table.cells(column)
            stated = [None if is_value(c) or is_blank(c) else ratio_in(str(c)) for c in cells]
            cells = [cell if ratio is None else ratio for cell, ratio in zip(cells, stated)]
            self.table.rows = self._with_cells(column, cells).rows
        values = self.values(column)
        self.refuse_any(column, values, values == 1)
        return values

    def alarm(self, text: str, code: Code = Code.UNCLEAR_LOADS) -> None:
        self.table.warn(Alarm(code, text))

    def warn_of_unread(self, column: int, cure: str = "") -> None:
        self.alarm(
            f"the numbers under {self.name(column)} are not used. {cure}If they do not bear on the "
            f"damage, give {S.loads_ignore(self.handle(column))}.",
            Code.UNREAD_COLUMN,
        )
