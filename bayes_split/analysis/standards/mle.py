"""Maximum likelihood on all results at once, with profile-likelihood bounds.

The profile needs the best law whose alpha point is a given stress. Anchoring the family at that
stress, with the share fixed at alpha, turns this into a free search over the other coordinates.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy import optimize, special

from bayes_split.analysis.plausibility import Results, reversed_outcomes
from bayes_split.analysis.standards.misfit import misfit
from bayes_split.analysis.standards.outcomes import outcomes
from bayes_split.analysis.standards.strength_laws import fair_sample, weibull_figures
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.estimate import Estimate, estimate_of
from bayes_split.core.messages import S
from bayes_split.core.names import DEFAULT_FAMILY
from bayes_split.core.question import Question
from bayes_split.core.records import Group
from bayes_split.families.base import Values
from bayes_split.families.laws import Normal
from bayes_split.families.ops import Ops
from bayes_split.families.papers import OTHER_WEIBULL
from bayes_split.families.registry import get_family
from bayes_split.inference.sampling.climbing import maximise
from bayes_split.inference.sampling.importance import prior_points
from bayes_split.model.anchor import TABLE_ANCHOR_PRIOR
from bayes_split.model.batches.cuts import ExactCuts
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Row, Trials

#: The profile is followed this far in log stress before a bound counts as absent.
_FARTHEST = 20.0


class _FreeNormal(Normal):
    """The normal family without the rule that its 0.1% point is positive, as labs fit it."""

    def slope(self, level: Array, values: Values, xp: Ops) -> Array:
        return super(Normal, self).slope(level, values, xp)


def plain_trials(groups: list[Group]) -> Trials:
    """Return results on ordinary specimens or exact cuts, which is all that these methods know."""
    for group in set(groups):
        if group.reading is not None or group.flaw_size is not None:
            raise InputError(f"Screened parts and machined flaws need {S.method('bayes')}.")
        ExactCuts().check(group)
    return Trials.of(groups)


def _bound(model: StrengthModel, trials: Trials, best: Array, peak: float, z: float) -> float:
    """Return the stress at which the signed root of the likelihood ratio equals `z`."""
    # A normal law's profile levels off towards zero stress, and rounding then takes over.
    floor = -5.0 if isinstance(model.family, Normal) else -math.inf
    centre = float(model.log_point(model.law(best)))
    if centre < floor and z < 0:
        return 0.0
    centre = max(centre, floor)
    shifts = np.outer(np.arange(len(best) - 1) == 0, np.linspace(-6, 6, 49))
    # A shape fitted at the edge of its range is on a plateau, so also start from the middle.
    starts = np.hstack(
        [best[1:, None] + shifts, np.r_[best[1], np.zeros(len(best) - 2)][:, None] + shifts]
    )

    def shortfall(log_ratio: float) -> float:
        moved = replace(model, anchor=float(model.stress(log_ratio)))
        likelihood = Likelihood(moved, trials)

        def log_likelihood(rest: Array) -> Array:
            share = np.full((1, rest.shape[1]), special.logit(model.question.alpha))
            return likelihood.total(moved.law(np.vstack([share, rest])))

        return math.sqrt(max(2 * (peak - maximise(log_likelihood, starts)[1]), 0)) - abs(z)

    near, reach = centre, 0.1 * abs(centre) + 1e-4
    if shortfall(near) >= 0:
        return float(model.stress(near))
    while shortfall(far := centre + math.copysign(reach, z)) < 0:
        if reach > _FARTHEST or far < floor:
            return 0.0 if z < 0 else math.inf
        near, reach = far, 3 * reach
    return float(model.stress(optimize.brentq(shortfall, near, far, xtol=1e-5 * reach)))


def _exists(trials: Trials) -> bool:
    """Whether the likelihood has a peak: a run-out lies above a failure, over two stresses."""
    if not trials.mixed or len(trials) < 2:
        return False
    failed, survived = trials.stress[trials.failures > 0], trials.stress[trials.runouts > 0]
    return bool(failed.min() < survived.max() or trials.marked.any())


def fit_mle(
    groups: Iterable[Group],
    *,
    family: str = DEFAULT_FAMILY,
    alpha: float = 1e-3,
    level: float = 0.9,
    confidence: float = 0.95,
    bounds: bool = True,
    falling: bool = False,
) -> Estimate:
    """Return the maximum-likelihood stress, with its profile-likelihood bounds.

    Parameters
    ----------
    groups : list of Group
        The results. The stresses of failures and run-outs must overlap.
    family : str
        The family of strength distributions, such as "lognormal".
    alpha : float
        The failure probability whose stress is wanted.
    level : float
        The probability within the central interval.
    confidence : float
        The confidence of the one-sided bound.
    bounds : bool
        If False, skip the interval and the bounds.
    falling : bool
        Fewer fail as the stress rises.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> from bayes_split import Group
    >>> from bayes_split.comparison import fit_mle
    >>> groups = [Group(340, 20, 1), Group(370, 20, 6), Group(400, 20, 15)]
    >>> round(fit_mle(groups, family="lognormal", alpha=0.01).stress)
    326
    """
    return maximum_likelihood(
        list(groups),
        Question(alpha=alpha, falling=falling, confidence=confidence, level=level),
        family,
        bounds,
    )


def _strength_trials(groups: list[Group], question: Question) -> Trials:
    """Return every strength by its value, as a narrow bracket. A run-out is only beyond its own."""
    if plain_trials(groups).marked.any() or any(group.survived for group in groups):
        raise InputError(f"Strengths among cuts or retests need {S.method('bayes')}.")
    if question.falling or question.life:
        raise InputError(f"Measured strengths take no {S.falling} and no {S.life}.")
    if len({group.stress for group in groups if group.is_strength}) < 3:
        raise InputError("Maximum likelihood needs three different strengths, or more.")

    def row_of(group: Group) -> Row:
        if not group.is_strength:
            return Row.of(group)
        low, high = group.stress * (1 - 1e-5), group.stress * (1 + 1e-5)
        return Row.of(group)._replace(stress=high, lower_stress=low, from_new=1)

    return Trials.pooled(map(row_of, groups))


def _strengths_misfit(values: Array | None, family: str) -> str | None:
    """Warn if Anderson and Darling's test rejects the law."""
    from bayes_split.analysis.standards import strength_tests as tests  # scipy.stats loads slowly

    p_value_of = {
        "normal": tests.normal_p_value,
        "lognormal": lambda values: tests.normal_p_value(np.log(values)),
        "weibull-strength": tests.weibull_p_value,
    }
    if values is None or len(values) < 4 or family not in p_value_of:
        return None
    if p_value_of[family](values) > tests.LEVEL:
        return None
    return Alarm(
        Code.CONTRADICTED_FAMILY,
        f"The Anderson-Darling test rejects the {family} law for these strengths. Do not design to "
        "its figures.",
    )


def _outcome_trials(groups: list[Group], question: Question) -> Trials:
    trials = plain_trials(groups)
    if not question.rises and trials.marked.any():
        raise InputError(f"{S.falling} is for ordinary specimens, with no cuts.")
    if not _exists(trials.as_rising(question)):
        raise InputError(
            "The results have no overlap (no run-out above a failure), so a maximum-likelihood "
            f"estimate does not exist. The Bayesian method still gives one: {S.method('bayes')}."
        )
    return trials


def maximum_likelihood(
    groups: list[Group], question: Question, family: str = DEFAULT_FAMILY, bounds: bool = True
) -> Estimate:
    strengths = [group.stress for group in groups if group.is_strength]
    if strengths:
        trials, anchor = _strength_trials(groups, question), float(np.median(strengths))
    else:
        groups, question = outcomes(groups, question)
        trials = _outcome_trials(groups, question)
        anchor = trials.as_rising(question).anchor(ExactCuts())
    # With no prior, results from the body cannot place a bend in the tail.
    unbent = get_family(family).for_named(["theta"])
    model = StrengthModel.build(unbent, anchor, question, share=TABLE_ANCHOR_PRIOR)
    if isinstance(model.family, Normal):
        model = replace(model, family=_FreeNormal())
    likelihood = Likelihood(model, trials)
    best, peak = maximise(
        lambda points: likelihood.total(model.law(points)),
        prior_points(model.priors)[:, :512],
    )
    values = {name: float(value) for name, value in model.variables(model.law(best)).items()}
    stress = values.pop("allowable_stress")
    sample = fair_sample(groups)
    if strengths:
        doubts = [_strengths_misfit(sample, family)]
    else:
        shares = np.exp(likelihood.log_shares(model.law(best[:, None]))[:, 0])
        doubts = [
            misfit(trials, shares, len(best), family),
            reversed_outcomes(Results(groups, question)),
        ]
    warnings = list(filter(None, doubts))
    if stress < 2e-9 * model.anchor:
        stress = 0.0
        warnings.append("The fitted law has more than alpha failing at any stress, however low.")
    if isinstance(model.family, Normal):
        values = {name: values[name] for name in ("mu", "sigma")}
    estimate = estimate_of(
        groups, stress, method="mle", family=family, parameters=values, **vars(question)
    )
    if sample is not None:
        estimate = replace(estimate, classical={"method": "mle", **weibull_figures(sample)})
    if family == "weibull":
        estimate = replace(estimate, notes=(OTHER_WEIBULL,))
    if bounds:
        edge, side = special.ndtri([question.points[2], question.confidence]).tolist()
        ends = {round(z, 9): 0.0 for z in (-edge, edge, -side, side)}
        ends = {z: _bound(model, trials, best, peak, z) if stress or z > 0 else 0.0 for z in ends}
        low, high, bound, upper = (ends[round(z, 9)] for z in (-edge, edge, -side, side))
        estimate = replace(estimate, interval=(low, high), lower_bound=bound, upper_bound=upper)
        if bound == 0 and question.safe_side < 0:
            warnings.append("The profile likelihood gives no lower bound above zero.")
    rare = trials.stress[trials.swapped(question.upper).failures > 0]
    seen = np.exp(model.law(best).log_cdf(model.log_ratio(rare)))
    if (1 - seen if question.upper else seen).min() > 5 * question.rare:
        warnings.append(f"The answer is an extrapolation that rests on the {family} family.")
    return replace(estimate, warnings=tuple(warnings))
