"""Each method as a study runs it: from one starting guess and a budget, to an estimate."""

import hashlib
import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Real
from typing import Any

import cloudpickle
import numpy as np
from scipy import optimize

from bayes_split import comparison
from bayes_split.analysis.summary import cautious_bound, summarise
from bayes_split.campaign import Campaign, fit
from bayes_split.core.errors import InputError, one_of
from bayes_split.core.estimate import Estimate, estimate_of
from bayes_split.core.question import Question
from bayes_split.core.records import Group
from bayes_split.families.registry import get_family
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials
from bayes_split.studies.campaigns import (
    broken,
    simulate_breaking,
    simulate_campaign,
    simulate_flaw_curve,
    simulate_machining,
    simulate_screening,
)
from bayes_split.studies.fatigue_labs import fixed_test, simulate_lives
from bayes_split.studies.lab import Lab

_CRM_LEVELS = 10
#: Where each CRM does best, unless it is told otherwise: see benchmarks/crm_targets.py.
_CRM_TARGET, _CRM_TWO_TARGET = 0.2, 0.03


def _bayes(
    simulate: Callable[..., Campaign], lab: Lab, cautious: bool = False, **options: Any
) -> Estimate:
    analysis = simulate(lab, **options).analysis
    posterior, trials = analysis.fitted.posterior, analysis.fitted.trials
    bound = cautious_bound(posterior, trials) if cautious else None
    has_a_requirement = analysis.fitted.question.required is not None
    return replace(
        summarise(posterior, trials),
        cautious_bound=bound,
        decision=analysis.estimate().decision if has_a_requirement else None,
    )


def _analysed(lab: Lab, groups: list[Group], analysis: str, family: str | None) -> Estimate:
    """Return the answer of one analysis, whichever design gave the results."""
    chosen: dict[str, Any] = {"alpha": lab.truth.alpha, **({"family": family} if family else {})}
    if one_of("analysis", analysis, ("mle", "bayes", "dixon-mood")) == "bayes":
        return _table(lab, groups, **chosen)
    if analysis == "mle":
        return comparison.fit_mle(groups, **chosen)
    return comparison.dixon_mood(groups, alpha=lab.truth.alpha)


def _table(lab: Lab, groups: list[Group], **options: Any) -> Estimate:
    found = fit(groups, **{"engine": "fast", "alpha": lab.truth.alpha, **options})
    return summarise(found.fitted.posterior, found.fitted.trials)


def _fixed(lab: Lab, levels: Sequence[float] = (), lives: bool = True, **options: Any) -> Estimate:
    groups = fixed_test(lab, levels)
    return _table(lab, groups, life=lab.truth.law.life if lives else None, **options)


def _measured(lab: Lab, step: float | None = None, **options: Any) -> Estimate:
    return _table(lab, broken(lab, step), **options)


def _pooled_mle(lab: Lab, **options: Any) -> Estimate:
    return _analysed(lab, simulate_campaign(lab, **options).groups, "mle", options.get("family"))


def _frequentist(lab: Lab, **options: Any) -> Estimate:
    return lab.run(
        comparison.FrequentistSplitting(lab.first_stress, **lab.ladder(), **options)
    ).estimate()


def _staircase(
    lab: Lab, start: float | None = None, step: float | None = None, **options: Any
) -> Estimate:
    analysis = options.pop("analysis", "mle")
    family = options.pop("family", None if analysis == "bayes" else "normal")
    method = comparison.Staircase(
        start or lab.median,
        step or lab.median * lab.scatter,
        specimens=lab.specimens,
        alpha=lab.truth.alpha,
        **options,
    )
    lab.run(method)
    if family != "exponential":
        return _analysed(lab, method.groups, analysis, family)
    trials = Trials.of(method.groups)

    def cost(log_rate: float) -> float:
        return -trials.log_likelihood_of(
            np.log(-np.expm1(-math.exp(log_rate) * trials.stress)).clip(max=-1e-16)
        )

    rate = math.exp(
        optimize.minimize_scalar(cost, bounds=-math.log(lab.median) + np.array([-6, 3])).x
    )
    stress = -math.log1p(-lab.truth.alpha) / rate
    return estimate_of(method.groups, stress, lab.truth.alpha, "mle", parameters={"rate": rate})


def _sensitivity(kind: Any, lab: Lab, family: str | None = None, analysis: str = "mle") -> Estimate:
    """Start from four guessed standard deviations either side of the guessed median."""
    scale = "normal" if family == "normal" else "lognormal"
    start = lab.median * np.exp(np.array([-4, 4]) * lab.scatter)
    sigma = [lab.scatter * (lab.median if scale == "normal" else 1)] * (
        kind is not comparison.Langlie
    )
    method = kind(*start, *sigma, specimens=lab.specimens, alpha=lab.truth.alpha, family=scale)
    family = family or (None if analysis == "bayes" else scale)
    return _analysed(lab, lab.run(method).groups, analysis, family)


def _two_parameter_crm(
    lab: Lab,
    family: str = "lognormal",
    told_scatter: bool = False,
    analysis: str = "own",
    **options: Any,
) -> Estimate:
    usual = {"group_size": math.ceil(lab.specimens / 30), "target": _CRM_TWO_TARGET}
    options = {**usual, "family": family, **options}
    options |= {"scatter": lab.scatter if told_scatter else None, "alpha": lab.truth.alpha}
    method = lab.run(
        comparison.TwoParameterCrm(lab.first_stress, specimens=lab.specimens, **options)
    )
    return method.estimate() if analysis == "own" else _analysed(lab, method.groups, analysis, None)


def _crm(
    lab: Lab, family: str = "pareto-weibull", true_skeleton: bool = False, **options: Any
) -> Estimate:
    """The skeleton is the truth itself, or the law at the centre of the campaign's prior."""
    model = StrengthModel.build(family, lab.first_stress, Question(alpha=lab.truth.alpha))
    law = model.law(model.prior_coordinates(np.full(len(model.priors), 0.5)))
    skeleton = np.geomspace(lab.truth.alpha, 0.5, _CRM_LEVELS).tolist()
    levels = model.stress(law.log_quantile(np.log(skeleton)))
    levels = lab.truth.law.ppf(np.array(skeleton)) if true_skeleton else levels
    sizes: dict[str, Any] = {
        "group_size": max(lab.specimens // lab.stages, 1),
        "specimens": lab.specimens,
        "target": _CRM_TARGET,
    }
    return lab.run(
        comparison.Crm(levels, skeleton, alpha=lab.truth.alpha, **sizes | options)
    ).estimate()


def _exponential_crm(lab: Lab, **options: Any) -> Estimate:
    levels = [lab.first_stress * (i + 1) / _CRM_LEVELS for i in range(_CRM_LEVELS)]
    method = comparison.ExponentialCrm(
        levels, lab.first_stress, specimens=lab.specimens, alpha=lab.truth.alpha, **options
    )
    return lab.run(method).estimate()


def _de_valk(lab: Lab, **options: Any) -> Estimate:
    strengths = lab.truth.law.ppf(lab.rng.random(lab.specimens))
    stress = 1 / comparison.de_valk(1 / strengths, lab.truth.alpha, **options)
    return Estimate(stress, lab.truth.alpha, lab.specimens, lab.specimens, "de-valk")


#: The kinds that are Bayesian, and so have an engine.
CAMPAIGNS: dict[str, Callable[..., Estimate]] = {
    "bayes": partial(_bayes, simulate_campaign),
    "direct": partial(_bayes, simulate_campaign, design="direct"),
    "screened": partial(_bayes, simulate_screening),
    "machined": partial(_bayes, simulate_machining),
    "flaw-curve": partial(_bayes, simulate_flaw_curve),
    "lives": partial(_bayes, simulate_lives),
    "breaking": partial(_bayes, simulate_breaking),
    "fixed": _fixed,
    "measured": _measured,
    "mle": _pooled_mle,
}
KINDS: dict[str, Callable[..., Estimate]] = {
    **CAMPAIGNS,
    "backward": _frequentist,
    "stagewise": partial(_frequentist, estimator="ml"),
    "staircase": _staircase,
    "langlie": partial(_sensitivity, comparison.Langlie),
    "neyer": partial(_sensitivity, comparison.Neyer),
    "3pod": partial(_sensitivity, comparison.ThreePod),
    "crm-two": _two_parameter_crm,
    "crm": _crm,
    "crm-exponential": _exponential_crm,
    "de-valk": _de_valk,
}


@dataclass(frozen=True)
class Method:
    """A method in a study. The option ``family="matching"`` tells it each truth's family.

    `kind` names one of ours, or is your own function. That is called with a `Lab` and the options,
    and returns an `Estimate` or just the stress.
    """

    name: str
    kind: str | Callable[..., Estimate | float] | None = None
    options: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not callable(self.kind):
            one_of("kind of method", self.kind or self.name, KINDS)

    def __reduce__(self) -> tuple[Any, ...]:
        # A function from a notebook cannot be imported by a worker, so it is sent whole.
        return _unpacked, (cloudpickle.dumps((self.name, self.kind, self.options)),)

    @property
    def identity(self) -> object:
        """What changes when the method's numbers may. For a function, that is its code."""
        if not callable(self.kind):
            return self
        try:
            source = inspect.getsource(self.kind)
        except (OSError, TypeError):
            source = ""
        return (
            self.name,
            self.options,
            source,
            hashlib.sha256(cloudpickle.dumps(self.kind)).digest(),
        )

    def check(self) -> None:
        """Refuse a family that this process does not know: that is no failure of the method."""
        if self.options.get("family", "matching") not in ("matching", "exponential"):
            get_family(self.options["family"])

    def run(self, lab: Lab) -> Estimate:
        options = dict(self.options)
        if options.get("family") == "matching":
            if lab.truth.family is None:
                raise InputError(f"The truth {lab.truth.name!r} names no family to match.")
            options["family"] = lab.truth.family
        if not callable(self.kind):
            return KINDS[self.kind or self.name](lab, **options)
        found = self.kind(lab, **options)
        if isinstance(found, Estimate):
            lab.check_budget(found.specimens)
            asked = lab.truth.alpha, Question.level, Question.confidence
            if not np.allclose((found.alpha, found.level, found.confidence), asked, atol=0):
                raise InputError("The estimate is for another alpha, level or confidence.")
            return found
        if not isinstance(found, Real):
            raise TypeError(f"{self.name} must return an Estimate or a stress, not {found!r}.")
        return Estimate(float(found), lab.truth.alpha, lab.specimens, 0, self.name)


def _unpacked(packed: bytes) -> Method:
    return Method(*cloudpickle.loads(packed))
