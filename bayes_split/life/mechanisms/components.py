"""Is there a second component? The dual-divergence test of Miranda (2020), chapter 5.

With r = p0 / ((1 - w) p0 + w p1), the divergence of the data from p0 is estimated by the greatest,
over the weight w, of

    E_0[phi'(r)] - mean over the data of (r phi'(r) - phi(r))

The weight is kept at 0 or above: below 0 the signed mixture crosses zero and the expectation does
not exist, unless p1 / p0 is bounded. So the p-value is simulated, not read from a chi-square law.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, one_of, valid_seed, whole
from bayes_split.life.mechanisms.noise import checked_sample
from bayes_split.tails.bootstrap import share_as_large

_WEIGHTS = np.concatenate([[0.0], np.geomspace(0.004, 0.9, 19)])
_CHEN_WEIGHTS = np.array([0.03, 0.07, 0.13, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9])
_NODES = (np.arange(4000) + 0.5) / 4000
#: The extended KL divergence with c = 1 shifts its argument by e - 1.
_SHIFT = math.e - 1

#: Each divergence's phi' and its r phi' - phi, both divided by phi''(1).
_DIVERGENCES: dict[str, tuple[Callable[[Array], Array], Callable[[Array], Array]]] = {
    "chi-square": (lambda r: r - 1, lambda r: (r**2 - 1) / 2),
    "kl": (
        lambda r: math.e * (np.log(r + _SHIFT) - 1),
        lambda r: math.e * (r - 1 - _SHIFT * (np.log(r + _SHIFT) - 1)),
    ),
}
STATISTICS = (*_DIVERGENCES, "chen")


def _ratios(log_first: Array, log_seconds: Array) -> Array:
    """Return r for each second component, weight and value."""
    odds = np.exp(np.clip(log_seconds - log_first, -300, 300))
    return 1 / (1 + _WEIGHTS[:, None] * (odds[:, None, :] - 1))


class ComponentTest:
    """Tests `size` values for a second component.

    Parameters
    ----------
    firsts, seconds : sequence of SciPy laws
        The candidates for each component: one if it is known, a grid if it is not.
    statistic : {"chi-square", "kl", "chen"}
        A dual divergence, or the modified likelihood ratio of Chen, Chen & Kalbfleisch (2001).
    every_first : bool
        Take the greatest divergence over all first components, as the thesis does, instead of the
        divergence from the likeliest. That mostly measures how badly the worst one fits.
    size : int
        The number of values in a sample.
    replicates : int
        The number of samples simulated for a p-value.
    seed : int
        The seed of the random numbers.

    Examples
    --------
    >>> from scipy import stats
    >>> from bayes_split import life
    >>> test = life.ComponentTest([stats.norm(0)], [stats.norm(4)], size=6)
    >>> test.p_value([-0.6, 0.1, 0.4, -0.2, 3.8, 4.5]) < 0.05
    True
    """

    def __init__(
        self,
        firsts: Sequence[Any],
        seconds: Sequence[Any],
        size: int,
        *,
        statistic: str = "kl",
        every_first: bool = False,
        replicates: int = 499,
        seed: int = 0,
    ) -> None:
        if not len(firsts) or not len(seconds):
            raise InputError("Give at least one law for each component.")
        self._firsts, self._seconds = list(firsts), list(seconds)
        self._kind, self._every_first = one_of("statistic", statistic, STATISTICS), every_first
        self._shape = whole("replicates", replicates, 19), whole("size", size, 2)
        self.seed = valid_seed(seed)
        self._expected: dict[int, Array] = {}
        self._nulls: dict[int, Array] = {}

    def _log_densities(self, values: Array) -> list[Array]:
        both = self._firsts, self._seconds
        return [np.stack([law.logpdf(values) for law in laws], axis=-2).clip(-600) for laws in both]

    def _dual(self, first: int, firsts: Array, seconds: Array) -> float:
        derivative, conjugate = _DIVERGENCES[self._kind]
        if first not in self._expected:
            own, others = self._log_densities(self._firsts[first].ppf(_NODES))
            self._expected[first] = derivative(_ratios(own[first], others)).mean(axis=-1)
        seen = conjugate(_ratios(firsts[first], seconds)).mean(axis=-1)
        return 2 * self._shape[1] * float((self._expected[first] - seen).max())

    def _statistic(self, firsts: Array, seconds: Array) -> float:
        fits = firsts.sum(axis=-1)
        if self._kind != "chen":
            tried = range(len(fits)) if self._every_first else [int(fits.argmax())]
            return max(self._dual(first, firsts, seconds) for first in tried)
        weights, others = _CHEN_WEIGHTS[:, None], np.exp(np.vstack([seconds, firsts[::4]]))
        mixtures = (1 - weights) * np.exp(firsts)[:, None, None] + weights * others[:, None]
        penalised = np.log(mixtures).sum(axis=-1) + np.log(4 * _CHEN_WEIGHTS * (1 - _CHEN_WEIGHTS))
        return 2 * max(float(penalised.max() - fits.max()), 0.0)

    def statistic(self, sample: ArrayLike) -> float:
        """Return the test statistic."""
        return self._statistic(*self._log_densities(checked_sample(sample, self._shape[1])))

    def p_value(self, sample: ArrayLike, under: int | None = None) -> float:
        """Return the p-value of "there is no second component".

        Parameters
        ----------
        sample : array
            As many values as the test was set up for.
        under : int, optional
            Simulate under this one of `firsts`, counted from 0. By default, under the likeliest.

        Returns
        -------
        float

        Examples
        --------
        >>> from scipy import stats
        >>> from bayes_split import life
        >>> test = life.ComponentTest([stats.norm(0)], [stats.norm(4)], size=4)
        >>> test.p_value([-0.6, 0.1, 0.4, -0.2]) > 0.05
        True
        """
        firsts, seconds = self._log_densities(checked_sample(sample, self._shape[1]))
        first = int(firsts.sum(axis=-1).argmax()) if under is None else under
        if first not in self._nulls:
            rng = np.random.default_rng([self.seed, first])
            densities = self._log_densities(self._firsts[first].rvs(self._shape, random_state=rng))
            self._nulls[first] = np.array([self._statistic(*pair) for pair in zip(*densities)])
        return share_as_large(self._nulls[first], self._statistic(firsts, seconds))
