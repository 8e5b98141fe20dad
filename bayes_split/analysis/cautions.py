"""Plain warnings about an answer. Each function returns one sentence, or None if all is well."""

import math

import numpy as np
from scipy import special

from bayes_split.analysis import checks
from bayes_split.batches.model import StrengthModel
from bayes_split.batches.trials import Trials
from bayes_split.families.laws import Gpd
from bayes_split.families.registry import DEFAULT_FAMILY
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.sampling.diagnostics import sampler_warning
from bayes_split.wording import amount, percent

#: Odds for the default family at which another counts as contradicted.
_CONTRADICTION_ODDS = 20
#: The gpd family's least possible log(25% point / 0.1% point).
_LEAST_GPD_SPREAD = math.log(math.log(1e-3) / math.log(0.25))


def mostly_prior(posterior: Posterior, trials: Trials) -> str | None:
    """Warn while the level or the spread keeps over half of its prior variance."""
    before = fast.prior(posterior.model).coordinates[:2].var(axis=1)
    after = np.cov(posterior.coordinates[:2], aweights=posterior.weights, bias=True).diagonal()
    if trials.mixed and (after < before / 2).all():
        return None
    return (
        "The answer is still mostly the prior: the results say little about the level or the "
        "scatter of strength. Test more, or give a known scatter with --scatter."
    )


def extrapolated(posterior: Posterior, trials: Trials, unit: str) -> str | None:
    """Warn if the tests stop well short of alpha.

    They reach down to the lowest stress at or below which one failure was to be expected. A lone
    run-out further down shows nothing about the tail, so it does not count.
    """
    if not len(trials):
        return None
    rising = trials[np.argsort(trials.stress)]
    shares = np.exp(np.median(checks.draw_log_shares(posterior, rising, 200), axis=1))
    reached = np.cumsum(rising.specimens * shares) >= 1
    reach = rising.stress[reached.argmax() if reached.any() else -1]
    share = float(posterior.quantile(posterior.shares(reach), 0.5))
    if share <= 5 * posterior.model.alpha:
        return None
    return (
        f"The allowable stress is an extrapolation: the tests see the tail only down to "
        f"{amount(reach, unit)}, where about {percent(share, 2)} fail. Below that the answer "
        f"rests on the {posterior.model.family.name} family."
    )


def gpd_for_metal(model: StrengthModel) -> str | None:
    """Warn when a stated scatter is beyond the gpd family."""
    if not isinstance(model.family, Gpd) or model.scatter is None:
        return None
    if model.with_family(DEFAULT_FAMILY).priors[1][1].numbers[0] > math.log(_LEAST_GPD_SPREAD):
        return None
    return (
        f"The {model.family.name} family cannot describe a scatter of {percent(model.scatter)}: "
        f"its 0.1% point is far below its 25% point. Use the {DEFAULT_FAMILY} family."
    )


def contradicted(posterior: Posterior, trials: Trials) -> str | None:
    """Warn if the default family explains the results far better, or no law of this one does."""
    model, name = posterior.model, posterior.model.family.name
    if not len(trials):
        return None
    if name != DEFAULT_FAMILY:
        own, default = (fast.fit(model.with_family(n), trials) for n in (name, DEFAULT_FAMILY))
        log_odds = fast.log_evidence(default) - fast.log_evidence(own)
        if log_odds > math.log(_CONTRADICTION_ODDS):
            odds = f"{math.exp(log_odds):,.0f}" if log_odds < math.log(1e6) else "over a million"
            return (
                f"The results contradict the {name} family: they are {odds} times likelier under "
                f"the {DEFAULT_FAMILY} family. Use that one."
            )
    if checks.fit_p_value(posterior, trials) < 0.01:
        return (
            f"The results contradict the {name} family: its predictions miss them by more than "
            "chance allows. Look for a wrong entry, a wrong cut or mixed batches."
        )
    return None


def lone_failure(posterior: Posterior, trials: Trials, unit: str) -> str | None:
    """Warn when the lowest failure is out of line with all the other results."""
    failed = np.flatnonzero(trials.failures)
    if len(failed) < 2:
        return None
    lowest = failed[trials.stress[failed].argmin()]
    others = trials[np.arange(len(trials)) != lowest]
    if trials.failures[lowest] > 2 or not others.mixed:
        return None
    without = fast.fit(posterior.model, others)
    # Judge it among all the specimens that could have failed this low, by the likelier laws.
    below = trials[trials.stress <= trials.stress[lowest]]
    expected = below.specimens @ np.exp(checks.draw_log_shares(without, below, 200))
    if np.median(special.gammainc(trials.failures[lowest], expected)) > 0.01:
        return None
    return (
        f"The failure at {amount(trials.stress[lowest], unit)} is far out of line with the rest. "
        f"It is included, and moves the allowable stress from "
        f"{amount(float(without.allowable(0.5)))} to "
        f"{amount(float(posterior.allowable(0.5)), unit)}"
        ". Check the entry and the specimen."
    )


def flipped(trials: Trials) -> str | None:
    """Warn when failures get rarer as stress rises: a rank trend test within each batch."""
    score = variance = 0.0
    for mark in np.unique(trials.marks):
        part = trials[trials.marks == mark]
        part = part[np.argsort(part.stress)]
        ranks = np.cumsum(part.specimens) - part.specimens / 2 - part.specimens.sum() / 2
        share = part.failures.sum() / part.specimens.sum()
        score += ranks @ part.failures
        variance += share * (1 - share) * (part.specimens @ ranks**2)
    if score >= -math.sqrt(variance):
        return None
    return (
        "Failures get rarer as stress rises. Is the outcome column flipped? "
        "--failure-value says which value means a failure."
    )


def below_zero(posterior: Posterior, probability: float) -> str | None:
    if posterior.allowable(probability) > 2e-9 * posterior.model.anchor:
        return None
    return "The lower bound cannot be told from zero: these results support no design stress."


def about_posterior(
    posterior: Posterior, trials: Trials, confidence: float, unit: str
) -> list[str]:
    """Return every warning that applies, gravest first."""
    found = [
        sampler_warning(posterior.diagnostics),
        gpd_for_metal(posterior.model),
        contradicted(posterior, trials),
        lone_failure(posterior, trials, unit),
        below_zero(posterior, 1 - confidence),
        mostly_prior(posterior, trials),
        extrapolated(posterior, trials, unit),
    ]
    return [text for text in found if text]
