"""The scales on which a condition of the tests may lie between two others."""

import math

from bayes_split.core.measures import mean_in_amplitudes

RATIO, LOG, LINEAR = SCALES = ("ratio", "log", "linear")
#: A cycle from zero into compression has no finite ratio. This one is as good.
ENDLESS_RATIO = 1000.0


def place_on(scale: str, value: float) -> float:
    """Return a value's place. That of a stress ratio is its cycle's mean, in amplitudes."""
    if scale == RATIO:
        return mean_in_amplitudes(value)
    return math.log(value) if scale == LOG else value


def value_at(scale: str, place: float) -> float:
    if scale == RATIO:
        return ENDLESS_RATIO if place == -1 else (place - 1) / (place + 1)
    return math.exp(place) if scale == LOG else place


def are_one_ratio(first: float, second: float) -> bool:
    """Whether they differ only by rounding: at one amplitude, their peaks are within 1.5%."""
    if 1 in (first, second):
        return first == second
    one, other = mean_in_amplitudes(first), mean_in_amplitudes(second)
    return abs(one - other) <= 0.015 * (1 + abs(one))


def is_mainly_compression(ratio: float) -> bool:
    return abs(ratio) > 1
