"""Measured strengths as brackets. Only those at the end that is asked about count by their values.

Stresses are multiplied by `sign` here, so that the end in question is always the low one.
"""

import math
from collections.abc import Sequence

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.records import ORDINARY, Group
from bayes_split.core.specimens import Specimen, continued
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Row

#: Of so many strengths, this share at the weak end count by their values. The others only
#: say that they are stronger: in real materials the strong end says little of the weak one.
_SIZES, _WEAK_END = (8, 15, 30, 100, 1000), (1.0, 0.6, 0.4, 0.25, 0.1)
#: However few a screened tail holds, it needs so many values to show a scatter.
_FEWEST_VALUES = 5


def _weights(groups: Sequence[Group], model: StrengthModel) -> Array:
    """Return the share of all parts that each specimen stands for: those nearest to it in rank."""
    sizes, survey = np.array([group.specimens for group in groups]), model.batches.survey
    if survey is None:
        return sizes
    marks = np.array([group.mark for group in groups])
    ranks = np.where(marks == ORDINARY, 0.5, np.mean(survey.ranks(marks), axis=0))
    distinct, which = np.unique(ranks, return_inverse=True)
    widths = np.diff(np.r_[0, (distinct[1:] + distinct[:-1]) / 2, 1])
    return sizes * (widths / np.bincount(which, sizes))[which]


def _last_tests(groups: Sequence[Group]) -> list[Group]:
    """Return the results that say where a specimen broke, or what it last survived."""
    retests = [group for group, is_retest in zip(groups, continued(groups)) if is_retest]
    tested_again = {(Specimen.of(group), group.survived) for group in retests}
    last = [g for g in groups if g.failures or (Specimen.of(g), g.stress) not in tested_again]
    return [g for g in last if g.is_strength or g.survived or not g.failures]


def _edge(groups: Sequence[Group], model: StrengthModel, sign: int, lots: int) -> float:
    """Return the last strength that counts by its value, in one of so many lots."""
    tests = _last_tests(groups)
    log_size = math.log(lots * sum(group.specimens for group in tests))
    usual_share = np.interp(log_size, np.log(_SIZES), _WEAK_END)
    share = min(max(usual_share, 2.5 * model.question.rare), 1)
    values = sign * np.array([group.stress if group.failures else np.inf for group in tests])
    edge = np.quantile(values, share, weights=_weights(tests, model), method="inverted_cdf")
    known = np.sort(np.repeat(values, [group.failures for group in tests]))
    return float(np.clip(edge, known[:_FEWEST_VALUES][-1], known[-1]))


def _half_a_rounding_unit(values: Array, edge: float) -> float:
    """Return half the unit to which sorted values are rounded, if ties up to `edge` show one."""
    counted = values[values <= edge]
    if len(np.unique(counted)) == len(counted):
        return 0.0
    gaps = np.diff(np.unique(values[: len(counted) + 1]))
    return float(gaps.min() if len(gaps) else abs(edge) / 50) / 2


def tail_rows(groups: Sequence[Group], model: StrengthModel, lots: int) -> list[Row | None]:
    """Return a bracket for each strength in the tail. The others are only known to be beyond it."""
    is_upper = model.question.upper
    sign = -1 if is_upper else 1
    edge = _edge(groups, model, sign, lots)
    measured = [sign * g.stress for g in groups if g.is_strength for _ in range(g.specimens)]
    rounding = _half_a_rounding_unit(np.sort(measured), edge)

    def half_width(stress: float) -> float:
        return min(max(rounding, 1e-4 * stress), stress / 2) if measured else 0.0

    limit = abs(edge) + sign * half_width(abs(edge))

    def row_of(group: Group, is_retest: bool) -> Row | None:
        row = Row.of(group, is_retest)
        if group.is_strength and sign * group.stress > edge:
            return row._replace(stress=limit, failures=group.specimens if is_upper else 0)
        if group.is_strength:
            low, high = row.stress - half_width(row.stress), row.stress + half_width(row.stress)
            return row._replace(stress=high, lower_stress=low, from_new=1)
        if is_upper:
            return row
        if row.lower_stress >= limit * (1 - 1e-9):  # it had already passed the limit
            return None if is_retest else Row(limit, row.mark, row.specimens, failures=0)
        return row if row.failures else row._replace(stress=min(row.stress, limit))

    return list(map(row_of, groups, continued(groups)))
