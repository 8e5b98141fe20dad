"""The life under a spectrum: Miner's sum on each draw's curve for the share that is asked about.

A part keeps its place in the scatter at every stress, so the weak parts at one stress are the weak
parts under any spectrum.
"""

import numpy as np

from bayes_split.analysis.sn_curves import FittedLives, bisect
from bayes_split.analysis.spectrum import Levels
from bayes_split.core.arrays import Array
from bayes_split.core.service_settings import Service

#: The chance of failure is a mean over fewer draws, since each needs a search.
_SEARCHED_DRAWS = 1000


def damage_of_a_cycle(
    fitted: FittedLives, levels: Levels, miner: str, raised: Array = 0.0
) -> Array:
    """Return 1 / N, with a row for each level and a column for each draw."""
    return 1 / (fitted.under(levels, miner, raised) * fitted.posterior.model.life_factor)


def passes(fitted: FittedLives, levels: Levels, service: Service, raised: Array = 0.0) -> Array:
    """Return each draw's passes to the allowed damage sum."""
    return passes_by(damage_of_a_cycle(fitted, levels, service.miner, raised), levels, service)


def passes_by(of_a_cycle: Array, levels: Levels, service: Service) -> Array:
    return service.damage_sum / (levels.count @ of_a_cycle)


def median_passes(fitted: FittedLives, levels: Levels, service: Service) -> float:
    of_median = fitted.changed(lambda posterior: posterior.asked(alpha=0.5, required=None))
    return float(of_median.posterior.quantile(passes(of_median, levels, service), 0.5))


def chance_of_failure(fitted: FittedLives, levels: Levels, service: Service) -> float:
    """Find in each draw the part that lasts just the required passes, and the share weaker."""
    few = fitted.changed(lambda posterior: posterior.thin(_SEARCHED_DRAWS))

    def lasts(raised: Array) -> Array:
        return passes(few, levels, service, raised) > service.required_passes

    reach = np.full(_SEARCHED_DRAWS, 5.0)
    raised = bisect(lasts, -reach, reach, steps=14)
    return float(few.share_below(raised).mean())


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
    damage = levels.count.astype(float)
    for (_, ours), (_, few) in zip(levels.by_direction(), coarse.by_direction()):
        log_stress, known = np.log(levels.stress[ours]), np.log(coarse.stress[few])
        damage[ours] *= np.exp(np.interp(log_stress, known, typical[few]))
    return damage / damage.sum()
