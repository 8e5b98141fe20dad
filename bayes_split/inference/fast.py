"""The fast engine: importance sampling of the exact posterior, in NumPy.

New results first reweight the points in hand. Fresh points, when they are needed, are weighted by
the first prior times all the likelihoods, so no error is carried from stage to stage.
"""

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.weights import log_mean_exp
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.sampling.diagnostics import Diagnostics
from bayes_split.inference.sampling.importance import Cloud, along_ridges, prior_points, refine
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials


def _most(model: StrengthModel) -> int | None:
    """Return any limit on the points. With lots, each costs ten times as much."""
    return (2048 if len(model.priors) <= 5 else 4096) if model.question.lots else None


def prior(model: StrengthModel) -> Posterior:
    """Return the first prior as equally weighted points."""
    points = prior_points(model.priors)[:, : _most(model)]
    size = points.shape[1]
    return Posterior(model, points, np.zeros(size), Diagnostics("fast", size))


def update(
    previous: Posterior, seen: Trials, new: Trials, rng: np.random.Generator, careful: bool = False
) -> Posterior:
    """Return the posterior after `new`, given that after `seen`. A `careful` one takes longer."""
    model, everything = previous.model.after(new.marks), seen + new

    likelihood = Likelihood(model, everything)

    def log_target(points: Array) -> Array:
        return model.log_prior(points) + likelihood.total(model.law(points))

    log_weights = previous.log_weights + Likelihood(model, new).total(previous.law)
    cloud = refine(Cloud.of(previous.coordinates, log_weights), log_target, rng, _most(model))
    cloud = along_ridges(cloud, log_target, rng, _most(model)) if careful else cloud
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
