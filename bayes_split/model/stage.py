"""One stage as a PyMC model. With the default family and exact cuts it is

    share_logit ~ StudentT      the share that fails at the anchor stress
    spread      ~ LogNormal     how far the 0.1% point lies below the 25% point
    theta, bend ~ ScaledBeta    the shape of the tail

    P        = F(stress) / F(weakened_to)
    failures ~ Binomial(specimens, P)

F is the family's law with those values. Each other kind of batch has its own P and adds its own
unknowns; lives add those of the S-N curve. Lots add `lot_score ~ Normal(0, 1)`, which moves each
lot's F. A retest's P is that among the survivors of its first test. For lives and strengths,
`failures` are those by the test's limit, and a second binomial says where each then lay:

    within_bracket ~ Binomial(bracketed, (P(upper end) - P(lower end)) / P)

After the first stage one joint law stands above the same names: a mixture that is fitted to the
last posterior's draws. Its small error is taken out again by a potential,

    correction = log(first priors * earlier likelihoods / carried_prior)

Every number is `pm.Data`, so a model compiles once and serves any campaign of its kind.
"""

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayes_split.core.arrays import Array
from bayes_split.families.base import Law, Values, log_between
from bayes_split.families.tensor_ops import PYTENSOR
from bayes_split.model import lots, stage_priors
from bayes_split.model.batches.base import ALMOST_ALL
from bayes_split.model.carried import Carried
from bayes_split.model.likelihood import log_share_of_survivors
from bayes_split.model.stage_data import OF_EACH_GROUP, for_stage, scalar_data, stage_data
from bayes_split.model.strength import StrengthModel, rounded_log
from bayes_split.model.trials import Trials

#: Each binomial by its name: its size, its log share and what was seen.
Binomials = dict[str, tuple[Array, Array, Array]]


def law_in(stage: pm.Model, model: StrengthModel) -> Law:
    """Return the law of strength that a stage's named variables give."""
    unknowns = {name: stage[name] for name in model.names}
    return model.law_of(unknowns, pt.minimum(pt.log(unknowns["share"]), -1e-130), PYTENSOR)


def _log_shares(model: StrengthModel, law: Law, data: Values) -> Array:
    """Return log P at each of the stage's tests."""

    def log_ratio(stress: Array) -> Array:
        return rounded_log(stress / data["anchor"], PYTENSOR)

    tests = {"levels": log_ratio(data["stress"]), "at": data.get("test_of_end", slice(None))}
    if model.question.life:
        tests["log_lives"] = pt.log(data["cycles"] / data["anchor_life"])
    if model.question.lots:
        score = pm.modelcontext(None)["lot_score"][data["lot_of_test"]]
        law = lots.at_level(law, law.level + lots.between(law) * score)
    marks = model.batches.stage_columns(data, log_ratio, PYTENSOR)
    return model.log_shares(law, {**data, **tests, **marks})


def _binomials(model: StrengthModel, law: Law, data: Values) -> Binomials:
    at_ends = _log_shares(model, law, data)
    log_p = at_ends[data["group_end"]] if "group_end" in data else at_ends
    if "survived_end" in data:
        survived = at_ends[data["survived_end"]]
        log_p = log_share_of_survivors(survived, log_p, data["is_first_test"], PYTENSOR)
    found = {"failures": (data["specimens"], log_p, data["observed_failures"])}
    if "bracketed" in data:
        inside = log_between(at_ends[data["lower_end"]], at_ends[data["upper_end"]], PYTENSOR)
        side = log_p[data["bracket_group"]]
        if model.question.upper:  # there it is the strong specimens whose values count
            side = pt.switch(data["is_above_limit"], pt.log1mexp(side), side)
        within = pt.minimum(inside - side, ALMOST_ALL)
        found["within_bracket"] = data["bracketed"], within, data["bracketed"]
    return found


def _logit(log_p: Array) -> Array:
    return log_p - pt.log1mexp(log_p)


def _as_data(arrays: Values, prefix: str = "") -> dict[str, Array]:
    by_group: tuple[str, ...] = () if prefix else OF_EACH_GROUP
    if not prefix and "test_of_end" not in arrays:
        by_group = tuple(name for name, values in arrays.items() if values.ndim)
    return {
        name: pm.Data(prefix + name, values, dims="group" if name in by_group else None)
        for name, values in arrays.items()
    }


def build_stage_model(
    model: StrengthModel, trials: Trials, carried: Carried | None, earlier: Trials | None = None
) -> pm.Model:
    """Return the model of `trials`, under the first priors or a prior `carried` from `earlier`.

    Without `earlier` there is no correction: our own engine makes that one by weighting its draws.
    """
    with pm.Model(coords={"group": np.arange(1, len(trials) + 1)}) as stage:
        scalars = _as_data(scalar_data(model))
        if carried is None:
            stage_priors.first_priors(model, scalars)
        else:
            stage.add_coord("unknown", model.names)
            numbers = stage_priors.carried_numbers(carried, as_data=earlier is None)
            stage_priors.carried_prior(model, scalars, numbers)
        law, tested = law_in(stage, model), for_stage(model, trials)
        data = scalars | _as_data(stage_data(tested, trials))
        if model.question.lots:
            stage.add_coord("lot", list(trials.by_lot))
            pm.Normal("lot_score", dims="lot")
        for name, (size, log_p, seen) in _binomials(tested, law, data).items():
            dims = "group" if name == "failures" else None
            pm.Binomial(
                name, size, logit_p=_logit(log_p), observed=seen, shape=size.shape, dims=dims
            )
        if carried is not None and earlier is not None:
            before = for_stage(model, earlier)
            data = scalars | _as_data(stage_data(before, earlier), "earlier_")
            correction = stage_priors.log_first_over_carried(model, scalars, numbers)
            for size, log_p, seen in _binomials(before, law, data).values():
                correction += pm.logp(pm.Binomial.dist(size, logit_p=_logit(log_p)), seen).sum()
            pm.Potential("correction", correction)
    return stage


def add_answers(stage: pm.Model, model: StrengthModel, marks: Values) -> None:
    """Add `allowable_stress` and the family's textbook parameters; and `marks` for its draws."""
    with stage:
        for name, value in marks.items():
            pm.Data(name, value)
        for name, value in model.variables(law_in(stage, model), stage["anchor"]).items():
            if name not in stage.named_vars:
                pm.Deterministic(name, pt.as_tensor_variable(value))
