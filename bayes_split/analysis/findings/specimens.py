"""Findings about the results themselves: slips, retests and measured strengths."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayes_split.analysis.centre import sample_figures, sample_shows_the_centre
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.plausibility import doubts
from bayes_split.core.arrays import Array
from bayes_split.core.estimate import Estimate, also_assuming, with_more
from bayes_split.core.messages import Detail
from bayes_split.core.records import Group
from bayes_split.core.specimens import continued, guessed_failures
from bayes_split.core.wording import (
    counted,
    listed,
)
from bayes_split.inference import fast
from bayes_split.model.as_trials import (
    COAXING,
    trials_of,
    were_loaded_to_failure,
    without_coaxing,
)
from bayes_split.tables.influence import lots_alarm

_NO_COAXING = "This assumes that a specimen's earlier steps neither harmed nor strengthened it."


def implausible(fitted: Fitted, estimate: Estimate) -> Estimate:
    estimate = with_more(estimate, warnings=doubts(fitted.results))
    if fitted.question.life:
        return with_more(estimate, warnings=guessed_failures(fitted.evidence.groups))
    return estimate


def read_with_warnings(fitted: Fitted, estimate: Estimate) -> Estimate:
    return with_more(estimate, warnings=fitted.evidence.warnings)


def pooled_lots(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Weigh lots that were typed, imported or given in Python, as a table's reader does its own."""
    is_told = any(alarm.code.startswith("pooled") for alarm in estimate.alarms)
    if fitted.question.lots or is_told or fitted.trials.marked.any() or not fitted.groups:
        return estimate
    return with_more(estimate, warnings=[lots_alarm(fitted.groups)])


def retests(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Say how retests and steps count, and give the bound if they changed the specimens."""
    groups = fitted.groups
    if not any(group.survived for group in groups):
        return estimate
    second_tests = [group for group, is_retest in zip(groups, continued(groups)) if is_retest]
    names = list(dict.fromkeys(group.specimen_id for group in second_tests if group.specimen_id))
    which = counted(len(second_tests), "retest")
    if names:
        which += f" ({listed(names, 5)})"
    if fitted.question.life:
        return with_more(estimate, notes=[f"Only first tests count for lives: left out {which}."])
    notes = []
    if second_tests:
        notes.append(f"A retested specimen counts once: {which}.")
    if len(second_tests) < sum(bool(group.survived) for group in groups):
        notes.append(
            "Each is taken to have survived the step before its last. The cautious bound allows "
            f"for a gain of {COAXING:.0%} from the steps."
        )
    cautious = fast.fit(fitted.model, trials_of(without_coaxing(groups), fitted.model))
    return with_more(also_assuming(estimate, _NO_COAXING, cautious.bound()), notes=notes)


def _with_sample_figures(estimate: Estimate, groups: Sequence[Group]) -> Estimate:
    """Take the median and the scatter from the values themselves, with bootstrap intervals."""

    def with_interval(figures: Array) -> tuple[float, float, float]:
        ends = np.quantile(figures[1:], estimate.question.points[1:])
        return float(figures[0]), float(ends[0]), float(ends[1])

    median, scatter = sample_figures(groups)
    return replace(estimate, median=with_interval(median), scatter=with_interval(scatter))


def strengths(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Say which values the bound rests on. The law is then the tail's, and not the median's."""
    groups, trials = fitted.groups, fitted.trials
    if fitted.question.life or not were_loaded_to_failure(groups):
        return estimate
    used = int(trials.failures[trials.lower_stress > 0].sum())
    if used < sum(group.failures for group in groups if group.is_strength or group.survived):
        end = "strongest" if fitted.question.upper else "weakest"
        note = (
            f"The bound rests on the values of the {used} {end}; the others count as beyond them."
        )
        estimate = with_more(estimate, notes=[Detail(note)])
    if not sample_shows_the_centre(groups, trials, fitted.question):
        return estimate
    return _with_sample_figures(estimate, groups)
