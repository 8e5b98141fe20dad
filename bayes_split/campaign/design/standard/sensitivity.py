"""What the sensitivity tests share: a starting range, a probit fit and the D-optimal level."""

import math
from abc import abstractmethod

import numpy as np
from scipy import special

from bayes_split.analysis.standards.mle import fit_mle
from bayes_split.campaign.design.rival import Rival
from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, number, one_of, positive
from bayes_split.core.estimate import Estimate
from bayes_split.core.records import Step


def information(z: Array) -> Array:
    """Return one trial's information about its probit score."""
    return np.exp(-(z**2) - math.log(2 * math.pi) - special.log_ndtr(z) - special.log_ndtr(-z))


def d_optimal(levels: Array, counts: Array, mu: float, sigma: float) -> float:
    z = np.clip((levels - mu) / sigma, -30, 30)
    weights = counts * information(z)
    grid = np.linspace(-4, 4, 801)
    # The determinant grows by the new weight times its squared distances to the old trials.
    gain = information(grid) * (weights.sum() * grid**2 - 2 * grid * (weights @ z) + weights @ z**2)
    best = min(max(int(np.argmax(gain.round(12))), 1), len(grid) - 2)
    left, top, right = gain[best - 1 : best + 2]
    # The top of the parabola through the best three points.
    shift = (left - right) / (left - 2 * top + right - 1e-300) / 2
    return mu + sigma * float(grid[best] + np.clip(shift, -1, 1) * (grid[1] - grid[0]))


def probit(levels: Array, counts: Array, failures: Array) -> tuple[float, float]:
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
        step = np.linalg.solve(design * (counts * information(z)) @ design.T, design @ slope)
        beta += step
        if np.abs(step).max() < 1e-7:
            break
    if beta[1] <= 1e-12:
        return float(centre), math.inf
    return float(centre - scale * beta[0] / beta[1]), float(scale / beta[1])


def restrained_probit(levels: Array, counts: Array, failures: Array) -> tuple[float, float]:
    """Return the ML fit, with its mean and its sigma held within the range tested."""
    mu, sigma = probit(levels, counts, failures)
    return min(max(mu, levels.min()), levels.max()), min(sigma, np.ptp(levels))


class SensitivityTest(Rival):
    """One specimen at a time, from a range thought to hold the median.

    With `family="lognormal"` it runs on log stress, and any sigma is the s.d. of log strength.
    """

    def __init__(
        self,
        low: float,
        high: float,
        *,
        specimens: int = 30,
        alpha: float = 1e-3,
        family: str = "normal",
    ) -> None:
        super().__init__(alpha, specimens)
        self.family = one_of("family", family, ("normal", "lognormal"))
        low = positive("low", low) if family == "lognormal" or number("low", low) else 0.0
        if low >= positive("high", high):
            raise InputError(f"low, {low:g}, must be below high, {high:g}.")
        self._low, self._high = self._level(low), self._level(high)

    def _level(self, stress: Array) -> Array:
        return np.log(stress) if self.family == "lognormal" else stress

    def _results(self) -> tuple[Array, Array, Array]:
        """Return each result's level, specimens and failures."""
        rows = [(group.stress, group.specimens, group.failures) for group in self._groups]
        stress, counts, failures = np.array(rows, dtype=float).reshape(-1, 3).T
        return self._level(stress), counts, failures

    def _gap(self) -> tuple[float, float]:
        """Return the highest level survived and the lowest failed. Reversed, they overlap."""
        levels, counts, failures = self._results()
        survived, failed = levels[failures < counts], levels[failures > 0]
        return survived.max(initial=-np.inf), failed.min(initial=np.inf)

    @abstractmethod
    def _next_level(self) -> float: ...

    def _stress(self, level: float) -> float:
        # With one outcome throughout the search would double for ever.
        if self.family == "lognormal":
            level = math.exp(min(max(level, self._low - 50), self._high + 50))
        if level <= 0:
            level = min(group.stress for group in self._groups) / 2
        return min(max(level, 1e-90), 1e90)

    def _next(self) -> Step:
        return Step(len(self._groups) + 1, self._stress(float(self._next_level())), None, 1)

    def estimate(self) -> Estimate:
        return fit_mle(self._groups, family=self.family, alpha=self.alpha)
