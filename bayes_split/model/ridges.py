"""Regressions that follow a curved ridge of draws, so that a map can straighten it."""

import numpy as np

from bayes_split.core.arrays import Array

_PENALTY = 2e-3


def bends(x: Array) -> tuple[Array, Array]:
    """Return an odd and an even function, neither of which grows faster than a line."""
    even = (1 + x * x / 2) ** 0.5
    return x / even, even


def regress(features: Array, target: Array) -> tuple[float, Array]:
    """Return the intercept and the slopes of a ridge regression on the rows of `features`."""
    centred = features - (middle := features.mean(axis=1))[:, None]
    products = centred @ centred.T / len(target)
    slopes = np.linalg.solve(
        products + _PENALTY * np.eye(len(products)), centred @ target / len(target)
    )
    return float(target.mean() - slopes @ middle), slopes


def loosest_first(points: Array) -> Array:
    """Order coordinates so that those which the rest pin down most tightly come last."""
    return np.argsort(np.linalg.inv(np.atleast_2d(np.cov(points))).diagonal())
