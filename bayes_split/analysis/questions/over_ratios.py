"""How long do parts last under loads with means, when several stress ratios were tested?"""

from dataclasses import replace

import numpy as np

from bayes_split.analysis import coverage
from bayes_split.analysis.conditions.between import with_the_earliest_look
from bayes_split.analysis.conditions.diagram import Cycles, Diagram, LivesOnDiagram, cycles_within
from bayes_split.analysis.conditions.programme import ProgrammeFit
from bayes_split.analysis.questions import point
from bayes_split.analysis.questions.service_life import ServiceLife, summed
from bayes_split.analysis.sn_curves import check_curve
from bayes_split.analysis.spectrum import Levels, Spectrum, measure_of, scaled
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.messages import S, said_once
from bayes_split.core.scales import RATIO
from bayes_split.core.service_settings import Service
from bayes_split.core.wording import listed
from bayes_split.tables.loads import Loads


def takes_the_diagram(programme: ProgrammeFit, loads: Loads) -> bool:
    return programme.variable.scale == RATIO and loads.mean is not None


def checked_cycles(
    programme: ProgrammeFit, loads: Loads, service: Service, scale: float | None
) -> Cycles:
    """Return the loads' cycles for the diagram, or refuse them. This samples nothing."""
    if programme.variable.scale != RATIO:
        raise InputError(f"Say at which {programme.variable.name} the loads act, with {S.for_}.")
    if loads.mean is None:
        raise InputError(f"The loads have no means. Add those, or give their ratio with {S.for_}.")
    if service.walker == 1:
        raise InputError(f"The diagram follows the means, so leave out {S.walker(1)}.")
    programme.check_scale()
    check_curve(programme.unsampled(None))
    return cycles_within(programme, scaled(loads, scale, programme.first.evidence.unit), service)


def _tested_range(diagram: Diagram, levels: Levels) -> tuple[Array, Array]:
    """Return the lowest and the highest test, in each level's direction."""
    ends = np.empty((2, len(levels.stress)))
    for direction, places in levels.by_direction():
        ends[:, places] = diagram.on_the_line(direction, lambda one: np.c_[[*one.stress_range]])
    return ends[0], ends[1]


def _outside_the_tests(
    curves: LivesOnDiagram, spectrum: Spectrum, cycles: Cycles, tested: tuple[Array, Array]
) -> list[str]:
    diagram, loads, levels = curves.diagram, spectrum.loads, spectrum.levels
    programme, fitted = diagram.programme, diagram.programme.first
    alarms = coverage.of_levels(fitted, levels, *tested)
    largest = np.array(
        [
            one.stress_range[1] * diagram.in_a_unit(direction)
            for direction, one in zip(diagram.directions, diagram.fits.values())
        ]
    )
    alarms += coverage.true_peaks(fitted, loads, largest, diagram.directions)
    slope = float(np.mean([np.median(side.slope) for side in curves.sides.values()]))
    ends = f"R = {programme.conditions[0].label} to {programme.conditions[-1].label}"
    strength = diagram.usual_amplitude(cycles.direction)
    alarms += coverage.other_ratios(fitted, loads, slope, ends, cycles.direction, strength)
    for direction, _ in levels.by_direction():
        if len(pair := diagram.resting_on(direction)) == 2:
            alarms += programme.doubts_about(*pair)
    for condition in programme.refused:
        text = f"The diagram lacks the tests at {programme.name(condition)}, which have no fit."
        alarms.append(Alarm(Code.UNTESTED_CONDITION, text))
    return alarms


def service_life_over_ratios(
    programme: ProgrammeFit,
    loads: Loads,
    service: Service,
    *,
    scale: float | None,
    confidence: float,
) -> ServiceLife:
    cycles = checked_cycles(programme, loads, service, scale)
    diagram = Diagram(programme, confidence)
    levels, evidence = diagram.levels(cycles), programme.first.evidence
    curves = diagram.lives(levels)
    fits = {programme.name(one): diagram.fits[one] for one in curves.sides}
    assumptions = [
        "Each cycle's life comes from the constant-life diagram, and so from the tests at "
        f"{programme.variable.called(listed([one.label for one in curves.sides]))}.",
        *cycles.assumptions,
    ]
    if scale is not None:
        assumptions.append(f"The loads are multiplied by {scale:g}.")
    spectrum = Spectrum(
        levels=levels,
        loads=scaled(loads, scale, evidence.unit),
        stress_is=measure_of(evidence),
        assumptions=assumptions,
    )
    tested = _tested_range(diagram, levels)
    life = summed(
        with_the_earliest_look(list(fits.values())),
        curves,
        spectrum,
        service,
        tested=tested,
        outside=_outside_the_tests(curves, spectrum, cycles, tested),
        of_the_fit=said_once(
            {name: point.doubts_for_lives(point.estimate(one)) for name, one in fits.items()}
        ),
    )
    return replace(life, ratio=None, scope=programme.first.question.scope)
