"""The life under a spectrum: Miner's sum on each draw's curve for the share that is asked about.

A part keeps its place in the scatter at every stress, so the weak parts at one stress are the weak
parts under any spectrum.
"""

from dataclasses import replace

import numpy as np

from bayes_split.analysis.sn_curves import FittedLives, bisect
from bayes_split.analysis.spectrum import Levels
from bayes_split.core.arrays import Array
from bayes_split.core.service_settings import Service

#: The chance of failure is a mean over fewer draws, since each needs a search.
_SEARCHED_DRAWS = 1000


def damage_of_a_cycle(fitted: FittedLives, stress: Array, miner: str, raised: Array = 0.0) -> Array:
    """Return 1 / N, with a row for each stress and a column for each draw."""
    curves = fitted.in_service(miner, raised)
    # A few rows at a time stay in the cache, and those far from the knee need fewer steps.
    pieces = np.array_split(stress[:, None], 1 + len(stress) // 4)
    lives = np.concatenate([curves.life(piece) for piece in pieces])
    return 1 / (lives * fitted.posterior.model.life_factor)


def passes(fitted: FittedLives, levels: Levels, service: Service, raised: Array = 0.0) -> Array:
    """Return each draw's passes to the allowed damage sum."""
    return passes_by(
        damage_of_a_cycle(fitted, levels.stress, service.miner, raised), levels, service
    )


def passes_by(of_a_cycle: Array, levels: Levels, service: Service) -> Array:
    return service.damage_sum / (levels.count @ of_a_cycle)


def median_passes(fitted: FittedLives, levels: Levels, service: Service) -> float:
    of_median = fitted.posterior.asked(alpha=0.5, required=None)
    draws = passes(fitted, levels, service, of_median.log_point - fitted.posterior.log_point)
    return float(of_median.quantile(draws, 0.5))


def chance_of_failure(fitted: FittedLives, levels: Levels, service: Service) -> float:
    """Find in each draw the part that lasts just the required passes, and the share weaker."""
    few = replace(fitted, posterior=fitted.posterior.thin(_SEARCHED_DRAWS))

    def lasts(raised: Array) -> Array:
        return passes(few, levels, service, raised) > service.required_passes

    reach = np.full(_SEARCHED_DRAWS, 5.0)
    raised = bisect(lasts, -reach, reach, steps=14)
    return float(few.posterior.part_shares(few.posterior.log_point + raised).mean())


def shares_of_damage(
    fitted: FittedLives, levels: Levels, coarse: Levels, of_a_cycle: Array
) -> Array:
    """Return each level's share, in the draws whose lives lie about the safe one.

    `of_a_cycle` is the damage at the `coarse` levels.
    """
    posterior = fitted.posterior
    total = coarse.count @ of_a_cycle
    risk = posterior.model.question.safe_point
    least, most = posterior.quantile(total, [1 - 1.5 * risk, 1 - 0.5 * risk])
    weights = posterior.weights * (total >= least) * (total <= most) + 1e-12 * posterior.weights
    typical = np.log((of_a_cycle / total) @ weights + 1e-300)
    damage = levels.count * np.exp(np.interp(np.log(levels.stress), np.log(coarse.stress), typical))
    return damage / damage.sum()
