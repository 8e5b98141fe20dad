"""Draws of the median strength and of its scatter: half the 16% to 84% range over the median."""

import math
from collections.abc import Sequence

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.question import Question
from bayes_split.core.records import ORDINARY, Group
from bayes_split.families.base import SCATTER_SHARES
from bayes_split.inference.posterior import Posterior
from bayes_split.model.trials import Trials


def _median_and_scatter(low: Array, median: Array, high: Array) -> tuple[Array, Array]:
    return median, np.abs(high - low) / (2 * median)


def law_figures(posterior: Posterior) -> tuple[Array, Array]:
    """Return each draw's median and scatter."""
    log_points = (posterior.law.log_quantile(math.log(share)) for share in SCATTER_SHARES)
    return _median_and_scatter(*map(posterior.model.stress, log_points))


def sample_shows_the_centre(groups: Sequence[Group], trials: Trials, question: Question) -> bool:
    """Whether these are a fair sample of strengths, of which the law is fitted to one end only."""
    is_a_fair_sample = all(group.mark == ORDINARY and group.is_strength for group in groups)
    by_value = trials.failures[trials.lower_stress > 0].sum()
    in_part = by_value < sum(group.specimens for group in groups)
    return is_a_fair_sample and in_part and not question.lots and question.alpha != 0.5


def _unrounded(values: Array) -> Array:
    """Spread tied values evenly over the interval that they were rounded from."""
    levels, ties = np.unique(values, return_counts=True)
    if len(levels) in (1, len(values)):
        return values
    within = np.concatenate([(np.arange(count) + 0.5) / count - 0.5 for count in ties])
    return np.repeat(levels, ties) + np.diff(levels).min() * within


def sample_figures(groups: Sequence[Group]) -> tuple[Array, Array]:
    """Return the median and the scatter of measured strengths, then those of many resamples."""
    values = _unrounded(np.repeat([g.stress for g in groups], [g.specimens for g in groups]))
    count = min(1000, math.ceil(5e6 / len(values)))
    resamples = np.random.default_rng(0).choice(values, (count, len(values)))
    return _median_and_scatter(*np.quantile(np.vstack([values, resamples]), SCATTER_SHARES, axis=1))
