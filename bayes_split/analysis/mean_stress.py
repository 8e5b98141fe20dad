"""From service cycles to the test cycles that do the same damage, by Walker's rule."""

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.measures import check_tension, mean_in_amplitudes
from bayes_split.core.messages import S
from bayes_split.core.service_settings import Service
from bayes_split.tables.loads import Loads

_USUAL_EXPONENT = 0.5


def fully_reversed(amplitude: Array, mean: Array, exponent: float) -> Array:
    """Return Walker's amplitude at a mean of zero. A cycle needs some tension to have one."""
    return (mean + amplitude) ** (1 - exponent) * amplitude**exponent


def at_the_tests_ratio(loads: Loads, ratio: float | None, service: Service) -> tuple[Array, str]:
    """Return the amplitude of a test that does the same damage, and what that assumes."""
    amplitude, mean = loads.amplitude, loads.mean
    if mean is None:
        if service.walker not in (None, 1):
            raise InputError(f"{S.walker} is for mean stresses, and the loads have no such column.")
        return amplitude, "The loads have no means, so they are taken to be like the tests' cycles."
    if service.walker == 1:
        return amplitude, "Mean stresses are ignored."
    if ratio is None:
        raise InputError(
            f"The loads have mean stresses, so give the tests' stress {S.ratio}, such as 0.1 or "
            f"-1. Or ignore means with {S.walker(1)}, as codes do for welds that are not "
            "stress-relieved."
        )
    check_tension(ratio)
    exponent, tests_mean = service.walker or _USUAL_EXPONENT, mean_in_amplitudes(ratio)
    # Walker's rule would let the damage fall to nothing as a cycle's tension does.
    least_mean = min(tests_mean, 0) * amplitude
    of_a_test = fully_reversed(1.0, tests_mean, exponent)
    equivalent = fully_reversed(amplitude, np.maximum(mean, least_mean), exponent) / of_a_test
    text = f"Means are brought to the tests' ratio of {ratio:g} by Walker's rule, with {exponent:g}"
    if service.walker is None:
        equivalent = np.maximum(equivalent, amplitude)
        text += "; a lower mean than the tests' earns no credit"
    elif (mean < least_mean).any():
        text += "; a mean in compression earns no further credit"
    return equivalent, f"{text}."
