"""The PyMC engine: NUTS on a stage's model, with the last posterior as its prior.

The last posterior's draws are carried forward jointly, as a mixture density. Its small errors would
add up over the stages, so the new draws are importance-corrected to the exact posterior: the first
prior times every likelihood. If that correction is poor, all the results are fitted at once.
"""

from typing import Any

import numpy as np
from numpy.random import Generator

from bayes_split.core.arrays import Array
from bayes_split.core.weights import effective_size, normalise, resample
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.retries import until_good, watched, with_findings
from bayes_split.inference.sampling import compat
from bayes_split.inference.sampling.diagnostics import Diagnostics, Effort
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


def update(
    previous: Posterior, seen: Trials, new: Trials, rng: Generator, **sampler: Any
) -> Posterior:
    """Return the posterior after `new`, given the posterior after `seen`."""
    carried = carry(previous) if len(seen) else None
    # The fast engine tells NUTS where to start and how to shape its steps.
    guide = fast.fit(previous.model.after(new.marks), seen + new, careful=True)

    def sample(effort: Effort) -> Posterior:
        run = _nuts(guide, new, carried, rng, effort)
        if carried is None:
            return _posterior(guide.model, run).given(new)
        log_weights, pareto_k = _correction(guide.model, run, carried, seen)
        if _is_good(run, log_weights, pareto_k, effort):
            return _posterior(guide.model, _resampled(run, log_weights, rng), pareto_k)
        at_once = _posterior(guide.model, _nuts(guide, seen + new, None, rng, effort), pareto_k)
        return with_findings(at_once.given(seen + new), refitted=True)

    return until_good(sample, guide, sampler)


def carry(previous: Posterior) -> Carried:
    """Return the prior that a posterior hands to the next stage."""
    return Carried.fit(previous.coordinates, previous.weights)


def _nuts(
    guide: Posterior, trials: Trials, carried: Carried | None, rng: Generator, effort: Effort
) -> Run:
    """Sample the stage's PyMC model."""
    sampler, data = sampler_for(guide.model, trials, carried)
    return sampler.sample(data, guide.coordinates[:, resample(guide.weights, 2048)], rng, effort)


def _correction(
    model: StrengthModel, run: Run, carried: Carried, seen: Trials
) -> tuple[Array, float]:
    """Return the log weights from the carried prior to the exact one, and their Pareto k."""
    exact = model.log_prior(run.points) + Likelihood(model, seen).total(model.law(run.points))
    return compat.smooth_weights(exact - carried.log_density(run.points))


def _is_good(run: Run, log_weights: Array, pareto_k: float, effort: Effort) -> bool:
    if run.divergences and effort.is_patient:
        return False
    efficiency = effective_size(normalise(log_weights)) / len(log_weights)
    least = _LEAST_IN_MANY if len(run.draws) >= MANY else _LEAST_EFFICIENCY
    return pareto_k <= _WORST_PARETO_K and efficiency >= least


def _resampled(run: Run, log_weights: Array, rng: Generator) -> Run:
    """Resampling each chain in order keeps R-hat and the effective size meaningful."""
    chains = log_weights.reshape(run.draws.shape[1:])
    return run.at(np.array([resample(normalise(one), len(one), rng.random()) for one in chains]))


def _posterior(model: StrengthModel, run: Run, pareto_k: float | None = None) -> Posterior:
    _, chains, draws = run.draws.shape
    ess, r_hat = compat.convergence(watched(model, run.points).reshape(-1, chains, draws))
    finite_k = pareto_k if pareto_k is not None and np.isfinite(pareto_k) else None
    diagnostics = Diagnostics("pymc", ess, r_hat, run.divergences, finite_k)
    stats = {name: values.ravel() for name, values in run.stats.items()}
    return Posterior(model, run.points, np.zeros(chains * draws), diagnostics, stats, chains=chains)
