"""Where each group's failures are counted, so that a replicate of the count means something.

A life or a strength is a narrow bracket, which a new specimen would almost never hit. So its
probability is split in two: that it failed by the test's limit, and where it then lay.
"""

from dataclasses import replace

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.question import Question
from bayes_split.model.likelihood import Trials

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
    valued, first = has_value(trials), trials.from_new > 0
    stress, cycles, failures = trials.stress.copy(), trials.cycles.copy(), trials.failures.copy()
    if question.life and valued.any():
        cycles[valued] = run_out_life(trials, question.life)
    for lot in () if question.life else np.unique(trials.lots[valued]):
        in_lot = valued & (trials.lots == lot)
        stress[in_lot] = weak_end_edge(trials[trials.lots == lot], question)
        failures[in_lot] = 0 if question.upper else failures[in_lot]
    return replace(
        trials,
        stress=stress,
        cycles=cycles,
        failures=failures,
        lower_stress=np.where(first, 0.0, trials.lower_stress),
        lower_cycles=np.where(first, 0.0, trials.lower_cycles),
        from_new=None,
    )
