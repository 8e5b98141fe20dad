"""Range, amplitude or peak: how a cycle's stress is measured. It is never guessed."""

from bayes_split.core.errors import InputError, number, one_of
from bayes_split.core.messages import S, Setting

RANGE, AMPLITUDE, PEAK = MEASURES = ("range", "amplitude", "peak")


def named(quantity: str, measure: str | None) -> str:
    """Return a name such as "stress range" or "peak load"."""
    if measure is None or measure in quantity:
        return quantity
    return f"peak {quantity}" if measure == PEAK else f"{quantity} {measure}"


def with_measure(stress: str, measure: str | None) -> str:
    """Write "120 MPa range", if the measure is known."""
    return f"{stress} {measure}" if measure else stress


def settled(in_table: str | None, given: str | None) -> str | None:
    """Return the tests' measure, from the table's heading or from the user. They must agree."""
    if given is None:
        return in_table
    if in_table not in (None, one_of(S.stress_is, given, MEASURES)):
        raise InputError(
            f"The table's heading says {in_table}, but {S.stress_is} says {given}. Mend one."
        )
    return given


def stress_ratio(name: str, value: float) -> float:
    """Return R, a cycle's least stress over its greatest, for a cycle with some tension."""
    if number(name, value) >= 1:
        raise InputError(
            f"{Setting(name)} is the least stress over the greatest, and must be below 1, not "
            f"{value:g}. Tests wholly in compression cannot be converted."
        )
    return float(value)


def amplitude_in_a_unit(measure: str, ratio: float | None) -> float:
    """Return the amplitude of a cycle whose stress is 1 by this measure."""
    if measure == AMPLITUDE:
        return 1.0
    if measure == RANGE:
        return 0.5
    if ratio is None:
        raise InputError(f"The tests' stresses are peaks: give their {S.ratio}, such as 0.1.")
    return (1 - stress_ratio("ratio", ratio)) / 2
