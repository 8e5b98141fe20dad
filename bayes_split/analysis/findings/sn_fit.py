"""Findings about lives: the design life against the tests, and the fit of the S-N curve."""

from dataclasses import replace

import numpy as np

from bayes_split.analysis import checks
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.plausibility import Results, doubts, stray_lives
from bayes_split.analysis.residuals import Tested, misfits
from bayes_split.analysis.sn_curves import slope_draws
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.arrays import Array
from bayes_split.core.estimate import Estimate, also_assuming, with_more
from bayes_split.core.messages import Detail, with_general_form
from bayes_split.core.wording import (
    amount,
    counted,
    life_text,
)
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.model.trials import Trials
from bayes_split.tables.trends import rise_p_value

#: A life is named if one so far out would turn up in so few series.
_STRAY = 0.02
#: Among so few lives, one with less than this chance is judged by a fit without it.
_FEW, _DOUBTFUL = 40, 0.8
NO_FALL = Alarm(
    Code.LIVES_DO_NOT_FALL,
    "The lives do not fall as the load rises, so the curve's slope is only its prior. Is this a "
    "step test, or are unlike series mixed?",
)


def above_every_test(estimate: Estimate, results: Results) -> list[str]:
    """Return an alarm for a design value that no test reached, unless another gives the cause."""
    value, highest_stress = estimate.design_value, max(group.stress for group in results.groups)
    if estimate.question.upper or value is None or value <= highest_stress or doubts(results):
        return []
    return [
        Alarm(
            Code.DESIGN_ABOVE_TESTS,
            f"The design value is above every {estimate.quantity} tested, the highest of which is "
            f"{amount(highest_stress, estimate.unit)}. Check the design life and its unit.",
        )
    ]


def design_life(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Warn if the tests do not reach the design life, or may be in another unit."""
    life, unit = fitted.question.life, estimate.life_unit
    if life is None or not len(fitted.trials):
        return estimate
    cycles = [group.cycles for group in fitted.groups if group.cycles]
    warnings = above_every_test(estimate, fitted.results)
    if cycles and not min(cycles) <= life <= 1.01 * max(cycles):
        start, end = (
            "The design life is beyond the tests",
            "There the answer rests on the curve's shape.",
        )
        lasted = (
            f"which lasted from {life_text(min(cycles), unit)} to {life_text(max(cycles), unit)}"
        )
        warnings.append(with_general_form(f"{start}, {lasted}. {end}", f"{start}. {end}"))
    in_a_unit = fitted.model.life_factor
    if cycles and life * in_a_unit > 10 and max(cycles) * in_a_unit < 1000:
        warnings.append(
            "The lives are taken as single cycles. If they are thousands, head them so."
        )
    untimed = sum(
        g.specimens - g.failures for g in fitted.groups if not g.cycles and not g.survived
    )
    if untimed:
        runouts = counted(untimed, "run-out")
        warnings.append(
            Alarm(
                Code.UNTIMED_RUNOUTS,
                f"{runouts} had no cycles, and are taken to have reached the life.",
            )
        )
    return with_more(estimate, warnings=warnings)


def _named(results: Results, stress: float, cycles: float) -> list[str]:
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


def _survival(posterior: Posterior, lives: Trials) -> Array:
    """Return the chance of outliving each test: (group, draw)."""
    return -np.expm1(checks.draw_log_shares(posterior, replace(lives, lower_stress=None), 200))


def _chance_of_such_a_stray(lives: Trials, survival: Array, size: int) -> Array:
    """Return, for each group, how often so many specimens hold one that is as far out."""
    outliving = np.median(survival, axis=1)
    return 2 * size * np.where(lives.from_new > 0, np.minimum(outliving, 1 - outliving), outliving)


def _strays(fitted: Fitted, places: Array, survival: Array) -> list[str]:
    """Name the oddest of the lives at these places in the trials, if it is far out of line."""
    lives = fitted.trials[places]
    size = lives.totals[0]
    chances = _chance_of_such_a_stray(lives, survival, size)
    oddest = int(chances.argmin())
    chance = chances[oddest]
    # One result among few drags the curve towards itself, so a mild doubt earns a refit.
    if _STRAY <= chance < _DOUBTFUL and size <= _FEW and not fitted.question.lots:
        without = fast.fit(
            fitted.model, fitted.trials[np.arange(len(fitted.trials)) != places[oddest]]
        )
        chance = _chance_of_such_a_stray(lives, _survival(without, lives), size)[oddest]
    if chance >= _STRAY:
        return []
    return _named(fitted.results, lives.stress[oddest], lives.cycles[oddest])


def curve_misfits(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Warn of stress levels that the curve misses, and of any life that is far out of line."""
    places = np.flatnonzero((fitted.trials.from_new > 0) | (fitted.trials.failures == 0))
    lives = fitted.trials[places]
    if fitted.question.life is None or lives.from_new.sum() < 4:
        return estimate
    survival = _survival(fitted.posterior, lives)
    group_of_specimen = np.repeat(np.arange(len(lives)), lives.specimens)[:5000]
    specimens = lives[group_of_specimen]
    tested = Tested(specimens.stress, failed=specimens.from_new > 0, unit=estimate.unit)
    warnings = [
        Alarm(Code.CURVE_MISFIT, text) for text in misfits(tested, survival[group_of_specimen])
    ]
    return with_more(estimate, warnings=[*warnings, *_strays(fitted, places, survival)])


def lives_do_not_fall(fitted: Fitted, estimate: Estimate) -> Estimate:
    lives = fitted.trials[fitted.trials.from_new > 0]
    # Screened parts are tested lower because they are weaker, and a campaign aims at one life.
    is_a_series = not lives.marked.any() and not fitted.evidence.is_of_a_campaign
    if (
        fitted.question.life is None
        or not is_a_series
        or len(lives) < 4
        or not np.ptp(lives.stress)
    ):
        return estimate
    if rise_p_value(lives.stress, lives.cycles) < 0.5:
        return with_more(estimate, warnings=[NO_FALL])
    return estimate


def _with_fixed_slope(fitted: Fitted, estimate: Estimate, fixed: float, lives: Array) -> Estimate:
    """Set a fit with a free slope beside ours, which then gives the slope that the results show."""
    free = fast.fit(fitted.model.restated(slope=None), fitted.trials)
    slopes, bound = slope_draws(free, lives), free.bound()
    estimate = replace(estimate, slope=free.with_interval(slopes))
    otherwise = f"With a free slope the bound is {fitted.bound_text(bound)}."
    low, high = free.quantile(slopes, [0.025, 0.975])
    if low <= fixed <= high:
        estimate = with_more(
            estimate, notes=[Detail(f"The S-N slope is fixed at {fixed:g}. {otherwise}")]
        )
    else:
        alarm = Alarm(
            Code.CONTRADICTED_SLOPE,
            f"The results contradict the fixed S-N slope of {fixed:g}: they show "
            f"{amount(low, digits=2)} to {amount(high, digits=2)} (95% sure). {otherwise}",
        )
        estimate = with_more(estimate, warnings=[alarm])
    if not fitted.question.is_bolder(fitted.alone.posterior.bound(), bound):
        return estimate
    return also_assuming(estimate, f"This assumes an S-N slope of {fixed:g}.", bound)


def slope(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Add the median curve's k, over the shorter half of the lives."""
    estimate = replace(estimate, fixed_slope=fitted.model.slope)
    lives = fitted.trials.cycles[fitted.trials.from_new > 0]
    if fitted.question.life is None or len(lives) < 2:
        return estimate
    if fitted.model.slope is not None:
        return _with_fixed_slope(fitted, estimate, fitted.model.slope, lives)
    return replace(
        estimate, slope=fitted.posterior.with_interval(slope_draws(fitted.posterior, lives))
    )
