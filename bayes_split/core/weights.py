"""Small tools for weighted samples."""

from functools import cache

import numpy as np

from bayes_split.core.arrays import Array


def normalise(log_weights: Array) -> Array:
    """Return weights that sum to one."""
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def log_sum_exp(values: Array) -> Array:
    """Return log(sum(exp(values))) over the first axis, without SciPy's cost per call."""
    peak = values.max(axis=0)
    return peak + np.log(np.exp(values - peak).sum(axis=0))


def effective_size(weights: Array) -> float:
    """Return Kish's effective number of draws."""
    return float(1 / (weights @ weights))


def quantile(values: Array, weights: Array, probability: Array) -> Array:
    """Return weighted quantiles, interpolated between the draws."""
    order = np.argsort(values)
    ordered = weights[order]
    return np.interp(probability, np.cumsum(ordered) - ordered / 2, values[order])


@cache
def _offsets(size: int) -> Array:
    return np.random.default_rng(0).random(size)


def resample(weights: Array, size: int, offset: float | None = None) -> Array:
    """Return the indices of a resample, in the draws' order: stratified, or at one `offset`.

    One offset loses least, but not on Sobol points: every fourth of those lies in one corner.
    """
    edges, offset = np.cumsum(weights), _offsets(size) if offset is None else offset
    return np.searchsorted(edges, (np.arange(size) + offset) / size * edges[-1])


def log_mean_exp(log_weights: Array) -> float:
    return float(log_sum_exp(log_weights) - np.log(len(log_weights)))
