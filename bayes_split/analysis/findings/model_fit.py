"""Signs that the model or its sampler is wrong, and how much of the answer is the prior."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from bayes_split.analysis import checks
from bayes_split.analysis.findings.batches import says_that_the_tail_is_unseen
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.summary import mostly_prior
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.arrays import Array
from bayes_split.core.estimate import Estimate, with_more
from bayes_split.core.messages import assuming
from bayes_split.core.names import DEFAULT_FAMILY
from bayes_split.core.wording import (
    amount,
    percent,
)
from bayes_split.families.papers import Gpd
from bayes_split.inference import fast
from bayes_split.inference.sampling.diagnostics import sampler_warning, thin_bound
from bayes_split.model.counted import as_counts
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

#: Odds for the default family at which another counts as contradicted.
CONTRADICTION_ODDS = 20
#: The gpd family's least possible log(25% point / 0.1% point).
_LEAST_GPD_SPREAD = math.log(math.log(1e-3) / math.log(0.25))


def gpd_for_metal(model: StrengthModel) -> str | None:
    """Warn when a stated scatter is beyond the gpd family."""
    if not isinstance(model.family, Gpd) or model.scatter is None:
        return None
    log_spread = dict(model.with_family(DEFAULT_FAMILY).priors)["spread"].numbers[0]
    if log_spread > math.log(_LEAST_GPD_SPREAD):
        return None
    return (
        f"The {model.family.name} family cannot describe a scatter of {percent(model.scatter)}: "
        f"its 0.1% point is far below its 25% point. Use the {DEFAULT_FAMILY} family."
    )


def sampling(fitted: Fitted, estimate: Estimate) -> Estimate:
    diagnostics = fitted.posterior.diagnostics
    warnings = [thin_bound(diagnostics, estimate.confidence)]
    if fault := sampler_warning(diagnostics):
        warnings.append(Alarm(Code.SAMPLER, fault))
    return with_more(estimate, warnings=warnings)


def _contradiction(fitted: Fitted) -> str | None:
    model, name = fitted.model, fitted.model.family.name
    if name != DEFAULT_FAMILY:
        default = fast.fit(model.with_family(DEFAULT_FAMILY), fitted.trials)
        fits = [fitted.quick_fit]
        if model.changes:  # a vague prior of the user's is no fault of the family
            fits.append(fast.fit(model.restated(priors=None), fitted.trials))
        log_odds = fast.log_evidence(default) - max(map(fast.log_evidence, fits))
        if log_odds > math.log(CONTRADICTION_ODDS):
            odds = f"{math.exp(log_odds):,.0f}" if log_odds < math.log(1e6) else "over a million"
            return (
                f"The results contradict the {name} family: they are {odds} times likelier under "
                f"the {DEFAULT_FAMILY} family. Use that one."
            )
    if checks.fit_p_value(fitted.posterior, as_counts(fitted.trials, model)) < 0.01:
        return (
            f"The results contradict the {name} family: its predictions miss them by more than "
            "chance allows. Look for a wrong entry, a wrong cut or mixed batches."
        )
    return None


def contradicted_family(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Warn if the default family explains the results far better, or no law of this one does."""
    warnings = [gpd_for_metal(fitted.model)]
    if len(fitted.trials) and (contradiction := _contradiction(fitted)):
        warnings.append(Alarm(Code.CONTRADICTED_FAMILY, contradiction))
    return with_more(estimate, warnings=warnings)


def _tail_shares(model: StrengthModel, log_shares: Array) -> Array:
    """Return the share with the outcome that is rare in that tail."""
    return -np.expm1(log_shares) if model.question.upper else np.exp(log_shares)


def _nearest_rare_result(fitted: Fitted, stress: float) -> int:
    """Return the place of a result, whose row in the trials may be a bracket around it."""
    is_upper = fitted.question.upper
    rare = [
        index
        for index, group in enumerate(fitted.groups)
        if group.failures != (group.specimens if is_upper else 0)
    ]
    return min(rare, key=lambda index: abs(fitted.groups[index].stress - stress))


def lone_failure(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Warn when the result furthest into the tail is out of line with all the others."""
    question, trials = fitted.question, fitted.trials
    rare_counts = trials.swapped(question.upper).failures
    inwards = -question.safe_side * trials.stress
    with_rare = np.flatnonzero(rare_counts)
    if len(with_rare) < 2 or question.life or (question.upper and not trials.plain):
        return estimate
    furthest = with_rare[inwards[with_rare].argmin()]
    others = trials[np.arange(len(trials)) != furthest]
    if rare_counts[furthest] > 2 or not others.mixed:
        return estimate
    without = fast.fit(fitted.model, others)
    # Judge it among all the specimens that could have failed this low, by the likelier laws.
    exposed = trials[inwards <= inwards[furthest]]
    if trials.from_new[furthest]:  # any specimen could have broken there
        there = np.full(len(trials), trials.stress[furthest])
        exposed = Trials(there, trials.marks, trials.specimens, trials.failures, lots=trials.lots)
    shares = _tail_shares(fitted.model, checks.draw_log_shares(without, exposed, 200))
    if np.median(special.gammainc(rare_counts[furthest], exposed.specimens @ shares)) > 0.01:
        return estimate
    words = fitted.words
    index, unit = _nearest_rare_result(fitted, trials.stress[furthest]), estimate.unit
    warning = (
        f"The {words.run_out if question.upper else words.failure} at "
        f"{amount(fitted.groups[index].stress, unit, 6)}{fitted.results.where(index)} is far out "
        "of line with the rest. It is included, and moves the answer from "
        f"{amount(float(without.allowable(0.5)))} to {amount(estimate.stress, unit)}. Check the "
        f"entry and the {words.specimen}."
    )
    return with_more(estimate, warnings=[warning])


def _reach(fitted: Fitted) -> tuple[float, float]:
    """Return how far the tests see into the tail: a stress, and the share with the rare outcome.

    That is the furthest stress by which one such outcome was to be expected. A lone run-out
    further down shows nothing about the tail, so it does not count.
    """
    posterior, trials = fitted.posterior, as_counts(fitted.trials, fitted.model)
    if not len(trials):
        trials = fitted.trials
    inwards = trials[np.argsort(-fitted.question.safe_side * trials.stress)]
    shares = _tail_shares(fitted.model, checks.draw_log_shares(posterior, inwards, 200))
    is_reached = np.cumsum(inwards.specimens * np.median(shares, axis=1)) >= 1
    stress = float(inwards.stress[is_reached.argmax() if is_reached.any() else -1])
    failing = float(posterior.quantile(posterior.shares(stress), 0.5))
    return stress, 1 - failing if fitted.question.upper else failing


def _beyond_the_results(fitted: Fitted) -> Iterator[str]:
    question = fitted.question
    if not fitted.trials.mixed:
        yield "These figures are still mostly the prior."
        return
    point = f"{percent(question.alpha, 6)} point"
    if mostly_prior(fitted.posterior, fitted.trials):
        if fitted.model.scatter:
            text = (
                f"The {point} is still mostly the prior. It rests on the scatter that you stated."
            )
            yield assuming("the scatter that you stated", text)
        else:
            text = f"The {point} is still mostly the prior."
            yield assuming("the priors, on which much still rests", text)
    stress, share = _reach(fitted)
    if share <= 5 * question.rare:
        return
    seen = "the tests show only the middle of the scatter"
    if share < 0.25:
        way = "up" if question.safe_side > 0 else "down"
        outcome = fitted.words.survive if question.upper else fitted.words.fail
        seen = (
            f"the tests see {way} to {amount(stress, fitted.evidence.unit, 3)}, where about "
            f"{percent(share, 1)} {outcome}"
        )
    yield assuming(
        f"no rare kind of part, since the {point} is an extrapolation",
        f"The {point} is an extrapolation: {seen}. A rare, different kind of part would not show: "
        "rule that out by other means.",
    )


def extrapolation(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Say, once, all that the answer takes from the prior and the family."""
    if says_that_the_tail_is_unseen(fitted.model):
        return estimate
    return with_more(estimate, notes=_beyond_the_results(fitted))
