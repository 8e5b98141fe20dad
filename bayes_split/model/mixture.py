"""A mixture density fitted to weighted draws.

It is the prior that one stage hands to the next, and the fast engine's proposal. The components
are placed by EM for normals and then given Student tails, which keeps importance weights bounded.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from bayes_split.core.arrays import Array
from bayes_split.core.weights import effective_size, log_sum_exp, resample

COMPONENTS = 6
FREEDOM = 8.0
_EM_ROUNDS = 12
_EM_DRAWS = 1024


def log_components(log_heights: Array, squared_distance: Array, size: int, log1p: Array) -> Array:
    """Return each weighted component's log density, in NumPy or PyTensor as `log1p` is."""
    return log_heights - 0.5 * (FREEDOM + size) * log1p(squared_distance / FREEDOM)


@dataclass(frozen=True)
class Mixture:
    """Multivariate Student components: weights (k), means (k, d), Cholesky factors (k, d, d)."""

    weights: Array
    means: Array
    factors: Array

    @classmethod
    def fit(
        cls, points: Array, weights: Array, components: int = COMPONENTS, care: int = 1
    ) -> "Mixture":
        """Fit to points of shape (d, n). The result depends on the draws alone.

        `care` multiplies the rounds of EM, and its square the draws that they use.
        """
        whole = cls._from_members(points, weights[None, :], 1e-14 * np.eye(len(points)))
        components = min(components, int(effective_size(weights) // 40))
        if components <= 1:
            return whole
        covariance = whole.factors[0] @ whole.factors[0].T
        draws = care**2 * _EM_DRAWS
        points = points[:, resample(weights, draws)]
        # Start from slices along the longest axis, where a curved posterior bends most.
        ranks = (np.linalg.eigh(covariance)[1][:, -1] @ points).argsort().argsort()
        members = (ranks * components // draws == np.arange(components)[:, None]) / draws
        for _ in range(care * _EM_ROUNDS):
            mixture = cls._from_members(points, members, 1e-3 * covariance)
            log_density = mixture.log_heights[:, None] - 0.5 * mixture.distances(points)
            members = (np.exp(log_density - log_sum_exp(log_density)) + 1e-9) / draws
        return mixture

    @classmethod
    def _from_members(cls, points: Array, members: Array, ridge: Array) -> "Mixture":
        totals = members.sum(axis=1)
        shares = members / totals[:, None]
        means = shares @ points.T
        centred = points[None] - means[:, :, None]
        covariances = (centred * shares[:, None, :]) @ centred.transpose(0, 2, 1)
        return cls(totals / totals.sum(), means, np.linalg.cholesky(covariances + ridge))

    @property
    def whiteners(self) -> Array:
        return np.linalg.inv(self.factors)

    @property
    def log_heights(self) -> Array:
        """Return each weighted component's log density at its own mean."""
        size = self.means.shape[1]
        constant = special.gammaln((FREEDOM + size) / 2) - special.gammaln(FREEDOM / 2)
        constant -= size / 2 * np.log(FREEDOM * np.pi)
        volume = np.log(np.diagonal(self.factors, axis1=1, axis2=2)).sum(axis=1)
        return np.log(self.weights) - volume + constant

    def distances(self, points: Array) -> Array:
        white = self.whiteners @ (points[None] - self.means[:, :, None])
        return np.einsum("kdn,kdn->kn", white, white)

    def log_density(self, points: Array) -> Array:
        heights, distances = self.log_heights[:, None], self.distances(points)
        return log_sum_exp(log_components(heights, distances, len(points), np.log1p))

    def place(self, standard: Array) -> Array:
        """Turn standard Student points (d, n) into the mixture's, a run of them to a component."""
        edges = np.round(np.cumsum(self.weights)[:-1] * standard.shape[1]).astype(int)
        runs = zip(self.means, self.factors, np.split(standard, edges, axis=1))
        return np.concatenate([mean[:, None] + factor @ run for mean, factor, run in runs], axis=1)
