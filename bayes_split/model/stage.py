"""One stage as a PyMC model. With the papers' GPD and exact cuts it is

    share_logit ~ StudentT      the share that fails at the anchor stress
    c           ~ LogNormal     the tail index

    log_failure_probability = log F(stress) - log F(weakened_to)
    failures ~ Binomial(specimens, exp(log_failure_probability))

F is the family's law with those values, and other families have other unknowns. After the first
stage one joint law stands above the same names: a mixture that is fitted to the last posterior's
draws. Its small error is taken out again by a potential,

    correction = log(first priors * earlier likelihoods / carried_prior)

Other kinds of batch and of result only change the binomials: see `stage_binomials`. Every number is
`pm.Data`, so a model is built once and serves any campaign of its kind.
"""

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayes_split.core.arrays import Array
from bayes_split.families.base import Law
from bayes_split.families.tensor_ops import PYTENSOR
from bayes_split.model import stage_priors
from bayes_split.model.carried import Carried
from bayes_split.model.stage_binomials import Binomials, add_data, logit_of
from bayes_split.model.stage_data import PROBABILITY, scalar_data
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials


def build_stage_model(
    model: StrengthModel,
    trials: Trials,
    carried: Carried | None,
    earlier: Trials | None = None,
    *,
    is_observed: bool = True,
) -> pm.Model:
    """Return the model of `trials`, under the first priors or a prior `carried` from `earlier`.

    Without `earlier` there is no correction: our own engine makes that one by weighting its draws.
    """
    with pm.Model(coords={"group": np.arange(1, len(trials) + 1)}) as stage:
        scalars = add_data(scalar_data(model))

        # The prior
        if carried is None:
            stage_priors.first_priors(model, scalars)
        else:
            stage.add_coord("unknown", model.names)
            numbers = stage_priors.carried_numbers(carried, as_data=earlier is None)
            stage_priors.carried_prior(model, scalars, numbers)
        if model.question.lots:
            stage.add_coord("lot", list(trials.by_lot))
            pm.Normal("lot_score", dims="lot")

        # The likelihood
        law = law_in(stage, model)
        results = Binomials.of(model, trials, law)
        log_p = pm.Deterministic(PROBABILITY, results.log_probability, dims="group")
        seen = results.failures if is_observed else None
        _binomial("failures", results.specimens, log_p, seen, dims="group")
        if results.has_brackets:  # lives or strengths
            within = results.log_within_bracket(log_p)
            _binomial("within_bracket", results.bracketed, within, results.bracketed)

        # The correction of a carried prior
        if carried is not None and earlier is not None:
            before = Binomials.of(model, earlier, law, prefix="earlier_")
            first_over_carried = stage_priors.log_first_over_carried(model, scalars, numbers)
            pm.Potential("correction", first_over_carried + before.log_likelihood())
    return stage


def _binomial(name: str, size: Array, log_p: Array, seen: Array, dims: str | None = None) -> None:
    pm.Binomial(name, size, logit_p=logit_of(log_p), observed=seen, shape=size.shape, dims=dims)


def law_in(stage: pm.Model, model: StrengthModel) -> Law:
    """Return the law of strength that a stage's named variables give."""
    unknowns = {name: stage[name] for name in model.names}
    log_share = pt.minimum(pt.log(stage["share"]), -1e-130) if "share" in unknowns else None
    return model.law_of(unknowns, log_share, stage["anchor"], PYTENSOR)


def add_answers(stage: pm.Model, model: StrengthModel) -> None:
    """Add `allowable_stress`, and the family's textbook parameters."""
    with stage:
        for name, value in model.variables(law_in(stage, model), stage["anchor"]).items():
            if name not in stage.named_vars:
                pm.Deterministic(name, pt.as_tensor_variable(value))
