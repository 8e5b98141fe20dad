"""What would sharpen a vague answer."""

from dataclasses import replace

import numpy as np

from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.summary import mostly_prior
from bayes_split.core.estimate import Estimate, with_more
from bayes_split.core.messages import S, message
from bayes_split.core.records import ORDINARY
from bayes_split.core.weights import normalise, quantile, resample
from bayes_split.core.wording import (
    percent,
)
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.model.as_trials import (
    have_lives,
    were_loaded_to_failure,
)
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.trials import Trials

_USE_LIVES = f"These results have lives. Give {S.life} to use them too, which usually helps most."
_SCATTERS = (0.03, 0.05, 0.1, 0.2, 0.3, 0.5)
#: The scatter is not yet measured while its interval spans this factor.
_VAGUE = 8
_MORE = (5, 10, 15, 20, 30, 40, 60, 80, 120)


def unused_lives(fitted: Fitted, estimate: Estimate) -> Estimate:
    groups = fitted.groups
    if fitted.question.life or fitted.question.falling or were_loaded_to_failure(groups):
        return estimate
    could_use_lives = fitted.model.batches.as_they_come and not any(g.weakened_to for g in groups)
    if could_use_lives and any(have_lives(groups)):
        return with_more(estimate, remedies=[_USE_LIVES])
    return estimate


def _more_specimens(posterior: Posterior) -> int | None:
    """Return the fewest further specimens that would typically halve the gap to the bound.

    Each of 40 draws plays the truth, and is tested at its own 12% and 88% points, which a good
    design soon finds. The posterior is reweighted by the results.
    """
    model, rng = posterior.model, np.random.default_rng(0)
    points = [0.5, model.question.safe_point]
    shares, gaps = np.array([0.12, 0.88]), np.empty((40, len(_MORE)))
    for row, draw in zip(gaps, resample(posterior.weights, len(gaps))):
        stress = model.stress(posterior.laws(draw).log_quantile(np.log(shares)))
        tests = Trials.planned(stress, np.full(2, ORDINARY))
        log_shares = Likelihood(model, tests).log_shares(posterior.law)
        failed = np.cumsum(rng.random((max(_MORE), 2)) < shares, axis=0)
        for i, count in enumerate(_MORE):
            each = np.array([count - count // 2, count // 2])
            seen = replace(tests, specimens=each, failures=failed[each - 1, [0, 1]])
            weights = normalise(posterior.log_weights + seen.log_likelihood_of(log_shares))
            row[i] = np.ptp(quantile(posterior.log_point, weights, points))
    enough = np.median(gaps, axis=0) <= np.ptp(posterior.quantile(posterior.log_point, points)) / 2
    return _MORE[int(enough.argmax())] if enough.any() else None


def _with_bounds_by_scatter(fitted: Fitted, estimate: Estimate, least_scatter: float) -> Estimate:
    """Add the bound under a few stated scatters, unless one has been stated."""
    model = fitted.model
    # A scatter that the results rule out would offer an unsafe bound.
    scatters = [scatter for scatter in _SCATTERS if scatter > least_scatter / 1.5][:3]
    is_stated = model.scatter is not None or "spread" in model.changes
    if is_stated or model.family.spread_per_scatter is None or not scatters:
        return estimate
    bounds = {
        scatter: fast.fit(model.restated(scatter=scatter), fitted.trials).bound()
        for scatter in scatters
    }
    figures = ", ".join(
        f"{fitted.bound_text(bound)} for {percent(scatter)}" for scatter, bound in bounds.items()
    )
    remedy = f"If other tests tell you the scatter ({S.scatter}), the bound is {figures}."
    by_scatter = {f"{scatter:g}": bound for scatter, bound in bounds.items()}
    return with_more(replace(estimate, bound_by_scatter=by_scatter), remedies=[remedy])


def _with_what_to_test(fitted: Fitted, estimate: Estimate) -> Estimate:
    if estimate.lots:
        remedy = "Test more lots: a few specimens from each tell more than many from one."
    elif estimate.life and not fitted.trials.plain:
        remedy = "Test more specimens, at stresses that break them near that life."
    elif not fitted.trials.plain:
        remedy = f"Test more {fitted.words.specimen}s."
    else:
        more = _more_specimens(fitted.posterior)
        estimate = replace(estimate, more_specimens=more)
        count = f"About {more}" if more else f"Over {_MORE[-1]}"
        remedy = (
            f"{count} more {fitted.words.specimen}s, tested well above and below the median, would "
            "halve the gap between the estimate and the bound."
        )
    return with_more(estimate, remedies=[remedy])


def more_tests(fitted: Fitted, estimate: Estimate) -> Estimate:
    """While the scatter is open, add what a known one or more specimens would do."""
    trials, is_carried = fitted.trials, estimate.is_carried(estimate.bound)
    if len(trials) and not trials.mixed:
        way = "lower" if trials.as_rising(fitted.question).failures.any() else "higher"
        remedy = f"Test {way}, until both outcomes are seen."
        if message(_USE_LIVES) in estimate.remedies and trials.failures.any():
            remedy = _USE_LIVES
        return replace(estimate, remedies=(remedy,))
    if trials.marked.any() or estimate.scatter is None:
        if not is_carried:
            return with_more(estimate, remedies=[f"Test more {fitted.words.specimen}s."])
        return estimate
    _, low, high = estimate.scatter
    is_vague = high > _VAGUE * low or mostly_prior(fitted.posterior, trials)
    if not is_vague and is_carried:
        return estimate
    return _with_what_to_test(fitted, _with_bounds_by_scatter(fitted, estimate, low))


def only_those_possible(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Leave out the remedies that name a setting which is fixed for these results."""
    fixed = set(fitted.fixed)
    possible = (text for text in estimate.remedies if fixed.isdisjoint(message(text).settings))
    return replace(estimate, remedies=tuple(possible))
