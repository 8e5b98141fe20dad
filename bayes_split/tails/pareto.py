"""Is a tail as heavy as a Pareto's, and what does it cost if it is not quite one?"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from bayes_split.core.errors import InputError, between, positive, valid_seed, whole
from bayes_split.tails.bootstrap import checked


def jureckova_picek(
    values: ArrayLike, index: float, *, block: int = 4, delta: float = 0.49, seed: int = 0
) -> float:
    """Return the p-value of "the upper tail is at least as heavy as a Pareto's of this index".

    Jurečková & Picek (2001) deal the values into N blocks and count the block maxima above
    (block * N^(1 - delta))^index; too few speak for a lighter tail. Their test depends on the unit,
    so the values are first scaled to the Pareto's median. The count's binomial law stands in for
    their normal limit, which needs far more blocks than a lab has.

    Parameters
    ----------
    values : array
        As for `fit_test`.
    index : float
        The extreme-value index of the Pareto tail. A larger one is heavier.
    block : int
        The values in a block.
    delta : float
        Between 0 and 0.5. It sets the threshold, as above.
    seed : int
        The seed by which the values are dealt.

    Returns
    -------
    float

    Examples
    --------
    >>> from scipy import stats
    >>> from bayes_split import tails
    >>> light = stats.norm(500, 30).rvs(400, random_state=0)
    >>> tails.jureckova_picek(light, index=0.25) < 0.05
    True
    """
    array, index = checked(values), positive("index", index)
    blocks = len(array) // whole("block", block, 1, len(array) // 5)
    share = 1 / (block * blocks ** (1 - between("delta", delta, 0, 0.5)))
    # Dealt at random from the sorted values, so that the order of the rows plays no part.
    dealt = np.random.default_rng(valid_seed(seed)).permutation(np.sort(array))[: blocks * block]
    maxima = dealt.reshape(blocks, block).max(axis=1) / np.median(array)
    above = np.sum(np.log(maxima) > -index * np.log(2 * share))
    return float(stats.binom.cdf(above, blocks, 1 - (1 - share) ** block))


def _weight_power(power: float) -> float:
    if positive("power", power) <= 1:
        raise InputError(f"power must be above 1 for the error to fade in the tail, not {power:g}.")
    return power


def misspecification_bound(
    threshold: float, value: float, c: float, a: float, epsilon: float, power: float = 2.0
) -> tuple[float, float]:
    """Return the least and greatest relative error of P(X > value | X > threshold) under a GPD.

    The true survival function is taken to be within epsilon * S^power of the GPD's, S: the
    neighbourhood of Miranda (2020), section 2.6.2, with the weight 1 / S^power.

    Parameters
    ----------
    threshold, value : float
        From zero up, with `value` at or above `threshold`.
    c, a : float
        The GPD's shape and scale.
    epsilon, power : float
        The size of the neighbourhood, and how fast it narrows in the tail.

    Returns
    -------
    (float, float)

    Examples
    --------
    >>> from bayes_split import tails
    >>> errors = tails.misspecification_bound(threshold=5, value=9, c=0.8, a=1.5, epsilon=0.3)
    >>> [round(error, 2) for error in errors]
    [-0.09, 0.1]
    """
    if not 0 <= threshold <= value:
        raise InputError(f"threshold {threshold:g} must lie between 0 and value {value:g}.")
    survival = stats.genpareto.sf([threshold, value], positive("c", c), scale=positive("a", a))
    near, far = (positive("epsilon", epsilon) * survival ** (_weight_power(power) - 1)).tolist()
    return max(1 - far, 0) / (1 + near) - 1, (1 + far) / (1 - near) - 1 if near < 1 else np.inf


def safe_threshold(c: float, a: float, epsilon: float, error: float, power: float = 2.0) -> float:
    """Return the least threshold above which `misspecification_bound` stays within `error`.

    It is greatest just above the threshold: (1 + r) / (1 - r) - 1, r = epsilon S^(power - 1).

    Parameters
    ----------
    c, a, epsilon, power : float
        As for `misspecification_bound`.
    error : float
        The greatest relative error to allow.

    Returns
    -------
    float

    Examples
    --------
    >>> from bayes_split import tails
    >>> round(tails.safe_threshold(c=0.8, a=1.5, epsilon=0.3, error=0.05), 1)
    12.1
    """
    ratio = positive("error", error) / (2 + error) / positive("epsilon", epsilon)
    survival = min(ratio, 1.0) ** (1 / (_weight_power(power) - 1))
    return float(stats.genpareto.isf(survival, positive("c", c), scale=positive("a", a)))
