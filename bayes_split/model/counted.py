"""Where each group's failures are counted, so that a replicate of the count means something.

A life or a strength is a narrow bracket, which a new specimen would almost never hit. So its
probability is split in two: that it failed by the test's limit, and where it then lay.
"""

import itertools
from dataclasses import replace

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.question import Question
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Row, Trials

#: Where no specimen ran out, the limit is taken as this many times the longest life.
_BEYOND_THE_LONGEST = 10


def has_value(trials: Trials) -> Array:
    """Return which groups are lives, strengths or last steps."""
    return (trials.from_new > 0) & (trials.runouts == 0)


def run_out_life(trials: Trials, life: float) -> float:
    """Return the cycles at which a specimen that failed would have been stopped."""
    longest = float(np.where(trials.cycles > 0, trials.cycles, life).max())
    return longest if trials.runouts.any() else _BEYOND_THE_LONGEST * longest


def weak_end_edge(trials: Trials, question: Question) -> float:
    """Return the stress up to which one lot's strengths count by their values; or down to."""
    valued = has_value(trials)
    if question.upper:
        others = trials.stress[~valued & (trials.runouts == 0)]
        return float(np.r_[trials.lower_stress[valued], others].min())
    return float(trials.stress[valued | (trials.failures == 0)].max())


def counted(trials: Trials, question: Question) -> Trials:
    """Return the groups as counts of failures at a test, in their order. Retests stay so."""
    valued, is_first_test = has_value(trials), trials.from_new > 0
    stress, cycles, failures = trials.stress.copy(), trials.cycles.copy(), trials.failures.copy()
    if question.life and valued.any():
        cycles[valued] = run_out_life(trials, question.life)
    elif not question.life:
        for lot in np.unique(trials.lots[valued]):
            in_lot = valued & (trials.lots == lot)
            stress[in_lot] = weak_end_edge(trials[trials.lots == lot], question)
            if question.upper:  # those whose values count were above that edge
                failures[in_lot] = 0
    return replace(
        trials,
        stress=stress,
        cycles=cycles,
        failures=failures,
        lower_stress=np.where(is_first_test, 0.0, trials.lower_stress),
        lower_cycles=np.where(is_first_test, 0.0, trials.lower_cycles),
        from_new=None,
    )


def _outcomes_at_one_life(trials: Trials, design_life: float) -> Trials:
    """Return who had failed by the design life, or by the run-outs' life if that is shorter."""
    cycles = np.where(trials.cycles > 0, trials.cycles, design_life)
    is_a_life = trials.from_new > 0
    life = design_life
    if not is_a_life.all():
        life = min(life, np.quantile(cycles[~is_a_life], 0.5, method="lower"))
    all_failed_sooner = (trials.runouts == 0) & (cycles < life)
    all_lasted_longer = (trials.failures == 0) & (cycles > life)
    is_known = is_a_life | (cycles == life) | all_failed_sooner | all_lasted_longer
    failures = np.where(is_a_life & (trials.lower_cycles >= life), 0, trials.failures)
    outcomes = Trials(
        trials.stress,
        trials.marks,
        trials.specimens,
        failures,
        cycles=np.full(len(trials), life),
        lots=trials.lots,
    )
    return Trials.pooled(outcomes[is_known].rows)


def _failures_by_range(trials: Trials, question: Question) -> Trials:
    """Return the failures in a few ranges of stress, among the specimens that reached each."""
    strengths = trials.stress[trials.from_new > 0]
    # All have failed by the greatest value, which in an upper tail would always look like a misfit.
    places = [0.25, 0.5, 0.75] if question.upper else [0, 0.25, 0.5, 0.75, 1]
    quartiles = np.unique(np.quantile(strengths, places, method="lower")).tolist()
    is_below_the_end = question.upper & (trials.from_new == 0) & (trials.runouts == 0)
    rows = []
    for row in trials.rows:
        # In an upper tail, the weaker part of a lot is one count, and the ranges start from there.
        start = trials.stress[is_below_the_end & (trials.lots == row.lot)].max(initial=0)
        edges = [edge for edge in sorted({start, *quartiles}) if edge and edge >= start]
        if not row.from_new and (row.failures or row.lower_stress):  # a count already
            rows.append(row)
            continue
        for low, high in itertools.pairwise([0.0, *edges]):
            is_at_risk = row.stress > low if row.failures else row.stress >= high
            if is_at_risk:
                failures = row.failures if row.stress <= high else 0
                rows.append(Row(high, row.mark, row.specimens, failures, low, lot=row.lot))
    return Trials.pooled(rows)


def as_counts(trials: Trials, model: StrengthModel) -> Trials:
    """Return results as a few counts, which the checks set beside predicted ones."""
    if model.question.life:
        return _outcomes_at_one_life(trials, model.question.life)
    return _failures_by_range(trials, model.question) if trials.from_new.any() else trials
