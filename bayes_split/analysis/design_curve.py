"""The bound at every life, and two straight lines that keep below it."""

import itertools
import math

import numpy as np

from bayes_split.analysis.sn_curves import FittedLives, WithoutLimit, haibach_slope
from bayes_split.core.arrays import Array
from bayes_split.core.design_curve import DesignCurve, TwoLines
from bayes_split.core.estimate import Estimate
from bayes_split.core.measures import settled
from bayes_split.core.messages import Alarm, S, message
from bayes_split.core.service_settings import TestCycle
from bayes_split.core.verdict import bound_text
from bayes_split.core.wording import amount_down, life_text

_POINTS, _CHECKED_POINTS, _KNEES = 25, 121, 25
#: The lines keep this far below the points at which they are checked, for the lives between.
_CLEARANCE = 0.002
_NO_MEASURE = (
    "Nothing says whether these stresses are ranges, amplitudes or peaks, and pyLife's damage sums "
    f"take amplitudes. Give {S.stress_is}."
)


def carried_doubts(estimate: Estimate) -> list[str]:
    """Return what a curve or a life must repeat from the answer that it rests on."""
    doubts: list[str] = [text for text in estimate.warnings if isinstance(text, Alarm)]
    if estimate.design_value is None:
        doubts.append(
            Alarm("The results are too few for a design value, so this rests mostly on the priors.")
        )
    ours, cautious = estimate.lower_bound, estimate.cautious_bound
    if ours and cautious is not None and cautious < 0.99 * ours:
        doubts.append(
            f"The curve and the lives follow the bound of {bound_text(estimate, ours)}, and not "
            f"the cautious one. {estimate.assumes} If you cannot vouch for that, allow only "
            f"{amount_down(cautious / ours, digits=2)} times the stresses."
        )
    return doubts


def _lives_between(shortest: float, longest: float, design_life: float) -> Array:
    """Return lives of three digits, evenly spaced in log, with the design life among them."""
    lives = [float(f"{life:.3g}") for life in np.geomspace(shortest, longest, _POINTS)]
    step = math.log(longest / shortest) / (_POINTS - 1)
    apart = [life for life in lives if abs(math.log(life / design_life)) > step / 2]
    return np.unique([*apart, design_life])


def two_lines_below(cycles: Array, bound: Array, valid_to: float, k: float | None) -> TwoLines:
    """Return the lines that are highest on average, of those that lie nowhere above a bound.

    The second is no steeper than the first, and no flatter than Haibach's. It is flatter than the
    first only if it also keeps below the bound's points beyond `valid_to`. `k` fixes the first.
    """
    x, y, is_valid = np.log(cycles), np.log(bound) - _CLEARANCE, cycles <= valid_to * (1 + 1e-9)
    first = np.array([k]) if k else np.unique(np.geomspace(1, 100, 400).round(2))
    best, best_height = None, -np.inf
    # Straight lines come first, so that a knee must earn its place.
    knees = [float(f"{life:.2g}") for life in np.geomspace(valid_to, cycles[0], _KNEES)]
    for flattening, knee in itertools.product((0.0, 0.25, 0.5, 0.75, 1.0), knees):
        second = first + flattening * (haibach_slope(first) - first)
        beyond = x - math.log(knee)
        drops = beyond / np.where(beyond > 0, second[:, None], first[:, None])
        levels = (y + drops)[:, is_valid | (flattening > 0)].min(axis=1)
        heights = levels - drops[:, is_valid].mean(axis=1)
        if heights[place := heights.argmax()] > best_height + 1e-4:
            best_height = heights[place]
            best = TwoLines(
                k_1=float(first[place]),
                k_2=float(second[place]),
                knee_cycles=knee,
                knee_stress=float(amount_down(math.exp(levels[place]), digits=5)),
            )
    assert best is not None
    return best


def design_curve(fitted: FittedLives, estimate: Estimate, cycle: TestCycle) -> DesignCurve:
    model = fitted.posterior.model
    design_life, longest_test, shortest_test = (
        life * model.life_factor
        for life in (model.question.life or 0.0, fitted.longest_test, fitted.lives.min())
    )
    longest = max(longest_test, design_life)
    shortest = min(shortest_test, design_life, longest / 2)

    def bound(curves: WithoutLimit, cycles: Array) -> Array:
        return fitted.bound(curves.strength(cycles[:, None] / model.life_factor))

    cycles = _lives_between(shortest, longest, design_life)
    checked = np.r_[
        np.geomspace(cycles[0], cycles[-1], _CHECKED_POINTS), cycles[-1] * np.geomspace(1.2, 10, 8)
    ]
    lines = two_lines_below(checked, bound(fitted.in_service(), checked), cycles[-1], model.slope)
    stress_is, warnings = settled(estimate.stress_is, cycle.stress_is), carried_doubts(estimate)
    if design_life > 1.01 * longest_test:
        warnings.append(
            f"No test went beyond {life_text(float(f'{longest_test:.3g}'))}. From there on the "
            "curve takes no fatigue limit on trust, and so may lie below the design value."
        )
    if stress_is is None:
        warnings.append(_NO_MEASURE)
    return DesignCurve(
        cycles=tuple(cycles.tolist()),
        stress=tuple(float(amount_down(s, digits=5)) for s in bound(fitted.at_one_stress, cycles)),
        two_lines=lines,
        alpha=estimate.alpha,
        confidence=estimate.confidence,
        unit=estimate.unit,
        quantity=estimate.quantity,
        stress_is=stress_is,
        ratio=cycle.ratio,
        scope=model.question.scope,
        warnings=tuple(map(message, warnings)),
    )
