"""Does a question lie inside what was tested? Each function gives the alarms for where it does not.

An alarm's text holds only what was tested and asked, and no figure from the draws, so that a
campaign can keep its acceptance for that very question.
"""

import math

import numpy as np

from bayes_split.analysis.evidence import Evidence
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.spectrum import Spectrum
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.arrays import Array
from bayes_split.core.measures import angle, mean_in_amplitudes
from bayes_split.core.messages import S
from bayes_split.core.wording import amount, life_text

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


def _beyond_the_stresses(fitted: Fitted, what: str, stress: float) -> list[str]:
    """`what` starts the sentence, and ends in the `stress`."""
    lowest, highest = fitted.trials.stress.min(), fitted.trials.stress.max()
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
    unit, lowest = fitted.evidence.unit, fitted.trials.stress.min()
    alarms = _beyond_the_stresses(fitted, f"The life is asked at {amount(stress, unit, 6)}", stress)
    if alarms or stress >= lowest:
        return alarms
    return [
        f"{amount(stress, unit, 6)} is below the tests, which went down to "
        f"{amount(lowest, unit, 3)}. That life rests on the curve's shape."
    ]


def _is_a_metal(fitted: Fitted) -> bool:
    """Real metals and welds follow Walker's rule at other ratios, and laminates do not."""
    material = fitted.model.material
    return material is not None and material.name in ("metal", "weld")


def _true_peaks(fitted: Fitted, spectrum: Spectrum, amplitude: Array, mean: Array) -> list[str]:
    ratio, unit = fitted.evidence.cycle.ratio, fitted.evidence.unit
    tested = fitted.trials.stress.max() * spectrum.amplitude_in_a_unit
    its_mean = 0.0 if ratio is None else tested * mean_in_amplitudes(ratio)
    highest, lowest = its_mean + tested, its_mean - tested
    floor = min(lowest, -_SLIGHT_COMPRESSION * highest)
    peak, trough, beyond = (mean + amplitude).max(), (mean - amplitude).min(), []
    if peak > max(highest, 0) * _ROUNDING:
        beyond.append(f"{amount(peak, unit, 3)} in tension")
    if trough < floor * _ROUNDING:
        beyond.append(f"{amount(trough, unit, 3)} in compression")
    if not beyond:
        return []
    tests = f"the tests ran only from {amount(lowest, digits=3)} to {amount(highest, unit, 3)}"
    if ratio is None:
        tests = (
            f"with no {S.ratio} the tests are known to have reached only {amount(tested, unit, 3)}"
        )
    text = (
        f"The loads reach {' and '.join(beyond)}, but {tests}. Parts may yield, buckle or break "
        "at once there, however small the cycle."
    )
    return [Alarm(Code.PEAK_BEYOND_TESTS, text)]


def _other_ratios(
    fitted: Fitted, spectrum: Spectrum, amplitude: Array, mean: Array, slope: float
) -> list[str]:
    """Weigh the cycles far from the tests' ratio at their worst: as tests with the same peak."""
    ratio, count = fitted.evidence.cycle.ratio, spectrum.loads.count[spectrum.loads.are_cycles]
    cure = "Test at their ratios."
    if fitted.model.material is None:
        cure = f"If this is a metal, give {S.material('metal')}. If not, test at their ratios."
    if ratio is None:
        text = "The loads have mean stresses, which are ignored, and the tests' ratio is not known."
        return [Alarm(Code.UNTESTED_RATIO, f"{text} Only the weld codes allow that. {cure}")]
    is_far = abs(np.arctan2(mean, amplitude) - angle(ratio)) > _FAR_ANGLE
    same_peak = (abs(mean) + amplitude) / (abs(mean_in_amplitudes(ratio)) + 1)
    worst = np.where(is_far, np.maximum(same_peak, amplitude), amplitude)
    damage = count * (worst / worst.max()) ** slope
    if damage[is_far].sum() <= _SLIGHT_DAMAGE * damage.sum():
        return []
    largest = np.argmax(is_far * worst)
    low, high = mean[largest] - amplitude[largest], mean[largest] + amplitude[largest]
    cycle = f"{amount(low, digits=3)} to {amount(high, fitted.evidence.unit, 3)}"
    text = (
        f"Much of the damage may come from cycles far from the tests' R = {ratio:.3g}, such as "
        f"{cycle}. At other ratios, real laminates broke in a fiftieth of such a safe life. {cure}"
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
    """Return where loads leave the tests. `slope` is the S-N curve's k."""
    loads, top = spectrum.loads, spectrum.levels.stress[-1]
    reach = f"The loads reach {amount(top, fitted.evidence.unit, 3)}, in the tests' terms"
    alarms = _beyond_the_stresses(fitted, reach, top)
    if spectrum.is_converted:
        alarms += _no_one_ratio(fitted.evidence)
    if loads.mean is None:
        return alarms
    # A block with no amplitude does no damage, but it still has its peak.
    applied = loads.count > 0
    alarms += _true_peaks(fitted, spectrum, loads.amplitude[applied], loads.mean[applied])
    if not _is_a_metal(fitted):
        amplitude, mean = loads.amplitude[loads.are_cycles], loads.mean[loads.are_cycles]
        alarms += _other_ratios(fitted, spectrum, amplitude, mean, slope)
    return alarms
