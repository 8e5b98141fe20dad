"""The life under a spectrum: Miner's sum on each draw's curve for the share that is asked about.

A part keeps its place in the scatter at every stress, so the weak parts at one stress are the weak
parts under any spectrum.
"""

from dataclasses import replace

import numpy as np

from bayes_split.analysis.design_curve import carried_doubts
from bayes_split.analysis.findings.from_studies import MINER_SUMS
from bayes_split.analysis.requirement import MET, NOT_MET, OPEN
from bayes_split.analysis.sn_curves import FittedLives, bisect
from bayes_split.analysis.spectrum import Levels, Spectrum
from bayes_split.core.arrays import Array
from bayes_split.core.estimate import Estimate
from bayes_split.core.messages import Alarm, message
from bayes_split.core.service_life import Block, ServiceLife
from bayes_split.core.service_settings import HAIBACH, Service
from bayes_split.core.wording import amount

_MOST_BLOCKS = 12
#: The chance of failure is a mean over fewer draws, since each needs a search.
_SEARCHED_DRAWS = 1000
#: Loads that all lie this factor below the tests may be in another unit.
_FAR_BELOW = 5


def damage_of_a_cycle(fitted: FittedLives, stress: Array, miner: str, raised: Array = 0.0) -> Array:
    """Return 1 / N, with a row for each stress and a column for each draw."""
    lives = fitted.in_service(miner, raised).life(stress[:, None])
    return 1 / (lives * fitted.posterior.model.life_factor)


def passes(fitted: FittedLives, levels: Levels, service: Service, raised: Array = 0.0) -> Array:
    """Return each draw's passes to the allowed damage sum."""
    damage = damage_of_a_cycle(fitted, levels.stress, service.miner, raised)
    return service.damage_sum / (levels.count @ damage)


def _median_passes(fitted: FittedLives, levels: Levels, service: Service) -> float:
    of_median = fitted.posterior.asked(alpha=0.5, required=None)
    draws = passes(fitted, levels, service, of_median.log_point - fitted.posterior.log_point)
    return float(of_median.quantile(draws, 0.5))


def _chance_of_failure(fitted: FittedLives, levels: Levels, service: Service) -> float:
    """Find in each draw the part that lasts just the required passes, and the share weaker."""
    few = replace(fitted, posterior=fitted.posterior.thin(_SEARCHED_DRAWS))

    def lasts(raised: Array) -> Array:
        return passes(few, levels, service, raised) > service.required_passes

    reach = np.full(_SEARCHED_DRAWS, 5.0)
    raised = bisect(lasts, -reach, reach, steps=14)
    return float(few.posterior.part_shares(few.posterior.log_point + raised).mean())


def _shares_of_damage(fitted: FittedLives, levels: Levels, coarse: Levels, miner: str) -> Array:
    """Return each level's share, in the draws whose lives lie about the safe one."""
    posterior = fitted.posterior
    of_a_cycle = damage_of_a_cycle(fitted, coarse.stress, miner)
    total = coarse.count @ of_a_cycle
    risk = posterior.model.question.safe_point
    least, most = posterior.quantile(total, [1 - 1.5 * risk, 1 - 0.5 * risk])
    weights = posterior.weights * (total >= least) * (total <= most) + 1e-12 * posterior.weights
    typical = np.log((of_a_cycle / total) @ weights + 1e-300)
    damage = levels.count * np.exp(np.interp(np.log(levels.stress), np.log(coarse.stress), typical))
    return damage / damage.sum()


def _blocks(levels: Levels, shares: Array) -> tuple[Block, ...]:
    """Return each level, or many of them in ten classes of equal width."""
    stress, classes = levels.stress, np.arange(len(shares))
    if len(stress) > _MOST_BLOCKS:
        classes = np.minimum((10 * (stress - stress[0]) / np.ptp(stress)).astype(int), 9)
    members = (classes == number for number in np.unique(classes)[::-1])
    return tuple(
        Block(
            low=float(stress[chosen].min()),
            high=float(stress[chosen].max()),
            count=float(levels.count[chosen].sum()),
            share_of_damage=float(shares[chosen].sum()),
        )
        for chosen in members
    )


def _miners_rule(service: Service) -> str:
    beyond = "Haibach's slope, 2k - 1" if service.miner == HAIBACH else "its first slope"
    return (
        f"A part is taken to fail at a Miner sum of {service.damage_sum:g}, whatever the order of "
        f"the loads. There is no fatigue limit: beyond the knee the curve goes on with {beyond}, "
        "or the fitted one if that is steeper."
    )


def _doubts(levels: Levels, tested: Array, shares: Array, unit: str) -> list[str]:
    top, (lowest, highest) = levels.stress[-1], tested
    doubts: list[str] = []
    if top > highest * (1 + 1e-9):
        doubts.append(
            Alarm(
                f"The loads reach {amount(top, unit, 3)}, above the highest test at "
                f"{amount(highest, unit, 3)}, and those above it do "
                f"{shares[levels.stress > highest].sum():.0%} of the damage. The curve is not "
                "known there, and parts may yield or break at once."
            )
        )
    if top < lowest / _FAR_BELOW:
        doubts.append(
            Alarm(
                f"The largest load, {amount(top, unit, 3)}, is far below the lowest test at "
                f"{amount(lowest, unit, 3)}. Are the loads in the tests' unit?"
            )
        )
    elif shares[levels.stress < lowest].sum() > 0.5:
        doubts.append(
            f"Most of the damage comes from below the lowest test, at {amount(lowest, unit, 3)}. "
            "There the life rests on the rule for the slope, and not on results."
        )
    return doubts


def service_life(
    fitted: FittedLives, estimate: Estimate, spectrum: Spectrum, service: Service
) -> ServiceLife:
    posterior, confidence, levels = fitted.posterior, estimate.confidence, spectrum.levels
    coarse = levels.coarse()
    draws = passes(fitted, coarse, service)
    safe, median = float(fitted.bound([draws])[0]), _median_passes(fitted, coarse, service)
    shares = _shares_of_damage(fitted, levels, coarse, service.miner)
    tested = np.array([fitted.trials.stress.min(), fitted.trials.stress.max()])
    chance_met = chance_of_failure = decision = None
    if service.required_passes is not None:
        chance_met = float(posterior.weights @ (draws >= service.required_passes))
        chance_of_failure = _chance_of_failure(fitted, coarse, service)
        decision = NOT_MET if chance_met <= 1 - confidence else OPEN
        if safe >= service.required_passes and estimate.design_value is not None:
            decision = MET
    warnings = [*_doubts(levels, tested, shares, estimate.unit), *carried_doubts(estimate)]
    return ServiceLife(
        safe_passes=safe,
        safe_cycles=safe * spectrum.cycles,
        median_passes=median,
        median_cycles=median * spectrum.cycles,
        cycles_per_pass=spectrum.cycles,
        blocks=_blocks(levels, shares),
        share_below_tests=float(shares[levels.stress < tested[0] * (1 - 1e-9)].sum()),
        share_above_tests=float(shares[levels.stress > tested[1] * (1 + 1e-9)].sum()),
        required_passes=service.required_passes,
        chance_of_failure=chance_of_failure,
        chance_met=chance_met,
        decision=decision,
        alpha=estimate.alpha,
        confidence=confidence,
        damage_sum=service.damage_sum,
        miner=service.miner,
        stress_is=spectrum.stress_is,
        quantity=estimate.quantity,
        unit=estimate.unit,
        scope=posterior.model.question.scope,
        assumptions=(_miners_rule(service), *spectrum.assumptions, MINER_SUMS),
        warnings=tuple(map(message, [*warnings, *spectrum.warnings])),
    )
