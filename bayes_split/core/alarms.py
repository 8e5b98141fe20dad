"""Warnings that may overturn an answer. Each has a code, which stays the same in every release."""

from collections.abc import Collection, Iterable
from enum import StrEnum
from typing import Any, Self

from bayes_split.core.errors import InputError, one_of
from bayes_split.core.messages import Message, message


class Code(StrEnum):
    """`docs/checks.md` says what each means, and what to do."""

    # The input
    POOLED_LOTS = "pooled-lots"
    POOLED_CONDITIONS = "pooled-conditions"
    POOLED_RATIOS = "pooled-ratios"
    ROWS_LEFT_OUT = "rows-left-out"
    MISSING_RESULTS = "missing-results"
    LIFE_UNIT = "life-unit"
    STRAY_LIFE = "stray-life"
    UNTIMED_RUNOUTS = "untimed-runouts"
    LIVES_DO_NOT_FALL = "lives-do-not-fall"
    REVERSED_OUTCOMES = "reversed-outcomes"
    FAILED_CONTROLS = "failed-controls"
    PILED_STRENGTHS = "piled-strengths"
    REPEATED_RESULTS = "repeated-results"
    GUESSED_RETESTS = "guessed-retests"
    FLAW_UNIT = "flaw-unit"
    UNLIKE_SHEET = "unlike-sheet"
    UNKNOWN_HEADING = "unknown-heading"
    # The model
    CONTRADICTED_FAMILY = "contradicted-family"
    CONTRADICTED_SLOPE = "contradicted-slope"
    CONTRADICTED_SCATTER = "contradicted-scatter"
    UNUSUAL_MATERIAL = "unusual-material"
    CURVE_MISFIT = "curve-misfit"
    UNSEEN_WEAKNESS = "unseen-weakness"
    FLAWS_AS_CUTS = "flaws-as-cuts"
    BOLDER_PRIORS = "bolder-priors"
    BOLDER_LOTS = "bolder-lots"
    FEW_SPECIMENS = "few-specimens"
    ONE_LOT = "one-lot"
    SAMPLER = "sampler"
    DESIGN_ABOVE_TESTS = "design-above-tests"
    # The question
    NO_DESIGN_VALUE = "no-design-value"
    REQUIREMENT_UNIT = "requirement-unit"
    UNCOUNTED_LOOKS = "uncounted-looks"
    LIFE_BEYOND_TESTS = "life-beyond-tests"
    ABOVE_TESTS = "above-tests"
    FAR_BELOW_TESTS = "far-below-tests"
    PEAK_BEYOND_TESTS = "peak-beyond-tests"
    UNTESTED_RATIO = "untested-ratio"
    UNREAD_COLUMN = "unread-column"
    UNCLEAR_LOADS = "unclear-loads"
    UNLIKE_CYCLES = "unlike-cycles"
    UNLIKE_TESTS = "unlike-tests"
    TOO_FEW_LIVES = "too-few-lives"
    WORSE_TAIL = "worse-tail"
    SLOPE_ALONE = "slope-alone"
    UNTESTED_CONDITION = "untested-condition"


#: These are about one question, and say nothing of another that is put to the same results.
OF_A_QUESTION = frozenset(list(Code)[list(Code).index(Code.NO_DESIGN_VALUE) :])
#: While one of these stands, there is no design value.
CONTRADICTIONS = (Code.CONTRADICTED_FAMILY, Code.CONTRADICTED_SLOPE, Code.CONTRADICTED_SCATTER)


class Alarm(Message):
    """A warning that may overturn the answer. As a string it is its text.

    Attributes
    ----------
    code : str
        Such as "pooled-lots". Give it in `accept` once you have looked into the alarm.
    text : str
    accepted : bool
        Until it is, no requirement is met and no batch is no worse.
    """

    code: str
    accepted: bool

    def __new__(cls, code: str, text: str, accepted: bool = False) -> Self:
        self = super().__new__(cls, text)
        self.code, self.accepted = Code(code).value, accepted
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Alarm, (self.code, self.template, self.accepted)

    def __repr__(self) -> str:
        return f"Alarm(code={self.code!r}, text={str(self)!r}, accepted={self.accepted})"

    @property
    def text(self) -> Message:
        return Message(self.template)

    def rewritten(self, template: str) -> Self:
        return type(self)(self.code, template, self.accepted)

    def to_dict(self) -> dict[str, Any]:
        return {"code": self.code, "text": self.text, "accepted": self.accepted}


def alarms_in(warnings: Iterable[str]) -> tuple[Alarm, ...]:
    return tuple(text for text in warnings if isinstance(text, Alarm))


def standing(warnings: Iterable[str]) -> list[Alarm]:
    """Return the alarms that have not been accepted."""
    return [alarm for alarm in alarms_in(warnings) if not alarm.accepted]


def contradictions(warnings: Iterable[str]) -> list[Alarm]:
    """Return the alarms that stand, and say that the results contradict the model."""
    return [alarm for alarm in standing(warnings) if alarm.code in CONTRADICTIONS]


def alarms_first(warnings: Iterable[str]) -> tuple[Message, ...]:
    """Return each warning once: the alarms that stand, those accepted, and then the others."""

    def rank(text: Message) -> int:
        return int(text.accepted) if isinstance(text, Alarm) else 2

    return tuple(sorted(dict.fromkeys(map(message, warnings)), key=rank))


def with_code(text: str) -> Message:
    """Return a warning as it is shown, which for an alarm is with its code."""
    if not isinstance(text, Alarm):
        return message(text)
    start = "This alarm was accepted: " if text.accepted else ""
    return Message(f"{start}{text.template} [{text.code}]")


def while_they_stand(alarms: Collection[Alarm]) -> str:
    """Write "while an alarm stands (pooled-lots)"."""
    codes = dict.fromkeys(alarm.code for alarm in alarms)
    return f"while {'alarms stand' if len(codes) > 1 else 'an alarm stands'} ({', '.join(codes)})"


def stored_alarms(warnings: Iterable[str]) -> list[list[str]]:
    """Return each alarm's code and template, as a journal and an export keep them."""
    return [[alarm.code, alarm.template] for alarm in alarms_in(warnings)]


def checked_codes(name: str, given: Any) -> tuple[str, ...]:
    """Return the codes in a list, or in text with commas between them."""
    if not isinstance(given, Iterable):
        raise InputError(f"{name} takes the codes of alarms, such as pooled-lots, not {given!r}.")
    texts = [given] if isinstance(given, str) else given
    codes = (
        code.strip()
        for text in texts
        for code in (text.code if isinstance(text, Alarm) else str(text)).split(",")
    )
    known = [code.value for code in Code]
    return tuple(dict.fromkeys(one_of("alarm", code, known) for code in codes if code))
