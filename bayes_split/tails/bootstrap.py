"""Parametric bootstrap tests of a family: in its tail, and at its centre.

The GPD test of Diebolt, Garrido & Girard (2007) compares the family's extreme quantile with a
peaks-over-threshold estimate. The full version refits the family to every bootstrap sample; the
simplified one does not, and so rejects less often than its level. The gap is measured
against the family's own reach from threshold to quantile: the article's plain gap grows with the
fitted shape, which makes the full version too lenient as well.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, between, one_of, valid_seed, whole
from bayes_split.core.messages import S
from bayes_split.tails.estimators import ESTIMATORS, extreme_quantile
from bayes_split.tails.nulls import NULLS

LEAST_VALUES = 20
#: Bootstrap values held at once.
_BLOCK = 200_000


@dataclass(frozen=True)
class TailTest:
    """The two estimates of the quantile beyond which `share` lies, and the two-sided p-value."""

    p_value: float
    family_quantile: float
    tail_quantile: float
    k: int
    share: float


def checked(values: ArrayLike, positive: bool = True, least: int = LEAST_VALUES) -> Array:
    """Return the values as an array, if a tail can be judged from them."""
    array = np.asarray(values, dtype=float).ravel()
    if len(array) < least:
        raise InputError(f"{len(array)} values are too few to judge a tail: it takes {least}.")
    bad = ~np.isfinite(array) | ((array <= 0) & positive)
    if bad.any():
        raise InputError(f"Values must be finite and above zero, but one is {array[bad][0]:g}.")
    if len(np.unique(array)) < 5:
        raise InputError("The values are nearly all tied: it takes five different ones.")
    return array


def tail_values(values: Array, k: int, upper: bool) -> Array:
    """Return the threshold and the `k` values beyond it, if they are not nearly all tied."""
    tail = np.sort(values)[:: 1 if upper else -1][-k - 1 :]
    if len(np.unique(tail)) < 3:
        raise InputError(
            f"The {k + 1} most extreme values are nearly all tied, so they show no tail. "
            f"Raise {S.excesses}, or measure more finely."
        )
    return tail


def _samples(law: Any, size: int, replicates: int, seed: int) -> Iterator[Array]:
    rng, step = np.random.default_rng(valid_seed(seed)), max(_BLOCK // size, 1)
    for start in range(0, whole("replicates", replicates, 39, 10**6), step):
        yield law.rvs((min(step, replicates - start), size), random_state=rng)


def _prepared(values: ArrayLike, family: str) -> Array:
    one_of("family", family, NULLS)
    return checked(values, positive=family not in ("normal", "student", "uniform"))


def share_as_large(simulated: Array, seen: float) -> float:
    """Return the Monte Carlo p-value of a statistic that is large against the null."""
    return float((np.sum(~(simulated < seen)) + 1) / (len(simulated) + 1))


def gpd_test(
    values: ArrayLike,
    family: str,
    *,
    upper: bool = False,
    estimator: str = "weighted-moments",
    simplified: bool = False,
    k: int | None = None,
    share: float | None = None,
    replicates: int = 999,
    seed: int = 0,
) -> TailTest:
    """Test a family's tail: its extreme quantile against a peaks-over-threshold estimate.

    Parameters
    ----------
    values, family
        As for `fit_test`.
    upper : bool
        Test the upper tail, and not the lower.
    estimator : {"weighted-moments", "ml", "hill", "moment", "exponential"}
        How to fit the excesses. "exponential" gives the ET test.
    simplified : bool
        Do not refit the family to each simulated sample. The test is then lenient.
    k, share : optional
        The number of excesses, and the probability beyond the quantile that is compared. By
        default, those in Table 1 of Diebolt, Garrido & Girard (2007).
    replicates : int
        The number of samples simulated for a p-value.
    seed : int
        The seed of the random numbers.

    Returns
    -------
    TailTest
        The two-sided `p_value`, the `family_quantile` and `tail_quantile`, and `k` and `share`.

    Examples
    --------
    >>> from scipy import stats
    >>> from bayes_split import tails
    >>> values = stats.norm(500, 30).rvs(60, random_state=0)
    >>> tails.gpd_test(values, "normal").p_value > 0.05
    True
    """
    array, null = _prepared(values, family), NULLS[family]
    one_of("estimator", estimator, ESTIMATORS)
    advised_k, advised_share = null.advised(len(array))
    k = whole("the number of excesses", advised_k if k is None else k, 3, len(array) - 1)
    share = between("share", advised_share if share is None else share, 0, k / len(array))
    tail_values(array, k, upper)

    def of_family(law: Any, beyond: float = share) -> Array:
        return (law.isf(beyond) if upper else law.ppf(beyond))[..., 0]

    def gap(samples: Array, law: Any) -> Array:
        own = of_family(law)
        reach = np.abs(own - of_family(law, k / len(array)))
        return (extreme_quantile(samples, share, k, estimator, upper) - own) / reach

    law = null.fit(array)
    simulated = _samples(law, len(array), replicates, seed)
    gaps = np.concatenate([gap(x, law if simplified else null.fit(x)) for x in simulated])
    seen = float(gap(array, law))
    p_value = 2 * min(share_as_large(gaps, seen), share_as_large(-gaps, -seen))
    tail_quantile = float(extreme_quantile(array, share, k, estimator, upper))
    return TailTest(min(p_value, 1.0), float(of_family(law)), tail_quantile, k, share)


def distance(samples: Array, law: Any, statistic: str) -> Array:
    """Return the Cramér-von Mises ("cvm") or Anderson-Darling ("ad") statistic of each sample."""
    shares, size = law.cdf(np.sort(samples, axis=-1)), samples.shape[-1]
    odd = 2 * np.arange(1, size + 1) - 1
    if statistic == "cvm":
        return ((shares - odd / (2 * size)) ** 2).sum(axis=-1) + 1 / (12 * size)
    shares = shares.clip(1e-12, 1 - 1e-12)
    return -size - (odd * (np.log(shares) + np.log1p(-shares[..., ::-1]))).mean(axis=-1)


def fit_test(
    values: ArrayLike, family: str, *, statistic: str = "cvm", replicates: int = 999, seed: int = 0
) -> float:
    """Return the p-value of a family's fit as a whole.

    With family "gpd" on excesses, these are the tests of Choulakian & Stephens (2001).

    Parameters
    ----------
    values : array
        Twenty or more measured values, all above zero.
    family : str
        "normal", "lognormal", "exponential", "gamma", "weibull", "chi-square", "pareto",
        "student", "gpd" or "uniform".
    statistic : {"cvm", "ad"}
        Cramér–von Mises or Anderson–Darling.
    replicates : int
        The number of samples simulated for a p-value.
    seed : int
        The seed of the random numbers.

    Returns
    -------
    float

    Examples
    --------
    >>> from scipy import stats
    >>> from bayes_split import tails
    >>> values = stats.norm(500, 30).rvs(60, random_state=0)
    >>> tails.fit_test(values, "normal") > 0.05, tails.fit_test(values, "exponential") > 0.05
    (True, False)
    """
    array, fit = _prepared(values, family), NULLS[family].fit
    one_of("statistic", statistic, ("cvm", "ad"))
    law = fit(array)
    simulated = [
        distance(x, fit(x), statistic) for x in _samples(law, len(array), replicates, seed)
    ]
    return share_as_large(np.concatenate(simulated), float(distance(array, law, statistic)))
