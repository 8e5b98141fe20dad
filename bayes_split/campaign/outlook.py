"""What would follow each outcome of the next group."""

import math
from dataclasses import dataclass

from bayes_split.campaign.campaign import Campaign
from bayes_split.core.errors import UsedUp
from bayes_split.core.records import Step

#: A larger group gets a spread of about twelve outcomes.
_MOST_OUTCOMES = 16


@dataclass(frozen=True)
class Outcome:
    """So many failures, the estimate after them, and in words what comes next."""

    failures: int
    estimate: float
    then: str


def _outcome(campaign: Campaign, step: Step, failures: int) -> Outcome:
    trial, settings = campaign.preview(), campaign.settings
    if step.parts is None:
        trial.record(
            failures,
            specimens=step.specimens,
            stress=step.stress,
            weakened_to=step.weakened_to,
            flaw_size=step.flaw_size,
        )
    else:
        trial.record(failed=step.parts[:failures], parts=step.parts, stress=step.stress)
    try:
        then = "The campaign is done"
        if not trial.done:
            then = trial.recommend().describe(settings.unit, firing=settings.firing)
    except UsedUp:
        then = "The survey is used up"
    return Outcome(failures, float(trial.analysis.fitted.posterior.allowable(0.5)), then)


def outcomes_of(campaign: Campaign, step: Step) -> list[Outcome]:
    """Try a pass/fail step's outcomes on the fast engine. The weakest-looking parts fail first."""
    stride = 1 if step.specimens < _MOST_OUTCOMES else math.ceil(step.specimens / 12)
    counts = [*range(0, step.specimens, stride), step.specimens]
    return [_outcome(campaign, step, failures) for failures in counts]
