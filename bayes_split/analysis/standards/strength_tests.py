"""The tests that CMH-17 makes of strengths before it names a basis."""

import math
import warnings

import numpy as np
from scipy import special, stats

from bayes_split.core.arrays import Array

#: The handbook's significance levels.
LEVEL, LOTS_LEVEL = 0.05, 0.025


def outliers(values: Array) -> list[float]:
    """Return the values that the maximum normed residual flags, one after another."""
    found: list[float] = []
    while len(values) > 2 and np.ptp(values):
        size, residuals = len(values), abs(values - values.mean()) / values.std(ddof=1)
        t = stats.t.isf(LEVEL / (2 * size), size - 2)
        if residuals.max() <= (size - 1) / math.sqrt(size) * t / math.sqrt(size - 2 + t**2):
            break
        found.append(float(values[residuals.argmax()]))
        values = np.delete(values, residuals.argmax())
    return found


def lots_p_value(values: Array, lots: Array) -> float:
    """Return the k-sample Anderson-Darling test's p-value, which SciPy keeps from 0.001 to 0.25."""
    with warnings.catch_warnings(action="ignore"):  # which say just that
        return float(stats.anderson_ksamp([values[lots == lot] for lot in np.unique(lots)]).pvalue)


def _anderson_darling(values: Array, law: str) -> float:
    with warnings.catch_warnings(action="ignore"):  # which are about its p-value, not used here
        return float(stats.anderson(values, law).statistic)


def normal_p_value(values: Array) -> float:
    """Return the handbook's observed significance level for Anderson and Darling's statistic."""
    size = len(values)
    statistic = _anderson_darling(values, "norm") * (1 + 4 / size - 25 / size**2)
    return float(special.expit(0.48 - 0.78 * math.log(statistic) - 4.58 * statistic))


def weibull_p_value(values: Array) -> float:
    """Return the same for a Weibull law, whose logarithms follow Gumbel's law of minima."""
    logs = np.log(values)
    statistic = _anderson_darling((logs - logs.mean()) / logs.std(), "gumbel_l")
    statistic *= 1 + 0.2 / math.sqrt(len(values))
    return float(special.expit(0.10 - 1.24 * math.log(statistic) - 4.48 * statistic))
