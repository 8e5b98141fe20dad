"""Two straight lines that keep below a curve, as programs for damage sums take it."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from bayes_split.analysis.sn_curves import haibach_slope
from bayes_split.core.arrays import Array
from bayes_split.core.wording import amount_down

_KNEES = 25
#: The lines keep this far below the points at which they are checked, for the lives between.
_CLEARANCE = 0.002


@dataclass(frozen=True, kw_only=True)
class TwoLines:
    """N = knee_cycles (S / knee_stress)^-k, with `k_1` above the knee and `k_2` below it."""

    k_1: float
    k_2: float
    knee_cycles: float
    knee_stress: float


def two_lines_below(cycles: Array, bound: Array, valid_to: float, k: float | None) -> TwoLines:
    """Return the lines that are highest on average, of those that lie nowhere above a bound.

    The second is no steeper than the first, and no flatter than Haibach's. It is flatter than the
    first only if it also keeps below the bound's points beyond `valid_to`. `k` fixes the first.
    """
    x, y, is_valid = np.log(cycles), np.log(bound) - _CLEARANCE, cycles <= valid_to * (1 + 1e-9)
    first = np.array([k]) if k else np.unique(np.geomspace(1, 100, 400).round(2))
    best, best_height = None, -np.inf
    # Straight lines come first, so that a knee must earn its place.
    knees = [float(f"{life:.2g}") for life in np.geomspace(valid_to, cycles[0], _KNEES)]
    for flattening, knee in itertools.product((0.0, 0.25, 0.5, 0.75, 1.0), knees):
        second = first + flattening * (haibach_slope(first) - first)
        beyond = x - math.log(knee)
        drops = beyond / np.where(beyond > 0, second[:, None], first[:, None])
        levels = (y + drops)[:, is_valid | (flattening > 0)].min(axis=1)
        heights = levels - drops[:, is_valid].mean(axis=1)
        if heights[place := heights.argmax()] > best_height + 1e-4:
            best_height = heights[place]
            best = TwoLines(
                k_1=float(first[place]),
                k_2=float(second[place]),
                knee_cycles=knee,
                knee_stress=float(amount_down(math.exp(levels[place]), digits=5)),
            )
    assert best is not None
    return best
