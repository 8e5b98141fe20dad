"""Neyer's (1994) D-optimal sensitivity test.

It searches outwards until it has a failure and a run-out, bisects until they are within a guessed
sigma, and then picks each stress to maximise the determinant of the information matrix: under the
guess, shrunk at each step, until results overlap, and under the ML fit afterwards.
"""

import math

import numpy as np
from scipy import special

from bayes_split.comparison.base import Rival
from bayes_split.comparison.mle import fit_mle
from bayes_split.errors import InputError, one_of, positive
from bayes_split.families.ops import Array
from bayes_split.records import Estimate, Step

_SHRINK = 0.8


def _information(z: Array) -> Array:
    """Return one trial's information about its probit score."""
    return np.exp(-(z**2) - math.log(2 * math.pi) - special.log_ndtr(z) - special.log_ndtr(-z))


def _d_optimal(levels: Array, counts: Array, mu: float, sigma: float) -> float:
    z = np.clip((levels - mu) / sigma, -30, 30)
    weights = counts * _information(z)
    grid = np.linspace(-4, 4, 801)
    # The determinant grows by the new weight times its squared distances to the old trials.
    gain = _information(grid) * (
        weights.sum() * grid**2 - 2 * grid * (weights @ z) + weights @ z**2
    )
    best = min(max(int(np.argmax(gain.round(12))), 1), len(grid) - 2)
    left, top, right = gain[best - 1 : best + 2]
    # The top of the parabola through the best three points.
    shift = (left - right) / (left - 2 * top + right - 1e-300) / 2
    return mu + sigma * float(grid[best] + np.clip(shift, -1, 1) * (grid[1] - grid[0]))


def _probit(levels: Array, counts: Array, failures: Array) -> tuple[float, float]:
    """Return the ML mean and sigma by Fisher scoring; sigma is infinite if the trend is wrong.

    The design refits after every specimen, which the general search in `mle` is too slow for.
    """
    centre, scale = levels.mean(), levels.std()
    design, beta = np.vstack([np.ones(len(levels)), (levels - centre) / scale]), np.zeros(2)
    for _ in range(200):
        z = np.clip(beta @ design, -30, 30)
        density = -(z**2) / 2 - math.log(2 * math.pi) / 2
        slope = failures * np.exp(density - special.log_ndtr(z))
        slope -= (counts - failures) * np.exp(density - special.log_ndtr(-z))
        step = np.linalg.solve(design * (counts * _information(z)) @ design.T, design @ slope)
        beta += step
        if np.abs(step).max() < 1e-7:
            break
    if beta[1] <= 1e-12:
        return float(centre), math.inf
    return float(centre - scale * beta[0] / beta[1]), float(scale / beta[1])


class Neyer(Rival):
    """Neyer's test, from a range thought to hold the median and a guess at sigma.

    With `family="lognormal"` it runs on log stress, and `sigma` is the s.d. of log strength.
    """

    def __init__(
        self,
        low: float,
        high: float,
        sigma: float,
        *,
        specimens: int = 30,
        alpha: float = 1e-3,
        family: str = "normal",
    ) -> None:
        super().__init__(alpha, specimens)
        if positive("low", low) >= positive("high", high):
            raise InputError(f"low, {low:g}, must be below high, {high:g}.")
        self.family = one_of("family", family, ("normal", "lognormal"))
        self._low, self._high = self._level(low), self._level(high)
        self._sigma = positive("sigma", sigma)

    def _level(self, stress: Array) -> Array:
        return np.log(stress) if self.family == "lognormal" else stress

    def _next_level(self) -> float:
        if not self._groups:
            return (self._low + self._high) / 2
        stress, counts, failures = np.array(
            [(g.stress, g.specimens, g.failures) for g in self._groups]
        ).T
        levels = self._level(stress)
        least, most = levels.min(), levels.max()
        if not failures.any():
            return max((self._high + most) / 2, most + 2 * self._sigma, 2 * most - least)
        if (failures == counts).all():
            return min((self._low + least) / 2, least - 2 * self._sigma, 2 * least - most)
        failed, survived = levels[failures > 0].min(), levels[failures < counts].max()
        if failed - survived > self._sigma * (1 + 1e-9):
            return (failed + survived) / 2
        if failed >= survived:
            level = _d_optimal(levels, counts, (failed + survived) / 2, self._sigma)
            self._sigma *= _SHRINK
            return level
        mu, sigma = _probit(levels, counts, failures)
        return _d_optimal(levels, counts, min(max(mu, least), most), min(sigma, most - least))

    def _next(self) -> Step:
        level = float(self._next_level())
        # With one outcome throughout the search would double for ever.
        stress = (
            math.exp(min(max(level, self._low - 50), self._high + 50))
            if self.family == "lognormal"
            else level
        )
        if stress <= 0:
            stress = min(group.stress for group in self._groups) / 2
        stress = min(max(stress, 1e-90), 1e90)
        return Step(len(self._groups) + 1, stress, None, 1)

    def estimate(self) -> Estimate:
        return fit_mle(self._groups, family=self.family, alpha=self.alpha)
