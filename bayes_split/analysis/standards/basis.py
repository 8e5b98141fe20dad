"""The standards' bounds on measured strengths: the normal tolerance bound, and the ANOVA basis.

The ANOVA method is Vangel's (1992), as CMH-17 gives it for strengths from several lots.
"""

import math
from collections.abc import Sequence

import numpy as np

from bayes_split.analysis.standards.dixon_mood import tolerance_factor
from bayes_split.core.arrays import Array
from bayes_split.core.estimate import Estimate, estimate_of
from bayes_split.core.question import Question
from bayes_split.core.records import ORDINARY, Group


def _spread_and_factor(
    values: Array, lots: Array, share: float, confidence: float
) -> tuple[float, float]:
    """Return the standard deviation over all lots, and how many of them the bound lies down."""
    size, counts = len(values), np.bincount(lots)
    all_k = tolerance_factor(share, confidence, size - 1)
    if (count := len(counts)) == 1:
        return float(values.std(ddof=1)), all_k
    means = np.bincount(lots, values) / counts
    between = counts @ (means - values.mean()) ** 2 / (count - 1)
    within = np.sum((values - means[lots]) ** 2) / (size - count)
    usual = (size - counts @ counts / size) / (count - 1)
    variance = (between + (usual - 1) * within) / usual
    if between <= within:
        return math.sqrt(variance), all_k
    lot_k, weight = tolerance_factor(share, confidence, count - 1), between / usual / variance
    factor = all_k - lot_k / math.sqrt(usual) + (lot_k - all_k) * math.sqrt(weight)
    return math.sqrt(variance), factor / (1 - 1 / math.sqrt(usual))


def basis(groups: Sequence[Group], question: Question) -> Estimate | None:
    """Return the standards' figures, if these are a fair sample of strengths and enough of them."""
    if question.alpha >= 0.5 or not all(g.is_strength and g._mark == ORDINARY for g in groups):
        return None
    sizes = [group.specimens for group in groups]
    values = np.repeat([group.stress for group in groups], sizes)
    names = np.repeat([group.lot if question.lots else "" for group in groups], sizes)
    lots = np.unique(names, return_inverse=True)[1]
    if len(values) < lots.max(initial=0) + 3:
        return None

    def bound(share: float, confidence: float = 0.95) -> float:
        spread, factor = _spread_and_factor(values, lots, share, confidence)
        return float(values.mean() - factor * spread)

    figures = {
        "method": "anova" if lots.any() else "normal-tolerance",
        "mean": float(values.mean()),
        "sd": _spread_and_factor(values, lots, 0.1, 0.95)[0],
        "a_basis": bound(0.01),
        "b_basis": bound(0.1),
        "limit": bound(question.alpha, question.confidence),
    }
    mean = float(values.mean())
    return estimate_of(
        list(groups), mean, question.alpha, "basis", family="normal", classical=figures
    )
