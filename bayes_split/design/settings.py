"""A campaign's settings, checked once."""

import math
from dataclasses import dataclass, field

from bayes_split.batches.base import Batches
from bayes_split.batches.choice import choose_batches
from bayes_split.batches.model import StrengthModel
from bayes_split.batches.survey import Survey
from bayes_split.errors import InputError, between, one_of, positive, valid_seed, whole
from bayes_split.families.registry import DEFAULT_FAMILY

DESIGNS = ("splitting", "direct")
MOST_STAGES = 100


@dataclass(frozen=True)
class Settings:
    """See `Campaign` for the meaning of each field."""

    first_stress: float
    alpha: float = 1e-3
    specimens: int = 50
    stages: int = 5
    family: str = DEFAULT_FAMILY
    scatter: float | None = None
    priors: dict[str, dict[str, float]] = field(default_factory=dict)
    unit: str = ""
    resolution: float | None = None
    min_stress: float | None = None
    max_stress: float | None = None
    design: str = "splitting"
    textbook: bool = False
    group_size: int | None = None
    precision: float | None = None
    engine: str = "pymc"
    seed: int = 0
    survey: Survey | None = None
    weak: str | None = None
    machined: bool = False
    cut_error: float = 0.0
    flaw_bias: float | None = None
    flaw_error: float | None = None

    def __post_init__(self) -> None:
        checked = {
            "first_stress": positive("first_stress", self.first_stress),
            "alpha": between("alpha", self.alpha, 0, 0.5),
            "specimens": whole("specimens", self.specimens, 1),
            "stages": whole("stages", self.stages, 1, MOST_STAGES),
            "design": one_of("design", self.design, DESIGNS),
            "unit": str(self.unit),
            "seed": valid_seed(self.seed),
        }
        for name in ("scatter", "resolution", "min_stress", "max_stress"):
            if getattr(self, name) is not None:
                checked[name] = positive(name, getattr(self, name))
        if self.group_size is not None:
            checked["group_size"] = whole("group_size", self.group_size, 1)
        if self.precision is not None:
            checked["precision"] = between("precision", self.precision, 0, 1)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        for name in ("textbook", "machined"):
            if not isinstance(getattr(self, name), bool):
                raise InputError(f"{name} must be true or false, not {getattr(self, name)!r}.")
        if not isinstance(self.priors, dict):
            raise InputError(f"priors must be a table of priors by name, not {self.priors!r}.")
        self._check_design()
        self._check_rig()

    def _check_design(self) -> None:
        self.batches()
        if self.design != "splitting" and (self.textbook or self.survey or self.cut_error):
            raise InputError(
                f"The {self.design} design tests ordinary specimens: it takes no --textbook, "
                "--survey or --cut-error."
            )
        if self.textbook and self.survey:
            raise InputError("--textbook cuts at the last stress, so it takes no --survey.")
        if self.group_size is not None and self.design != "direct" and not self.survey:
            raise InputError("group_size belongs to the direct design, or to one with a --survey.")

    def _check_rig(self) -> None:
        low, high = self.min_stress or 0.0, self.max_stress or math.inf
        if low >= high:
            raise InputError(f"min_stress {low:g} must be below max_stress {high:g}.")
        if not low <= self.first_stress <= high:
            raise InputError(
                f"first_stress {self.first_stress:g} is outside the rig's range, "
                f"{low:g} to {high:g}."
            )
        if self.resolution and self.resolution > min(self.first_stress, high - low):
            raise InputError(
                f"resolution {self.resolution:g} is too coarse for the first stress or the range."
            )

    @property
    def screens(self) -> bool:
        """Whether the campaign names parts of a survey to test."""
        return self.survey is not None and not self.machined

    def batches(self) -> Batches:
        return choose_batches(
            self.survey, self.machined, self.cut_error, self.flaw_bias, self.flaw_error
        )

    def model(self, batches: Batches | None = None) -> StrengthModel:
        """Return the model, for other `batches` if the campaign has since changed them."""
        batches = batches or self.batches()
        changes = self.priors
        return StrengthModel.build(
            self.family, self.first_stress, self.alpha, self.scatter, changes, batches=batches
        )

    def on_grid(self, stress: float) -> float:
        """Return the nearest positive multiple of the rig's resolution."""
        if self.resolution is None:
            return stress
        return float(f"{max(round(stress / self.resolution), 1) * self.resolution:.12g}")

    def on_rig(self, stress: float) -> float:
        """Return the nearest stress that the rig can apply."""
        low, high = self.min_stress or 0.0, self.max_stress or math.inf
        nearest = self.on_grid(min(max(stress, low), high))
        if self.resolution and not low <= nearest <= high:
            return self.on_grid(nearest + math.copysign(self.resolution, low - nearest))
        return nearest

    def beyond_rig(self, wanted: float, stress: float) -> tuple[str, ...]:
        """Return a warning if the rig's range keeps a test from the stress wanted."""
        if (self.min_stress or 0) <= wanted <= (self.max_stress or math.inf):
            return ()
        return (f"The rig's limit holds the stress at {stress:g}; the design wants {wanted:g}.",)
