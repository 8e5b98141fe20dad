"""Tests of a family's tail on measured strengths."""

from bayes_split.tails.bootstrap import fit_test, gpd_test
from bayes_split.tails.pareto import jureckova_picek, misspecification_bound, safe_threshold
from bayes_split.tails.survey import survey

__all__ = [
    "fit_test",
    "gpd_test",
    "jureckova_picek",
    "misspecification_bound",
    "safe_threshold",
    "survey",
]
