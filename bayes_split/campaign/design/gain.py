"""How much a test is expected to sharpen the answer.

Testing n specimens whose mean failure share is p removes, on average, at least

    Cov(point, p)^2 / (Var(p) + E[mean of share (1 - share)] / n)

from the posterior variance of the point, in log stress. For n = 1 that is exact. A
life or a strength falls in one of several ranges, whose gains add, each times 1 - p.

With a requirement it is not the point that is to be sharpened, but on which side of that it lies.
"""

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.inference.posterior import Posterior

#: The ends of the ranges into which a life is sorted, in log below the design life.
_LIVES = np.array([-8, -7, -6, -5, -4, -3.3, -2.7, -2.1, -1.5, -1, -0.5, 0])
#: The width of the step at a requirement, over that of the middle half of the draws.
_SOFTNESS = 0.5


def _shares(posterior: Posterior, stress: Array, marks: Array, life: float = 0.0) -> Array:
    """Return the share that fails, by candidate, mark and draw."""
    model, stress = posterior.model, np.repeat(stress, marks.shape[1])
    columns = model.columns(stress, marks.ravel(), np.full(len(stress), life))
    return np.exp(model.log_shares(posterior.law, columns)).reshape(*marks.shape, -1)


def _gain(each: Array, weights: Array, centred: Array, specimens: int) -> Array:
    shares, noise = each.mean(axis=-2), (each * (1 - each)).mean(axis=-2) @ weights
    variance = shares**2 @ weights - (shares @ weights) ** 2
    return (shares @ centred) ** 2 / (variance + noise / specimens + 1e-12)


def _over_ranges(by: Array, weights: Array, centred: Array, specimens: int) -> Array:
    """Return the gain from the shares that fail `by` the end of each range, and beyond the last."""
    each = np.diff(by, axis=0, prepend=0, append=1).clip(0)
    others = 1 - each.mean(axis=-2) @ weights
    return (others * _gain(each, weights, centred, specimens)).sum(axis=0)


def _centred(posterior: Posterior, trim: float) -> Array:
    """Return what is to be learnt of each draw, less its mean and times the draw's weight."""
    model, weights, target = posterior.model, posterior.weights, posterior.log_point
    if model.question.required is not None:
        # A soft step, which stays within the draws so that some lie on either side of it.
        least, low, high, most = posterior.quantile(target, [0.01, 0.25, 0.75, 0.99])
        edge = np.clip(model.log_ratio(model.question.required), least, most)
        target = np.tanh((target - edge) / (_SOFTNESS * (high - low) + 1e-12))
    elif trim:
        target = target.clip(*posterior.quantile(target, [trim, 1 - trim]))
    return weights * (target - weights @ target)


def gains(
    posterior: Posterior, stress: Array, marks: Array, specimens: int, trim: float = 0.0
) -> tuple[Array, Array]:
    """Return each candidate's gain and its predicted share. `marks` has a row for each.

    `trim` holds this share of points in at each end, so that no test is spent on ruling out answers
    that lie outside the interval anyway.
    """
    model, weights, centred = posterior.model, posterior.weights, _centred(posterior, trim)
    marks = marks.reshape(len(stress), -1)
    if model.question.life is None:
        each = _shares(posterior, stress, marks)
        return _gain(each, weights, centred, specimens), each.mean(axis=1) @ weights
    lives = model.question.life * np.exp(_LIVES)
    by = np.array([_shares(posterior, stress, marks, life) for life in lives])
    return _over_ranges(by, weights, centred, specimens), by[-1].mean(axis=1) @ weights


def measuring_gain(posterior: Posterior, stress: Array, marks: Array, specimens: int) -> float:
    """Return the gain from breaking specimens with these marks, by ranges of rising `stress`."""
    by = _shares(posterior, stress, np.tile(marks, (len(stress), 1)))[:, None]
    return float(_over_ranges(by, posterior.weights, _centred(posterior, 0.02), specimens)[0])


def most_informative(posterior: Posterior, stress: Array, marks: Array, specimens: int) -> int:
    """Return the index of the candidate group that shrinks the posterior variance most."""
    return int(np.argmax(gains(posterior, stress, marks, specimens)[0]))
