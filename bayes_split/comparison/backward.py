"""The stage estimators of Broniatowski & Miranda (2026) for two-parameter families.

A stage gives one proportion, which cannot fix two parameters, so each estimator needs a tie-break.

Stage-wise criteria (ML, KL, Hellinger, L1, chi-square) are all least wherever the model's share
equals the observed one. We take the point met going downhill from the previous estimate.

Backward consistency admits the laws whose share at this stage lies in its confidence band, and
among them minimises the gap between the previous stage's stress and the quantile they give it. That
gap is usually zero along a curve. We take the point of it under which all results are likeliest.

A proportion of 0 or 1 is replaced by (failures + 1/2) / (specimens + 1).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import optimize, special

from bayes_split.comparison.safip import safip
from bayes_split.core.arrays import Array
from bayes_split.families.base import log_complement
from bayes_split.inference.sampling.climbing import with_gradient
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

#: The distance from an observed share to a model's share.
CRITERIA: dict[str, Callable[[float, float], float]] = {
    "ml": lambda seen, p: -special.xlogy(seen, p) - special.xlogy(1 - seen, 1 - p),
    "kl": lambda seen, p: special.rel_entr(p, seen) + special.rel_entr(1 - p, 1 - seen),
    "hellinger": lambda seen, p: (
        math.hypot(seen**0.5 - p**0.5, (1 - seen) ** 0.5 - (1 - p) ** 0.5) / 2**0.5
    ),
    "l1": lambda seen, p: 2 * abs(seen - p),
    "chi-square": lambda seen, p: (seen - p) ** 2 / (p * (1 - p)),
}
SOLVERS = ("scipy", "safip")
#: The search box: the logit share at the first stress, and log spread (or log c).
_BOX = np.array([[-8.0, 8.0], [-6.0, 3.5]])
_GRID = np.array(np.meshgrid(np.linspace(-4, 3, 15), np.linspace(-6, 3.5, 39))).reshape(2, -1)
_BAND_LEVEL = 0.8


def proportions(stages: Trials) -> Array:
    """Return each stage's observed share, kept off 0 and 1."""
    extreme = (stages.failures == 0) | (stages.runouts == 0)
    return (stages.failures + extreme / 2) / (stages.specimens + extreme)


def stagewise(model: StrengthModel, stage: Trials, previous: Array, criterion: str) -> Array:
    """Return the coordinates that minimise a criterion on one stage."""

    def log_share(points: Array) -> Array:
        return Likelihood(model, stage).log_shares(model.law(points))[0]

    direction = with_gradient(log_share, previous)[1]
    direction /= np.linalg.norm(direction) + 1e-300
    seen = float(proportions(stage)[0])

    def along(distance: Array) -> Array:
        return np.clip(previous[:, None] + direction[:, None] * distance, _BOX[:, :1], _BOX[:, 1:])

    def cost(distance: float) -> float:
        share = min(max(math.exp(log_share(along(distance))[0]), 1e-12), 1 - 1e-12)
        return CRITERIA[criterion](seen, share)

    # The criteria are flat where the share is 0 or 1, so a scan finds the bracket first.
    scan = np.linspace(-8, 8, 65)
    middle = scan[np.argmin(np.abs(np.exp(log_share(along(scan))) - seen))]
    limits = (middle - 0.25, middle + 0.25)
    return along(optimize.minimize_scalar(cost, bounds=limits, options={"xatol": 1e-5}).x)[:, 0]


@dataclass(frozen=True)
class BackwardProblem:
    """The backward criterion after the last of two or more stages."""

    model: StrengthModel
    stages: Trials

    def terms(self, points: Array) -> Array:
        """Return rows: the signed gap, the room above and below in the band, the log likelihood.

        The gap is between log stresses, so it is unit-free; its zeros are the papers'.
        """
        model, stages, seen = self.model, self.stages, proportions(self.stages)
        law = model.law(points)
        log_shares = Likelihood(model, stages).log_shares(law)
        at_cut = law.log_cdf(model.log_ratio(stages.marks[-2])) if stages.marked[-2] else 0
        gap = law.log_quantile(at_cut + math.log(seen[-2])) - model.log_ratio(stages.stress[-2])
        error = math.sqrt(seen[-1] * (1 - seen[-1]) / max(stages.specimens[-1] - 1, 1))
        half_width = special.ndtri((1 + _BAND_LEVEL) / 2) * error
        offset = np.exp(log_shares[-1]) - seen[-1]
        weights = stages.specimens / stages.specimens.sum()
        fit = (weights * seen) @ log_shares + (weights * (1 - seen)) @ log_complement(log_shares)
        return np.array([gap, half_width - offset, half_width + offset, fit])

    def criterion(self, points: Array) -> Array:
        """Return the gap, plus a steep penalty outside the band."""
        gap, above, below, _ = self.terms(points)
        return np.abs(gap) + 50 * np.maximum(-np.minimum(above, below), 0)

    def solve_safip(self, rng: np.random.Generator) -> Array:
        zeros = safip(self.criterion, _BOX, rng)
        return zeros[:, np.argmax(self.terms(zeros)[3])]

    def solve_scipy(self) -> Array:
        @lru_cache(maxsize=4)
        def local(*point: float) -> tuple[Array, Array]:
            return with_gradient(self.terms, np.array(point))

        def rows(kind: str, index: slice) -> dict[str, object]:
            return {
                "type": kind,
                "fun": lambda x: local(*x)[0][index],
                "jac": lambda x: local(*x)[1][index],
            }

        def search(
            cost: Callable[[Array], tuple[float, Array]], start: Array, *more: object
        ) -> Array:
            limits, options = [rows("ineq", slice(1, 3)), *more], {"ftol": 1e-9, "maxiter": 20}
            return optimize.minimize(
                cost,
                start,
                jac=True,
                method="SLSQP",
                bounds=_BOX,
                constraints=limits,
                options=options,
            ).x

        def unlikeliness(x: Array) -> tuple[float, Array]:
            return -local(*x)[0][3], -local(*x)[1][3]

        def squared_gap(x: Array) -> tuple[float, Array]:
            return local(*x)[0][0] ** 2, 2 * local(*x)[0][0] * local(*x)[1][0]

        found = search(
            unlikeliness, _GRID[:, np.argmax(self.terms(_GRID)[3])], rows("eq", slice(0, 1))
        )
        if self.criterion(found[:, None])[0] < 1e-6:
            return found
        nearest = _GRID[:, np.argmin(self.criterion(_GRID))]
        tries = np.array([found, nearest, search(squared_gap, nearest)]).T
        return tries[:, np.nanargmin(self.criterion(tries))]
