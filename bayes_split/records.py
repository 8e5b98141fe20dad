"""The three records that every method shares: a result, a step to test, and an estimate."""

from dataclasses import asdict, dataclass, field
from typing import Any

from bayes_split.errors import InputError, positive, whole
from bayes_split.wording import amount, amount_down, counted, percent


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
        Free text, kept as typed.
    """

    stress: float
    specimens: int
    failures: int
    weakened_to: float | None = None
    specimen_id: str = ""
    note: str = ""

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
        if self.weakened_to is None:
            return
        cut = positive("weakened_to", self.weakened_to)
        object.__setattr__(self, "weakened_to", cut)
        if self.stress > cut or (self.stress == cut and self.failures < self.specimens):
            raise InputError(
                f"stress {self.stress:g} is not below weakened_to {cut:g}. Every specimen weakened "
                f"to {cut:g} fails at that stress: check both values."
            )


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
        The flaw to machine and its 90% interval, when the campaign has a flaw curve.
    warnings : tuple of str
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

    def describe(self, unit: str = "") -> str:
        """Return the instruction as a sentence."""
        what = counted(self.specimens, "ordinary specimen")
        if self.weakened_to is not None:
            cut = amount(self.weakened_to, unit, 6)
            what = f"{counted(self.specimens, 'specimen')} weakened to {cut}"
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
        One-sided bound at `confidence`: the stress to design to.
    predictive_stress : float or None
        Where the posterior-predictive failure probability equals `alpha`.
    parameters : dict
        The family's own parameters.
    warnings : tuple of str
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

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain values for JSON."""
        return asdict(self)

    def __str__(self) -> str:
        share = percent(self.alpha)
        text = f"Allowable stress ({share} fail): {amount(self.stress, self.unit)}"
        if self.interval is None or self.lower_bound is None:
            return f"{text}\nThis method gives no bound: do not design to this figure alone"
        low, high = self.interval
        return (
            f"{text}, {percent(self.level, 6)} interval {amount_down(low)} to {amount(high)}\n"
            f"Design to {amount_down(self.lower_bound, self.unit)}: "
            f"{percent(self.confidence, 6)} sure that at most {share} fail there"
        )
