"""What rejecting the worst-looking parts would gain."""

from dataclasses import dataclass

import numpy as np

from bayes_split.core.wording import (
    amount_down,
    amount_up,
    digits_for,
)
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.model.batches.survey import Survey
from bayes_split.model.trials import Trials

_REJECTED = (0.0, 0.01, 0.02, 0.05, 0.1, 0.2)


@dataclass(frozen=True)
class Gain:
    """The bounds for the parts that pass, when a share is rejected by a rule."""

    rejected: float
    rule: str
    bound: float
    cautious_bound: float


def rule(survey: Survey, reject: float) -> str:
    """Return the readings that are rejected, in words. Rounding rejects no fewer."""
    reading = survey.rejected(reject)[0]
    digits = max(digits_for(abs(reading), float(np.nanstd(survey.readings)) / 10), 4)
    if survey.weak == "low":
        return f"below {amount_up(reading, digits=digits)}"
    return f"above {amount_down(reading, digits=digits)}"


def gains_by_rejection(posterior: Posterior, trials: Trials) -> list[Gain]:
    """Return the gain from each of a few shares, if the parts were screened."""
    model, survey = posterior.model, posterior.model.batches.survey
    if survey is None or not model.batches.as_they_come or not trials.mixed or model.question.upper:
        return []
    wanted = sorted({*_REJECTED, model.question.reject})
    possible = dict.fromkeys(survey.rejected(share)[1] for share in wanted)
    asked = survey.rejected(model.question.reject)[1]
    fits = [posterior, *(fast.fit(cautious, trials) for cautious in model.cautious_forms())]
    thinned, gains = [fit.thin(1500) for fit in fits], []
    for share in possible:
        if share == asked:  # the row that the answer is for must repeat its bounds exactly
            bounds = [fit.bound() for fit in fits]
        else:
            bounds = [fit.asked(reject=share).bound() for fit in thinned]
        gains.append(Gain(share, rule(survey, share) if share else "", bounds[0], min(bounds)))
    return gains
