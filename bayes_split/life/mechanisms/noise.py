"""Composite tests under additive noise of unknown size (Miranda 2020, chapter 4).

With f and g the null and alternative densities at noise size delta, the statistic is the greatest,
over the sizes, of the mean of

    phi(f / g) = (1 - (f / g)^(gamma - 1)) / (gamma - 1)

which is the log likelihood ratio at gamma = 1. (The thesis prints phi of the value itself.) The
p-value is simulated under each null, and the largest is kept.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, between, one_of, positive, valid_seed, whole
from bayes_split.tails.bootstrap import share_as_large

NOISES = {
    "gaussian": stats.norm,
    "laplace": stats.laplace,
    "weibull": stats.dweibull,
    "cauchy": stats.cauchy,
}
_GRID = 600


def noise_law(name: str, size: float) -> Any:
    """Return a noise that stays within `size` as often as a normal stays within one s.d."""
    law, shapes = NOISES[one_of("noise", name, NOISES)], (1.5,) * (name == "weibull")
    return law(*shapes, scale=positive("a noise size", size) / law.ppf(special.ndtr(1), *shapes))


def checked_sample(sample: ArrayLike, size: int) -> Array:
    array = np.asarray(sample, dtype=float)
    if array.shape != (size,) or not np.isfinite(array).all():
        raise InputError(f"This test was set up for {size} finite values.")
    return array


class NoiseTest:
    """A test for samples of one size. `noisy_test` and `propagation_test` set one up."""

    def __init__(
        self, grid: Array, log_ratios: Array, gamma: float, null_samples: Sequence[Array]
    ) -> None:
        gamma = between("gamma", gamma, 0, 2 + 1e-9)
        self._grid, self._size = grid, null_samples[0].shape[1]
        self._scores = -special.boxcox(np.exp(np.clip(log_ratios, -300, 300)), gamma - 1)
        self._nulls = [self._statistic(samples) for samples in null_samples]

    def _statistic(self, samples: Array) -> Array:
        return np.max(
            [np.interp(samples, self._grid, row).mean(axis=-1) for row in self._scores], axis=0
        )

    def p_value(self, sample: ArrayLike) -> float:
        """Return the p-value against the null, whatever the noise's size."""
        seen = float(self._statistic(checked_sample(sample, self._size)))
        return max(share_as_large(null, seen) for null in self._nulls)


def _shape(sizes: Sequence[float], replicates: int, size: int) -> tuple[int, int]:
    if not len(sizes):
        raise InputError("Give at least one noise size.")
    return whole("replicates", replicates, 19), whole("size", size, 1)


def noisy_test(
    null: Any,
    alternative: Any,
    noise: str,
    noise_sizes: Sequence[float],
    size: int,
    *,
    gamma: float = 1.0,
    replicates: int = 1999,
    seed: int = 0,
) -> NoiseTest:
    """Set up the test of one SciPy law against another, for `size` values seen through noise.

    `noise` is "gaussian", "laplace", "weibull" (symmetrised, shape 1.5) or "cauchy".
    """
    shape, rng = _shape(noise_sizes, replicates, size), np.random.default_rng(valid_seed(seed))
    noises = [noise_law(noise, one) for one in noise_sizes]
    ends = [law.ppf([1e-10, 1 - 1e-10]) for law in (null, alternative)]
    signal = np.linspace(np.min(ends), np.max(ends), 4 * _GRID)
    # Fine in the middle, and far-reaching for Cauchy noise.
    grid = null.median() + np.diff(null.ppf([0.25, 0.75])) * np.sinh(np.linspace(-6, 6, _GRID))
    log_ratios = []
    for law in noises:
        spread = law.logpdf(grid[:, None] - signal)
        f, g = (
            special.logsumexp(spread + own.logpdf(signal), axis=1) for own in (null, alternative)
        )
        with np.errstate(invalid="ignore"):
            log_ratios.append(np.nan_to_num(f - g))
    samples = [
        null.rvs(shape, random_state=rng) + law.rvs(shape, random_state=rng) for law in noises
    ]
    return NoiseTest(grid, np.array(log_ratios), gamma, samples)


def propagation_test(
    propagation: Any,
    initiations: Sequence[Any],
    size: int,
    *,
    gamma: float = 1.0,
    replicates: int = 1999,
    seed: int = 0,
) -> NoiseTest:
    """Set up the test that `size` lives at one stress are propagation alone.

    `propagation` is the known SciPy law of propagation life. The alternative adds an initiation
    life from any one of `initiations`, such as uniform or gamma laws of several sizes.
    """
    shape, rng = _shape(initiations, replicates, size), np.random.default_rng(valid_seed(seed))
    longest = propagation.isf(1e-9) + max(law.isf(1e-6) for law in initiations)
    grid, shares = np.geomspace(propagation.ppf(1e-9), longest, _GRID), (np.arange(400) + 0.5) / 400
    log_ratios = []
    for law in initiations:
        # Only initiation lives shorter than the total can contribute.
        within = law.cdf(grid)
        total = within * propagation.pdf(grid[:, None] - law.ppf(within[:, None] * shares)).mean(
            axis=1
        )
        log_ratios.append(np.maximum(propagation.logpdf(grid), -600) - np.log(total + 1e-300))
    return NoiseTest(grid, np.array(log_ratios), gamma, [propagation.rvs(shape, random_state=rng)])
