"""The fast engine: importance sampling of the exact posterior, in NumPy.

New results first reweight the points in hand. Fresh points, when they are needed, are weighted by
the first prior times all the likelihoods, so no error is carried from stage to stage. Large tables
and lots are costly to evaluate, so there a few points find the posterior and more are then added.
"""

from collections.abc import Callable

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.weights import log_mean_exp
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.sampling.diagnostics import Diagnostics
from bayes_split.inference.sampling.importance import (
    FEW_POINTS,
    Cloud,
    along_ridges,
    approach,
    gather,
    prior_points,
    refine,
)
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

#: With more lives or more other groups than this, a likelihood is too costly for large clouds.
_MANY_LIVES, _MANY_GROUPS = 60, 400
#: A large table's posterior is sought from that of every so many of its groups.
_THINNING = 4


def prior(model: StrengthModel) -> Posterior:
    """Return the first prior as equally weighted points."""
    points = prior_points(model.priors)
    size = points.shape[1]
    return Posterior(model, points, np.zeros(size), Diagnostics("fast", size))


def _is_large(model: StrengthModel, trials: Trials) -> bool:
    return len(trials) > (_MANY_LIVES if model.question.life else _MANY_GROUPS)


def _log_posterior(likelihood: Likelihood) -> Callable[[Array], Array]:
    model = likelihood.model
    return lambda points: model.log_prior(points) + likelihood.total(model.law(points))


def _located(likelihood: Likelihood, rng: np.random.Generator) -> Cloud:
    """Return a small cloud that has found the posterior."""
    model, trials = likelihood.model, likelihood.trials
    if _is_large(model, trials):
        some = Likelihood(model, trials[::_THINNING])
        start = _located(some, rng)
        law = model.law(start.points)
        cloud = Cloud.of(start.points, start.log_weights + likelihood.total(law) - some.total(law))
    else:
        points = prior_points(model.priors)[:, :FEW_POINTS]
        cloud = Cloud.of(points, likelihood.total(model.law(points)))
    return approach(cloud, _log_posterior(likelihood), rng)


def update(
    previous: Posterior, seen: Trials, new: Trials, rng: np.random.Generator, careful: bool = False
) -> Posterior:
    """Return the posterior after `new`, given that after `seen`. A `careful` one takes longer."""
    model, everything = previous.model.after(new.marks), seen + new
    likelihood = Likelihood(model, everything)
    log_target = _log_posterior(likelihood)
    if model.question.lots or _is_large(model, new):
        cloud = gather(_located(likelihood, rng), log_target, rng)
    else:
        log_weights = previous.log_weights + Likelihood(model, new).total(previous.law)
        cloud = refine(Cloud.of(previous.coordinates, log_weights), log_target, rng)
        if careful:
            cloud = along_ridges(cloud, log_target, rng)
    posterior = Posterior(model, cloud.points, cloud.log_weights, Diagnostics("fast", cloud.ess))
    return posterior.given(everything)


def fit(model: StrengthModel, trials: Trials, seed: int = 0, careful: bool = False) -> Posterior:
    """Return the posterior after all of `trials`."""
    return update(prior(model), trials[:0], trials, np.random.default_rng(seed), careful)


def log_evidence(posterior: Posterior) -> float:
    """Return the log probability of the specimens' outcomes under the model."""
    return log_mean_exp(posterior.log_weights)


def centre(model: StrengthModel) -> Posterior:
    """Return the middle of the prior alone, for a first step that no draw would change."""
    point = model.prior_coordinates(np.full((len(model.priors), 1), 0.5))
    return Posterior(model, point, np.zeros(1), Diagnostics("fast", 1))
