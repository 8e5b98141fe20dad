"""Rows of cells, and the limits on their number."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from bayes_split.core.errors import InputError
from bayes_split.tables.numbers import Cell, clean

MOST_BYTES = 50 * 2**20
MOST_INFLATED_BYTES = 200 * 2**20
MOST_ROWS = 1_000_000
#: Room for titles and blank lines.
SPARE_ROWS = 100_000
MOST_COLUMNS = 500
MOST_CELLS = 20_000_000

#: A row's number in the file, and its cells.
Row = tuple[int, list[Cell]]
RawRows = Iterable[tuple[int, Iterable[object]]]
#: The first and last row number of a merged range, then its first and last column index.
Merge = tuple[int, int, int, int]

#: These stand in a workbook's cells that look empty and are not.
UNSAVED, MERGED = "#UNSAVED!", "#MERGED!"
_ERROR = re.compile(r"#(?:N/A|N/B|N/D|NV|[A-Z¡¿/0_]{3,14}[!?]|#+)|Err:\d{3}")


@dataclass
class Looks:
    """What a sheet shows, or hides, beyond its values."""

    merges: list[Merge] = field(default_factory=list)
    #: Runs of row numbers, and of column indices.
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    #: The rows in which some text is struck through.
    struck: set[int] = field(default_factory=set)
    #: Each pop-up comment, after its row.
    comments: list[tuple[int, str]] = field(default_factory=list)
    #: The row and column of each cell that only repeats a merged cell above it.
    repeats: set[tuple[int, int]] = field(default_factory=set)


@dataclass(frozen=True)
class Source:
    """The rows that hold anything, the separator, and a few words on the file's form."""

    rows: list[Row]
    separator: str
    form: str
    warnings: tuple[str, ...] = ()
    looks: Looks = field(default_factory=Looks)
    #: Whether the first row is known to be the header.
    has_header: bool = False
    #: Of a text: the lines of comment at its top, and its encoding.
    comments: tuple[str, ...] = ()
    encoding: str = ""
    #: Of a workbook: the name of the sheet that was read.
    sheet: str = ""


def fault(cell: Cell) -> str | None:
    """Return what is wrong with a cell that holds a spreadsheet's error instead of a value."""
    if not isinstance(cell, str) or not _ERROR.fullmatch(cell):
        return None
    if cell == UNSAVED:
        return "is a formula with no stored value. Open the workbook, let it calculate, and save it"
    if cell == MERGED:
        return "is merged with the cell to its left. Unmerge them, and fill it in"
    return f"holds the error {cell}. Mend it, or empty it if it has no value"


def cell_name(row: int, column: int) -> str:
    """Return a name such as B3, from a row's number and a column's index."""
    before, letter = divmod(column, 26)
    return f"{chr(64 + before) if before else ''}{chr(65 + letter)}{row}"


def check_size(rows: int = 0, cells: int = 0) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"more than the limit of {MOST_ROWS:,} rows.")
    if cells > MOST_CELLS:
        raise InputError(f"more than the limit of {MOST_CELLS:,} cells.")


def too_wide(row: int | str) -> InputError:
    return InputError(f"row {row} is past the limit of {MOST_COLUMNS} columns.")


def filled(rows: RawRows) -> list[Row]:
    """Return the rows that hold anything, cleaned, within the limits."""
    kept: list[Row] = []
    total = 0
    for number, raw in rows:
        cells = list(map(clean, raw))
        total += len(cells)
        while cells and cells[-1] == "":
            cells.pop()
        check_size(max(number - SPARE_ROWS, len(kept)), total)
        if len(cells) > MOST_COLUMNS:
            raise too_wide(number)
        if cells:
            kept.append((number, cells))
    return kept
