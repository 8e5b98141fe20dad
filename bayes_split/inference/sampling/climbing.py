"""The top of a likelihood that is evaluated at many points at once."""

from collections.abc import Callable

import numpy as np

from bayes_split.core.arrays import Array

_STEP = 1e-6
_LIMIT = 14.0


def with_gradient(function: Callable[[Array], Array], point: Array) -> tuple[Array, Array]:
    """Return a value and its central-difference gradient, from one call on many points."""
    steps = _STEP * np.eye(len(point))
    values = function(point[:, None] + np.hstack([np.zeros((len(point), 1)), steps, -steps]))
    ahead, behind = np.split(values[..., 1:], 2, axis=-1)
    return values[..., 0], (ahead - behind) / (2 * _STEP)


def maximise(log_likelihood: Callable[[Array], Array], starts: Array) -> tuple[Array, float]:
    """Climb from the best column of `starts`."""
    from scipy import optimize

    def cost(points: Array) -> Array:
        return np.nan_to_num(-log_likelihood(points), nan=1e300, posinf=1e300)

    start = starts[:, np.argmin(cost(starts))]
    best = optimize.minimize(
        lambda point: with_gradient(cost, point),
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=[(min(-_LIMIT, value), max(_LIMIT, value)) for value in start],
        options={"ftol": 1e-13, "gtol": 1e-7},
    )
    return best.x, -float(best.fun)
