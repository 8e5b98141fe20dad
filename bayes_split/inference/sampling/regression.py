"""Small Bayesian regressions whose likelihood is written once, for both engines."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import one_of, valid_seed
from bayes_split.core.names import ENGINES
from bayes_split.core.weights import log_mean_exp, normalise, resample
from bayes_split.families.base import Values
from bayes_split.families.ops import NUMPY, Ops
from bayes_split.families.priors import Prior
from bayes_split.inference.sampling.diagnostics import CHAINS, Diagnostics, Effort
from bayes_split.inference.sampling.importance import Cloud, prior_points, refine

_DRAWS = 1000
#: Rows times draws evaluated at once.
_BLOCK = 8_000


@dataclass(frozen=True)
class Draws:
    """Equally weighted draws of each value, shape (chain, draw)."""

    values: dict[str, Array]
    #: The same draws before their constraints, shape (d, n).
    coordinates: Array
    diagnostics: Diagnostics
    #: The log probability of the data, by importance sampling.
    log_evidence: float
    sample_stats: dict[str, Array] = field(default_factory=dict)

    @property
    def flat(self) -> dict[str, Array]:
        return {name: value.ravel() for name, value in self.values.items()}


@dataclass(frozen=True)
class Regression:
    """Independent priors, columns of one length, and each row's log likelihood."""

    priors: Mapping[str, Prior]
    columns: Mapping[str, Array]
    log_likelihood: Callable[[Values, Values, Ops], Array]

    def values(self, coordinates: Array, xp: Ops = NUMPY) -> dict[str, Array]:
        return {n: p.value(coordinates[i], xp) for i, (n, p) in enumerate(self.priors.items())}

    def log_prior(self, coordinates: Array, xp: Ops = NUMPY) -> Array:
        priors = enumerate(self.priors.values())
        return sum(p.log_density(coordinates[i], p.numbers, xp) for i, p in priors)

    def pointwise(self, values: Values) -> Array:
        """Return the log likelihood, (row, draw), of flat draws."""
        size = len(next(iter(values.values())))
        rows, step = len(next(iter(self.columns.values()))), max(_BLOCK // size, 1)
        blocks = (
            {name: column[start : start + step, None] for name, column in self.columns.items()}
            for start in range(0, rows, step)
        )
        with np.errstate(all="ignore"):
            return np.vstack([self.log_likelihood(values, block, NUMPY) for block in blocks])

    def total(self, points: Array) -> Array:
        return self.pointwise(self.values(points)).sum(axis=0)

    def log_posterior(self, points: Array) -> Array:
        return self.log_prior(points) + self.total(points)

    def _starts(self) -> Array:
        return prior_points(tuple(self.priors.items()))[:, : 1024 if len(self.priors) < 6 else 2048]

    def pymc_model(self) -> Any:
        """Return the regression as a `pm.Model`, with one vector of unconstrained coordinates."""
        import pymc as pm

        from bayes_split.families.tensor_ops import PYTENSOR

        centre = np.array([prior.coordinate(0.5) for prior in self.priors.values()])
        with pm.Model(coords={"coordinate": list(self.priors)}) as model:
            columns = {name: pm.Data(name, column) for name, column in self.columns.items()}
            coordinates = pm.Flat(
                "coordinates", shape=len(centre), dims="coordinate", initval=centre
            )
            pm.Potential("prior", self.log_prior(coordinates, PYTENSOR))
            values = self.values(coordinates, PYTENSOR)
            values = {name: pm.Deterministic(name, value) for name, value in values.items()}
            pm.Potential("likelihood", self.log_likelihood(values, columns, PYTENSOR))
        return model

    def sample(self, engine: str = "pymc", seed: int = 0) -> Draws:
        """Return posterior draws. Importance sampling is the fast engine, and guides NUTS."""
        one_of("engine", engine, ENGINES)
        rng, points = np.random.default_rng(valid_seed(seed)), self._starts()
        cloud = Cloud.of(points, self.total(points))
        # A few points find the posterior, and more then describe it.
        for most in (points.shape[1], 4 * points.shape[1]):
            cloud = refine(cloud, self.log_posterior, rng, most)
        chosen = rng.permutation(resample(normalise(cloud.log_weights), CHAINS * _DRAWS))
        evidence = log_mean_exp(cloud.log_weights)
        if engine == "fast":
            values = self.values(cloud.points[:, chosen.reshape(CHAINS, -1)])
            return Draws(values, cloud.points[:, chosen], Diagnostics("fast", cloud.ess), evidence)
        from bayes_split.inference.sampling import compat, nuts

        # With few effective points the resample is too thin a guide; the proposal is not.
        guide = cloud.points[:, chosen] if cloud.ess > 20 * len(points) else cloud.points
        with nuts.building():
            sampler = nuts.Sampler(self.pymc_model(), [len(points)])
        run = sampler.sample(self.columns, guide, rng, Effort(draws=_DRAWS, tune=500))
        diagnostics = Diagnostics("pymc", *compat.convergence(run.draws), run.divergences)
        return Draws(
            self.values(run.draws),
            run.draws.reshape(len(points), -1),
            diagnostics,
            evidence,
            run.stats,
        )
