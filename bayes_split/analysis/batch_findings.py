"""What each kind of batch has to say about an answer, beyond what it assumes."""

import math
from dataclasses import dataclass, replace
from functools import singledispatch

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.messages import Alarm, S
from bayes_split.core.wording import amount, listed, percent
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.model.anchor import TABLE_ANCHOR_PRIOR
from bayes_split.model.batches.base import Batches
from bayes_split.model.batches.cuts import ExactCuts, UncertainCuts, UnsurveyedFlaws
from bayes_split.model.batches.machined import Machined
from bayes_split.model.batches.screened import Screened
from bayes_split.model.batches.survey import Survey
from bayes_split.model.likelihood import Trials

NO_SURVEY = (
    "Machined flaws show how weak a flaw makes a part, not how rare such flaws are. Without a "
    "survey they cannot raise the bound, which rests on the ordinary specimens alone. Before you "
    f"machine any, measure the natural flaws of many parts and start a campaign with {S.survey} "
    f"and {S.machined}."
)
AS_IF_CUT = Alarm(
    "This figure holds only if the batches were exact cuts. They had machined flaws, so do not "
    "design to it."
)
LONGEST_TAILS = (
    "On the longest tail that we have simulated, a 95% bound from exact cuts was safe only 89% of "
    "the time."
)

_POINTS = [0.5, 0.05, 0.95]
#: A reading that puts less of the weakest tenth in its weakest-looking tenth does not help.
_HELPFUL = 0.2
_FLIPPED_ODDS = 20


@dataclass(frozen=True)
class Findings:
    """`urgent` warnings bear on what to test next, as well as on the answer."""

    urgent: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    reading_quality: tuple[float, float, float] | None = None
    #: Whether a warning already says that the tail is not seen.
    of_the_tail: bool = False


def about_batches(posterior: Posterior, trials: Trials) -> Findings:
    """Return the findings of the posterior's kind of batch."""
    model = posterior.model
    found, small = (
        _about(model.batches, posterior, trials),
        small_survey(model.batches.survey, model.question.specimen_share),
    )
    return replace(found, warnings=(*found.warnings, *small), of_the_tail=True) if small else found


@singledispatch
def _about(batches: Batches, posterior: Posterior, trials: Trials) -> Findings:
    return Findings()


@_about.register
def _(batches: ExactCuts, posterior: Posterior, trials: Trials) -> Findings:
    is_ours = posterior.model.with_cuts and "bend" in posterior.model.names
    return Findings(notes=(LONGEST_TAILS,) if is_ours and trials.marked.any() else ())


def _shift(posterior: Posterior, name: str) -> str:
    median, low, high = np.expm1(posterior.quantile(posterior.law.values[name], _POINTS))
    return f"{median:+.1%} (90% interval {low:+.1%} to {high:+.1%})"


@_about.register
def _(batches: UncertainCuts, posterior: Posterior, trials: Trials) -> Findings:
    note = f"The real cuts differ from those recorded by {_shift(posterior, 'cut_shift')}."
    return Findings(notes=(note,) if trials.marked.any() else ())


@_about.register
def _(batches: UnsurveyedFlaws, posterior: Posterior, trials: Trials) -> Findings:
    return Findings(warnings=(NO_SURVEY,), of_the_tail=True)


def small_survey(survey: Survey | None, alpha: float) -> tuple[str, ...]:
    """Warn if no surveyed part is expected to be as weak as the allowable stress."""
    if survey is None or len(survey) * alpha >= 1:
        return ()
    return (
        f"A survey of {len(survey):,} parts is unlikely to hold any of the weakest "
        f"{percent(alpha)}, so the answer is an extrapolation and a rare kind of weak part may be "
        f"missing. Survey {math.ceil(2 / alpha):,} or more.",
    )


@_about.register
def _(batches: Machined, posterior: Posterior, trials: Trials) -> Findings:
    warnings: tuple[str, ...] = ()
    sizes, largest = trials.marks[trials.marked], float(batches.survey.at_rank(0.0))
    if (beyond := sizes[sizes > 1.1 * largest]).size:
        text = (
            f"Flaws up to {beyond.max():g} were machined, but the survey's largest is {largest:g}."
        )
        far = Alarm(f"{text} Are they in the same unit? If so, their rarity is a long guess.")
        near = f"{text} How rare they are is extrapolated, and the interval allows for that."
        warnings += (far if beyond.max() > 5 * largest else near,)
    if (tied := int(np.sum(batches.survey.readings == largest))) > 2:
        warnings += (
            f"{tied} parts share the survey's largest flaw, {largest:g}, as if the gauge could "
            "read no more. How rare larger flaws are is then a guess: measure those parts again.",
        )
    shift = _shift(posterior, "flaw_shift")
    note = f"Strength with a machined flaw differs from that with a natural one by {shift}."
    return Findings(warnings=warnings, notes=(note,) if sizes.size else ())


def _quality(survey: Survey, posterior: Posterior) -> Array:
    """Return each draw's share of the weakest tenth that is in the weakest-looking tenth."""
    # Moving each law to its own 10% point lets one stress serve them all.
    model, points = posterior.model, posterior.coordinates.copy()
    points[0] = math.log(0.1 / 0.9)
    marks = survey.at_rank((np.arange(20) + 0.5) / 200)
    there = posterior.asked(life=model.question.life and model.anchor_life)
    scales = {**(posterior.scales or {}), "share": TABLE_ANCHOR_PRIOR}
    return replace(there, coordinates=points, scales=scales).shares(model.anchor, marks)


def _flipped(batches: Screened, posterior: Posterior, trials: Trials) -> tuple[str, ...]:
    other = Screened(survey=batches.survey.flipped())
    models = posterior.model, replace(posterior.model, batches=other)
    own, flipped = (fast.log_evidence(fast.fit(model, trials)) for model in models)
    if flipped - own < math.log(_FLIPPED_ODDS):
        return ()
    return (
        f"Parts with {other.survey.weak} readings are the ones that fail, so "
        f"{S.weak(batches.survey.weak)} looks flipped. Put these results into a new campaign or "
        f"fit, with {S.weak(other.survey.weak)}.",
    )


def _good_looking(survey: Survey, posterior: Posterior, trials: Trials) -> tuple[str, ...]:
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
        return ()
    return (
        f"Good-looking parts failed where few should ({listed(odd, 4)}). There may be a weakness "
        "that the reading cannot see: examine them, and design to the cautious bound.",
    )


@_about.register
def _(batches: Screened, posterior: Posterior, trials: Trials) -> Findings:
    survey, few = batches.survey, posterior.thin(512)
    if not trials.mixed:
        return Findings()
    median, low, high = np.quantile(_quality(survey, few), _POINTS).tolist()
    note = (
        f"The reading puts {median:.0%} of the weakest tenth of parts in its weakest-looking tenth "
        f"(90% interval {low:.0%} to {high:.0%}); chance would give 10%."
    )
    if median >= _HELPFUL:
        warnings = _good_looking(survey, few, trials)
    else:
        warnings = (
            "The reading does not help: it hardly tells weak parts from strong ones, so the answer "
            "is no better than one from ordinary specimens.",
        )
    urgent = _flipped(batches, posterior, trials) if low < _HELPFUL * 0.75 else ()
    return Findings(urgent, warnings, (note,), (median, low, high))
