"""Whether the requirement is met, and what would settle that."""

import math
from dataclasses import replace

from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.requirement import MET, OPEN, decision_of, specimens_to_decide
from bayes_split.core.estimate import Estimate, with_more
from bayes_split.core.messages import Alarm, S
from bayes_split.core.wording import amount

_TOO_CLOSE = (
    "By the campaign's own rule the requirement is met, but the bound shown here does not bear "
    "that out, so it stays open."
)
#: A requirement that is this factor from the median may be in another unit.
_FAR_OFF = 20


def decision(fitted: Fitted, estimate: Estimate) -> Estimate:
    if (decided := decision_of(fitted)) is None:
        return estimate
    word = decided.word
    if word == MET and not fitted.question.is_met_by(estimate.design_value):
        word, estimate = OPEN, with_more(estimate, warnings=[_TOO_CLOSE])
    more = None
    if word == OPEN and fitted.trials.mixed:
        more = specimens_to_decide(fitted.posterior, estimate.specimens, decided.risk)
    return replace(
        estimate,
        decision=word,
        chance_met=decided.chance_met,
        chance_needed=1 - decided.risk,
        specimens_to_decide=more,
    )


def in_another_unit(fitted: Fitted, estimate: Estimate) -> Estimate:
    if estimate.required is None or estimate.median is None:
        return estimate
    median = estimate.median[0]
    if (
        abs(math.log(estimate.required / median)) < math.log(_FAR_OFF)
        or estimate.stress < median / 5
    ):
        return estimate
    alarm = Alarm(
        f"The requirement, {amount(estimate.required, digits=6)}, is far from the median of about "
        f"{amount(median, estimate.unit, 2)}. Is {S.required} in the same unit?"
    )
    return with_more(estimate, warnings=[alarm])
