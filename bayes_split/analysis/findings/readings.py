"""How well a screening reading tells weak parts from strong ones."""

import math
from dataclasses import replace

import numpy as np

from bayes_split.analysis.fitted import Fitted
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.estimate import Estimate, with_more
from bayes_split.core.messages import S
from bayes_split.core.wording import (
    amount,
    listed,
)
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.model.anchor import TABLE_ANCHOR_PRIOR
from bayes_split.model.batches.screened import Screened
from bayes_split.model.batches.survey import Survey
from bayes_split.model.trials import Trials

#: A reading that puts less of the weakest tenth in its weakest-looking tenth does not help.
_HELPFUL = 0.2
_FLIPPED_ODDS = 20
_DRAWS = 512


def _quality(survey: Survey, posterior: Posterior) -> tuple[float, float, float]:
    """Return the share of the weakest tenth that looks weakest, then its 90% interval."""
    few, model = posterior.thin(_DRAWS), posterior.model
    # Moving each law to its own 10% point lets one stress serve them all.
    coordinates = few.coordinates.copy()
    coordinates[0] = math.log(0.1 / 0.9)
    scales = {**(few.scales or {}), "share": TABLE_ANCHOR_PRIOR}
    at_the_anchor = few.asked(life=model.anchor_life if model.question.life else None)
    moved = replace(at_the_anchor, coordinates=coordinates, scales=scales)
    weakest_looking = survey.at_rank((np.arange(20) + 0.5) / 200)
    shares = moved.shares(model.anchor, weakest_looking)
    return tuple(np.quantile(shares, [0.5, 0.05, 0.95]).tolist())


def looks_flipped(posterior: Posterior, trials: Trials) -> str | None:
    """Warn if the results are far likelier with the other end of the readings as the weak one."""
    model = posterior.model
    if not isinstance(model.batches, Screened) or not trials.mixed:
        return None
    survey = model.batches.survey
    _, low, _ = _quality(survey, posterior)
    if low >= _HELPFUL * 0.75:
        return None
    other = survey.flipped()
    as_stated = fast.log_evidence(fast.fit(model, trials))
    as_flipped = fast.log_evidence(fast.fit(replace(model, batches=Screened(survey=other)), trials))
    if as_flipped - as_stated < math.log(_FLIPPED_ODDS):
        return None
    return (
        f"Parts with {other.weak} readings are the ones that fail, so {S.weak(survey.weak)} looks "
        f"flipped. Put these results into a new campaign or fit, with {S.weak(other.weak)}."
    )


def flipped(fitted: Fitted, estimate: Estimate) -> Estimate:
    return with_more(estimate, warnings=[looks_flipped(fitted.posterior, fitted.trials)])


def _good_looking(survey: Survey, posterior: Posterior, trials: Trials) -> str | None:
    """Warn of failures in the better-looking half, at stresses where few parts fail at all."""
    failed = trials[trials.marked & (trials.failures > 0) & (survey.ranks(trials.marks)[0] >= 0.5)]
    failed = failed[failed.cycles <= (posterior.model.question.life or 0)]
    odd = [
        f"reading {amount(mark)} at {amount(stress)}"
        for stress, mark in zip(failed.stress.tolist(), failed.marks.tolist())
        if posterior.predictive_share(stress, mark) < 0.03
        or posterior.predictive_share(stress) < 0.05
    ]
    if not odd:
        return None
    return Alarm(
        Code.UNSEEN_WEAKNESS,
        f"Good-looking parts failed where few should ({listed(odd, 4)}). There may be a weakness "
        "that the reading cannot see: examine them, and design to the cautious bound.",
    )


def quality(fitted: Fitted, estimate: Estimate) -> Estimate:
    if not isinstance(fitted.model.batches, Screened) or not fitted.trials.mixed:
        return estimate
    survey = fitted.model.batches.survey
    median, low, high = _quality(survey, fitted.posterior)
    note = (
        f"The reading puts {median:.0%} of the weakest tenth of parts in its weakest-looking tenth "
        f"(90% interval {low:.0%} to {high:.0%}); chance would give 10%."
    )
    if median >= _HELPFUL:
        warning = _good_looking(survey, fitted.posterior.thin(_DRAWS), fitted.trials)
    else:
        warning = (
            "The reading does not help: it hardly tells weak parts from strong ones, so the answer "
            "is no better than one from ordinary specimens."
        )
    estimate = replace(estimate, reading_quality=(median, low, high))
    return with_more(estimate, notes=[note], warnings=[warning])
