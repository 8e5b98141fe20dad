"""Service loads: a table of blocks, or a history whose cycles are counted."""

import os
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, one_of
from bayes_split.core.measures import AMPLITUDE, PEAK, RANGE, amplitude_in_a_unit
from bayes_split.core.messages import S
from bayes_split.core.wording import counted
from bayes_split.tables.layout import read_table
from bayes_split.tables.life_units import life_factor
from bayes_split.tables.numbers import looks_numeric
from bayes_split.tables.source import Tabular, is_frame
from bayes_split.tables.table import Table
from bayes_split.tables.vocabulary import is_mean_stress, measure, same_unit, tokens_of, words

HISTORY = "history"
_COUNTS = words(
    "n ni count counts cycles cycle kilocycles kcycles occurrences repeats repetitions nombre "
    "anzahl haufigkeit lastwechsel zyklen schwingspiele lastspiele"
)
_RUNNING_TOTALS = words("cumulative cumulated cum exceedances exceedance summenhaufigkeit cumule")
_TIMES = words("t time times timestamp seconds sec temps zeit index sample step point")
_LEAST = words("min minimum minimale smin σmin valley trough unterspannung")


@dataclass(frozen=True, kw_only=True)
class Loads:
    """The cycles in one pass. Without means, they are taken to be like the tests'."""

    amplitude: Array
    count: Array
    mean: Array | None
    unit: str
    summary: str
    warnings: tuple[str, ...]

    @property
    def are_cycles(self) -> Array:
        """Which blocks have both a count and an amplitude."""
        return (self.count > 0) & (self.amplitude > 0)


def count_cycles(history: Array) -> tuple[Array, Array, Array]:
    """Return the amplitudes, means and counts of a history that repeats.

    It is started at its highest point, so that the half cycles at its ends close, as in service.
    """
    import rainflow  # only a history needs it

    top = int(history.argmax())
    closed = np.r_[history[top:], history[: top + 1]]
    cycles = np.array([cycle[:3] for cycle in rainflow.extract_cycles(closed.tolist())])
    return cycles[:, 0] / 2, cycles[:, 1], cycles[:, 2]


def _headed(table: Table, its_words: frozenset[str]) -> list[int]:
    return [i for i in table.free if its_words & {*tokens_of(table.headings[i].name)}]


def _measure_of(table: Table, column: int) -> str | None:
    """In "range over peak" the first word says what it is."""
    name = table.names[column]
    return measure(name) or measure(re.split(r"(?i)[ _](?:over|per)[ _]|/(?!\s?2)", name)[0])


def _is_mean(table: Table, column: int) -> bool:
    tokens = tokens_of(table.names[column])
    return (is_mean_stress(table.names[column]) or "mean" in tokens) and not _LEAST & {*tokens}


def _only(table: Table, purpose: str, columns: list[int]) -> int | None:
    if len(columns) > 1:
        names = " or ".join(repr(table.names[i]) for i in columns)
        raise table.error(f"the {purpose} could be {names}. Keep one of them.")
    return table.use(purpose, columns[0]) if columns else None


def _numeric(table: Table) -> list[int]:
    first_rows = [cells for _, cells in table.rows[:1000]]
    return [i for i in table.free if any(looks_numeric(cells[i]) for cells in first_rows)]


def _values(table: Table, column: int, may_be_negative: bool = True) -> Array:
    values = np.array(table.numbers(column))
    wrong = ~np.isfinite(values) | (~np.array(may_be_negative) & (values < 0))
    if wrong.any():
        place = int(wrong.argmax())
        text = f"{table.names[column]!r} cannot be {values[place]:g}."
        raise table.error(text, table.rows[place][0])
    return values


def _check_no_gap(table: Table, column: int, times: list[int]) -> None:
    """Refuse a history with a piece missing, which may have held its largest cycles."""
    advice = "Cycles cannot be counted across a gap: fill it, or join the pieces on purpose."
    numbers = np.array([number for number, _ in table.rows])
    if not table.selected_by and (skips := np.flatnonzero(np.diff(numbers) > 1)).size:
        raise table.error(f"the history has a gap. {advice}", int(numbers[skips[0]]) + 1)
    if (blanks := np.flatnonzero(np.isnan(table.numbers(column, blank=np.nan)))).size:
        raise table.error(f"the history has a gap. {advice}", int(numbers[blanks[0]]))
    for time in times[:1] if len(numbers) > 3 else ():
        steps = np.diff(table.numbers_or_nan(time))
        usual = np.median(steps)
        is_evenly_sampled = usual > 0 and np.mean(abs(steps / usual - 1) < 0.01) > 0.8
        if is_evenly_sampled and (jumps := np.flatnonzero(steps > 2.5 * usual)).size:
            text = f"the history has a gap, where {table.names[time]!r} jumps. {advice}"
            raise table.error(text, int(numbers[jumps[0] + 1]))


def _history(table: Table, column: int | None) -> Loads:
    times = [i for i in _headed(table, _TIMES) if i != column]
    if column is None:
        signals = [i for i in _numeric(table) if i not in times]
        if len(signals) != 1:
            names = ", ".join(map(repr, table.names))
            text = (
                f"found neither blocks nor one history among {names}. Blocks need the columns "
                f"range or amplitude, and count. For a history, name its {S.loads_column}."
            )
            raise table.which(text, "load history", signals, S.loads_column)
        column = table.use("load", signals[0])
    _check_no_gap(table, column, times)
    history = _values(table, column)
    if not np.ptp(history):
        raise table.error(f"{table.names[column]!r} never changes, so it has no cycles.")
    amplitude, mean, count = count_cycles(history)
    counted_up = f"A history of {len(history):,} points, with {count.sum():,.12g} cycles a pass"
    return Loads(
        amplitude=amplitude,
        count=count,
        mean=mean,
        unit=table.headings[column].unit,
        summary=table.summary(counted_up),
        warnings=tuple(table.warnings),
    )


def _size_column(table: Table) -> int:
    """Return the column that says how large each block's cycles are."""
    for kind in (RANGE, AMPLITUDE, PEAK):
        named = [i for i in table.free if _measure_of(table, i) == kind and not _is_mean(table, i)]
        if len(named) > 1:
            raise table.either("load", named, S.loads_column)
        if named:
            return table.use("load", named[0])
    return table.need("load", ["stress"], None, S.loads_column)


def _amplitude_and_mean(table: Table, size: int, stated: str | None) -> tuple[Array, Array | None]:
    name, headed = table.names[size], _measure_of(table, size)
    if stated and headed not in (None, stated):
        raise table.error(f"{name!r} holds the {headed}, but {S.loads_are} says {stated}.")
    means = [i for i in table.free if _is_mean(table, i)]
    mean = _only(table, "mean", means)
    least = _only(table, "least", _headed(table, _LEAST)) if mean is None else None
    if (kind := stated or headed) == PEAK and least is not None:
        high, low = _values(table, size), _values(table, least)
        return abs(high - low) / 2, (high + low) / 2
    if kind not in (RANGE, AMPLITUDE):
        raise table.ask(
            f"{name!r} is not said to hold ranges or amplitudes, which differ by a factor of two. "
            f"Say which in its heading, or with {S.loads_are}. Peaks need a column of minima too.",
            f"What does {name!r} hold?",
            {"Ranges": {"loads_are": RANGE}, "Amplitudes": {"loads_are": AMPLITUDE}},
        )
    amplitude = _values(table, size, may_be_negative=False) * amplitude_in_a_unit(kind, None)
    if least is not None:
        return amplitude, _values(table, least) + amplitude
    peak = _only(table, "peak", [i for i in table.free if measure(table.names[i]) == PEAK])
    if mean is None and peak is not None:
        return amplitude, _values(table, peak) - amplitude
    return amplitude, None if mean is None else _values(table, mean)


def _blocks(table: Table, size: int | None, counts: int | None, stated: str | None) -> Loads:
    if counts is None:
        raise table.error(f"blocks need their counts. Name that column with {S.count_column}.")
    if _RUNNING_TOTALS & {*tokens_of(table.names[counts])}:
        raise table.error(f"{table.names[counts]!r} is a running total. Give each block's count.")
    size = _size_column(table) if size is None else size
    amplitude, mean = _amplitude_and_mean(table, size, stated)
    count = _values(table, counts, may_be_negative=False) * life_factor(table.names[counts])
    unit = table.headings[size].unit
    for purpose in table.used.keys() - {"count"}:
        if not same_unit(other := table.headings[table.used[purpose]].unit, unit):
            raise table.error(f"the load is in {unit}, and the {purpose} in {other}. Convert one.")
    if not (count * amplitude).any():
        raise table.error("no block has both a load and a count above zero.")
    for unused in _numeric(table):
        if tokens_of(table.names[unused]) == ["r"] or "ratio" in tokens_of(table.names[unused]):
            table.warn(f"{table.names[unused]!r} is not used. Give each block's mean instead.")
    counted_up = f"{counted(len(count), 'block')}, with {count.sum():,.12g} cycles a pass"
    return Loads(
        amplitude=amplitude,
        count=count,
        mean=mean,
        unit=unit,
        summary=table.summary(counted_up),
        warnings=tuple(table.warnings),
    )


def _as_table(loads: Any) -> Tabular:
    """Return columns by name, or a plain sequence of loads, as a DataFrame."""
    if is_frame(loads) or isinstance(loads, str | os.PathLike):
        return loads
    import pandas

    if isinstance(loads, dict):
        columns = {name: np.atleast_1d(values) for name, values in loads.items()}
        if (
            len({values.shape for values in columns.values()}) != 1
            or np.ndim([*columns.values()]) > 2
        ):
            raise InputError("The columns of the loads must be lists of one length.")
        return pandas.DataFrame(columns)
    if np.ndim(loads) != 1:
        raise InputError("Blocks need named columns, as in a DataFrame: range or amplitude, count.")
    return pandas.DataFrame({getattr(loads, "name", None) or "load": np.asarray(loads)})


def read_loads(
    loads: Any,
    *,
    loads_are: str | None = None,
    loads_column: str | None = None,
    count_column: str | None = None,
    **form: Any,
) -> Loads:
    """Read blocks, if the table has counts or names a range or an amplitude; or else a history."""
    if loads_are is not None:
        one_of(S.loads_are, loads_are, (RANGE, AMPLITUDE, HISTORY))
    table = read_table(_as_table(loads), [loads_column, count_column], of_specimens=False, **form)
    column = table.find("load", [], loads_column, S.loads_column)
    if loads_are == HISTORY:
        return _history(table, column)
    counts = table.find("count", [], count_column, S.count_column)
    if count_column is None:
        named = [i for i in _headed(table, _COUNTS) if _measure_of(table, i) is None]
        each = [i for i in named if i not in _headed(table, _RUNNING_TOTALS)] or named
        if len(each) > 1:
            raise table.either("count", each, S.count_column)
        counts = table.use("count", each[0]) if each else None
    measures = {_measure_of(table, i) for i in (table.free if column is None else [column])}
    if counts is None and loads_are is None and measures.isdisjoint({RANGE, AMPLITUDE}):
        return _history(table, column)
    return _blocks(table, column, counts, loads_are)
