"""What lives, measured strengths and retests add to an answer."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayes_split.analysis import checks
from bayes_split.analysis.plausibility import Results, doubts, stray_lives
from bayes_split.analysis.residuals import Tested, misfits
from bayes_split.core.arrays import Array
from bayes_split.core.estimate import Estimate, also_assuming, with_more
from bayes_split.core.messages import Alarm, S
from bayes_split.core.records import ORDINARY, Group
from bayes_split.core.specimens import continued
from bayes_split.core.wording import amount, counted, life_text, listed
from bayes_split.families.base import SCATTER_SHARES
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.model.likelihood import Trials
from bayes_split.model.results import COAXING, broke_there, evidence, have_lives, without_coaxing

_NO_COAXING = "This assumes that a specimen's earlier steps neither harmed nor strengthened it."
_USE_LIVES = f"These results have lives. Give {S.life} to use them too, which usually helps most."
_STRAY = 0.02


def _with_retests(estimate: Estimate, posterior: Posterior, groups: Sequence[Group]) -> Estimate:
    again = [group for group, own in zip(groups, continued(groups)) if own]
    names = list(dict.fromkeys(group.specimen_id for group in again if group.specimen_id))
    which = f"{counted(len(again), 'retest')}{f' ({listed(names, 5)})' * bool(names)}"
    if estimate.life:
        return with_more(estimate, notes=[f"Only first tests count for lives: left out {which}."])
    model, stepped = posterior.model, len(again) < sum(bool(group.survived) for group in groups)
    first = fast.fit(model, evidence([without_coaxing(groups)], model)[1]).bound()
    notes = [f"A retested specimen counts once: {which}."] * bool(again)
    notes += [
        "Each is taken to have survived the step before its last. The cautious bound allows for "
        f"a gain of {COAXING:.0%} from the steps."
    ] * stepped
    return with_more(also_assuming(estimate, _NO_COAXING, first), notes=notes)


def _about_curve(posterior: Posterior, trials: Trials, results: Results) -> list[str]:
    """Return the curve's misfits, and any life that is far out of line."""
    lives = trials[(trials.from_new > 0) | (trials.failures == 0)]
    if lives.from_new.sum() < 4:
        return []
    ends = replace(lives, lower_stress=None)
    rows = np.repeat(np.arange(len(lives)), lives.specimens)[:5000]
    survival = -np.expm1(checks.draw_log_shares(posterior, ends, 200))[rows]
    tested = Tested(lives.stress[rows], lives.from_new[rows] > 0, results.unit)
    found, middle = misfits(tested, survival), np.median(survival, axis=1)
    chances = np.where(tested.failed, np.minimum(middle, 1 - middle), middle)
    if 2 * len(rows) * chances.min() < _STRAY:
        odd = rows[chances.argmin()]
        there = [i for i in results.timed if results.groups[i].stress == lives.stress[odd]]
        off = {i: abs((results.groups[i].cycles or 0) - lives.cycles[odd]) for i in there}
        if off and (index := min(off, key=off.__getitem__)) not in stray_lives(results):
            found.append(
                f"The test of {results.lives_text([index])} is far out of line with the rest. It "
                "is included. Check the entry and the specimen."
            )
    return found


def _slope(posterior: Posterior, lives: Array) -> tuple[float, float, float] | None:
    """Return the median curve's k over the shorter half of these lives, and its interval."""
    if len(lives) < 2:
        return None
    ends = lives.min(), max(np.median(lives), 1.1 * lives.min())
    high, low = (posterior.as_tested(life=life, alpha=0.5).log_point for life in ends)
    k = math.log(ends[1] / ends[0]) / (high - low).clip(1e-9)
    return tuple(posterior.quantile(k, posterior.model.question.points).tolist())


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


def _with_lives(
    estimate: Estimate, posterior: Posterior, trials: Trials, results: Results
) -> Estimate:
    life, name, groups = estimate.life or 0.0, estimate.life_unit, results.groups
    cycles = [group.cycles for group in groups if group.cycles]
    warnings = above_every_test(estimate, results)
    if cycles and not min(cycles) <= life <= 1.01 * max(cycles):
        warnings.append(
            "The design life is beyond the tests, which lasted from "
            f"{life_text(min(cycles), name)} to {life_text(max(cycles), name)}. There the answer "
            "rests on the curve's shape."
        )
    if (
        cycles
        and life * posterior.model.life_factor > 10
        and max(cycles) * posterior.model.life_factor < 1000
    ):
        warnings.append(
            "The lives are taken as single cycles. If they are thousands, head them so."
        )
    if blank := sum(g.specimens - g.failures for g in groups if not g.cycles and not g.survived):
        text = f"{counted(blank, 'run-out')} had no cycles, and are taken to have reached the life."
        warnings.append(Alarm(text))
    warnings += _about_curve(posterior, trials, results)
    slope = _slope(posterior, trials.cycles[trials.from_new > 0])
    return replace(estimate, slope=slope, warnings=(*warnings, *estimate.warnings))


def _unrounded(values: Array) -> Array:
    """Spread tied values evenly over the interval that they were rounded from."""
    levels, ties = np.unique(values, return_counts=True)
    if len(levels) in (1, len(values)):
        return values
    within = np.concatenate([(np.arange(count) + 0.5) / count - 0.5 for count in ties])
    return np.repeat(levels, ties) + np.diff(levels).min() * within


def _with_strengths(estimate: Estimate, trials: Trials, groups: Sequence[Group]) -> Estimate:
    """Take the median and the scatter from the values themselves, since the law is the tail's."""
    end = "strongest" if estimate._question.upper else "weakest"
    used = int(trials.failures[trials.lower_stress > 0].sum())
    if used < sum(group.failures for group in groups if group.is_strength or group.survived):
        note = (
            f"The bound rests on the values of the {used} {end}; the others count as beyond them."
        )
        estimate = with_more(estimate, notes=[note])
    whole = all(g._mark == ORDINARY and g.is_strength for g in groups)
    if not whole or estimate.lots or estimate.alpha == 0.5 or used == estimate.specimens:
        return estimate
    values = _unrounded(np.repeat([g.stress for g in groups], [g.specimens for g in groups]))
    draws = np.random.default_rng(0).choice(
        values, (min(1000, math.ceil(5e6 / len(values))), len(values))
    )
    low, middle, high = np.quantile(np.vstack([values, draws]), SCATTER_SHARES, axis=1)
    median, scatter = (
        tuple(np.r_[own[0], np.quantile(own[1:], estimate._question.points[1:])].tolist())
        for own in (middle, (high - low) / (2 * middle))
    )
    return replace(estimate, median=median, scatter=scatter)


def with_findings(
    estimate: Estimate, posterior: Posterior, trials: Trials, results: Results
) -> Estimate:
    """Add what each kind of result among these has to say. Retests must be linked."""
    groups = results.groups
    if any(group.survived for group in groups):
        estimate = _with_retests(estimate, posterior, groups)
    if not estimate.life and broke_there(groups):
        return _with_strengths(estimate, trials, groups)
    if estimate.life and len(trials):
        return _with_lives(estimate, posterior, trials, results)
    usable = posterior.model.batches.as_they_come and not any(g.weakened_to for g in groups)
    if usable and estimate._question.rises and any(have_lives(groups)):
        return with_more(estimate, remedies=[_USE_LIVES])
    return estimate
