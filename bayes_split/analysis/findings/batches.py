"""What the answer assumes of cuts, machined flaws and surveys."""

import math

import numpy as np

from bayes_split.analysis.findings import from_studies
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.summary import cautious_bound
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.estimate import Estimate, also_assuming, with_more
from bayes_split.core.messages import S
from bayes_split.core.wording import (
    percent,
)
from bayes_split.inference.posterior import Posterior
from bayes_split.model.batches.cuts import ExactCuts, UncertainCuts, UnsurveyedFlaws
from bayes_split.model.batches.machined import Machined
from bayes_split.model.batches.survey import Survey
from bayes_split.model.strength import StrengthModel

NO_SURVEY = (
    "Machined flaws show how weak a flaw makes a part, not how rare such flaws are. Without a "
    "survey they cannot raise the bound, which rests on the ordinary specimens alone. Before you "
    f"machine any, measure the natural flaws of many parts and start a campaign with {S.survey} "
    f"and {S.machined}."
)
AS_IF_CUT = Alarm(
    Code.FLAWS_AS_CUTS,
    "This figure holds only if the batches were exact cuts. They had machined flaws, so do not "
    "design to it.",
)


def assumption(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Add what the batches take on trust, and the bound if that fails."""
    assumes = fitted.model.batches.assumes(bool(fitted.trials.marked.any()))
    if not assumes:
        return estimate
    return also_assuming(estimate, assumes, cautious_bound(fitted.posterior, fitted.trials))


def _shift(posterior: Posterior, name: str) -> str:
    median, low, high = np.expm1(posterior.quantile(posterior.law.values[name], [0.5, 0.05, 0.95]))
    return f"{median:+.1%} (90% interval {low:+.1%} to {high:+.1%})"


def cuts(fitted: Fitted, estimate: Estimate) -> Estimate:
    model = fitted.model
    if isinstance(model.batches, UnsurveyedFlaws):
        return with_more(estimate, warnings=[NO_SURVEY])
    if not fitted.trials.marked.any():
        return estimate
    if isinstance(model.batches, UncertainCuts):
        shift = _shift(fitted.posterior, "cut_shift")
        return with_more(estimate, notes=[f"The real cuts differ from those recorded by {shift}."])
    if isinstance(model.batches, ExactCuts) and model.with_cuts and "bend" in model.names:
        return with_more(estimate, notes=[from_studies.LONGEST_TAILS])
    return estimate


def machined_flaws(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Compare the flaws that were machined with the natural ones."""
    if not isinstance(fitted.model.batches, Machined):
        return estimate
    survey, sizes = fitted.model.batches.survey, fitted.trials.marks[fitted.trials.marked]
    largest, warnings, notes = float(survey.at_rank(0.0)), list[str](), []
    if sizes.size and sizes.max() > 1.1 * largest:
        text = (
            f"Flaws up to {sizes.max():g} were machined, but the survey's largest is {largest:g}."
        )
        if sizes.max() > 5 * largest:
            warnings.append(
                Alarm(
                    Code.FLAW_UNIT,
                    f"{text} Are they in the same unit? If so, their rarity is a long guess.",
                )
            )
        else:
            warnings.append(
                f"{text} How rare they are is extrapolated, and the interval allows for that."
            )
    if (tied := int(np.sum(survey.readings == largest))) > 2:
        warnings.append(
            f"{tied} parts share the survey's largest flaw, {largest:g}, as if the gauge could "
            "read no more. How rare larger flaws are is then a guess: measure those parts again."
        )
    if sizes.size:
        shift = _shift(fitted.posterior, "flaw_shift")
        notes.append(
            f"Strength with a machined flaw differs from that with a natural one by {shift}."
        )
    return with_more(estimate, warnings=warnings, notes=notes)


def small_survey(survey: Survey | None, alpha: float) -> str | None:
    """Warn if no surveyed part is expected to be as weak as the allowable stress."""
    if survey is None or len(survey) * alpha >= 1:
        return None
    return (
        f"A survey of {len(survey):,} parts is unlikely to hold any of the weakest "
        f"{percent(alpha)}, so the answer is an extrapolation and a rare kind of weak part may be "
        f"missing. Survey {math.ceil(2 / alpha):,} or more."
    )


def survey_size(fitted: Fitted, estimate: Estimate) -> Estimate:
    warning = small_survey(fitted.model.batches.survey, fitted.question.specimen_share)
    return with_more(estimate, warnings=[warning])


def says_that_the_tail_is_unseen(model: StrengthModel) -> bool:
    """Whether a warning here already calls the answer an extrapolation."""
    too_small = small_survey(model.batches.survey, model.question.specimen_share)
    return too_small is not None or isinstance(model.batches, UnsurveyedFlaws)
