"""The constant-life (Haigh) diagram: service cycles on the curves at their own stress ratios.

A cycle's *direction* is its mean in amplitudes. One beyond the tested ratios is brought to the
outermost, as it would be to a single one.
"""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Self

import numpy as np

from bayes_split.analysis.conditions.curves import life_in_a_table, lives_about, lives_at
from bayes_split.analysis.conditions.line import places_between
from bayes_split.analysis.conditions.programme import ProgrammeFit
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.mean_stress import at_the_tests_ratio
from bayes_split.analysis.sn_curves import FittedLives
from bayes_split.analysis.spectrum import Levels, measure_of
from bayes_split.core.arrays import Array
from bayes_split.core.measures import amplitude_in_a_unit
from bayes_split.core.scales import RATIO, value_at
from bayes_split.core.service_settings import Service
from bayes_split.inference.posterior import Posterior
from bayes_split.tables.conditions import Condition
from bayes_split.tables.loads import Loads

#: Loads with more directions than this are gathered into so many between each two tests.
_MOST_DIRECTIONS, _IN_A_GAP = 40, 9


@dataclass(frozen=True, kw_only=True)
class Cycles:
    """Service cycles as tests within the tested ratios, with any rule that brought them there."""

    amplitude: Array
    direction: Array
    count: Array
    assumptions: list[str]


@dataclass(frozen=True, eq=False)
class Diagram:
    programme: ProgrammeFit
    confidence: float

    @cached_property
    def fits(self) -> dict[Condition, Fitted]:
        tested = self.programme.tested
        return {one: fitted.asked(confidence=self.confidence) for one, fitted in tested.items()}

    @cached_property
    def directions(self) -> Array:
        """Those that were tested, from compression to tension."""
        return np.array([condition.place for condition in self.programme.conditions])

    def in_a_unit(self, direction: float) -> float:
        """Return the amplitude of a test in this direction whose stress is 1."""
        measure = measure_of(self.programme.first.evidence)
        return amplitude_in_a_unit(measure, value_at(RATIO, direction))

    def resting_on(self, direction: float) -> tuple[Condition, ...]:
        """Return the tested condition in this direction, or else the two beside it."""
        tested = tuple(one for one in self.programme.conditions if one.place == direction)
        return tested or self.programme.around(direction) or ()

    def on_the_line(self, direction: float, stress_of: Callable[[Fitted], Array]) -> Array:
        """Return a stress of the tests, carried to a direction with no error."""
        first, *second = self.resting_on(direction)
        if not second:
            return stress_of(self.fits[first])
        line = self.programme.line(first, second[0], direction)
        return line.straight(stress_of(self.fits[first]), stress_of(self.fits[second[0]]))

    def usual_amplitude(self, direction: Array) -> Array:
        """Return the estimate at the design life, by which cycles in unlike directions compare."""
        tested = [
            float(fitted.posterior.allowable(0.5)) * self.in_a_unit(place)
            for place, fitted in zip(self.directions, self.fits.values())
        ]
        return 1 / np.interp(direction, self.directions, np.reciprocal(tested))

    def bound(self, cycles: float | None) -> tuple[Array, Array]:
        """Return directions, and the bound on the amplitude in each. Outcomes have no `cycles`."""

        def stress_of(fitted: Fitted) -> Array:
            if cycles is None:
                return fitted.model.stress(fitted.posterior.log_point)
            life = np.array(cycles / fitted.model.life_factor)
            return FittedLives.of(fitted).at_one_stress.strength(life)

        directions, draws = self.programme.along(stress_of)
        safe_point = next(iter(self.fits.values())).question.safe_point
        in_a_unit = np.array([self.in_a_unit(direction) for direction in directions])
        return directions, np.quantile(draws, safe_point, axis=-1) * in_a_unit

    def _gathered(self, direction: Array) -> Array:
        """Move each direction to one of a few: towards the middle of its gap, and so more error."""
        gathered = direction.copy()
        for low, high in itertools.pairwise(self.directions):
            few, middle = np.array(places_between(RATIO, low, high, _IN_A_GAP)), _IN_A_GAP // 2
            inside = (low < direction) & (direction < high)
            above = np.searchsorted(few, direction[inside])
            gathered[inside] = few[np.where(above <= middle, above, above - 1)]
        return gathered

    def levels(self, cycles: Cycles) -> Levels:
        """Return the cycles in the tests' measure, in few directions."""
        amplitude, direction = cycles.amplitude, cycles.direction
        if len(np.unique(direction)) > _MOST_DIRECTIONS:
            direction = self._gathered(direction)
            stronger = self.usual_amplitude(direction) / self.usual_amplitude(cycles.direction)
            amplitude = amplitude * stronger
        each = {}
        for one in np.unique(direction).tolist():
            chosen = direction == one
            each[one] = Levels.of(amplitude[chosen] / self.in_a_unit(one), cycles.count[chosen])
        return Levels.in_directions(each)

    def lives(self, levels: Levels) -> "LivesOnDiagram":
        """Return the curves that these levels need."""
        needed = {one for way in np.unique(levels.direction) for one in self.resting_on(way)}
        sides = {
            one: lives_at(self.programme.name(one), fitted)
            for one, fitted in self.fits.items()
            if one in needed
        }
        first = next(iter(sides.values()))
        return LivesOnDiagram(first.posterior, first.trials, diagram=self, sides=sides)


def _brought_to(end: Condition, loads: Loads, service: Service) -> tuple[Array, str]:
    """Return the amplitudes at the outermost ratio of cycles that lie beyond it."""
    assert end.value is not None and end.place is not None and loads.mean is not None
    if end.value > 1 and (loads.mean < end.place * loads.amplitude).all():
        # Deeper in compression than tests that were wholly so: the mirror image of tension.
        amplitude, _ = at_the_tests_ratio(replace(loads, mean=-loads.mean), 1 / end.value, service)
        return (
            amplitude,
            "Their means in compression count as those in tension do by Walker's rule.",
        )
    return at_the_tests_ratio(loads, end.value, service)


def cycles_within(programme: ProgrammeFit, loads: Loads, service: Service) -> Cycles:
    """Return the loads' cycles, with those beyond the tested ratios brought in. This is quick."""
    assert loads.mean is not None
    kept, first, last = loads.are_cycles, programme.conditions[0], programme.conditions[-1]
    amplitude, mean, count = (np.array(x[kept]) for x in (loads.amplitude, loads.mean, loads.count))
    direction, assumptions = mean / amplitude, []
    for condition in programme.conditions:  # which rounding would put just beside a test
        direction[np.isclose(direction, condition.order, rtol=2e-3, atol=2e-3)] = condition.place
    for end, is_beyond in ((first, direction < first.place), (last, direction > last.place)):
        if is_beyond.any():
            beyond = replace(loads, amplitude=amplitude[is_beyond], mean=mean[is_beyond])
            amplitude[is_beyond], rule = _brought_to(end, beyond, service)
            direction[is_beyond] = end.place
            assumptions.append(f"Some cycles lie beyond {programme.name(end)}. {rule}")
    return Cycles(amplitude=amplitude, direction=direction, count=count, assumptions=assumptions)


@dataclass(frozen=True, kw_only=True)
class LivesOnDiagram(FittedLives):
    """Its `posterior` is one of the sides', and only gives the question and the draws' weights."""

    diagram: Diagram
    sides: Mapping[Condition, FittedLives]

    def under(self, levels: Levels, miner: str, raised: Array = 0.0) -> Array:
        lives = lives_about(self.posterior)

        @cache
        def table(condition: Condition) -> Array:
            return self.sides[condition].in_service(miner, raised).strength(lives)

        found = np.empty((len(levels.stress), len(self.posterior.weights)))
        for direction, places in levels.by_direction():
            first, *second = self.diagram.resting_on(direction)
            if second:
                line = self.diagram.programme.line(first, second[0], direction)
                strengths = line.drawn(table(first), table(second[0]))
                found[places] = life_in_a_table(levels.stress[places, None], lives, strengths)
            else:
                here = Levels(levels.stress[places], levels.count[places])
                found[places] = self.sides[first].under(here, miner, raised)
        return found

    def changed(self, change: Callable[[Posterior], Posterior]) -> Self:
        sides = {condition: side.changed(change) for condition, side in self.sides.items()}
        return replace(self, posterior=change(self.posterior), sides=sides)

    def share_below(self, raised: Array) -> Array:
        """The true share lies among those of the tested ratios, so take the greatest."""
        return np.max([side.share_below(raised) for side in self.sides.values()], axis=0)
