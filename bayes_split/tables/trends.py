"""Rough lines through a table's results, to tell how much a doubt about its rows matters."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayes_split.core.arrays import Array

#: Keeps a line finite when no run-out lies above a failure.
_RIDGE = 0.02


@dataclass(frozen=True)
class Split:
    """How far groups of rows lie apart in log strength, and the p-value of their being alike."""

    gap: float
    p_value: float


def _logistic(design: Array, specimens: Array, failures: Array) -> tuple[Array, float]:
    """Return the coefficients and the log likelihood, by Newton's method with halved steps."""

    def log_likelihood(beta: Array) -> float:
        score = design @ beta
        return float(failures @ score - specimens @ np.logaddexp(0, score))

    beta = np.zeros(design.shape[1])
    for _ in range(40):
        share = special.expit(design @ beta)
        curvature = design.T * (specimens * share * (1 - share)) @ design
        slope = design.T @ (failures - specimens * share) - _RIDGE * beta
        step = np.linalg.solve(curvature + _RIDGE * np.eye(len(beta)), slope)
        beta += step / max(1.0, np.abs(step).max() / 2)
        if np.abs(step).max() < 1e-6:
            break
    return beta, log_likelihood(beta)


def _design(x: Array, labels: Array) -> Array:
    """Return a column for each group's level, then one for the slope that they share."""
    return np.c_[labels[:, None] == np.unique(labels), x]


def split_of_outcomes(stress: Array, specimens: Array, failures: Array, labels: Array) -> Split:
    """Compare groups by the likelihood ratio of parallel logistic lines in log stress."""
    x = np.log(stress) - np.log(stress).mean()
    scale = x.std() or 1.0
    pooled = _logistic(_design(x / scale, 0 * labels), specimens, failures)[1]
    # Each group is centred on its own tests, so that the ridge does not pull far groups together.
    centres = np.bincount(labels, x) / np.bincount(labels)
    scale = (x - centres[labels]).std() or 1.0
    beta, apart = _logistic(_design((x - centres[labels]) / scale, labels), specimens, failures)
    medians = centres - beta[:-1] * scale / math.copysign(max(abs(beta[-1]), 0.3), beta[-1])
    ratio = max(2 * (apart - pooled), 0.0)
    return Split(float(np.ptp(medians)), float(special.chdtrc(len(centres) - 1, ratio)))


def split_of_values(values: Array, labels: Array, stress: Array | None = None) -> Split:
    """Compare groups of strengths, or of lives at these stresses, by an F test on logarithms."""
    y, count = np.log(values), len(np.unique(labels))
    x = 0 * y if stress is None else np.log(stress)
    squares = []
    for design in (_design(x, 0 * labels), _design(x, labels)):
        beta = np.linalg.lstsq(design, y)[0]
        squares.append(float(np.sum((y - design @ beta) ** 2)) + 1e-12)
    freedom = len(y) - count - (stress is not None)
    if count < 2 or freedom < 2:
        return Split(0.0, 1.0)
    ratio = max(squares[0] / squares[1] - 1, 0.0) * freedom / (count - 1)
    gap = np.ptp(beta[:-1]) / max(abs(beta[-1]), 1.0)
    return Split(float(gap), float(special.fdtrc(count - 1, freedom, ratio)))


def shift_if_failed(stress: Array, specimens: Array, failures: Array, more: Array) -> float:
    """Return how far the 10% point moves, in log, if a specimen failed at each of `more`."""
    centre, scale, points = np.log(stress).mean(), np.log(stress).std() or 1.0, []
    for own in (more[:0], more):
        x, ones = (np.log(np.r_[stress, own]) - centre) / scale, np.ones(len(own))
        level, slope = _logistic(np.c_[x**0, x], np.r_[specimens, ones], np.r_[failures, ones])[0]
        points.append((special.logit(0.1) - level) / max(abs(slope), 0.3))
    return float(abs(points[1] - points[0]) * scale)


def rise_p_value(stress: Array, cycles: Array) -> float:
    """Return the one-sided p-value of lives that rise with the stress, by their correlation."""
    x, y = np.log(stress), np.log(cycles)
    if len(x) < 4 or not np.ptp(x) or not np.ptp(y):
        return 1.0
    r = float(np.corrcoef(x, y)[0, 1])
    return float(special.stdtr(len(x) - 2, -r * math.sqrt((len(x) - 2) / max(1 - r**2, 1e-12))))
