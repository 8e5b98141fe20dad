"""The figures that a lab expects beside the answer, and what would sharpen a vague one."""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from bayes_split.analysis import cautions
from bayes_split.analysis.standards.basis import basis
from bayes_split.analysis.standards.dixon_mood import NOT_A_SEQUENCE, analyse_staircase
from bayes_split.core.errors import InputError
from bayes_split.core.estimate import Estimate
from bayes_split.core.messages import Alarm, S
from bayes_split.core.records import ORDINARY, Group
from bayes_split.core.weights import normalise, quantile, resample
from bayes_split.core.wording import percent
from bayes_split.families.base import SCATTER_SHARES
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.model.likelihood import Trials

#: Given our answer, returns a standard test's own, with its `classical` figures and `notes`.
Standard = Callable[[Estimate], Estimate | None]

_SCATTERS = (0.03, 0.05, 0.1, 0.2, 0.3, 0.5)
#: The scatter is not yet measured while its interval spans this factor.
_VAGUE = 8
_MORE = (5, 10, 15, 20, 30, 40, 60, 80, 120)
_WHY = (
    "The standard's figure takes strength as exactly {family} far into the tail. Ours allows for a "
    "heavier tail and a larger scatter."
)
_WHY_ANOVA = (
    "The ANOVA basis takes strength as normal and assumes nothing of the spread between lots, so "
    "from few lots it is very low. Ours takes that spread as probably under three times that "
    "within."
)


def with_centre(estimate: Estimate, posterior: Posterior) -> Estimate:
    """Add the median strength, and its scatter: half the 16% to 84% range over the median."""
    model, points = posterior.model, posterior.model.question.points
    low, middle, high = (
        model.stress(posterior.law.log_quantile(math.log(share))) for share in SCATTER_SHARES
    )
    median, scatter = (
        tuple(posterior.quantile(values, points).tolist())
        for values in (middle, np.abs(high - low) / (2 * middle))
    )
    return replace(estimate, median=median, scatter=scatter)


def as_staircase(groups: Sequence[Group]) -> Standard:
    """Return Dixon-Mood's analysis, for results that could have come from one staircase."""

    def analyse(ours: Estimate) -> Estimate | None:
        with contextlib.suppress(InputError):
            found = analyse_staircase(groups, ours._question.as_tested, ours.unit)
            if NOT_A_SEQUENCE not in found.warnings and found.specimens >= 4:
                return found
        return None

    return analyse


def as_normal(groups: Sequence[Group]) -> Standard:
    """Return the normal fit by maximum likelihood that goes with a sensitivity test."""

    def analyse(ours: Estimate) -> Estimate | None:
        from bayes_split.analysis.standards.mle import (
            maximum_likelihood,
        )  # SciPy's optimisers load slowly

        try:
            found = maximum_likelihood(list(groups), ours._question.as_tested, "normal")
        except InputError:
            return None
        law = {"mean": found.parameters["mu"], "sd": found.parameters["sigma"]}
        own = {"method": "mle", **law, "stress": found.stress, "limit": found._bound or 0.0}
        return replace(found, classical=own)

    return analyse


def as_any_standard(groups: Sequence[Group]) -> Standard:
    """Return the basis of strengths, Dixon-Mood, or a normal fit for a vague all-fire point."""

    def analyse(ours: Estimate) -> Estimate | None:
        if found := basis(groups, ours._question):
            return found
        vague = ours._question.upper and ours.design_value is None
        return as_staircase(groups)(ours) or (as_normal(groups)(ours) if vague else None)

    return analyse


def with_standard(estimate: Estimate, standard: Estimate | None) -> Estimate:
    if standard is None:
        return estimate
    why = (
        [_WHY.format(family=standard.family)]
        if standard.classical and estimate.alpha != 0.5
        else []
    )
    if standard.classical and standard.classical["method"] == "anova":
        why = [_WHY_ANOVA]
    if any(isinstance(text, Alarm) for text in standard.warnings) and standard.classical:
        why = [f"The {standard.family} law does not fit these results: do not use that figure."]
    doubts = (standard.classical or {}).get("doubts", ())
    notes = (*estimate.notes, *standard.notes, *doubts, *why)
    return replace(estimate, classical=standard.classical, notes=notes)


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
        tests = Trials(stress, np.full(2, ORDINARY), None, None)
        log_shares = tests.log_shares(model, posterior.law)
        failed = np.cumsum(rng.random((max(_MORE), 2)) < shares, axis=0)
        for i, count in enumerate(_MORE):
            each = np.array([count - count // 2, count // 2])
            seen = replace(tests, specimens=each, failures=failed[each - 1, [0, 1]])
            weights = normalise(posterior.log_weights + seen.log_likelihood_of(log_shares))
            row[i] = np.ptp(quantile(posterior.log_point, weights, points))
    enough = np.median(gaps, axis=0) <= np.ptp(posterior.quantile(posterior.log_point, points)) / 2
    return _MORE[int(enough.argmax())] if enough.any() else None


def with_remedies(estimate: Estimate, posterior: Posterior, trials: Trials) -> Estimate:
    """While the scatter is open, add what a known one or more specimens would do."""
    model, bounds = posterior.model, None
    remedies = list(estimate.remedies)
    if not trials.mixed and len(trials):
        way = "lower" if trials.as_rising(model.question).failures.any() else "higher"
        return replace(estimate, remedies=(f"Test {way}, until both outcomes are seen.",))
    if trials.marked.any() or estimate.scatter is None:
        plain = ("Test more specimens.",) * (estimate.design_value is None)
        return replace(estimate, remedies=(*remedies, *plain))
    _, low, high = estimate.scatter
    vague = high > _VAGUE * low or cautions.mostly_prior(posterior, trials)
    if not vague and estimate._usable(estimate._bound):
        return estimate
    # A scatter that the results rule out would offer an unsafe bound.
    scatters = [scatter for scatter in _SCATTERS if scatter > low / 1.5][:3]
    stated = model.scatter is not None or "spread" in model.changes
    if not stated and model.family.spread_per_scatter is not None and scatters:
        fits = (fast.fit(model.restated(scatter=s), trials) for s in scatters)
        bounds = {f"{s:g}": fit.bound() for s, fit in zip(scatters, fits)}
        figures = ", ".join(
            f"{model.question.bound_text(bound, estimate.unit, 3)} for {percent(scatter)}"
            for scatter, bound in zip(scatters, bounds.values())
        )
        remedies.append(
            f"If other tests tell you the scatter ({S.scatter}), the bound is {figures}."
        )
    if estimate.lots:
        remedies.append("Test more lots: a few specimens from each tell more than many from one.")
        return replace(estimate, remedies=tuple(remedies), bound_by_scatter=bounds)
    if not trials.plain:
        remedies.append(
            "Test more "
            f"specimens{', at stresses that break them near that life' * bool(estimate.life)}."
        )
        return replace(estimate, remedies=tuple(remedies), bound_by_scatter=bounds)
    more = _more_specimens(posterior)
    count = f"About {more}" if more else f"Over {_MORE[-1]}"
    remedies.append(
        f"{count} more specimens, tested well above and below the median, would halve the gap "
        "between the estimate and the bound."
    )
    return replace(estimate, remedies=tuple(remedies), bound_by_scatter=bounds, more_specimens=more)
