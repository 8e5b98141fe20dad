"""Findings about lives: the design life against the tests, and the fit of the S-N curve."""

import math
from dataclasses import replace

import numpy as np

from bayes_split.analysis import checks
from bayes_split.analysis.findings.case import Case
from bayes_split.analysis.plausibility import Results, doubts, stray_lives
from bayes_split.analysis.residuals import Tested, misfits
from bayes_split.core.estimate import Estimate, with_more
from bayes_split.core.messages import Alarm
from bayes_split.core.wording import (
    amount,
    counted,
    life_text,
)

#: A life is named if one so far out would turn up in so few series.
_STRAY = 0.02


def above_every_test(estimate: Estimate, results: Results) -> list[str]:
    """Return an alarm for a design value that no test reached, unless another gives the cause."""
    value, highest_stress = estimate.design_value, max(group.stress for group in results.groups)
    if estimate._question.upper or value is None or value <= highest_stress or doubts(results):
        return []
    return [
        Alarm(
            f"The design value is above every {estimate.quantity} tested, the highest of which is "
            f"{amount(highest_stress, estimate.unit)}. Check the design life and its unit."
        )
    ]


def design_life(case: Case, estimate: Estimate) -> Estimate:
    """Warn if the tests do not reach the design life, or may be in another unit."""
    life, unit = case.question.life, estimate.life_unit
    if life is None or not len(case.trials):
        return estimate
    cycles = [group.cycles for group in case.groups if group.cycles]
    warnings = above_every_test(estimate, case.results)
    if cycles and not min(cycles) <= life <= 1.01 * max(cycles):
        warnings.append(
            "The design life is beyond the tests, which lasted from "
            f"{life_text(min(cycles), unit)} to {life_text(max(cycles), unit)}. There the answer "
            "rests on the curve's shape."
        )
    in_a_unit = case.model.life_factor
    if cycles and life * in_a_unit > 10 and max(cycles) * in_a_unit < 1000:
        warnings.append(
            "The lives are taken as single cycles. If they are thousands, head them so."
        )
    untimed = sum(g.specimens - g.failures for g in case.groups if not g.cycles and not g.survived)
    if untimed:
        runouts = counted(untimed, "run-out")
        warnings.append(Alarm(f"{runouts} had no cycles, and are taken to have reached the life."))
    return with_more(estimate, warnings=warnings)


def _stray(results: Results, stress: float, cycles: float) -> list[str]:
    """Name the result that is nearest to this test, unless an alarm already does."""
    groups = results.groups
    at_that_stress = [index for index in results.timed if groups[index].stress == stress]
    if not at_that_stress:
        return []
    nearest = min(at_that_stress, key=lambda index: abs((groups[index].cycles or 0) - cycles))
    if nearest in stray_lives(results):
        return []
    return [
        f"The test of {results.lives_text([nearest])} is far out of line with the rest. It is "
        "included. Check the entry and the specimen."
    ]


def curve_misfits(case: Case, estimate: Estimate) -> Estimate:
    """Warn of stress levels that the curve misses, and of any life that is far out of line."""
    lives = case.trials[(case.trials.from_new > 0) | (case.trials.failures == 0)]
    if case.question.life is None or lives.from_new.sum() < 4:
        return estimate
    group_of_specimen = np.repeat(np.arange(len(lives)), lives.specimens)[:5000]
    log_failed = checks.draw_log_shares(case.posterior, replace(lives, lower_stress=None), 200)
    survival = -np.expm1(log_failed)[group_of_specimen]
    specimens = lives[group_of_specimen]
    tested = Tested(specimens.stress, failed=specimens.from_new > 0, unit=estimate.unit)
    warnings = misfits(tested, survival)
    outliving = np.median(survival, axis=1)
    chances = np.where(tested.failed, np.minimum(outliving, 1 - outliving), outliving)
    if 2 * len(chances) * chances.min() < _STRAY:
        oddest = chances.argmin()
        warnings += _stray(case.results, specimens.stress[oddest], specimens.cycles[oddest])
    return with_more(estimate, warnings=warnings)


def slope(case: Case, estimate: Estimate) -> Estimate:
    """Add the median curve's k, over the shorter half of the lives."""
    lives = case.trials.cycles[case.trials.from_new > 0]
    if case.question.life is None or len(lives) < 2:
        return estimate
    short, long = lives.min(), max(np.median(lives), 1.1 * lives.min())
    high, low = (case.posterior.as_tested(life=life, alpha=0.5).log_point for life in (short, long))
    k = math.log(long / short) / (high - low).clip(1e-9)
    return replace(estimate, slope=case.posterior.with_interval(k))
