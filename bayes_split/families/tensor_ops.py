"""The families' array functions in PyTensor.

The normal functions are built from `erfc` alone. PyTensor reaches `erfcx` and `erfcinv` through
SciPy function pointers, which Numba cannot cache, and our sampler has no step for them.
"""

import math

import numpy as np
import pytensor.tensor as pt
from pytensor.gradient import disconnected_grad

from bayes_split.core.arrays import Array
from bayes_split.families.ops import NUMPY, Ops

_LOG_ROOT_2_PI = 0.5 * math.log(2 * math.pi)
#: Beyond this `erfc` is about to underflow and the asymptotic series is exact to 1e-10.
_FAR = -35.0


def _ndtr(z: Array) -> Array:
    return 0.5 * pt.erfc(-z / math.sqrt(2))


def _log_ndtr(z: Array) -> Array:
    far = pt.minimum(z, _FAR)
    inverse = 1 / far**2
    series = pt.log1p(inverse * (-1 + inverse * (3 - 15 * inverse)))
    asymptote = -0.5 * far**2 - pt.log(-far) - _LOG_ROOT_2_PI + series
    lower = pt.log(_ndtr(pt.clip(z, _FAR, 1.0)))
    upper = pt.log1p(-_ndtr(-pt.maximum(z, -1.0)))
    return pt.switch(z < _FAR, asymptote, pt.switch(z < 0, lower, upper))


def _ndtri_exp(log_share: Array) -> Array:
    """Solve logit(Phi(z)) = logit(share) by Newton's method; the last step carries the gradient."""
    if isinstance(log_share, float):
        return NUMPY.ndtri_exp(log_share)
    logit = pt.clip(log_share - pt.log1mexp(log_share), -600.0, 600.0)
    z = logit / pt.sqrt(8 / math.pi + pt.abs(logit) / 2.3)
    for _ in range(4):
        z = disconnected_grad(z)
        below, above = _ndtr(z), _ndtr(-z)
        density = pt.exp(-0.5 * z**2 - _LOG_ROOT_2_PI)
        z = z - (pt.log(below / above) - logit) * (below * above / density)
    return z


def _double(function: Array) -> Array:
    """Keep Python floats in double precision, which PyTensor would narrow where it can."""
    return lambda x: function(np.float64(x) if isinstance(x, float) else x)


def _as_tensor(values: Array) -> Array:
    is_a_tensor = isinstance(values, pt.TensorVariable)
    return values.astype("float64") if is_a_tensor else pt.constant(np.asarray(values, dtype=float))


PYTENSOR = Ops(
    exp=_double(pt.exp),
    log=_double(pt.log),
    expm1=_double(pt.expm1),
    log1p=_double(pt.log1p),
    sin=_double(pt.sin),
    maximum=pt.maximum,
    minimum=pt.minimum,
    where=pt.switch,
    rint=lambda x: pt.floor(x + 0.5),
    as_array=_as_tensor,
    sigmoid=_double(pt.sigmoid),
    softplus=_double(pt.softplus),
    log1mexp=_double(pt.log1mexp),
    ndtr=_ndtr,
    log_ndtr=_log_ndtr,
    ndtri_exp=_ndtri_exp,
    join=pt.concatenate,
    # For so few numbers, BLAS would gain nothing.
    times=lambda vector, rows: (vector[:, None] * rows).sum(axis=0),
    sum_by=lambda values, rows, like: pt.inc_subtensor(pt.zeros_like(like)[rows], values),
)
