"""Rainflow counting of a history that repeats (ASTM E1049, section 5.4.5).

The count starts and ends at the highest point, so every cycle closes, as it does in service.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.compiled import compiled

#: A shorter history is counted before Numba could be loaded.
_WORTH_COMPILING = 100_000


def _close_cycles(history: Array, start: int, turns: Array, amplitude: Array, mean: Array) -> int:
    """Fill in the cycles, and return their number. `turns` holds the points that are still open."""
    turns[0], last, cycles = history[start], 0, 0
    for step in range(1, len(history) + 1):
        point = history[(start + step) % len(history)]
        is_at_a_peak = last % 2 == 0  # the highest point is at place 0
        if (point < turns[last]) if is_at_a_peak else (point > turns[last]):
            last += 1
            turns[last] = point
        else:
            turns[last] = point
        while last >= 2:
            first, second = turns[last - 2], turns[last - 1]
            if abs(point - second) < abs(second - first):
                break
            amplitude[cycles], mean[cycles] = abs(second - first) / 2, (first + second) / 2
            cycles += 1
            last -= 2
            turns[last] = point
    return cycles


@cache
def _compiled() -> Callable[..., int]:
    history, vector = "Array(float64, 1, 'A', readonly=True)", "float64[::1]"
    function = compiled(_close_cycles, f"int64({history}, int64, {vector}, {vector}, {vector})")
    function.disable_compile()
    return function


def count_cycles(history: Array) -> tuple[Array, Array]:
    """Return the amplitude and the mean of each whole cycle."""
    close_cycles = _compiled() if len(history) >= _WORTH_COMPILING else _close_cycles
    turns = np.empty(len(history) + 1)
    amplitude, mean = np.empty((2, len(history) // 2 + 1))
    cycles = close_cycles(history, int(history.argmax()), turns, amplitude, mean)
    return amplitude[:cycles], mean[:cycles]
