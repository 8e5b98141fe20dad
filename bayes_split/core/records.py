"""The records that every method shares: a result, and a step to test."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

from bayes_split.core.answer import paragraphs_html
from bayes_split.core.errors import InputError, number, positive, whole
from bayes_split.core.messages import message
from bayes_split.core.wording import amount, counted, life_text
from bayes_split.core.words import words_of

#: A part's id, as its survey gives it.
Part = str | int
#: The mark of ordinary specimens.
ORDINARY = math.inf


def _short_repr(record: Any) -> str:
    """Write a record without the fields that are at their defaults."""
    values = ((item, getattr(record, item.name)) for item in fields(record))
    shown = (f"{item.name}={value!r}" for item, value in values if value != item.default)
    return f"{type(record).__name__}({', '.join(shown)})"


#: The note of a failure that was taken back by an undo, and not voided.
UNDONE = "undone"


@dataclass(frozen=True, repr=False)
class Group:
    """Specimens tested at one stress, and how many failed.

    Attributes
    ----------
    stress : float
        The stress really applied, in the user's unit.
    specimens, failures : int
    weakened_to : float or None
        The cut of weakened specimens; None for ordinary ones.
    specimen_id, note : str
        Free text, kept as typed. In a screened test the id is the part's id in the survey.
    reading : float or None
        A screened part's reading.
    flaw_size : float or None
        The size of the flaw machined into these specimens.
    cycles : float or None
        When they failed or were stopped. For a group with both outcomes, how long it was tested.
    survived : float or None
        A lower stress that they had already survived, in an earlier test or step.
    is_strength : bool
        Whether `stress` is where they broke under a rising load: see `measured`.
    lot : str
        The lot, heat or batch that they came from. A specimen is its lot and its id.
    date : str
        When they were tested, as the lab's sheet gives it. It is no part of the result.
    """

    stress: float
    specimens: int
    failures: int
    weakened_to: float | None = None
    specimen_id: str = ""
    note: str = ""
    reading: float | None = None
    flaw_size: float | None = None
    cycles: float | None = None
    survived: float | None = None
    is_strength: bool = False
    lot: str = ""
    date: str = field(default="", compare=False)

    __repr__ = _short_repr

    @classmethod
    def measured(cls, strength: float, **more: Any) -> "Group":
        """Return one specimen that broke under a rising load.

        Parameters
        ----------
        strength : float
            The stress at which it broke.
        **more
            Other fields, such as `specimen_id` and `lot`.

        Returns
        -------
        Group

        Examples
        --------
        >>> from bayes_split import Group
        >>> Group.measured(512, lot="A").is_strength
        True
        """
        return cls(positive("strength", strength), 1, 1, is_strength=True, **more)

    def __post_init__(self) -> None:
        object.__setattr__(self, "stress", positive("stress", self.stress))
        object.__setattr__(self, "specimens", whole("specimens", self.specimens, 1))
        object.__setattr__(self, "failures", whole("failures", self.failures))
        for name in ("specimen_id", "note", "lot", "date"):
            object.__setattr__(self, name, str(getattr(self, name)))
        if self.failures > self.specimens:
            raise InputError(
                f"{self.failures} failures among {counted(self.specimens, 'specimen')}. "
                "Are the two columns swapped?"
            )
        checks = {"weakened_to": positive, "reading": number, "flaw_size": positive}
        marked = [name for name in checks if getattr(self, name) is not None]
        if len(marked) > 1:
            raise InputError(f"A result has {marked[0]} or {marked[1]}, not both.")
        for name in (*marked, "cycles", "survived"):
            if getattr(self, name) is not None:
                object.__setattr__(
                    self, name, checks.get(name, positive)(name, getattr(self, name))
                )
        if self.survived is not None and self.survived >= self.stress:
            raise InputError(
                f"A retest at {self.stress:g} must be above the {self.survived:g} that it survived."
            )
        if self.is_strength and (self.failures < self.specimens or self.survived or self.cycles):
            raise InputError("A measured strength is a failure, with no cycles or earlier step.")

    @property
    def mark(self) -> float:
        """The one number that sets these specimens apart: their cut, reading or flaw size."""
        marks = (self.weakened_to, self.reading, self.flaw_size)
        return next((mark for mark in marks if mark is not None), ORDINARY)


_GROUP_FIELDS = tuple(item.name for item in fields(Group))


def stored_group(group: Group) -> dict[str, Any]:
    """Return a group as a journal or an export holds it, without its empty fields."""
    return {
        name: value
        for name in _GROUP_FIELDS
        if (value := getattr(group, name)) not in ("", None) and value is not False
    }


@dataclass(frozen=True, repr=False)
class Step:
    """What to test next.

    Attributes
    ----------
    stage : int
        Counted from 1.
    stress : float
    weakened_to : float or None
        None for ordinary specimens.
    specimens : int
    pilot : bool
        True when the rest of the stage will be aimed again after these specimens.
    predicted_share, predicted_interval
        The share expected to fail and its 90% interval, where the method predicts one.
    flaw_size, flaw_interval
        The flaw to machine, if any; and its 90% interval, when it comes from a flaw curve.
    warnings : tuple of str
    parts : tuple or None
        In a screened campaign, the ids of the parts to test.
    life : float or None
        In a campaign with lives, the cycles at which to stop.
    measured : bool
        Load each specimen until it breaks. `stress` is then the strength to expect.
    aimed_share : float or None
        In splitting, the share of these specimens that the stress was chosen to fail.
    unit : str
    firing : bool
        Whether it speaks of shots. Printing the step gives it as a sentence.
    """

    stage: int
    stress: float
    weakened_to: float | None
    specimens: int
    pilot: bool = False
    predicted_share: float | None = None
    predicted_interval: tuple[float, float] | None = None
    flaw_size: float | None = None
    flaw_interval: tuple[float, float] | None = None
    warnings: tuple[str, ...] = ()
    parts: tuple[Part, ...] | None = None
    life: float | None = None
    measured: bool = False
    aimed_share: float | None = field(default=None, compare=False)
    unit: str = field(default="", compare=False)
    firing: bool = field(default=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", tuple(map(message, self.warnings)))

    __repr__ = _short_repr

    def __str__(self) -> str:
        parts = f" ({', '.join(map(str, self.parts))})" if self.parts else ""
        warnings = (f"Warning: {text}" for text in self.warnings)
        return "\n".join([f"{self.describe()}{parts}.", *warnings])

    def _repr_html_(self) -> str:
        parts = [f"Parts: {', '.join(map(str, self.parts))}"] if self.parts else []
        return paragraphs_html(self.describe(), [*parts, *self.warnings])

    def describe(self, unit: str = "", *, firing: bool = False) -> str:
        """Return the instruction as a sentence.

        Parameters
        ----------
        unit : str
            The label for stresses.
        firing : bool
            Speak of shots, and not of specimens.

        Returns
        -------
        str

        Examples
        --------
        >>> from bayes_split import Step
        >>> Step(stage=2, stress=365, weakened_to=380, specimens=50).describe("MPa")
        'Stage 2: test 50 specimens weakened to 380 MPa at 365 MPa'
        """
        unit, firing = unit or self.unit, firing or self.firing
        what = counted(self.specimens, words_of(firing).ordinary_specimen)
        if self.weakened_to is not None:
            cut = amount(self.weakened_to, unit, 6)
            what = f"{counted(self.specimens, 'specimen')} weakened to {cut}"
        elif self.parts is not None:
            what = counted(self.specimens, "part")
        elif self.flaw_size is not None:
            size = amount(self.flaw_size, digits=6)
            what = f"{counted(self.specimens, 'specimen')} with a machined flaw of {size}"
        label = f"Stage {self.stage}{', pilot' if self.pilot else ''}"
        if self.measured:
            return f"{label}: load {what} to failure"
        until = f", for up to {life_text(self.life)}" if self.life else ""
        return f"{label}: test {what} at {amount(self.stress, unit, 6)}{until}"
