"""A posterior in the form that ArviZ takes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from bayes_split import __version__
from bayes_split.analysis.left_out import draw_level, left_out
from bayes_split.core.arrays import Array
from bayes_split.core.weights import resample
from bayes_split.families.base import Law
from bayes_split.families.ops import NUMPY
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.provenance import marks_of
from bayes_split.inference.sampling import compat
from bayes_split.inference.sampling.diagnostics import CHAINS
from bayes_split.model import lots
from bayes_split.model.carried import Carried
from bayes_split.model.counted import counted
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.stage_data import scalar_data
from bayes_split.model.trials import Trials

_DRAWS = 4000
#: Arrays by their names, each (result, draw) or (result,).
Arrays = dict[str, Array]


@dataclass(frozen=True)
class Sample:
    """Equally weighted draws from a posterior, in chains."""

    posterior: Posterior
    #: Their places among its draws, (chain, draw).
    index: Array

    @classmethod
    def of(cls, posterior: Posterior, rng: np.random.Generator) -> "Sample":
        """Weighted points are resampled and dealt into chains."""
        if posterior.sample_stats:
            return cls(posterior, np.arange(len(posterior.weights)).reshape(posterior.chains, -1))
        return cls(
            posterior, rng.permutation(resample(posterior.weights, _DRAWS)).reshape(CHAINS, -1)
        )

    @cached_property
    def law(self) -> Law:
        return self.posterior.laws(self.index.ravel())

    @cached_property
    def coordinates(self) -> Array:
        return self.posterior.coordinates[:, self.index.ravel()]

    def in_chains(self, arrays: Arrays) -> Arrays:
        """Turn arrays whose last axis is the draws into (chain, draw, ...)."""
        return {
            name: np.transpose(values).reshape(*self.index.shape, *np.shape(values)[:-1])
            for name, values in arrays.items()
        }

    def variables(self) -> Arrays:
        model = self.posterior.model
        found = model.variables(self.law)
        share = (self.posterior.scales or dict(model.priors)).get("share")
        if share and share.of_logit:
            found["share_logit"] = share.support.value(self.coordinates[0])
        return found

    def log_priors(self) -> Arrays:
        """Return each named variable's log density under its first prior, as PyMC gives it."""
        model = self.posterior.model
        found = {}
        for name, (_, prior), coordinate in zip(model.drawn_names, model.priors, self.coordinates):
            of_coordinate = prior.log_density(coordinate, prior.numbers, NUMPY)
            found[name] = of_coordinate - prior.support.log_jacobian(coordinate)
        return found


@dataclass(frozen=True)
class Inference:
    """A posterior, the prior that it came from, and the results that all of it rests on."""

    posterior: Sample
    prior: Sample
    seen: Trials
    unit: str
    seed: int
    #: Whether the PyMC model has a carried prior, and the one that `prior` stands for, if it does.
    in_stages: bool = False
    carried: Carried | None = None

    def prior_law(self, lot_of: Array, rng: np.random.Generator) -> Law:
        """Return the prior's laws, with a level for each result if lots are told apart."""
        law = self.prior.law
        if not lot_of.any():
            return law
        scores = rng.standard_normal((int(lot_of.max()) + 1, np.size(law.level)))
        return lots.at_level(law, law.level + lots.between(law) * scores[lot_of.astype(int)])

    def lot_levels(self, rng: np.random.Generator) -> Array:
        """Draw each lot's level given all its results: (lot, draw)."""
        each = Likelihood(self.posterior.posterior.model, self.seen).lot_terms(self.posterior.law)
        return np.array([draw_level(levels, log_weights, rng) for levels, log_weights in each])

    def assembled(self, dim: str, groups: dict[str, Arrays], lot_levels: Array = None) -> Any:
        """Return the container, given the groups that have one value for each result."""
        sample, posterior = self.posterior, self.posterior.posterior
        model, size = posterior.model, len(next(iter(groups["observed_data"].values())))
        dims = {name: [dim] for arrays in groups.values() for name in arrays}
        coords: dict[str, Any] = {dim: np.arange(1, size + 1)}
        variables, is_ours = sample.variables(), posterior.scales is None
        if self.in_stages and is_ours:
            variables["carried_prior"] = sample.coordinates
            dims["carried_prior"], coords["unknown"] = ["unknown"], model.names
        if lot_levels is not None:
            variables["lot_score"] = (lot_levels - sample.law.level) / lots.between(sample.law)
            dims["lot_score"], coords["lot"] = ["lot"], list(self.seen.by_lot)
        stats = {name: values[sample.index] for name, values in posterior.sample_stats.items()}
        # PyMC draws a variable from its prior again unless it finds that prior's data here.
        scalars = scalar_data(model) | marks_of(self.seen)
        whole = {
            "posterior": sample.in_chains(variables),
            "sample_stats": stats or {"importance_weight": posterior.weights[sample.index]},
            "prior": self.prior.in_chains(self.prior.variables()),
            "prior_predictive": self.prior.in_chains(groups["prior_predictive"]),
            "posterior_predictive": sample.in_chains(groups["posterior_predictive"]),
            "log_likelihood": sample.in_chains(groups["log_likelihood"]),
            "observed_data": groups["observed_data"],
            "constant_data": groups["constant_data"],
        }
        if is_ours and self.carried is None:
            whole["log_prior"] = sample.in_chains(sample.log_priors())
        elif is_ours and self.carried is not None:
            joint = {"carried": self.carried.log_density(sample.coordinates)}
            whole["log_prior"] = sample.in_chains(joint)
        attrs = {
            "bayes_split_version": __version__,
            "engine": posterior.diagnostics.engine,
            "family": model.family.name,
            "alpha": model.question.alpha,
            "unit": self.unit,
            "seed": str(self.seed),
        }
        data = compat.inference_data(whole, coords, dims, attrs)
        data["posterior"]["allowable_stress"].attrs["units"] = self.unit
        for name, value in scalars.items():
            data["constant_data"][name] = value
        return data


def _constants(trials: Trials, mark_name: str) -> Arrays:
    found = {
        "stress": trials.stress,
        "weakened_to": np.full(len(trials), np.nan),
        mark_name: np.where(trials.marked, trials.marks, np.nan),
        "specimens": trials.specimens.astype(np.int32),  # as pm.Data holds counts
    }
    for name in ("lower_stress", "lower_cycles", "cycles", "lots"):
        if (column := getattr(trials, name)).any():
            found[name] = np.where(column > 0, column, np.nan)
    return found


def group_idata(inference: Inference, trials: Trials, rng: np.random.Generator) -> Any:
    """Return the draws, with predictions and likelihoods for each group of `trials`."""
    model, law = inference.posterior.posterior.model, inference.posterior.law
    counts = counted(trials, model.question)

    def terms(law: Law, places: Array) -> Array:
        chosen = replace(trials[places], lots=None)
        ways = -np.log1p(chosen.specimens) - special.betaln(chosen.failures + 1, chosen.runouts + 1)
        return ways[:, None] + Likelihood(model, chosen).of_each_group(law)

    def predicted(law: Law, levels: Array) -> Arrays:
        if levels is not None:
            named = {f"level_of_lot_{lot}": level for lot, level in zip(trials.by_lot, levels)}
            law = replace(law, values={**law.values, **named})
        shares = np.exp(Likelihood(model, counts).log_shares(law))
        return {"failures": rng.binomial(counts.specimens[:, None], shares)}

    levels = prior_levels = None
    if model.question.lots:
        levels = inference.lot_levels(rng)
        prior_levels = inference.prior_law(np.array(list(trials.by_lot)), rng).level
    groups = {
        "posterior_predictive": predicted(law, levels),
        "prior_predictive": predicted(inference.prior.law, prior_levels),
        "log_likelihood": {"failures": left_out(model, law, trials, trials.lots, terms, rng)[0]},
        "observed_data": {"failures": counts.failures},
        "constant_data": _constants(trials, model.batches.mark_name),
    }
    return inference.assembled("group", groups, levels)


def prior_idata(prior: Sample, trials: Trials, rng: np.random.Generator) -> Any:
    """Return the prior, with its predictions for tests that are still to be made."""
    model = prior.posterior.model.after(trials.marks)
    shares = np.exp(Likelihood(model, trials).log_shares(prior.law))
    failures = {"failures": rng.binomial(trials.specimens[:, None], shares)}
    constants = _constants(trials, model.batches.mark_name)
    groups = {
        "prior": prior.in_chains(prior.variables()),
        "prior_predictive": prior.in_chains(failures),
        "constant_data": constants,
    }
    dims = {name: ["group"] for name in (*failures, *constants)}
    return compat.inference_data(groups, {"group": np.arange(1, len(trials) + 1)}, dims, {})
