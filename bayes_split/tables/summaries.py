"""Rows that sum up the rows above them. They are told by their values, in any language."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.tables.cell_words import is_blank
from bayes_split.tables.exported import HEADING
from bayes_split.tables.numbers import Cell, as_text, looks_numeric
from bayes_split.tables.table import Table

#: Nobody sums up a longer table by hand.
_MOST_ROWS = 5000
_LAST_ROWS = 12
#: No specimen has these as its value by chance.
_SPREADS = {"sd", "population sd", "variance", "cv", "cv in %", "standard error", "range", "sum"}


def _statistics(values: Array) -> dict[str, float]:
    mean, sd = values.mean(), values.std(ddof=1)
    return {
        "mean": mean,
        "median": np.median(values),
        "minimum": values.min(),
        "maximum": values.max(),
        "count": len(values),
        "sum": values.sum(),
        "range": np.ptp(values),
        "sd": sd,
        "population sd": values.std(),
        "variance": sd**2,
        "cv": sd / mean,
        "cv in %": 100 * sd / mean,
        "standard error": sd / math.sqrt(len(values)),
    }


def _last_digit(value: float) -> float:
    """Return the size of the last digit that a number is written to. It is 1 at most."""
    return 10.0 ** min(int(Decimal(f"{value:.15g}").as_tuple().exponent), 0)


def _statistics_in(row: Array, above: Array) -> set[str]:
    """Return the statistics of the rows above that this row holds, in half its numbers or more."""
    found: list[set[str]] = []
    for value, column in zip(row.tolist(), above.T):
        column = column[np.isfinite(column)]
        if not math.isfinite(value) or len(column) < 3 or not np.ptp(column):
            continue
        # It may have been worked out before the values were rounded.
        slack = 0.6 * max(map(_last_digit, [value, min(column[:20].tolist(), key=_last_digit)]))
        with np.errstate(all="ignore"):
            statistics = _statistics(column)
        near = {name for name, own in statistics.items() if abs(own - value) <= slack}
        if value in (0, 1) and np.isin(column, (0, 1)).all():  # an outcome is near any mean
            near.discard("mean")
        found.append(near - _SPREADS if column.min() <= value <= column.max() else near)
    return {
        name for near in found for name in near if 2 * sum(name in s for s in found) >= len(found)
    }


def _kind(cell: Cell) -> str:
    """Return whether a cell is blank, numbers a specimen ("7", "P7", "7b") or is other text."""
    if is_blank(cell):
        return "blank"
    return "numbered" if re.search(r"\d\w?$", as_text(cell)) or looks_numeric(cell) else "text"


def _unlike_the_specimens(table: Table) -> list[bool]:
    """Return the rows that have a word, or nothing, where the first rows have numbers or ids."""
    unlike = [False] * len(table.rows)
    ids = [i for i, heading in enumerate(table.headings) if heading.role == "id"]
    for column in {0, *ids}:
        cells = table.cells(column)
        kinds = {cell: _kind(cell) for cell in set(cells)}
        first = {kinds[cell] for cell in cells[:3]}
        if len(first) == 1 and table.headings[column].role != "note":
            unlike = [odd or kinds[cell] not in first for odd, cell in zip(unlike, cells)]
    return unlike


def _is_labelled(cells: Sequence[Cell]) -> bool:
    return any(_kind(cell) == "text" for cell in cells)


def _labelled_block(table: Table, found: list[set[str]], start: int, unlike: list[bool]) -> int:
    """Return the size of a block of rows that do not look like specimens.

    It starts with a statistic that we know, and may go on to others, such as a Weibull modulus.
    """
    size = 0
    for row, names in enumerate(found, start):
        labelled = _is_labelled(table.rows[row][1][:2])
        # A specimen whose id is missing may well tie with the weakest.
        is_sure = bool(names) and (
            labelled or size > 0 or not names.isdisjoint({"mean", *_SPREADS})
        )
        if not (unlike[row] and (is_sure or (size and labelled))):
            break
        size += 1
    return size


def _plain_block(found: list[set[str]], rows_left: int) -> int:
    """Return the size of a block with no labels: it ends the table, and has a mean and a spread."""
    names, telling = set().union(*found), {"mean", *_SPREADS}
    is_sure = "mean" in names and names & _SPREADS and found[0] & telling
    return rows_left if is_sure and len(found) == rows_left and all(found) else 0


def leave_out_summaries(table: Table) -> None:
    """Leave out each block of rows that holds the mean, the least value and the like."""
    count = len(table.rows)
    columns = [
        i
        for i, heading in enumerate(table.headings)
        if heading.role not in ("id", "note") and any(map(looks_numeric, table.cells(i)[:5]))
    ]
    if count < 4 or not columns or count > _MOST_ROWS or HEADING in table.names:
        return
    values = np.array([table.numbers_or_nan(column) for column in columns]).T
    unlike, summary = _unlike_the_specimens(table), [False] * count
    last_block, row = 0, 3
    while row < count:
        size = 0
        if row >= count - _LAST_ROWS or (unlike[row] and not unlike[row - 1]):
            specimens = [i for i in range(row) if not summary[i]]
            since = [i for i in specimens if i >= last_block]
            bodies = [values[specimens], values[since]] if last_block else [values[specimens]]
            found = [
                set().union(*(_statistics_in(own, body) for body in bodies))
                for own in values[row : row + _LAST_ROWS]
            ]
            if unlike[row]:
                size = _labelled_block(table, found, row, unlike)
            else:
                size = _plain_block(found, count - row)
        summary[row : row + size] = [True] * size
        row += max(size, 1)
        last_block = row if size else last_block
    table.leave_out(summary, "a summary of the rows above")
