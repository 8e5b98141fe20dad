"""The standards' S-N lines: least squares on the failures, with a free slope or a fixed one.

Logarithms are to base 10, and lives are in single cycles.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayes_split.analysis.standards.dixon_mood import tolerance_factor
from bayes_split.core.arrays import Array

CLASS_LIFE = 2e6
CLASSES = (36, 40, 45, 50, 56, 63, 71, 80, 90, 100, 112, 125, 140, 160)


@dataclass(frozen=True, kw_only=True)
class Line:
    """lg N = intercept - slope lg S, with the standard deviation `sd` of lg N about it."""

    intercept: float
    slope: float
    sd: float
    failures: int

    def strength(self, cycles: float, k: float = 0.0) -> float:
        """Return the stress on the parallel line that lies k standard deviations lower."""
        return 10 ** min((self.intercept - k * self.sd - math.log10(cycles)) / self.slope, 100)


def fixed_line(stress: Array, cycles: Array, slope: float) -> Line:
    levels = np.log10(cycles) + slope * np.log10(stress)
    return Line(
        intercept=float(levels.mean()),
        slope=slope,
        sd=float(levels.std(ddof=1)),
        failures=len(levels),
    )


@dataclass(frozen=True, kw_only=True)
class FreeLine(Line):
    """As in ASTM E739. `centre` and `squares` are the mean of lg S and its sum of squares."""

    centre: float
    squares: float

    @classmethod
    def of(cls, stress: Array, cycles: Array) -> "FreeLine":
        x, y = np.log10(stress), np.log10(cycles)
        rise, intercept = np.polyfit(x, y, 1)
        return cls(
            intercept=float(intercept),
            slope=-float(rise),
            sd=math.sqrt(np.sum((y - intercept - rise * x) ** 2) / (len(x) - 2)),
            failures=len(x),
            centre=float(x.mean()),
            squares=float(np.sum((x - x.mean()) ** 2)),
        )

    @property
    def surely_falls(self) -> bool:
        """Whether it is 95% sure that lives fall as the stress rises."""
        error = self.sd / math.sqrt(self.squares)
        return bool(self.slope > max(special.stdtrit(self.failures - 2, 0.95) * error, 0.1))

    def median_band(self, stress: float, level: float = 0.95) -> float:
        """Return the half width in lg N of the band for the median line. It bounds no part."""
        leverage = 1 / self.failures + (math.log10(stress) - self.centre) ** 2 / self.squares
        return self.sd * math.sqrt(2 * special.fdtri(2, self.failures - 2, level) * leverage)

    def limit(self, cycles: float, share: float, confidence: float) -> float:
        """Return the stress on the parallel tolerance line, as labs draw it."""
        k = tolerance_factor(share, confidence, self.failures - 2, fitted=2)
        return self.strength(cycles, k)


def characteristic_factors(failures: int) -> dict[str, float]:
    """Return how many standard deviations down each rule puts the characteristic line."""
    freedom, root = failures - 1, math.sqrt(failures)
    of_mean = special.stdtrit(freedom, 0.875) / root
    of_scatter = math.sqrt(freedom / special.chdtri(freedom, 0.875))
    return {
        "iiw_short": 1.645 * (1 + 1 / root),
        "iiw_long": float(of_mean + 1.645 * of_scatter),
        "tolerance": tolerance_factor(0.05, 0.75, freedom),
        "en_1990": float(special.stdtrit(freedom, 0.95)) * math.sqrt(1 + 1 / failures),
        "two_sd": 2.0,
    }


def weld_class(stress_range: float) -> int | None:
    """Return the highest class that a characteristic range in MPa reaches."""
    return max((one for one in CLASSES if one <= stress_range), default=None)
