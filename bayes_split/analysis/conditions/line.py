"""The strength at an untested condition, from those at the two tested ones beside it.

It lies on the line between them, at each life and in each draw: for stress ratios in the plane of
mean and amplitude, and otherwise in log stress. Real conditions lie off that line, so a Student
error is added in log stress. Its scale is greatest half way, and zero at either end.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from bayes_split.core.arrays import Array
from bayes_split.core.measures import PEAK, amplitude_in_a_unit
from bayes_split.core.scales import RATIO, value_at

#: The error half way, unless a programme shows more. `benchmarks/programmes.py` scores it.
USUAL_ERROR, _FREEDOM = 0.1, 4


@cache
def _errors(size: int) -> Array:
    """Return evenly spaced quantiles of Student's law, in no order."""
    quantiles = special.stdtrit(_FREEDOM, (np.arange(size) + 0.5) / size)
    return np.random.default_rng(0).permutation(quantiles)


@dataclass(frozen=True, kw_only=True)
class Line:
    """The places on a scale of the `low` and the `high` neighbour, and of the condition `here`."""

    scale: str
    low: float
    high: float
    here: float
    stress_is: str | None = None
    error_half_way: float = USUAL_ERROR

    @property
    def exposure(self) -> float:
        """The share of the error half way that applies here."""
        places = self.low, self.high, self.here
        low, high, here = np.arctan(places) if self.scale == RATIO else places
        way = (here - low) / (high - low)
        return math.sqrt(4 * way * (1 - way))

    @property
    def error(self) -> float:
        return self.error_half_way * self.exposure

    def _amplitude(self, place: float) -> float:
        """Return that of a cycle whose stress is 1. Ranges would all scale alike."""
        if self.stress_is != PEAK:
            return 1.0
        return amplitude_in_a_unit(PEAK, value_at(RATIO, place))

    def straight(self, at_low: Array, at_high: Array) -> Array:
        """Return the stress on the line itself."""
        way = (self.here - self.low) / (self.high - self.low)
        if self.scale != RATIO:
            return at_low ** (1 - way) * at_high**way
        # Along a straight line in that plane, 1 / amplitude is linear in mean / amplitude.
        low, high = at_low * self._amplitude(self.low), at_high * self._amplitude(self.high)
        return 1 / ((1 - way) / low + way / high) / self._amplitude(self.here)

    def drawn(self, at_low: Array, at_high: Array) -> Array:
        """Return it with each draw's error. The last axis runs over the draws."""
        return self.straight(at_low, at_high) * np.exp(self.error * _errors(at_low.shape[-1]))


def places_between(scale: str, low: float, high: float, count: int = 15) -> list[float]:
    """Return places that crowd towards the ends, where the error changes most."""
    ways = (1 - np.cos(np.linspace(0, np.pi, count + 2)[1:-1])) / 2
    if scale != RATIO:
        return (low + ways * (high - low)).tolist()
    return np.tan(math.atan(low) + ways * (math.atan(high) - math.atan(low))).tolist()


def error_half_way(departures: Sequence[float]) -> float:
    """Return the error's scale, given how far a programme's own conditions lie off their lines.

    This is the conjugate update of a Student scale, but it is never let fall.
    """
    squares = _FREEDOM * USUAL_ERROR**2 + sum(one**2 for one in departures)
    return max(math.sqrt(squares / (_FREEDOM + len(departures))), USUAL_ERROR)
