"""Service loads as cycles of the kind that was tested."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from bayes_split.analysis.evidence import Evidence
from bayes_split.analysis.mean_stress import at_the_tests_ratio
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.arrays import Array
from bayes_split.core.errors import Ambiguity, InputError, positive
from bayes_split.core.measures import MEASURES, PEAK, amplitude_in_a_unit
from bayes_split.core.messages import S
from bayes_split.core.service_settings import Service
from bayes_split.tables.loads import Loads
from bayes_split.tables.vocabulary import same_unit

_MOST_LEVELS = 100
_NO_MEASURE = (
    "Nothing says whether the tests' stress is a range, an amplitude or a peak, and that is a "
    f"factor of two. Give {S.stress_is}."
)


@dataclass(frozen=True)
class Levels:
    """So many cycles a pass at each stress, in the tests' measure."""

    stress: Array
    count: Array
    #: Each level's mean in amplitudes, unless all are like the tests.
    direction: Array = None

    @classmethod
    def of(cls, stress: Array, count: Array) -> "Levels":
        """Return the cycles that do any damage, at distinct stresses from the lowest up."""
        does_damage = (stress > 0) & (count > 0)
        levels, which = np.unique(stress[does_damage], return_inverse=True)
        return cls(levels, np.bincount(which, count[does_damage]))

    @classmethod
    def in_directions(cls, each: Mapping[float, "Levels"]) -> "Levels":
        """Return the levels of several directions together, from the lowest stress up."""
        stress = np.concatenate([levels.stress for levels in each.values()])
        count = np.concatenate([levels.count for levels in each.values()])
        direction = np.repeat(list(each), [len(levels.stress) for levels in each.values()])
        order = np.argsort(stress, kind="stable")
        return cls(stress[order], count[order], direction[order])

    def by_direction(self) -> Iterator[tuple[float, Array]]:
        """Yield each direction, with the places of its levels."""
        if self.direction is None:
            yield math.nan, slice(None)
            return
        for direction in np.unique(self.direction).tolist():
            yield direction, np.flatnonzero(self.direction == direction)

    def coarse(self) -> "Levels":
        """Return few levels, closest at the top. Each cycle is shared by the two beside it."""
        if self.direction is not None:
            return self.in_directions(
                {
                    direction: Levels(self.stress[places], self.count[places]).coarse()
                    for direction, places in self.by_direction()
                }
            )
        if len(self.stress) <= _MOST_LEVELS:
            return self
        depth = np.log(self.stress[-1] / self.stress)
        # A smaller cycle counts as one of a thousandth of the largest.
        levels = min(depth[0], math.log(1000)) * np.linspace(0, 1, _MOST_LEVELS) ** 2
        place = np.interp(depth, levels, np.arange(_MOST_LEVELS))
        above = np.minimum(place.astype(int), _MOST_LEVELS - 2)
        share_above = (levels[above + 1] - depth).clip(0) / np.diff(levels)[above]
        count = np.bincount(above, self.count * share_above, _MOST_LEVELS)
        count += np.bincount(above + 1, self.count * (1 - share_above), _MOST_LEVELS)
        return Levels.of(self.stress[-1] * np.exp(-levels), count)


@dataclass(frozen=True, kw_only=True)
class Spectrum:
    """One pass of the loads, with what was assumed and found in converting them."""

    levels: Levels
    #: The loads as they were given, times any scale.
    loads: Loads
    #: Whether the tests were taken to have one ratio.
    is_converted: bool = False
    stress_is: str
    assumptions: list[str]

    @property
    def cycles(self) -> float:
        return float(self.loads.count.sum())


def scaled(loads: Loads, scale: float | None, unit: str) -> Loads:
    if scale is None:
        if not same_unit(loads.unit, unit):
            raise InputError(
                f"The loads are in {loads.unit}, and the tests in {unit}. Convert them, or give "
                f"the factor as {S.loads_scale}."
            )
        return loads
    scale = positive("loads_scale", scale)
    mean = None if loads.mean is None else scale * loads.mean
    return replace(loads, amplitude=scale * loads.amplitude, mean=mean)


def _without_their_ratio(loads: Loads) -> Loads:
    text = (
        "The loads give their stress ratio, but the tests' is not known, so the two are taken to "
        f"be alike. Give the tests' {S.ratio}."
    )
    return replace(loads, mean=None, warnings=(*loads.warnings, Alarm(Code.UNTESTED_RATIO, text)))


def measure_of(evidence: Evidence) -> str:
    """Return what the tests' stress is, or ask."""
    if evidence.cycle.stress_is is None:
        choices = {word.title(): {"stress_is": word} for word in MEASURES}
        raise Ambiguity(_NO_MEASURE, "What is the tests' stress?", choices)
    return evidence.cycle.stress_is


def spectrum_of(
    loads: Loads, service: Service, evidence: Evidence, scale: float | None
) -> Spectrum:
    """Return the loads in the tests' measure and at their ratio. This samples nothing."""
    stress_is, ratio = measure_of(evidence), evidence.cycle.ratio
    in_a_unit = amplitude_in_a_unit(stress_is, ratio)
    loads = scaled(loads, scale, evidence.unit)
    if loads.is_by_ratio and ratio is None and service.walker is None:
        loads = _without_their_ratio(loads)
    amplitude, assumption = at_the_tests_ratio(loads, ratio, service)
    assumptions = [assumption]
    if scale is not None:
        assumptions.append(f"The loads are multiplied by {scale:g}.")
    return Spectrum(
        levels=Levels.of(amplitude / in_a_unit, loads.count),
        loads=loads,
        is_converted=stress_is == PEAK or (loads.mean is not None and service.walker != 1),
        stress_is=stress_is,
        assumptions=assumptions,
    )
