"""Does a question lie inside what was tested? Each function gives the alarms for where it does not.

An alarm's text holds only what was tested and asked, and no figure from the draws, so that a
campaign can keep its acceptance for that very question.
"""

import math

import numpy as np

from bayes_split.analysis.evidence import Evidence
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.spectrum import Levels, Spectrum
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.arrays import Array
from bayes_split.core.measures import amplitude_in_a_unit, mean_in_amplitudes
from bayes_split.core.messages import S
from bayes_split.core.wording import amount, life_text
from bayes_split.tables.loads import Loads

#: A stress that lies this factor below the tests may be in another unit.
_FAR_BELOW = 5
#: Nothing is decided for a life of more than so many times the longest test.
_FAR_BEYOND = 3
#: A ratio is far from the tests' beyond this angle, as R = -0.1 and 0.3 are from 0.1. Such cycles
#: may do this share of the damage. `benchmarks/gate.py` scores both on real programmes.
_FAR_ANGLE, _SLIGHT_DAMAGE = math.radians(10), 0.1
#: Compression is taken as tested up to this share of the greatest tension that was.
_SLIGHT_COMPRESSION = 0.1
_ROUNDING = 1.001


def uncounted_looks(evidence: Evidence) -> Alarm | None:
    looks = evidence.looks
    if looks is None and evidence.is_of_a_campaign:
        return Alarm(
            Code.UNCOUNTED_LOOKS,
            "This export does not say how far its campaign had got, and an early look needs a "
            "higher chance. Ask this of the campaign's own file, or export it again.",
        )
    if looks is not None and looks.planned_before > looks.planned:
        return Alarm(
            Code.UNCOUNTED_LOOKS,
            f"These results come from a campaign that planned {looks.planned_before:,.0f}, and "
            f"this one plans {looks.planned:,.0f}. To stop early on good results needs a higher "
            "chance: ask this of the first campaign.",
        )
    return None


def life_beyond_tests(fitted: Fitted, cycles: float | None) -> Alarm | None:
    """`cycles` is the life for which something is to be decided, if any."""
    longest = fitted.longest_test
    if not cycles or not longest or cycles <= _FAR_BEYOND * longest:
        return None
    return Alarm(
        Code.LIFE_BEYOND_TESTS,
        f"No test went beyond {life_text(longest)}, and this is asked for {life_text(cycles)}. "
        "There the answer rests on the curve's shape alone.",
    )


def _beyond_the_stresses(
    fitted: Fitted, what: str, stress: float, tested: tuple[float, float]
) -> list[str]:
    """`what` starts the sentence, and ends in the `stress`."""
    lowest, highest = tested
    unit = fitted.evidence.unit
    if stress > highest * _ROUNDING:
        text = (
            f"{what}, above the highest test at {amount(highest, unit, 3)}. The curve is not known "
            "there, and parts may yield or break at once."
        )
        return [Alarm(Code.ABOVE_TESTS, text)]
    if stress < lowest / _FAR_BELOW:
        text = (
            f"{what}, far below the lowest test at {amount(lowest, unit, 3)}. Is that in the "
            "tests' unit?"
        )
        return [Alarm(Code.FAR_BELOW_TESTS, text)]
    return []


def of_one_stress(fitted: Fitted, stress: float) -> list[str]:
    unit, lowest = fitted.evidence.unit, fitted.stress_range[0]
    asked = f"The life is asked at {amount(stress, unit, 6)}"
    alarms = _beyond_the_stresses(fitted, asked, stress, fitted.stress_range)
    if alarms or stress >= lowest:
        return alarms
    return [
        f"{amount(stress, unit, 6)} is below the tests, which went down to "
        f"{amount(lowest, unit, 3)}. That life rests on the curve's shape."
    ]


def of_levels(fitted: Fitted, levels: Levels, lowest: Array, highest: Array) -> list[str]:
    """Judge the level that reaches furthest. The tests' ends may differ from level to level."""
    lowest, highest, stress = np.broadcast_arrays(lowest, highest, levels.stress)
    top = np.argmax(stress / highest)
    reach = f"The loads reach {amount(stress[top], fitted.evidence.unit, 3)}, in the tests' terms"
    return _beyond_the_stresses(fitted, reach, stress[top], (lowest[top], highest[top]))


def true_peaks(fitted: Fitted, loads: Loads, largest: Array, direction: Array) -> list[str]:
    """`largest` is the greatest amplitude that was tested, in each `direction` that was."""
    assert loads.mean is not None
    unit = fitted.evidence.unit
    highest, lowest = np.max(largest * (direction + 1)), np.min(largest * (direction - 1))
    floor = min(lowest, -_SLIGHT_COMPRESSION * highest)
    # A block with no amplitude does no damage, but it still has its peak.
    amplitude, mean = loads.amplitude[loads.count > 0], loads.mean[loads.count > 0]
    peak, trough, beyond = (mean + amplitude).max(), (mean - amplitude).min(), []
    if peak > max(highest, 0) * _ROUNDING:
        beyond.append(f"{amount(peak, unit, 3)} in tension")
    if trough < floor * _ROUNDING:
        beyond.append(f"{amount(trough, unit, 3)} in compression")
    if not beyond:
        return []
    tests = f"the tests ran only from {amount(lowest, digits=3)} to {amount(highest, unit, 3)}"
    if fitted.evidence.cycle.ratio is None:
        tests = (
            f"with no {S.ratio} the tests are known to have reached only {amount(highest, unit, 3)}"
        )
    text = (
        f"The loads reach {' and '.join(beyond)}, but {tests}. Parts may yield, buckle or break "
        "at once there, however small the cycle."
    )
    return [Alarm(Code.PEAK_BEYOND_TESTS, text)]


def _cure_for_ratios(fitted: Fitted) -> str:
    if fitted.model.material is None:
        return f"If this is a metal, give {S.material('metal')}. If not, test at their ratios."
    return "Test at their ratios."


def other_ratios(
    fitted: Fitted, loads: Loads, slope: float, ratios: str, nearest: Array, strength: Array = 1.0
) -> list[str]:
    """Weigh the cycles far from the tested `ratios` at their worst: as tests with the same peak.

    `nearest` is the direction that was tested nearest to each cycle, and `strength` the amplitude
    that parts bear there.
    """
    assert loads.mean is not None
    if fitted.is_of_a_metal:
        return []
    amplitude, mean, count = (
        x[loads.are_cycles] for x in (loads.amplitude, loads.mean, loads.count)
    )
    is_far = abs(np.arctan2(mean, amplitude) - np.arctan(nearest)) > _FAR_ANGLE
    same_peak = (abs(mean) + amplitude) / (abs(nearest) + 1)
    worst = np.where(is_far, np.maximum(same_peak, amplitude), amplitude) / strength
    damage = count * (worst / worst.max()) ** slope
    if damage[is_far].sum() <= _SLIGHT_DAMAGE * damage.sum():
        return []
    largest = np.argmax(is_far * worst)
    low, high = mean[largest] - amplitude[largest], mean[largest] + amplitude[largest]
    cycle = f"{amount(low, digits=3)} to {amount(high, fitted.evidence.unit, 3)}"
    text = (
        f"Much of the damage may come from cycles far from the tests' {ratios}, such as "
        f"{cycle}. At other ratios, real laminates broke in a fiftieth of such a safe life. "
        f"{_cure_for_ratios(fitted)}"
    )
    return [Alarm(Code.UNTESTED_RATIO, text)]


def _no_one_ratio(evidence: Evidence) -> list[str]:
    if evidence.cycle.ratios is None or evidence.cycle.ratio is None:
        return []
    text = (
        f"The tests ran at {evidence.cycle.ratio_text}, but the loads are converted as if all were "
        f"at {evidence.cycle.ratio:g}."
    )
    return [Alarm(Code.UNTESTED_RATIO, text)]


def of_loads(fitted: Fitted, spectrum: Spectrum, slope: float) -> list[str]:
    """Return where loads leave tests at one ratio. `slope` is the S-N curve's k."""
    loads, ratio = spectrum.loads, fitted.evidence.cycle.ratio
    alarms = of_levels(fitted, spectrum.levels, *fitted.stress_range)
    if spectrum.is_converted:
        alarms += _no_one_ratio(fitted.evidence)
    if loads.mean is None:
        return alarms
    direction = 0.0 if ratio is None else mean_in_amplitudes(ratio)
    largest = fitted.stress_range[1] * amplitude_in_a_unit(spectrum.stress_is, ratio)
    alarms += true_peaks(fitted, loads, largest, direction)
    if ratio is not None:
        alarms += other_ratios(fitted, loads, slope, f"R = {ratio:.3g}", direction)
    elif not fitted.is_of_a_metal:
        text = (
            "The loads have mean stresses, which are ignored, and the tests' ratio is not known. "
            f"Only the weld codes allow that. {_cure_for_ratios(fitted)}"
        )
        alarms.append(Alarm(Code.UNTESTED_RATIO, text))
    return alarms
