"""The array functions a family may use, so that one formula serves NumPy and PyTensor."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayes_split.core.arrays import Array


def _sum_by(values: Array, rows: Array, like: Array) -> Array:
    if len(rows) == len(like):
        return values
    return np.add.reduceat(values, np.flatnonzero(np.diff(rows, prepend=-1)))


@dataclass(frozen=True)
class Ops:
    """Element-wise functions from one array library."""

    exp: Callable[..., Array]
    log: Callable[..., Array]
    expm1: Callable[..., Array]
    log1p: Callable[..., Array]
    maximum: Callable[..., Array]
    minimum: Callable[..., Array]
    sigmoid: Callable[..., Array]
    softplus: Callable[..., Array]  #: log(1 + exp(x))
    log1mexp: Callable[..., Array]  #: log(1 - exp(x)), x < 0
    ndtr: Callable[..., Array]  #: the standard normal distribution function
    log_ndtr: Callable[..., Array]
    ndtri_exp: Callable[..., Array]  #: the inverse of log_ndtr
    sin: Callable[..., Array] = np.sin
    where: Callable[..., Array] = np.where
    #: (values, rising rows, like): sums in the shape of `like`
    sum_by: Callable[..., Array] = _sum_by
    join: Callable[..., Array] = lambda parts: np.concatenate(parts, axis=-1)
    #: (vector, rows): their product
    times: Callable[..., Array] = np.matmul
    rint: Callable[..., Array] = np.rint
    as_array: Callable[..., Array] = lambda values: np.asarray(values, dtype=float)

    def softplus_inverse(self, x: Array) -> Array:
        """Return log(exp(x) - 1) without overflow."""
        return x + self.log(-self.expm1(-x))

    def clip(self, x: Array, low: float, high: float) -> Array:
        """Hold `x` between two limits."""
        return self.minimum(self.maximum(x, low), high)


def _softplus(x: Array) -> Array:
    return np.maximum(x, 0.0) + np.log1p(np.exp(-np.abs(x)))


def _log1mexp(x: Array) -> Array:
    # Each form is exact on one side of log(1/2): Maechler (2012).
    with np.errstate(divide="ignore"):
        return np.where(x > -0.693, np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


NUMPY = Ops(
    exp=np.exp,
    log=np.log,
    expm1=np.expm1,
    log1p=np.log1p,
    maximum=np.maximum,
    minimum=np.minimum,
    sigmoid=special.expit,
    softplus=_softplus,
    log1mexp=_log1mexp,
    ndtr=special.ndtr,
    log_ndtr=special.log_ndtr,
    ndtri_exp=special.ndtri_exp,
)
