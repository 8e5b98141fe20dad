"""The PyMC engine: NUTS on a stage's model, with the last posterior as its prior.

The last posterior's draws are carried forward jointly, as a mixture density. Its small errors would
add up over the stages, so the new draws are importance-corrected to the exact posterior: the first
prior times every likelihood. If that correction is poor, all the results are fitted at once.
"""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from bayes_split.families.ops import Array
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.model.likelihood import Trials
from bayes_split.model.stage import build_stage_model, group_data, stage_data
from bayes_split.model.strength import StrengthModel
from bayes_split.sampling import compat
from bayes_split.sampling.compiling import COMPILING
from bayes_split.sampling.diagnostics import CHAINS, DRAWS, Diagnostics
from bayes_split.sampling.mixture import Mixture
from bayes_split.sampling.nuts import Run, Sampler
from bayes_split.sampling.weights import effective_size, normalise, resample

#: Above 0.5 the weights have no finite variance (Vehtari et al. 2024).
_WORST_PARETO_K = 0.5
#: The share of corrected draws that must count. No mixture is as close in many dimensions.
_LEAST_EFFICIENCY, _LEAST_IN_MANY, _MANY = 0.6, 0.4, 6
#: Deep in the tail, the spread and the bend trade off along a curved ridge, where NUTS mixes
#: slowly. A model that is quick to sample is then run again, this many times longer.
_ENOUGH, _LONGER = 1100, 4

_samplers: dict[object, Sampler] = {}


def carry(previous: Posterior) -> Mixture:
    """Return the prior that a posterior hands to the next stage."""
    return Mixture.fit(
        previous.coordinates, previous.weights, care=1 + (len(previous.coordinates) >= _MANY)
    )


def sampler_for(model: StrengthModel, trials: Trials) -> Sampler:
    """Return the model's sampler, compiling it on first use. Any trials of their kind will do."""
    # The priors' numbers are data, so only their kinds and ranges call for another compilation.
    forms = tuple(
        (name, type(p), *p.value(np.array([0.0, 1.0])).tolist()) for name, p in model.priors
    )
    key = (
        model.family,
        forms,
        type(model.batches),
        model.question.rises,
        *group_data(model, trials),
    )
    with COMPILING:
        if key not in _samplers:
            stage = build_stage_model(model, trials, None, named=False)
            _samplers[key] = Sampler(stage, [len(model.priors)])
    return _samplers[key]


def _run(
    guide: Posterior, trials: Trials, carried: Mixture | None, rng: Generator, draws: int
) -> Run:
    model, points = guide.model, guide.coordinates[:, resample(guide.weights, 512)]
    return sampler_for(model, trials).sample(stage_data(model, trials, carried), points, rng, draws)


def _posterior(model: StrengthModel, run: Run, kept: Array, pareto_k: float | None) -> Posterior:
    """Return the draws of `run` at the flat indices `kept`, with their diagnostics."""
    points = run.draws.reshape(len(run.draws), -1)[:, kept]
    watched = np.vstack([points, model.log_point(model.law(points))])
    ess, r_hat = compat.convergence(watched.reshape(len(watched), CHAINS, -1))
    return Posterior(
        model,
        points,
        np.zeros(len(kept)),
        Diagnostics("pymc", ess, r_hat, run.divergences, pareto_k),
        {name: values.ravel()[kept] for name, values in run.stats.items()},
    )


def _exact(guide: Posterior, trials: Trials, rng: Generator, draws: int) -> Posterior:
    run = _run(guide, trials, None, rng, draws)
    return _posterior(guide.model, run, np.arange(run.draws[0].size), None).given(trials)


def update(previous: Posterior, seen: Trials, new: Trials, rng: Generator) -> Posterior:
    """Return the posterior after `new`, given the posterior after `seen`."""
    # The fast engine only tells NUTS where to start and how to scale its steps.
    guide = fast.fit(previous.model.after(new.marks), seen + new)
    carried = carry(previous) if len(seen) else None
    found = _sampled(guide, carried, seen, new, rng, DRAWS)
    if found.diagnostics.ess >= _ENOUGH or len(guide.coordinates) >= _MANY:
        return found
    return _sampled(guide, carried, seen, new, rng, _LONGER * DRAWS)


def _sampled(
    guide: Posterior, carried: Mixture | None, seen: Trials, new: Trials, rng: Generator, draws: int
) -> Posterior:
    if carried is None:
        return _exact(guide, new, rng, draws)
    model, run = guide.model, _run(guide, new, carried, rng, draws)
    points = run.draws.reshape(len(run.draws), -1)
    exact = model.log_prior(points) + seen.log_likelihood(model, model.law(points))
    log_weights, pareto_k = compat.smooth_weights(exact - carried.log_density(points))
    efficiency = effective_size(normalise(log_weights)) / len(log_weights)
    least = _LEAST_IN_MANY if len(points) >= _MANY else _LEAST_EFFICIENCY
    if pareto_k > _WORST_PARETO_K or efficiency < least or run.divergences:
        refit = _exact(guide, seen + new, rng, draws)
        known_k = pareto_k if np.isfinite(pareto_k) else None
        return replace(
            refit, diagnostics=replace(refit.diagnostics, pareto_k=known_k, refitted=True)
        )
    # Resampling each chain in order keeps R-hat and the effective size meaningful.
    chains = log_weights.reshape(CHAINS, -1)
    kept = [
        i * len(chain) + resample(normalise(chain), len(chain), rng.random())
        for i, chain in enumerate(chains)
    ]
    return _posterior(model, run, np.concatenate(kept), pareto_k)
