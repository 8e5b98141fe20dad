"""How many cycles each block has: whole and half ones, and in what multiple."""

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.messages import S
from bayes_split.tables.loads.columns import Columns, are_row_numbers
from bayes_split.tables.loads.headings import LoadHeading, Role, as_counts
from bayes_split.tables.loads.record import Chosen


def _numbers_the_cycles(columns: Columns, column: int) -> bool:
    """Whether a column such as "cycle no." only counts up."""
    values, heading = columns.first_values(column), columns.headings[column]
    is_singular = "cycle" in heading.words and "count" not in heading.words
    return is_singular and len(values) > 3 and are_row_numbers(values)


def _add_up(wholes: LoadHeading, halves: LoadHeading) -> bool:
    """Whether two columns count different cycles. "Reversals" may only restate the "cycles"."""
    return wholes.counts_wholes or any("half" in word for word in halves.words)


def count_columns(columns: Columns, chosen: Chosen) -> list[int]:
    """Return the column of counts, or those of the whole and the half cycles."""
    table, headings = columns.table, columns.headings
    if (chosen.count_column or "").lower() == "none":
        return []
    found = [i for i in columns.with_role(Role.COUNT) if not _numbers_the_cycles(columns, i)]
    found = [i for i in found if i not in columns.table.named]
    halves = [i for i in found if headings[i].counts_halves]
    wholes = [i for i in found if i not in halves]
    are_a_pair = len(halves) == len(wholes) == 1 and _add_up(
        headings[wholes[0]], headings[halves[0]]
    )
    if chosen.count_column is not None:
        columns.table.named.add(column := table.column_called(chosen.count_column, S.count_column))
        return [*wholes, *halves] if are_a_pair and column in found else [column]
    if len(found) > 1 and not are_a_pair:
        raise table.either("count", found, S.count_column)
    return [*wholes, *halves] or columns.with_role(Role.RUNNING_TOTAL)[:1]


def _warn_of_thousands(columns: Columns, column: int) -> None:
    """Counts are whole as a rule, so 20.000 is likelier twenty thousand than twenty."""
    table = columns.table
    doubtful = [cell for cell, reading in table.readings(column).items() if reading.ambiguous]
    if not doubtful or table.decimal or table.marks_in(column):
        return
    value = table.numbers(column, blank=0)[table.cells(column).index(doubtful[0])]
    if value < max(table.readings(column)[doubtful[0]].values.values()):
        columns.alarm(
            f"{doubtful[0]!r} under {columns.name(column)} is read as {value:g}. If it marks "
            f"thousands, write the counts without that mark. If not, give {S.loads_decimal}."
        )


def _cycles(columns: Columns, column: int, is_alone: bool) -> Array:
    table, text = columns.table, columns.texts[column]
    if columns.headings[column].role == Role.RUNNING_TOTAL:
        raise table.error(f"{columns.name(column)} is a running total. Give each block's count.")
    heading = as_counts("" if columns.headings[column].role == Role.NAMELESS else text)
    columns.use("half cycles" if heading.counts_halves else "count", column, heading)
    counts = columns.sizes(column) if is_alone else np.nan_to_num(columns.values(column, blank=0))
    columns.refuse_any(column, counts, counts < 0)
    _warn_of_thousands(columns, column)
    if unit := table.headings[column].unit:
        columns.alarm(f"the {unit!r} after the counts under {columns.name(column)} is not used.")
    if heading.factor != 1:
        columns.taken_as.append(f"The counts are multiplied by {heading.factor:,.0f}.")
    if heading.counts_halves:
        columns.taken_as.append("Two half cycles count as one.")
    if heading.period:
        columns.taken_as.append(f"The counts are per {heading.period}, which is thus one pass.")
    return counts * heading.factor * (0.5 if heading.counts_halves else 1)


def cycles_in_each(columns: Columns, counts: list[int]) -> Array:
    if not counts:
        columns.taken_as.append("Each row is one whole cycle.")
        return np.ones(len(columns))
    return np.sum([_cycles(columns, i, is_alone=len(counts) == 1) for i in counts], axis=0)
