"""The PyMC engine: NUTS on a stage's model, with the last posterior as its prior.

The last posterior's draws are carried forward jointly, as a mixture density. Its small errors would
add up over the stages, so the new draws are importance-corrected to the exact posterior: the first
prior times every likelihood. If that correction is poor, all the results are fitted at once.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from bayes_split.core.arrays import Array
from bayes_split.core.weights import effective_size, normalise, resample
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.sampling import compat
from bayes_split.inference.sampling.diagnostics import CHAINS, DRAWS, Diagnostics, sampler_warning
from bayes_split.inference.sampling.nuts import Run
from bayes_split.inference.stage_sampler import sampler_for
from bayes_split.model.carried import MANY, Carried
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

#: Above 0.5 the weights have no finite variance (Vehtari et al. 2024).
_WORST_PARETO_K = 0.5
#: The share of corrected draws that must count. No mixture is as close in many dimensions.
_LEAST_EFFICIENCY, _LEAST_IN_MANY = 0.6, 0.4
#: A run with fewer effective draws is made again, this many times longer, if it is a quick one.
_ENOUGH, _LONGER = 1100, 3
#: Two samples agree if their quantiles are within so many standard errors.
_AGREEMENT, _POINTS = 4.0, np.array([0.05, 0.5, 0.95])


@dataclass(frozen=True)
class _Effort:
    draws: int
    #: Whether divergences call for shorter steps.
    patient: bool = True


def carry(previous: Posterior) -> Carried:
    """Return the prior that a posterior hands to the next stage."""
    return Carried.fit(previous.coordinates, previous.weights)


def _run(
    guide: Posterior, trials: Trials, carried: Carried | None, rng: Generator, effort: _Effort
) -> Run:
    model, points = guide.model, guide.coordinates[:, resample(guide.weights, 2048)]
    sampler, data = sampler_for(model, trials, carried)
    return sampler.sample(data, points, rng, **vars(effort))


def _watched(model: StrengthModel, points: Array) -> Array:
    return np.vstack([points, model.log_point(model.law(points))])


def _posterior(model: StrengthModel, run: Run, kept: Array, pareto_k: float | None) -> Posterior:
    """Return the draws of `run` at the flat indices `kept`, with their diagnostics."""
    points = run.draws.reshape(len(run.draws), -1)[:, kept]
    ess, r_hat = compat.convergence(_watched(model, points).reshape(len(points) + 1, CHAINS, -1))
    return Posterior(
        model,
        points,
        np.zeros(len(kept)),
        Diagnostics("pymc", ess, r_hat, run.divergences, pareto_k),
        {name: values.ravel()[kept] for name, values in run.stats.items()},
    )


def _exact(guide: Posterior, trials: Trials, rng: Generator, effort: _Effort) -> Posterior:
    run = _run(guide, trials, None, rng, effort)
    return _posterior(guide.model, run, np.arange(run.draws[0].size), None).given(trials)


def agree(posterior: Posterior, guide: Posterior) -> bool:
    """Whether two good samples put the middle and both tails of every unknown in the same place."""
    if sampler_warning(guide.diagnostics):
        return False
    watched, as_guided = (_watched(draws.model, draws.coordinates) for draws in (posterior, guide))
    shares = [
        posterior.weights @ (values[:, None] <= guide.quantile(guides_values, _POINTS))
        for values, guides_values in zip(watched, as_guided)
    ]
    variance = _POINTS * (1 - _POINTS) * (1 / posterior.diagnostics.ess + 1 / guide.diagnostics.ess)
    return bool((np.abs(shares - _POINTS) < _AGREEMENT * np.sqrt(variance)).all())


def _with(posterior: Posterior, **findings: Any) -> Posterior:
    return replace(posterior, diagnostics=replace(posterior.diagnostics, **findings))


def update(previous: Posterior, seen: Trials, new: Trials, rng: Generator) -> Posterior:
    """Return the posterior after `new`, given the posterior after `seen`."""
    # The fast engine tells NUTS where to start and how to shape its steps.
    guide = fast.fit(previous.model.after(new.marks), seen + new, careful=True)
    sampled = partial(_sampled, guide, carry(previous) if len(seen) else None, seen, new, rng)
    if len(guide.coordinates) < MANY:
        posterior = sampled(_Effort(DRAWS))
        return (
            posterior if posterior.diagnostics.ess >= _ENOUGH else sampled(_Effort(_LONGER * DRAWS))
        )
    # A group that all failed or all ran out can wall the posterior in. Trajectories diverge at such
    # a wall however short their steps, and harm nothing. The guide shows whether that is all it is.
    # Any second try is longer, and only a third takes shorter steps, which cost ten times as much.
    for effort in (_Effort(3 * DRAWS // 2, False), _Effort(3 * DRAWS, False), _Effort(2 * DRAWS)):
        posterior = sampled(effort)
        posterior = _with(
            posterior, confirmed=bool(posterior.diagnostics.divergences) and agree(posterior, guide)
        )
        if not sampler_warning(posterior.diagnostics):
            break
    return posterior


def _sampled(
    guide: Posterior,
    carried: Carried | None,
    seen: Trials,
    new: Trials,
    rng: Generator,
    effort: _Effort,
) -> Posterior:
    if carried is None:
        return _exact(guide, new, rng, effort)
    model, run = guide.model, _run(guide, new, carried, rng, effort)
    points = run.draws.reshape(len(run.draws), -1)
    exact = model.log_prior(points) + Likelihood(model, seen).total(model.law(points))
    log_weights, pareto_k = compat.smooth_weights(exact - carried.log_density(points))
    efficiency = effective_size(normalise(log_weights)) / len(log_weights)
    least = _LEAST_IN_MANY if len(points) >= MANY else _LEAST_EFFICIENCY
    if pareto_k > _WORST_PARETO_K or efficiency < least or (run.divergences and effort.patient):
        refit = _exact(guide, seen + new, rng, effort)
        return _with(refit, pareto_k=pareto_k if np.isfinite(pareto_k) else None, refitted=True)
    # Resampling each chain in order keeps R-hat and the effective size meaningful.
    chains = log_weights.reshape(CHAINS, -1)
    kept = [
        i * len(chain) + resample(normalise(chain), len(chain), rng.random())
        for i, chain in enumerate(chains)
    ]
    return _posterior(model, run, np.concatenate(kept), pareto_k)
