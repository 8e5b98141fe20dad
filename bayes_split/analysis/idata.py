"""A posterior in the form that ArviZ takes."""

from typing import Any

import numpy as np
from scipy import special

from bayes_split import __version__
from bayes_split.families.ops import Array
from bayes_split.inference.posterior import Posterior
from bayes_split.model.likelihood import Trials, log_complement
from bayes_split.sampling import compat
from bayes_split.sampling.diagnostics import CHAINS
from bayes_split.sampling.weights import resample

_DRAWS = 4000


def _equal_draws(posterior: Posterior, rng: np.random.Generator) -> Array:
    """Return indices (chain, draw). Weighted points are resampled and dealt into chains."""
    if posterior.sample_stats:
        return np.arange(len(posterior.weights)).reshape(CHAINS, -1)
    return rng.permutation(resample(posterior.weights, _DRAWS)).reshape(CHAINS, -1)


def to_idata(posterior: Posterior, prior: Posterior, trials: Trials, unit: str, seed: int) -> Any:
    """Return the posterior with its prior, and with predictions and likelihoods for `trials`."""
    model, rng = posterior.model, np.random.default_rng(seed)
    index = _equal_draws(posterior, rng)
    law = posterior.drawn(index.ravel())

    def variables(own: Posterior, places: Array) -> dict[str, Array]:
        found = model.variables(model.law(own.coordinates[:, places.ravel()]))
        return {name: np.reshape(values, places.shape) for name, values in found.items()}

    log_shares, reached = (
        term(model, law).T.reshape(*index.shape, len(trials))
        for term in (trials.log_shares, trials.log_reached)
    )
    ways = -np.log1p(trials.specimens) - special.betaln(trials.failures + 1, trials.runouts + 1)
    pointwise = ways + trials.failures * log_shares + trials.runouts * log_complement(log_shares)
    pointwise += trials.specimens * reached
    stats = {name: values[index] for name, values in posterior.sample_stats.items()}
    constants = {
        "stress": trials.stress,
        "weakened_to": np.full(len(trials), np.nan),
        model.batches.mark_name: np.where(trials.marked, trials.marks, np.nan),
        "specimens": trials.specimens,
    }
    for name in ("lower_stress", "lower_cycles", "cycles", "lots"):
        if (column := getattr(trials, name)).any():
            constants[name] = np.where(column > 0, column, np.nan)
    groups = {
        "posterior": variables(posterior, index),
        "sample_stats": stats or {"importance_weight": posterior.weights[index]},
        "prior": variables(prior, _equal_draws(prior, rng)),
        "posterior_predictive": {"failures": rng.binomial(trials.specimens, np.exp(log_shares))},
        "log_likelihood": {"failures": pointwise},
        "observed_data": {"failures": trials.failures},
        "constant_data": constants,
    }
    attrs = {
        "bayes_split_version": __version__,
        "engine": posterior.diagnostics.engine,
        "family": model.family.name,
        "alpha": model.question.alpha,
        "unit": unit,
        "seed": str(seed),
    }
    dims = {name: ["group"] for name in ("failures", *constants)}
    data = compat.inference_data(groups, {"group": np.arange(1, len(trials) + 1)}, dims, attrs)
    data["posterior"]["allowable_stress"].attrs["units"] = unit
    return data
