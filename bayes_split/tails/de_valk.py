"""The extreme quantile of de Valk & Cai (2018), from measured values."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayes_split.core.errors import InputError, between, whole


def de_valk(
    values: ArrayLike, share: float, k: int | None = None, theta: float | None = None
) -> float:
    """Return an extreme upper quantile of measured values, by de Valk's estimator.

    Parameters
    ----------
    values : array
        Five or more, all above zero. For a lower tail, pass 1/strength and invert the result.
    share : float
        The probability of exceeding the quantile.
    k : int, optional
        How many of the largest values to use. By default, (log n)².
    theta : float, optional
        The tail's index, where 1 is a Pareto tail. By default it is estimated.

    Returns
    -------
    float

    Examples
    --------
    >>> from scipy import stats
    >>> from bayes_split.comparison import de_valk
    >>> strengths = stats.norm(500, 30).rvs(200, random_state=0)
    >>> round(1 / de_valk(1 / strengths, 0.001), -1)
    410.0
    """
    ordered = np.sort(np.asarray(values, dtype=float))[::-1]
    size = len(ordered)
    if size < 5 or not np.isfinite(ordered).all() or ordered[-1] <= 0:
        raise InputError("de Valk's estimator needs five or more finite values above zero.")
    k = whole("k", min(max(round(math.log(size) ** 2), 4), size) if k is None else k, 4, size)
    logs = np.log(ordered[:k])
    hill = np.cumsum(logs[:-1]) / np.arange(1, k) - logs[1:]
    expected = np.cumsum(1 / np.arange(size, 0, -1))[::-1][:k]  # of -log(share above each value)
    if theta is None:
        # Values tied with the largest have no excess, and say nothing about its growth.
        usable = hill[:-1] > 1e-12
        if not usable.any():
            raise InputError(f"The {k} largest values are tied, so they show no tail.")
        growth = np.log(hill[:-1][usable] / hill[-1]).sum()
        theta = 1 + growth / np.log(expected[1:-1][usable] / expected[-1]).sum()
    scale = hill[-1] / special.boxcox(expected[:-1] / expected[-1], theta).mean()
    reach = special.boxcox(-math.log(between("share", share, 0, 1)) / expected[-1], theta)
    return float(ordered[k - 1] * math.exp(min(scale * reach, 600)))
