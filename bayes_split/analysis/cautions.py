"""Plain warnings about an answer. Each function returns one sentence, or None if all is well."""

import math

import numpy as np
from scipy import special

from bayes_split.analysis import checks
from bayes_split.analysis.plausibility import Results
from bayes_split.core.arrays import Array
from bayes_split.core.messages import Alarm
from bayes_split.core.wording import amount, percent
from bayes_split.families.laws import Gpd
from bayes_split.families.registry import DEFAULT_FAMILY
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.sampling.diagnostics import sampler_warning, thin_bound
from bayes_split.model.likelihood import Trials
from bayes_split.model.results import as_counts
from bayes_split.model.strength import StrengthModel

#: Odds for the default family at which another counts as contradicted.
_CONTRADICTION_ODDS = 20
#: The gpd family's least possible log(25% point / 0.1% point).
_LEAST_GPD_SPREAD = math.log(math.log(1e-3) / math.log(0.25))


def mostly_prior(posterior: Posterior, trials: Trials) -> bool:
    """Whether the level or the spread keeps over half of its prior variance."""
    before = fast.prior(posterior.model).coordinates[:2].var(axis=1)
    after = np.cov(posterior.coordinates[:2], aweights=posterior.weights, bias=True).diagonal()
    return not (trials.mixed and (after < before / 2).all())


def _tail_shares(model: StrengthModel, log_shares: Array) -> Array:
    """Return the share with the outcome that is rare in that tail."""
    return -np.expm1(log_shares) if model.question.upper else np.exp(log_shares)


def _reach(posterior: Posterior, trials: Trials) -> tuple[float, float]:
    """Return how far the tests see into the tail: a stress, and the share with the rare outcome.

    That is the furthest stress by which one such outcome was to be expected. A lone run-out
    further down shows nothing about the tail, so it does not count.
    """
    model = posterior.model
    trials = counts if len(counts := as_counts(trials, model)) else trials
    rising = trials[np.argsort(-model.question.safe_side * trials.stress)]
    shares = np.median(_tail_shares(model, checks.draw_log_shares(posterior, rising, 200)), axis=1)
    reached = np.cumsum(rising.specimens * shares) >= 1
    reach = float(rising.stress[reached.argmax() if reached.any() else -1])
    return reach, abs(
        model.question.upper - float(posterior.quantile(posterior.shares(reach), 0.5))
    )


def beyond_results(posterior: Posterior, trials: Trials, unit: str) -> str | None:
    """Warn, once, of all that the answer takes from the prior and the family."""
    question, unsure = posterior.model.question, mostly_prior(posterior, trials)
    if not trials.mixed:
        return "These figures are still mostly the prior."
    (reach, share), name = _reach(posterior, trials), f"The {percent(question.alpha, 6)} point"
    stated = " It rests on the scatter that you stated." * (
        unsure and bool(posterior.model.scatter)
    )
    if share <= 5 * question.rare:
        return f"{name} is still mostly the prior.{stated}" if unsure else None
    seen = "the tests show only the middle of the scatter"
    if share < 0.25:
        way, outcome = (
            "up" if question.safe_side > 0 else "down",
            "survive" if question.upper else "fail",
        )
        seen = (
            f"the tests see {way} to {amount(reach, unit, 3)}, where about {percent(share, 1)} "
            f"{outcome}"
        )
    return (
        f"{name} is an extrapolation{', and still mostly the prior' * unsure}: {seen}.{stated} "
        "A rare, different kind of part would not show: rule that out by other means."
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
    if checks.fit_p_value(posterior, as_counts(trials, model)) < 0.01:
        return (
            f"The results contradict the {name} family: its predictions miss them by more than "
            "chance allows. Look for a wrong entry, a wrong cut or mixed batches."
        )
    return None


def lone_failure(posterior: Posterior, trials: Trials, results: Results) -> str | None:
    """Warn when the result furthest into the tail is out of line with all the others."""
    model = posterior.model
    rare, inwards = (
        trials.swapped(model.question.upper).failures,
        -model.question.safe_side * trials.stress,
    )
    failed = np.flatnonzero(rare)
    if len(failed) < 2 or model.question.life or (model.question.upper and not trials.plain):
        return None
    lowest = failed[inwards[failed].argmin()]
    others = trials[np.arange(len(trials)) != lowest]
    if rare[lowest] > 2 or not others.mixed:
        return None
    without = fast.fit(posterior.model, others)
    # Judge it among all the specimens that could have failed this low, by the likelier laws.
    below = trials[inwards <= inwards[lowest]]
    if trials.from_new[lowest]:  # any specimen could have broken there
        there = np.full(len(trials), trials.stress[lowest])
        below = Trials(there, trials.marks, trials.specimens, trials.failures, lots=trials.lots)
    expected = below.specimens @ _tail_shares(model, checks.draw_log_shares(without, below, 200))
    if np.median(special.gammainc(rare[lowest], expected)) > 0.01:
        return None
    # A measured strength's row in `trials` is a bracket, so the result is looked up again.
    upper, unit = model.question.upper, results.unit
    index, group = min(
        ((i, g) for i, g in enumerate(results.groups) if g.failures != upper * g.specimens),
        key=lambda pair: abs(pair[1].stress - trials.stress[lowest]),
    )
    return (
        f"The {'run-out' if upper else 'failure'} at "
        f"{amount(group.stress, unit, 6)}{results.where(index)} is far out of line with the rest. "
        "It is included, and moves the answer from "
        f"{amount(float(without.allowable(0.5)))} to "
        f"{amount(float(posterior.allowable(0.5)), unit)}"
        ". Check the entry and the specimen."
    )


def misfit(trials: Trials, shares: Array, fitted: int, law: str) -> str | None:
    """Warn if a classical fit misses the counts, by Pearson's chi-square.

    Its law is simulated, since most groups are too small for the textbook's.
    """
    shares = shares.clip(1e-12, 1 - 1e-12)
    counts = np.random.default_rng(0).binomial(trials.specimens, shares, (2000, len(trials)))
    expected = trials.specimens * shares
    terms = (np.vstack([trials.failures, counts]) - expected) ** 2 / (expected * (1 - shares))
    totals, worst = terms.sum(axis=1), int(terms[0].argmax())
    if np.mean(totals[1:] >= totals[0]) >= 0.01:
        return None
    return Alarm(
        f"The {law} law does not fit these results (chi-square {totals[0]:.0f} on "
        f"{max(len(trials) - fitted, 1)} degrees of freedom): at {amount(trials.stress[worst])}, "
        f"{trials.failures[worst]} of {trials.specimens[worst]} failed where it expects "
        f"{amount(expected[worst], digits=2)}. Do not design to its figures."
    )


def about_posterior(posterior: Posterior, trials: Trials, results: Results) -> list[str]:
    """Return the signs that the answer may be wrong, gravest first."""
    found = [
        sampler_warning(posterior.diagnostics),
        thin_bound(posterior.diagnostics, posterior.model.question.confidence),
        gpd_for_metal(posterior.model),
        contradicted(posterior, trials),
        lone_failure(posterior, trials, results),
    ]
    return [text for text in found if text]
