"""The three records that every method shares: a result, a step to test, and an estimate."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

from bayes_split.errors import InputError, number, positive, whole
from bayes_split.wording import amount, amount_down, amount_up, counted, percent

#: A part's id, as its survey gives it.
Part = str | int
#: The mark of ordinary specimens.
ORDINARY = math.inf


def safe_above(alpha: float, falling: bool) -> bool:
    """Whether the safe side of the answer is the higher stress."""
    return (alpha > 0.5) != falling


def bound_text(bound: float, above: bool, unit: str = "") -> str:
    """Write a bound, rounded to its safe side."""
    return (amount_up if above else amount_down)(bound, unit)


@dataclass(frozen=True)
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
    """

    stress: float
    specimens: int
    failures: int
    weakened_to: float | None = None
    specimen_id: str = ""
    note: str = ""
    reading: float | None = None
    flaw_size: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "stress", positive("stress", self.stress))
        object.__setattr__(self, "specimens", whole("specimens", self.specimens, 1))
        object.__setattr__(self, "failures", whole("failures", self.failures))
        object.__setattr__(self, "specimen_id", str(self.specimen_id))
        object.__setattr__(self, "note", str(self.note))
        if self.failures > self.specimens:
            raise InputError(
                f"{self.failures} failures among {counted(self.specimens, 'specimen')}. "
                "Are the two swapped?"
            )
        checks = {"weakened_to": positive, "reading": number, "flaw_size": positive}
        marked = [name for name in checks if getattr(self, name) is not None]
        if len(marked) > 1:
            raise InputError(f"A result has {marked[0]} or {marked[1]}, not both.")
        for name in marked:
            object.__setattr__(self, name, checks[name](name, getattr(self, name)))

    @property
    def _mark(self) -> float:
        """The one number that sets these specimens apart: their cut, reading or flaw size."""
        marks = (self.weakened_to, self.reading, self.flaw_size)
        return next((mark for mark in marks if mark is not None), ORDINARY)


@dataclass(frozen=True)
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

    def describe(self, unit: str = "") -> str:
        """Return the instruction as a sentence."""
        what = counted(self.specimens, "ordinary specimen")
        if self.weakened_to is not None:
            cut = amount(self.weakened_to, unit, 6)
            what = f"{counted(self.specimens, 'specimen')} weakened to {cut}"
        elif self.parts is not None:
            what = counted(self.specimens, "part")
        elif self.flaw_size is not None:
            size = amount(self.flaw_size, digits=6)
            what = f"{counted(self.specimens, 'specimen')} with a machined flaw of {size}"
        label = f"Stage {self.stage}{', pilot' if self.pilot else ''}"
        return f"{label}: test {what} at {amount(self.stress, unit, 6)}"


@dataclass(frozen=True)
class Estimate:
    """The allowable stress and how sure it is. Printing it gives the sentence that reads it.

    Attributes
    ----------
    stress : float
        The stress at which a share `alpha` fails: the posterior median, or the method's estimate.
    interval : (float, float) or None
        Central interval at `level`. None for methods that give none.
    lower_bound : float or None
        One-sided bound at `confidence`: for a small `alpha`, the stress to design to.
    predictive_stress : float or None
        Where the posterior-predictive failure probability equals `alpha`.
    parameters : dict
        The family's own parameters, and those of the batches.
    warnings : tuple of str
    assumes : str or None
        What the answer takes on trust about the batches. None for ordinary specimens.
    cautious_bound : float or None
        The stress to design to if that fails.
    reading_quality : (float, float, float) or None
        The share of the weakest tenth of parts that a screening reading puts in its weakest-looking
        tenth, then its 90% interval. A perfect reading gives 1, a useless one 0.1.
    notes : tuple of str
        Further findings, as sentences.
    upper_bound : float or None
        The other one-sided bound. It is the safe one for an all-fire point, and for the allowable
        stress of a `falling` response.
    median, scatter : (float, float, float) or None
        The median strength and its coefficient of variation, each followed by its interval.
    classical : dict or None
        What the standard analysis of a staircase, or of another standard test, gives.
    bound_by_scatter : dict or None
        While the results leave the scatter open: the bound under each of a few stated scatters.
    more_specimens : int or None
        Then also: about how many more would halve the gap between the estimate and the bound.
    quantity : str
        What the test varied, such as "strain" or "velocity".
    """

    stress: float
    alpha: float
    specimens: int
    failures: int
    method: str
    interval: tuple[float, float] | None = None
    lower_bound: float | None = None
    predictive_stress: float | None = None
    level: float = 0.9
    confidence: float = 0.95
    family: str = ""
    unit: str = ""
    parameters: dict[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    assumes: str | None = None
    cautious_bound: float | None = None
    reading_quality: tuple[float, float, float] | None = None
    notes: tuple[str, ...] = ()
    upper_bound: float | None = None
    falling: bool = False
    median: tuple[float, float, float] | None = None
    scatter: tuple[float, float, float] | None = None
    classical: dict[str, Any] | None = None
    bound_by_scatter: dict[str, float] | None = None
    more_specimens: int | None = None
    quantity: str = "stress"

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain values for JSON."""
        return asdict(self)

    @property
    def _subject(self) -> str:
        if self.alpha == 0.5:
            return self._median
        return f"{'Allowable' if self.alpha < 0.5 else 'All-fire'} {self.quantity}"

    @property
    def _median(self) -> str:
        return f"Median {'strength' if self.quantity in ('stress', 'load') else self.quantity}"

    @property
    def _bound(self) -> float | None:
        """The bound on the safe side."""
        return self.upper_bound if safe_above(self.alpha, self.falling) else self.lower_bound

    def _advice(self, low: float, high: float) -> str:
        sure, share = f"{percent(self.confidence, 6)} sure", percent(self.alpha, 6)
        if self.alpha == 0.5:
            low_text, high_text = amount_down(low, self.unit), amount_up(high, self.unit)
            return f"{sure} that it is above {low_text}, and as sure that it is below {high_text}"
        above = safe_above(self.alpha, self.falling)
        if (high if above else low) == math.inf:
            return "These results give no bound on the safe side"
        bound = bound_text(high if above else low, above, self.unit)
        if self.alpha < 0.5:
            return f"Design to {bound}{' or more' * above}: {sure} that at most {share} fail there"
        way = "more" if above else "less"
        return f"Apply {bound} or {way}: {sure} that at least {share} fail there"

    def __str__(self) -> str:
        text = f"{self._subject} ({percent(self.alpha, 6)} fail): {amount(self.stress, self.unit)}"
        if self.interval is None or self.lower_bound is None:
            lines = [text, "This method gives no bound: do not design to this figure alone"]
        else:
            low, high = self.interval
            lines = [
                f"{text}, {percent(self.level, 6)} interval {amount_down(low)} to {amount(high)}",
                self._advice(self.lower_bound, self.upper_bound or high),
            ]
        if self.assumes:
            lines.append(self.assumes)
        if self.cautious_bound is not None:
            cautious = bound_text(
                self.cautious_bound, safe_above(self.alpha, self.falling), self.unit
            )
            lines.append(f"If you cannot vouch for that, design to {cautious}.")
        if self.median and self.scatter:
            middle, ends = amount(self.median[0], self.unit), map(amount, self.median[1:])
            median = f"{self._median} {middle} ({' to '.join(ends)}); scatter"
            scatter = "{} ({} to {})".format(*(percent(value, 2) for value in self.scatter))
            lines.append(f"{'Scatter' if self.alpha == 0.5 else median} {scatter}")
        return "\n".join([*lines, *self.notes])
