"""Can two batches be compared? They must be alike in all but what is asked about."""

from bayes_split.analysis.evidence import Evidence
from bayes_split.analysis.fitted import Fitted
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.errors import InputError
from bayes_split.core.measures import Cycle
from bayes_split.core.messages import S, Setting
from bayes_split.core.options import options_of
from bayes_split.core.settings import Target
from bayes_split.core.temperatures import DEGREES_IN_A_ROOM
from bayes_split.tables.vocabulary import same_unit

#: Lots of one material hardly differ by this factor, and ksi and MPa or lbf and N by more.
_UNLIKE_UNITS = 2
#: Which point is compared must be the same in both batches.
_SAME_IN_BOTH = [*(name for name in options_of(Target) if name not in ("life", "required")), "lots"]


def check_alike(new: Fitted, old: Fitted) -> None:
    if not same_unit(new.evidence.unit, old.evidence.unit):
        raise InputError(
            f"One batch is in {new.evidence.unit} and the other in {old.evidence.unit}. Convert "
            "one."
        )
    if new.evidence.quantity != old.evidence.quantity:
        quantities = f"{new.evidence.quantity} and {old.evidence.quantity}"
        if "stress" not in (
            new.evidence.quantity,
            old.evidence.quantity,
        ):  # the default word
            raise InputError(f"The batches were tested by different quantities: {quantities}.")
    measures = new.evidence.cycle.stress_is, old.evidence.cycle.stress_is
    if None not in measures and measures[0] != measures[1]:
        raise InputError(
            f"One batch gives the {measures[0]} of its cycle, and the other the {measures[1]}. "
            "Convert one."
        )
    questions = new.question, old.question
    for name in _SAME_IN_BOTH:
        if getattr(questions[0], name) != getattr(questions[1], name):
            raise InputError(f"The batches differ in {Setting(name)}. Give both the same.")
    if (questions[0].life is None) != (questions[1].life is None):
        raise InputError(f"Only one batch is for a design life. Give both a {S.life}.")


def unlike_cycles(new: Cycle, old: Cycle, is_one_table: bool) -> Alarm | None:
    """Refuse two sources at different ratios. Within one table, the user has chosen to compare."""
    if not new.has_the_ratio_of(old):
        text = f"The new batch was tested at {new.ratio_text}, and the old one at {old.ratio_text}."
        if not is_one_table:
            raise InputError(f"{text} Compare tests at one ratio.")
        return Alarm(Code.UNLIKE_CYCLES, f"{text} The ratios show that too.")
    if (new.stress_is is None) != (old.stress_is is None):
        return Alarm(
            Code.UNLIKE_CYCLES,
            f"One batch gives the {new.stress_is or old.stress_is} of its cycle, and the other "
            f"does not say, which could be a factor of two. If they are alike, give {S.stress_is}.",
        )
    with_a_ratio = [cycle for cycle in (new, old) if cycle.ratio is not None or cycle.ratios]
    if len(with_a_ratio) == 1:
        return Alarm(
            Code.UNLIKE_CYCLES,
            f"One batch was tested at {with_a_ratio[0].ratio_text}, and the other does not say. If "
            f"they are alike, give {S.ratio}.",
        )
    return None


def unlike_units(new: Evidence, old: Evidence, ratio: float) -> Alarm | None:
    """Two files may be in different units, unless both name theirs."""
    if (new.unit and old.unit) or 1 / _UNLIKE_UNITS < ratio < _UNLIKE_UNITS:
        return None
    unnamed = "only one names its unit" if new.unit or old.unit else "neither names its unit"
    return Alarm(
        Code.UNLIKE_TESTS,
        f"One batch is over {_UNLIKE_UNITS} times as strong as the other, and {unnamed}. If they "
        f"are in the same unit, give {S.unit}.",
    )


def _are_unlike(first: str, second: str) -> bool:
    try:
        return abs(float(first) - float(second)) > DEGREES_IN_A_ROOM
    except ValueError:
        return first != second


def unlike_conditions(new: Evidence, old: Evidence) -> list[Alarm]:
    return [
        Alarm(
            Code.UNLIKE_TESTS,
            f"The new batch was tested at {name} {value}, and the old one at "
            f"{old.conditions[name]}. The ratios show that too.",
        )
        for name, value in new.conditions.items()
        if name in old.conditions and _are_unlike(value, old.conditions[name])
    ]
