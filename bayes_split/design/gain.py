"""How much a test is expected to sharpen the answer.

Testing n specimens whose mean failure share is p removes, on average, at least

    Cov(point, p)^2 / (Var(p) + E[mean of share (1 - share)] / n)

from the posterior variance of the point, in log stress. For n = 1 that is exact.
"""

import numpy as np

from bayes_split.families.ops import Array
from bayes_split.inference.posterior import Posterior


def gains(
    posterior: Posterior, stress: Array, marks: Array, specimens: int, trim: float = 0.0
) -> tuple[Array, Array]:
    """Return each candidate's gain and its predicted share. `marks` has a row for each.

    `trim` holds this share of points in at each end, so that no test is spent on ruling out answers
    that lie outside the interval anyway.
    """
    model, weights, point = posterior.model, posterior.weights, posterior.log_point
    point = point.clip(*posterior.quantile(point, [trim, 1 - trim])) if trim else point
    marks = marks.reshape(len(stress), -1)
    columns = model.columns(np.repeat(stress, marks.shape[1]), marks.ravel())
    each = np.exp(model.log_shares(posterior.law, columns)).reshape(*marks.shape, -1)
    shares, noise = each.mean(axis=1), (each * (1 - each)).mean(axis=1) @ weights
    covariance, mean = shares @ (weights * (point - weights @ point)), shares @ weights
    return covariance**2 / (shares**2 @ weights - mean**2 + noise / specimens + 1e-12), mean


def most_informative(posterior: Posterior, stress: Array, marks: Array, specimens: int) -> int:
    """Return the index of the candidate group that shrinks the posterior variance most."""
    return int(np.argmax(gains(posterior, stress, marks, specimens)[0]))
