"""What a material, a named tail or the user's own priors and draws mean for the answer."""

import math
from dataclasses import replace

from bayes_split.analysis.findings import from_studies
from bayes_split.analysis.findings.model_fit import CONTRADICTION_ODDS
from bayes_split.analysis.fitted import Fitted
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.estimate import Estimate, also_assuming, with_more
from bayes_split.core.messages import Caveat, Detail, S, assuming
from bayes_split.core.wording import percent
from bayes_split.families.materials import Material
from bayes_split.families.papers import OTHER_WEIBULL
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.sampling.diagnostics import USERS
from bayes_split.model.trials import Trials

#: Results disagree with a material if they are five times likelier without its priors.
LOG_ODDS = math.log(5)
_NO_LONG_TAIL = "no very long weak tail, which so few specimens often miss"
NAME_IT = (
    f"If these are fatigue tests of a metal or a composite, fit them with {S.material('metal')}, "
    "weld or composite: priors from real fatigue tests then make up for the few specimens."
)


def _is_about_weak_parts(fitted: Fitted) -> bool:
    """Our materials, and our studies of long tails, say nothing about a firing test."""
    return fitted.question.rises and fitted.question.alpha < 0.5 and not fitted.evidence.firing


def long_tails(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Warn where our studies found that a long weak tail is missed."""
    is_far_out = _is_about_weak_parts(fitted) and fitted.question.alpha < 0.1
    if not is_far_out or not fitted.trials.mixed or fitted.trials.marked.any():
        return estimate
    if "bend" not in fitted.model.names:
        return with_more(estimate, warnings=[Caveat(from_studies.UNBENT_TAIL)])
    if fitted.model.material is None and estimate.design_value and estimate.specimens < 25:
        return with_more(estimate, notes=[assuming(_NO_LONG_TAIL, from_studies.FEW_SPECIMENS)])
    return estimate


def other_weibull(fitted: Fitted, estimate: Estimate) -> Estimate:
    if fitted.model.family.name != "weibull":
        return estimate
    return with_more(estimate, notes=[OTHER_WEIBULL])


def for_static_strengths(material: str) -> Alarm:
    return Alarm(
        Code.UNUSUAL_MATERIAL,
        f"The priors for {material} come from fatigue tests. Breaking strengths may scatter more, "
        "and the bound is then unsafe: unless these are fatigue strengths, leave out "
        f"{S.material}.",
    )


def _with_material(fitted: Fitted, estimate: Estimate, material: Material) -> Estimate:
    """Name the material. If its priors may not hold, give the bound without them."""
    estimate = replace(estimate, material=material.name)
    if material.name == "weld" and 0.02 < fitted.question.alpha < 0.5:
        estimate = with_more(estimate, warnings=[from_studies.CHARACTERISTIC_POINT])
    disagrees, without = disagree(fitted.quick_fit, fitted.trials)
    sentences = []
    if disagrees:
        sentences.append(
            f"The results disagree with the priors for {material.name}: their scatter, tail or "
            "slope is unusual for one."
        )
    if any(group.is_strength for group in fitted.groups):
        sentences.append(for_static_strengths(material.name).template)
    if not sentences:
        return with_more(estimate, notes=[assuming(f"a usual {material.name}", material.sentence)])
    bound = without.bound()
    sentences.append(f"Without {S.material} the bound is {fitted.bound_text(bound)}.")
    alarm = Alarm(Code.UNUSUAL_MATERIAL, " ".join(sentences))
    estimate = with_more(estimate, warnings=[alarm], notes=[Detail(material.sentence)])
    return also_assuming(estimate, f"This assumes a usual {material.name} in fatigue.", bound)


def disagree(with_it: Posterior, trials: Trials) -> tuple[bool, Posterior]:
    """Return whether the results disagree with a quick fit's material, and the fit without it."""
    without = fast.fit(with_it.model.restated(material=None), trials)
    return fast.log_evidence(without) - fast.log_evidence(with_it) > LOG_ODDS, without


def material(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Say what the material assumes, or that naming one would help."""
    model = fitted.model
    if model.material is not None:
        return _with_material(fitted, estimate, model.material)
    static = any(group.is_strength for group in fitted.groups)
    could_help = _is_about_weak_parts(fitted) and model.family.spread_per_scatter
    if could_help and not estimate.is_carried(estimate.bound) and not static:
        return with_more(estimate, remedies=[NAME_IT])
    return estimate


def _with_other_numbers(fitted: Fitted, estimate: Estimate) -> Estimate:
    """A model file may keep the form of our priors, and give them other numbers."""
    bound = fast.fit(fitted.model.restated(priors=None), fitted.trials).bound()
    text = (
        f"These figures use your priors for {', '.join(fitted.model.changes)}. With the usual ones "
        f"the bound is {fitted.bound_text(bound)}."
    )
    is_bolder = fitted.question.is_bolder(fitted.alone.posterior.bound(), bound)
    return with_more(estimate, notes=[Caveat(text) if is_bolder else assuming("your priors", text)])


def users_changes(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Say what was the user's, and what the bound is without it."""
    model = fitted.model
    if fitted.posterior.diagnostics.engine == USERS:
        text, instead = "These figures come from your own draws.", "our model"
    elif model.users_priors:
        laws = "; ".join(f"{name} ~ {prior}" for name, prior in model.users_priors.items())
        text, instead = f"These figures use your priors: {laws}.", "the usual priors"
        model = model.restated(priors=model.changes_without(model.users_priors))
    else:
        return _with_other_numbers(fitted, estimate) if model.changes else estimate
    bound = fast.fit(model, fitted.trials).bound()
    ours = f"With {instead} the bound is {fitted.bound_text(bound)}"
    if fitted.question.is_bolder(fitted.alone.posterior.bound(), bound):
        alarm = Alarm(Code.BOLDER_PRIORS, f"{ours}: yours is less cautious.")
        return with_more(estimate, notes=[Caveat(text)], warnings=[alarm])
    return with_more(estimate, notes=[Caveat(f"{text} {ours}.")])


def stated_scatter(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Raise an alarm if the results show more scatter than was stated."""
    scatter = fitted.model.scatter
    if scatter is None or not fitted.trials.mixed:
        return estimate
    free = fast.fit(fitted.model.restated(scatter=None), fitted.trials)
    log_odds = fast.log_evidence(free) - fast.log_evidence(fitted.quick_fit)
    is_bolder = fitted.question.is_bolder(fitted.quick_fit.bound(), free.bound())
    if log_odds <= math.log(CONTRADICTION_ODDS) or not is_bolder:
        return estimate
    text = (
        f"The results contradict the stated scatter of {percent(scatter)}. Without {S.scatter} the "
        f"bound is {fitted.bound_text(free.bound())}."
    )
    return with_more(estimate, warnings=[Alarm(Code.CONTRADICTED_SCATTER, text)])
