"""Peaks-over-threshold estimates of an extreme quantile, for many samples at once.

Samples run along the last axis. Each estimator returns the GPD shape and scale of the excesses.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from bayes_split.core.arrays import Array


def _weighted_moments(excess: Array, _: Array) -> tuple[Array, Array]:
    """Hosking & Wallis (1987), on excesses in rising order."""
    size = excess.shape[-1]
    first = excess.mean(axis=-1)
    second = (excess * (1 - (np.arange(1, size + 1) - 0.35) / size)).mean(axis=-1)
    return 2 - first / (first - 2 * second), 2 * first * second / (first - 2 * second)


def gpd_ml(excess: Array, _: Array = None) -> tuple[Array, Array]:
    """Maximise the profile likelihood in shape / scale (Grimshaw 1993), for shapes above -1."""
    largest = excess.max(axis=-1, keepdims=True)
    relative = (excess / largest)[..., None, :]
    # The grid is in log(1 + largest * shape / scale), and closes in on its best point.
    centre, half_width = np.full_like(largest, 6.001), 18.0
    for _ in range(7):
        grid = centre + half_width * np.linspace(-1, 1, 9)
        ratio = np.expm1(grid)
        shape = np.log1p(ratio[..., None] * relative).mean(axis=-1)
        fit = np.where(shape > -1, -np.log(shape / ratio) - shape, -np.inf)
        best = fit.argmax(axis=-1)[..., None]
        centre, half_width = np.take_along_axis(grid, best, -1), half_width / 4
    shape = np.take_along_axis(shape, best, -1)
    return shape[..., 0], (largest * shape / np.expm1(centre))[..., 0]


def _hill(excess: Array, threshold: Array) -> tuple[Array, Array]:
    shape = np.log1p(excess / threshold[..., None]).mean(axis=-1)
    return shape, shape * threshold


def _moments(excess: Array, threshold: Array) -> tuple[Array, Array]:
    """Dekkers, Einmahl & de Haan (1989)."""
    logs = np.log1p(excess / threshold[..., None])
    first, second = logs.mean(axis=-1), (logs**2).mean(axis=-1)
    negative_part = 1 - 0.5 / (1 - first**2 / second)
    return first + negative_part, threshold * first * (1 - negative_part)


def _exponential(excess: Array, _: Array) -> tuple[Array, Array]:
    return np.zeros(excess.shape[:-1]), excess.mean(axis=-1)


#: "exponential" fixes the shape at 0, which makes the GPD test the ET test.
ESTIMATORS: dict[str, Callable[[Array, Array], tuple[Array, Array]]] = {
    "weighted-moments": _weighted_moments,
    "ml": gpd_ml,
    "hill": _hill,
    "moment": _moments,
    "exponential": _exponential,
}


def extreme_quantile(samples: Array, share: float, k: int, estimator: str, upper: bool) -> Array:
    """Return the value beyond which a `share` lies, from the `k` most extreme of each sample.

    A lower tail is the upper tail of -x; or of 1/x for the estimators that take logarithms.
    """
    if not upper and estimator in ("hill", "moment"):
        floor = 1e-6 * np.abs(samples).mean()  # a fitted normal law can give negative values
        return 1 / extreme_quantile(1 / np.maximum(samples, floor), share, k, estimator, True)
    if not upper:
        return -extreme_quantile(-samples, share, k, estimator, True)
    top = np.sort(samples, axis=-1)[..., -k - 1 :]
    threshold = top[..., 0]
    with np.errstate(all="ignore"):
        shape, scale = ESTIMATORS[estimator](top[..., 1:] - top[..., :1], threshold)
        return threshold + scale * special.boxcox(k / (samples.shape[-1] * share), shape)
