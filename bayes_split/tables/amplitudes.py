"""Amplitudes for a programme whose table gives only its cycles' ends, or peaks in compression.

A peak is no common measure of tension and compression: at R = 10 the greatest stress is the least
in size, and labs differ on which end they write.
"""

import contextlib
import copy

import numpy as np

from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.errors import InputError
from bayes_split.core.measures import AMPLITUDE, PEAK, RANGE
from bayes_split.core.scales import is_mainly_compression
from bayes_split.tables import vocabulary
from bayes_split.tables.columns import find_stress
from bayes_split.tables.ratios import cycle_columns
from bayes_split.tables.table import Table


def column_to_convert(
    table: Table, ratios: list[float], named: str | None, stress_is: str | None
) -> int | None:
    """Return the column of peaks, if the programme must be given in amplitudes instead."""
    parts = cycle_columns(table)
    if named is None and {PEAK, "least"} <= parts.keys() and not {AMPLITUDE, RANGE} & parts.keys():
        return parts[PEAK]
    with contextlib.suppress(InputError):  # the reader will say so
        column = find_stress(copy.deepcopy(table), named)
        is_a_peak = (vocabulary.measure(table.names[column]) or stress_is) == PEAK
        if is_a_peak and any(map(is_mainly_compression, ratios)):
            return column
    return None


def _from_one_end(table: Table, column: int, ratio: float) -> list[float]:
    peaks = np.array(table.numbers(column))
    if ratio > 1 or (ratio < -1 and (peaks < 0).all()):
        table.warn(
            f"in compression, {table.names[column]!r} is taken as the larger end. If it is the "
            "smaller, the answer there is far too low: add a column of minima."
        )
        return (abs(peaks) * (1 - 1 / ratio) / 2).tolist()
    if ratio < -1:
        text = (
            f"at R = {ratio:g}, {table.names[column]!r} is taken as the greatest tension. If it is "
            "the larger compression, the answer is far too high: add a column of minima."
        )
        table.warn(Alarm(Code.UNKNOWN_HEADING, text))
    return (peaks * (1 - ratio) / 2).tolist()


def add_amplitudes(table: Table, column: int, ratio: float) -> str:
    """Work out the amplitudes of one ratio's rows, and return the heading of their column."""
    least, heading = cycle_columns(table).get("least"), table.headings[column]
    table.learn_unit(column)
    name = f"{vocabulary.quantity(heading)} amplitude".removeprefix("peak ")
    unit = table.headings[column].unit
    name += f" ({unit})" if unit else ""
    if least is None:
        amplitudes = _from_one_end(table, column, ratio)
        source = f"{table.names[column]!r} and the ratio"
        table.used["peak"] = column
    else:
        ends = np.array([table.numbers(column), table.numbers(least)])
        amplitudes = (np.ptp(ends, axis=0) / 2).tolist()
        source = f"{table.names[column]!r} and {table.names[least]!r}"
    added = table.add_column(name, [float(f"{one:.6g}") for one in amplitudes])
    table.remarks[added] = f"worked out from {source}"
    return str(added + 1)
