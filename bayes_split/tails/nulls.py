"""The ten null families of Diebolt, Garrido & Girard (2007), fitted to many samples at once.

Each fit takes samples along the last axis and returns a SciPy law with one row of parameters for
each. SciPy's own `fit` takes one sample at a time, which is too slow inside a bootstrap. Every
family has a free scale, so no verdict depends on the unit; chi-square is then the gamma family.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import special, stats

from bayes_split.core.arrays import Array
from bayes_split.tails.estimators import gpd_ml

_mean = partial(np.mean, axis=-1, keepdims=True)
_sd = partial(np.std, axis=-1, keepdims=True)
_min = partial(np.min, axis=-1, keepdims=True)
_max = partial(np.max, axis=-1, keepdims=True)
_FREEDOMS = np.geomspace(1, 256, 17)


def _gamma_shape(x: Array) -> Array:
    gap = np.log(_mean(x)) - _mean(np.log(x))
    shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(3):
        shape -= (np.log(shape) - special.digamma(shape) - gap) / (
            1 / shape - special.polygamma(1, shape)
        )
    return shape


def _gamma(x: Array) -> Any:
    shape = _gamma_shape(x)
    return stats.gamma(shape, scale=_mean(x) / shape)


def _chi_square(x: Array) -> Any:
    freedom = 2 * _gamma_shape(x)
    return stats.chi2(freedom, scale=_mean(x) / freedom)


def _weibull(x: Array) -> Any:
    logs = np.log(x / _max(x))
    shape = 1.28 / _sd(logs)
    for _ in range(8):
        powers = np.exp(shape * logs)
        first, second = (_mean(powers * logs**n) / _mean(powers) for n in (1, 2))
        step = (first - 1 / shape - _mean(logs)) / (second - first**2 + 1 / shape**2)
        shape = np.maximum(shape - step, shape / 3)
    return stats.weibull_min(shape, scale=_max(x) * _mean(np.exp(shape * logs)) ** (1 / shape))


def _student(x: Array) -> Any:
    """EM for the centre and scale, in turn with a search over the degrees of freedom."""
    centre = np.median(x, axis=-1, keepdims=True)
    freedom = np.full_like(centre, 8.0)
    scale = _mean(np.abs(x - centre))
    constants = -special.betaln(_FREEDOMS / 2, 0.5) - np.log(_FREEDOMS) / 2
    for round_ in range(20):
        squares = ((x - centre) / scale) ** 2
        if round_ % 4 == 3:
            fits = [
                c - (v + 1) / 2 * _mean(np.log1p(squares / v)) for c, v in zip(constants, _FREEDOMS)
            ]
            freedom = _FREEDOMS[np.argmax(fits, axis=0)]
        weights = 1 / (freedom + squares)
        centre = _mean(weights * x) / _mean(weights)
        scale = np.sqrt(_mean(weights * (x - centre) ** 2) / _mean(weights))
    return stats.t(freedom, centre, scale)


def _gpd(x: Array) -> Any:
    shape, scale = gpd_ml(x)
    return stats.genpareto(shape[..., None], scale=scale[..., None])


@dataclass(frozen=True)
class Null:
    """A family to test, and its best (excesses, share) for 100, 200 and 500 values."""

    fit: Callable[[Array], Any]
    #: The first of the choices in the article's Table 1.
    advice: tuple[tuple[int, float], ...]

    def advised(self, size: int) -> tuple[int, float]:
        k, share = self.advice[int(np.searchsorted([141, 316], size))]
        return min(k, 2 * size // 5), min(share, 1 / size)


NULLS = {
    "normal": Null(lambda x: stats.norm(_mean(x), _sd(x)), ((5, 1e-2), (5, 5e-3), (20, 1e-3))),
    "lognormal": Null(
        lambda x: stats.lognorm(_sd(np.log(x)), scale=np.exp(_mean(np.log(x)))),
        ((5, 1e-2), (20, 5e-3), (20, 1e-3)),
    ),
    "exponential": Null(
        lambda x: stats.expon(scale=_mean(x)), ((40, 1e-2), (40, 5e-3), (40, 1e-3))
    ),
    "gamma": Null(_gamma, ((5, 1e-2), (5, 1e-3), (20, 1e-3))),
    "weibull": Null(_weibull, ((10, 1e-3), (5, 1e-3), (40, 1e-3))),
    "chi-square": Null(_chi_square, ((10, 1e-2), (20, 1e-3), (40, 1e-3))),
    "pareto": Null(
        lambda x: stats.pareto(1 / _mean(np.log(x / _min(x))), scale=_min(x)),
        ((5, 1e-2), (10, 1e-3), (10, 1e-3)),
    ),
    "student": Null(_student, ((10, 1e-3),) * 3),
    "gpd": Null(_gpd, ((40, 1e-2), (40, 1e-3), (20, 1e-3))),
    "uniform": Null(
        lambda x: stats.uniform(_min(x), _max(x) - _min(x)), ((20, 1e-2), (40, 1e-3), (20, 1e-3))
    ),
}
