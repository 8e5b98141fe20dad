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
        """Return the p-value against the null, whatever the noise's size.

        Parameters
        ----------
        sample : array
            As many values as the test was set up for.

        Returns
        -------
        float

        Examples
        --------
        >>> from scipy import stats
        >>> from bayes_split import life
        >>> test = life.noisy_test(stats.norm(0), stats.norm(1), "gaussian", [0.2], size=4)
        >>> test.p_value([-0.6, 0.1, 0.4, -0.2]) > 0.05
        True
        """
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
    """Set up the test of one distribution against another, for values seen through noise.

    Parameters
    ----------
    null, alternative : frozen SciPy distributions
        Those of the values without their noise.
    noise : {"gaussian", "laplace", "weibull", "cauchy"}
        The kind of noise that is added. The Weibull is symmetrised, with shape 1.5.
    noise_sizes : list of float
        The sizes that the noise may have. It stays within its size 68% of the time.
    size : int
        The number of values in a sample.
    gamma : float
        The index of the divergence, above 0 and up to 2. At 1 it is the log likelihood ratio.
    replicates : int
        The number of samples simulated for a p-value.
    seed : int
        The seed of the random numbers.

    Returns
    -------
    NoiseTest

    Examples
    --------
    >>> from scipy import stats
    >>> from bayes_split import life
    >>> test = life.noisy_test(stats.norm(0), stats.norm(1), "laplace", [0.1, 0.4], size=30)
    >>> test.p_value(stats.norm(1).rvs(30, random_state=0)) < 0.05
    True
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
    """Set up the test that the lives at one stress are crack propagation alone.

    Parameters
    ----------
    propagation : frozen SciPy distribution
        That of propagation life, taken as known.
    initiations : list of frozen SciPy distributions
        The alternative adds an initiation life from any one of these.
    size, gamma, replicates, seed
        As for `noisy_test`.

    Returns
    -------
    NoiseTest

    Examples
    --------
    >>> from scipy import stats
    >>> from bayes_split import life
    >>> test = life.propagation_test(stats.lognorm(0.4, scale=3e4), [stats.uniform(0, 1e5)], 4)
    >>> test.p_value([41_000, 66_000, 92_000, 118_000]) < 0.05
    True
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
