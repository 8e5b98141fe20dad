"""From service cycles to the test cycles that do the same damage, by Walker's rule."""

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.messages import S
from bayes_split.core.service_settings import Service
from bayes_split.core.wording import percent
from bayes_split.tables.loads import Loads

_USUAL_EXPONENT = 0.5


def fully_reversed(amplitude: Array, mean: Array, exponent: float) -> Array:
    """Return Walker's amplitude at a mean of zero. A cycle needs some tension to have one."""
    return (mean + amplitude) ** (1 - exponent) * amplitude**exponent


def at_the_tests_ratio(loads: Loads, service: Service) -> tuple[Array, str]:
    """Return the amplitude of a test that does the same damage, and what that assumes."""
    amplitude, mean, ratio = loads.amplitude, loads.mean, service.ratio
    if mean is None:
        if service.walker not in (None, 1):
            raise InputError(f"{S.walker} is for mean stresses, and the loads have no such column.")
        return amplitude, "The loads have no means, so they are taken at the tests' ratio."
    if service.walker == 1:
        return amplitude, "Mean stresses are ignored."
    if ratio is None:
        raise InputError(
            f"The loads have mean stresses, so give the tests' stress {S.ratio}, such as 0.1 or "
            f"-1. Or ignore means with {S.walker(1)}, as codes do for welds that are not "
            "stress-relieved."
        )
    exponent, has_tension = service.walker or _USUAL_EXPONENT, mean + amplitude > 0
    of_a_test = fully_reversed(1.0, (1 + ratio) / (1 - ratio), exponent)
    equivalent = amplitude.copy()
    equivalent[has_tension] = (
        fully_reversed(amplitude[has_tension], mean[has_tension], exponent) / of_a_test
    )
    text = f"Means are brought to the tests' ratio of {ratio:g} by Walker's rule, with {exponent:g}"
    if service.walker is None:
        equivalent = np.maximum(equivalent, amplitude)
        text += "; a lower mean than the tests' earns no credit"
    elif not has_tension.all():
        share = percent(loads.count[~has_tension].sum() / loads.count.sum(), 2)
        text += f"; the {share} of cycles that are wholly in compression count by their amplitude"
    return equivalent, f"{text}."
