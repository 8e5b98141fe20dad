"""Adaptive quasi-Monte Carlo importance sampling of a density in a few dimensions.

When too few points carry weight, a Student mixture is fitted to them, fresh Sobol points are laid
over it, and these are weighted by the target. Flattening the weights lets the proposal close in on
a distant target. The weights average to the target's integral.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy import special

from bayes_split.core.arrays import Array
from bayes_split.core.weights import effective_size, normalise
from bayes_split.families.priors import Prior
from bayes_split.model.carried import Carried
from bayes_split.model.mixture import COMPONENTS, FREEDOM, Mixture

#: Effective shares of the points: enough to keep them, and enough to fit a proposal to.
_KEEP, _FIT = 0.35, 0.04
#: So many effective points are enough, however many were drawn.
_ENOUGH = 1500
_MOST_ROUNDS, _MOST_MIXTURE_ROUNDS = 60, 4
#: For a costly target: the points in a cloud, and the clouds that are gathered at most.
FEW_POINTS, _MOST_CLOUDS = 1024, 24
#: A sheared proposal has more numbers to fit, and so needs this many effective points.
_ENOUGH_TO_SHEAR = 150


@dataclass(frozen=True)
class Cloud:
    """Points (d, n), their log weights, and how many of them count."""

    points: Array
    log_weights: Array
    ess: float

    @classmethod
    def of(cls, points: Array, log_weights: Array) -> "Cloud":
        log_weights = np.where(np.isnan(log_weights), -np.inf, log_weights)
        return cls(points, log_weights, effective_size(normalise(log_weights)))

    @property
    def efficiency(self) -> float:
        return self.ess / len(self.log_weights)


@cache
def _sobol(size: int) -> Array:
    """Return fixed points of the unit cube, with one spare axis for the Student radius."""
    from scipy.stats import qmc

    return qmc.Sobol(size + 1, rng=0).random_base2(min(9 + size, 13)).T.clip(1e-12)


@cache
def _student_points(size: int) -> Array:
    cube = _sobol(size)
    return special.ndtri(cube[:-1]) / np.sqrt(special.chdtri(FREEDOM, cube[-1]) / FREEDOM)


@lru_cache(maxsize=64)
def prior_points(priors: tuple[tuple[str, Prior], ...]) -> Array:
    """Return equally weighted points of independent priors."""
    return np.array([p.coordinate(row) for (_, p), row in zip(priors, _sobol(len(priors)))])


def _flattened(log_weights: Array) -> Array:
    """Raise the weights to a power below 1, if that is needed to leave enough to fit to."""
    weights, power = normalise(log_weights), 1.0
    while effective_size(weights) < _FIT * len(weights) and power > 1e-280:
        power /= 2
        weights = normalise(power * log_weights)
    return weights


def _drawn(
    proposal: Mixture | Carried,
    log_target: Callable[[Array], Array],
    rng: np.random.Generator,
    size: int,
    most: int | None,
) -> Cloud:
    # Student points are spherical, so a random rotation re-draws them at no cost.
    rotation = np.linalg.qr(rng.standard_normal((size, size)))[0]
    points = proposal.place(rotation @ _student_points(size)[:, :most])
    return Cloud.of(points, log_target(points) - proposal.log_density(points))


def along_ridges(
    cloud: Cloud, log_target: Callable[[Array], Array], rng: np.random.Generator
) -> Cloud:
    """Draw a thin cloud again from sheared proposals, which reach further along a curved ridge."""
    for _ in range(_MOST_MIXTURE_ROUNDS):
        if cloud.ess >= _ENOUGH or cloud.efficiency >= _KEEP:
            break
        proposal = Carried.fit(cloud.points, normalise(cloud.log_weights))
        fresh = _drawn(proposal, log_target, rng, len(cloud.points), None)
        cloud = max(cloud, fresh, key=lambda candidate: candidate.ess)
    return cloud


def refine(
    cloud: Cloud,
    log_target: Callable[[Array], Array],
    rng: np.random.Generator,
    most: int | None = None,
) -> Cloud:
    """Return `cloud` if enough of it counts, or else the best of the clouds drawn to replace it.

    Those have at `most` so many points.
    """
    best, size, mixture_rounds = cloud, len(cloud.points), 0
    for round_ in range(_MOST_ROUNDS):
        if (
            (best.efficiency >= _KEEP and len(best.log_weights) >= (most or 0))
            or best.ess >= _ENOUGH
            or mixture_rounds == _MOST_MIXTURE_ROUNDS
        ):
            break
        close = round_ > 0 and cloud.efficiency >= _FIT
        mixture_rounds += close
        components = COMPONENTS if close or round_ >= 10 else 1
        proposal = Mixture.fit(cloud.points, _flattened(cloud.log_weights), components)
        cloud = _drawn(proposal, log_target, rng, size, most)
        best = max(best, cloud, key=lambda candidate: candidate.ess)
    return best


def approach(cloud: Cloud, log_target: Callable[[Array], Array], rng: np.random.Generator) -> Cloud:
    """Move a small cloud towards the target, until enough of it counts to fit a proposal to."""
    for _ in range(_MOST_ROUNDS):
        if cloud.efficiency >= _FIT:
            break
        proposal = Mixture.fit(cloud.points, _flattened(cloud.log_weights), components=1)
        cloud = _drawn(proposal, log_target, rng, len(cloud.points), FEW_POINTS)
    return cloud


def _joined(clouds: list[Cloud]) -> Cloud:
    """Return several clouds for one target as one, each counting by its effective size."""
    points = np.hstack([cloud.points for cloud in clouds])
    total_ess, size = sum(cloud.ess for cloud in clouds), points.shape[1]
    log_weights = [
        cloud.log_weights + np.log(cloud.efficiency * size / total_ess) for cloud in clouds
    ]
    return Cloud.of(points, np.concatenate(log_weights))


def gather(cloud: Cloud, log_target: Callable[[Array], Array], rng: np.random.Generator) -> Cloud:
    """Add small clouds to one that has found the target, until enough points count.

    No point is thrown away, as `refine` does, so this suits a target that is costly to evaluate.
    """
    clouds = [cloud]
    while cloud.ess < _ENOUGH and len(clouds) < _MOST_CLOUDS:
        weights = normalise(cloud.log_weights)
        proposal: Mixture | Carried
        if cloud.ess < _ENOUGH_TO_SHEAR:
            proposal = Mixture.fit(cloud.points, _flattened(cloud.log_weights))
        else:
            proposal = Carried.fit(cloud.points, weights)
        clouds.append(_drawn(proposal, log_target, rng, len(cloud.points), FEW_POINTS))
        cloud = _joined(clouds)
    return cloud
