"""What a named material adds to an answer, and what the lack of one costs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from bayes_split.core.estimate import Estimate, also_assuming, with_more
from bayes_split.core.messages import Alarm, S
from bayes_split.core.records import Group
from bayes_split.families.materials import Material
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.model.likelihood import Trials

#: Results disagree with a material if they are five times likelier without its priors.
LOG_ODDS = math.log(5)
NAME_IT = (
    f"If these are fatigue tests of a metal or a composite, fit them with {S.material('metal')} or "
    "composite: priors from real fatigue tests then make up for the few specimens."
)
#: From benchmarks/strengths.toml.
_UNBENT = (
    "The family or prior that you named leaves out the long weak tails of real materials. Without "
    "them, a 95% bound on timber, bone and a ceramic was safe only 70% to 87% of the time."
)
_FEW = (
    "So few specimens often miss a long weak tail: from 15 of a real ceramic, such a 95% bound was "
    "safe only about 86% of the time."
)


def for_static_strengths(material: str) -> Alarm:
    return Alarm(
        f"The priors for {material} come from fatigue tests. Breaking strengths may scatter more, "
        f"and the bound is then unsafe: unless these are fatigue strengths, leave out {S.material}."
    )


def with_material(
    estimate: Estimate,
    material: Material,
    against: bool,
    without: Callable[[], float],
    static: bool = False,
) -> Estimate:
    """Name the material. If the results are `against` it or `static`, give the bound `without`."""
    estimate = with_more(replace(estimate, material=material.name), notes=[material.sentence])
    if not (against or static):
        return estimate
    bound, sentences = without(), []
    if against:
        sentences.append(
            f"The results disagree with the priors for {material.name}: their scatter, tail or "
            "slope is unusual for one."
        )
    if static:
        sentences.append(for_static_strengths(material.name).template)
    shown = estimate._question.bound_text(bound, estimate.unit, 3)
    alarm = Alarm(f"{' '.join(sentences)} Without {S.material} the bound is {shown}.")
    estimate = replace(estimate, warnings=(alarm, *estimate.warnings))
    return also_assuming(estimate, f"This assumes a usual {material.name} in fatigue.", bound)


def disagree(posterior: Posterior, trials: Trials) -> tuple[bool, Posterior]:
    """Return whether the results disagree with the material, and the posterior without it."""
    model = posterior.model
    own, free = (fast.fit(one, trials) for one in (model, model.restated(material=None)))
    return fast.log_evidence(free) - fast.log_evidence(own) > LOG_ODDS, free


def about_priors(
    estimate: Estimate, posterior: Posterior, trials: Trials, groups: Sequence[Group]
) -> Estimate:
    """Add what the material, or the lack of one, and a named tail mean for the answer."""
    model, question = posterior.model, posterior.model.question
    weak_side = question.rises and question.alpha < 0.5
    if weak_side and question.alpha < 0.1 and trials.mixed and not trials.marked.any():
        few = model.material is None and estimate.design_value and estimate.specimens < 25
        found = [_FEW] * bool(few) if "bend" in model.names else [_UNBENT]
        estimate = with_more(estimate, warnings=found)
    static = any(group.is_strength for group in groups)
    if model.material is None:
        helps = weak_side and model.family.spread_per_scatter and estimate.design_value is None
        return with_more(estimate, remedies=[NAME_IT] if helps and not static else [])
    against, free = disagree(posterior, trials)
    return with_material(estimate, model.material, against, free.bound, static)
