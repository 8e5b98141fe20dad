"""A history of loads: one signal, in order and with no piece missing."""

import math

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.messages import S
from bayes_split.core.wording import listed
from bayes_split.tables.loads.asking import which_reading
from bayes_split.tables.loads.clocks import steps_of
from bayes_split.tables.loads.columns import Columns, NotPlain, are_row_numbers
from bayes_split.tables.loads.counting import count_cycles
from bayes_split.tables.loads.headings import Role, as_load
from bayes_split.tables.loads.record import HISTORY, Chosen, Loads

_GAP = "Cycles cannot be counted across a gap: fill it, or join the pieces on purpose"
#: So many rows or fewer could be the classes of a histogram.
_FEW_ROWS = 64
#: The usual step is found among so many.
_SAMPLED_STEPS = 100_000


def _is_even(values: Array) -> bool:
    steps = np.diff(values)
    return len(steps) > 0 and steps[0] > 0 and bool(np.allclose(steps, steps[0], rtol=0.01))


def _times(columns: Columns) -> list[int]:
    """Return the columns that put the rows in order."""

    def is_one(column: int) -> bool:
        heading, values = columns.headings[column], columns.first_values(column)
        if heading.role in (Role.TIME, Role.INDEX):
            return True
        if heading.words == {"times"}:
            return _is_even(values)
        return heading.role != Role.LOAD and are_row_numbers(values) and values[0] in (0, 1)

    numeric = [i for i in columns.left if is_one(i)]
    if len(numeric) == len(columns.left) == 1 and "history" not in columns.table.used:
        numeric = [i for i in numeric if columns.headings[i].role in (Role.TIME, Role.INDEX)]
    return [*(i for i in columns.clocks if i not in columns.set_aside), *numeric]


def _may_be_counts(columns: Columns, column: int, signal: Array) -> bool:
    """Whether a column beside the signal may hold a histogram's counts, or its classes."""
    values, is_short = columns.first_values(column), len(signal) <= _FEW_ROWS
    if not np.all(values >= 0) or are_row_numbers(values) or column in columns.clocks:
        return False
    if columns.headings[column].words == {"class"}:  # the index of a Series
        return True
    are_whole = not np.any(2 * values % 1)
    if columns.headings[column].role in (Role.TIME, Role.INDEX):
        return are_whole and is_short and not _is_even(values)
    return (are_whole and (is_short or signal.min() >= 0)) or (is_short and signal.min() >= 0)


def _check_it_looks_like_one(columns: Columns, column: int, chosen: Chosen, signal: Array) -> None:
    name, role = columns.name(column), columns.headings[column].role
    steps = np.diff(signal)
    never_turns = len(signal) > 2 and not (np.any(steps > 0) and np.any(steps < 0))
    beside = [i for i in columns.left if _may_be_counts(columns, i, signal)]
    if beside and never_turns:
        why = f"{name} never turns back, so this looks like a histogram, and not a history."
        raise which_reading(columns, chosen, why)
    if beside:
        doubt = (
            f"beside {columns.name(beside[0])} it may be a histogram. For that, give "
            f"{S.count_column} and {S.loads_are} range or amplitude"
        )
    elif never_turns:
        doubt = "it never turns back, as if it were a list of ranges"
    elif role != Role.LOAD:
        doubt = f"its heading names only the {role} of each cycle"
    else:
        return
    columns.alarm(
        f"{name} is counted as a history, but {doubt}. If it is one, give {S.loads_are(HISTORY)}."
    )


def _check_no_gap(columns: Columns, signal: Array, times: list[int]) -> None:
    """Refuse a history with a piece missing, which may have held its largest cycles."""
    table = columns.table
    numbers = np.array([number for number, _ in table.rows])
    runs_on = any(_is_even(columns.first_values(time)) for time in times)
    if not (table.selected_by or runs_on) and (skips := np.flatnonzero(np.diff(numbers) > 1)).size:
        raise table.error(f"the history has a gap. {_GAP}.", int(numbers[skips[0]]) + 1)
    if (is_blank := np.isnan(signal)).any():
        raise table.error(f"the history has a gap. {_GAP}.", columns.row(int(is_blank.argmax())))


def _check_times(columns: Columns, column: int, chosen: Chosen) -> None:
    steps = steps_of(columns.values_or_nan(column), is_a_clock=column in columns.clocks)
    name, on_purpose = columns.name(column), S.loads_ignore(columns.handle(column))

    def first_row(is_odd: Array) -> int:
        return columns.row(int(is_odd.argmax()) + 1)

    if (backwards := np.count_nonzero(steps < 0)) > 0.1 * len(steps):
        why = f"{name} does not run in order. If it is the time, sort the rows by it."
        if len(steps) < _FEW_ROWS and chosen.loads_are is None:
            raise which_reading(columns, chosen, why)
        text = f"{why} To count them as they stand, give {on_purpose}."
        raise columns.table.error(text, first_row(steps < 0))
    if backwards:
        columns.alarm(
            f"{name} goes back in row {first_row(steps < 0)}, and the rows are counted as they "
            f"stand. If that is their order, give {on_purpose}."
        )
    # A clock may tick more slowly than the logger samples.
    forwards = steps[:: 1 + len(steps) // _SAMPLED_STEPS]
    forwards = forwards[forwards > 0]
    if len(forwards) < 3:
        return
    usual = np.median(forwards)
    if np.mean(abs(forwards / usual - 1) < 0.01) > 0.8 and (jumps := steps > 2.5 * usual).any():
        text = f"the history has a gap, where {name} jumps. {_GAP} with {on_purpose}."
        raise columns.table.error(text, first_row(jumps))
    if (jumps := steps > 50 * np.quantile(forwards, 0.75)).any():
        columns.alarm(
            f"{name} jumps in row {first_row(jumps)}, so a piece of the history may be missing. "
            f"If none is, give {on_purpose}."
        )


def _signal(columns: Columns, chosen: Chosen) -> int:
    times = _times(columns)
    signals = [i for i in columns.left if i not in times]
    if len(signals) != 1 or signals[0] in columns.of_classes:
        names = listed([columns.name(i) for i in range(len(columns.texts))])
        raise which_reading(columns, chosen, f"found neither blocks nor one history among {names}.")
    return signals[0]


def read_history(columns: Columns, chosen: Chosen, column: int | None) -> Loads:
    """Count the cycles of the `column` that the user named, or else of the only signal."""
    if column is None:
        column = _signal(columns, chosen)
    heading = as_load(
        "" if columns.headings[column].role == Role.NAMELESS else columns.texts[column]
    )
    columns.use("history", column, heading)
    times = _times(columns)
    columns.load([column, *times])
    signal = columns.values(column, blank=math.nan)
    if columns.read_whole and any(np.isnan(columns.values_or_nan(i)[-1]) for i in (column, *times)):
        raise NotPlain("its last row lacks a time or a load")
    _check_no_gap(columns, signal, times)
    if not np.ptp(signal):
        raise columns.table.error(f"{columns.name(column)} never changes, so it has no cycles.")
    if chosen.loads_are is None:
        _check_it_looks_like_one(columns, column, chosen, signal)
    for time in times:
        _check_times(columns, time, chosen)
    columns.table.consulted.update(times)
    amplitude, mean = count_cycles(signal)
    return Loads(
        amplitude=amplitude,
        count=np.ones(len(mean)),
        mean=mean,
        unit=columns.table.headings[column].unit,
        points=len(signal),
    )
