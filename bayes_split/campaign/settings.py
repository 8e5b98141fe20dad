"""A campaign's settings, checked once."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from bayes_split.core.designs import DESIGNS, STANDARD
from bayes_split.core.errors import InputError, between, number, one_of, positive, valid_seed, whole
from bayes_split.core.messages import S, Setting
from bayes_split.core.question import Question
from bayes_split.core.records import Group
from bayes_split.families.registry import DEFAULT_FAMILY
from bayes_split.model.anchor import campaign_anchor
from bayes_split.model.batches.base import Batches
from bayes_split.model.batches.choice import choose_batches
from bayes_split.model.batches.survey import Survey
from bayes_split.model.results import check_results
from bayes_split.model.strength import StrengthModel

MOST_STAGES = 100


def dealt(
    design: str, specimens: int | None, stages: int | None, total: int | None
) -> dict[str, Any]:
    """Return the settings of a budget, from whichever of them were given."""
    usual = (30, 1) if design in tuple(STANDARD) else (Settings.specimens, Settings.stages)
    if total is None:
        pairs = zip(("specimens", "stages"), (specimens, stages), usual)
        return {name: default if own is None else own for name, own, default in pairs}
    total = whole("total", total, 1)
    stages = min(usual[1], total) if stages is None else whole("stages", stages, 1, total)
    if specimens not in (None, math.ceil(total / stages)):
        raise InputError(f"Give {S.total} or {S.specimens}, which is for each stage: not both.")
    uneven = total if total % stages else None
    return {"specimens": math.ceil(total / stages), "stages": stages, "total": uneven}


def _checked_levels(levels: Any) -> tuple[float, ...]:
    given = () if isinstance(levels, str) or not isinstance(levels, Iterable) else levels
    found = tuple(sorted({positive("a level", level) for level in given}))
    if len(found) < 2:
        raise InputError(f"levels must list two different stresses or more, not {levels!r}.")
    return found


@dataclass(frozen=True)
class Settings:
    """See `Campaign` for the meaning of each field."""

    first_stress: float
    alpha: float = 1e-3
    specimens: int = 50
    stages: int = 5
    family: str = DEFAULT_FAMILY
    scatter: float | None = None
    priors: dict[str, dict[str, Any]] = field(default_factory=dict)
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
    falling: bool = False
    levels: tuple[float, ...] | None = None
    step: float | None = None
    low: float | None = None
    high: float | None = None
    sigma: float | None = None
    search: int | None = None
    life: float | None = None
    measured: bool = False
    material: str | None = None
    size_ratio: float = 1.0
    reject: float = 0.0
    #: The specimens in all, if the stages cannot be equal. `specimens` is then the largest.
    total: int | None = None

    def __post_init__(self) -> None:
        self._check_start()
        checked: dict[str, Any] = {
            "first_stress": positive("first_stress", self.first_stress),
            "alpha": self.question.alpha,
            "specimens": whole("specimens", self.specimens, 1),
            "stages": whole("stages", self.stages, 1, MOST_STAGES),
            "unit": str(self.unit),
            **{name: getattr(self.question, name) for name in ("life", "size_ratio", "reject")},
            "seed": valid_seed(self.seed),
        }
        for name in ("scatter", "resolution", "min_stress", "max_stress", "step", "sigma"):
            if getattr(self, name) is not None:
                checked[name] = positive(name, getattr(self, name))
        for name in ("group_size", "search"):
            if getattr(self, name) is not None:
                checked[name] = whole(name, getattr(self, name), 1)
        if self.levels is not None:
            checked["levels"] = _checked_levels(self.levels)
        # Splitting climbs down the lower tail of a rising response, and can reach nothing else.
        if self.design == "splitting" and (checked["alpha"] >= 0.5 or self.falling):
            checked["design"] = "direct"
        # Nor can a cut be made for lives or strengths.
        if self.design == "splitting" and (self.life or self.measured) and not self.survey:
            checked["design"] = "direct"
        if self.precision is not None:
            checked["precision"] = between("precision", self.precision, 0, 1)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        for name in ("textbook", "machined", "measured"):
            if not isinstance(getattr(self, name), bool):
                raise InputError(f"{name} must be true or false, not {getattr(self, name)!r}.")
        if not isinstance(self.priors, dict):
            raise InputError(f"priors must be a table of priors by name, not {self.priors!r}.")
        self._check_design()
        self._check_rig()

    def _check_start(self) -> None:
        """Check what a standard test starts from, and take the first stress from its range."""
        needed = STANDARD.get(one_of("design", self.design, DESIGNS), ())
        allowed = (*needed, "search") if self.design == "3pod" else needed
        for name in ("step", "low", "high", "sigma", "search"):
            if getattr(self, name) is not None and name not in allowed:
                raise InputError(
                    f"The {self.design} design takes no {Setting(name)}. Check {S.design}."
                )
        missing = [name for name in needed if getattr(self, name) is None]
        if missing and not (missing == ["step"] and self.levels is not None):
            names = " and ".join(str(Setting(name)) for name in missing)
            raise InputError(f"The {self.design} design needs {names}.")
        if self.low is not None and self.high is not None:
            if not 0 <= number("low", self.low) < number("high", self.high):
                raise InputError(
                    f"low, {self.low:g}, must be from zero to below high, {self.high:g}."
                )
            if self.first_stress is None:
                object.__setattr__(self, "first_stress", (self.low + self.high) / 2)
        if self.first_stress is None:
            where = "half" if needed else "a quarter"
            raise InputError(f"Give {S.first_stress}: your guess at the stress where {where} fail.")

    def _check_design(self) -> None:
        if self.measured and self.design in STANDARD:
            raise InputError(f"A {self.design} test is pass/fail, so it takes no {S.measured}.")
        check_results([Group.measured(1)] * self.measured, self.model())
        if self.design != "splitting" and (self.textbook or self.survey or self.cut_error):
            raise InputError(
                f"The {self.design} design tests ordinary specimens: it takes no {S.textbook}, "
                f"{S.survey} or {S.cut_error}. Those need splitting, an {S.alpha} below 0.5 and a "
                "rising response."
            )
        if self.textbook and self.survey:
            raise InputError(f"{S.textbook} cuts at the last stress, so it takes no {S.survey}.")
        if self.group_size is not None and self.design != "direct" and not self.survey:
            raise InputError(
                f"group_size belongs to the direct design, or to one with a {S.survey}."
            )

    def _check_rig(self) -> None:
        low, high = self.min_stress or 0.0, self.max_stress or math.inf
        if self.levels and (self.resolution or self.min_stress or self.max_stress):
            raise InputError(
                f"{S.levels} lists all that the rig can do: give no resolution or range."
            )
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

    def check_new(self) -> None:
        """Refuse what a new campaign must not start with, though a stored one still opens."""
        gaps = [b - a for a, b in itertools.pairwise(self.levels or ())]
        least = min(gaps, default=self.resolution or 0.0)
        if self.step is not None and self.step < least * (1 - 1e-9):
            raise InputError(
                f"The staircase's {S.step}, {self.step:g}, is finer than the rig can set, "
                f"{least:g}."
            )

    def stage_size(self, stage: int) -> int:
        """Return the specimens planned for a stage. Any that are one short come last."""
        short = self.total is not None and self.total % self.stages < stage <= self.stages
        return self.specimens - short

    def budget(self, stages: int) -> int:
        """Return the specimens planned for so many stages."""
        return sum(map(self.stage_size, range(1, stages + 1)))

    @property
    def question(self) -> Question:
        return Question.of(vars(self))

    @property
    def screens(self) -> bool:
        """Whether the campaign names parts of a survey to test."""
        return self.survey is not None and not self.machined

    def batches(self) -> Batches:
        return choose_batches(
            self.survey, self.machined, self.cut_error, self.flaw_bias, self.flaw_error
        )

    def model(self, batches: Batches | None = None, groups: Sequence[Group] = ()) -> StrengthModel:
        """Return the model after these results, for other `batches` if they have been changed."""
        anchor, share = campaign_anchor(self.first_stress, self.design, groups)
        batches = batches or self.batches()
        return StrengthModel.build(
            self.family,
            anchor,
            self.question,
            scatter=self.scatter,
            changes=self.priors,
            share=share,
            batches=batches,
            material=self.material,
            with_cuts=batches.measure_the_tail(groups),
        )

    @property
    def limits(self) -> tuple[float, float]:
        """The rig's lowest and highest stress."""
        if self.levels:
            return self.levels[0], self.levels[-1]
        return self.min_stress or 0.0, self.max_stress or math.inf

    def next_level(self, stress: float, way: int) -> float:
        """Return the rig's nearest stress that is above this one, or below if `way` is -1."""
        if not self.levels:
            return self.on_rig(stress + way * (self.resolution or 1e-3 * stress))
        beyond = (level for level in self.levels[::way] if way * (level - stress) > 0)
        return next(beyond, self.levels[::way][-1])

    def on_grid(self, stress: float) -> float:
        """Return the nearest positive multiple of the rig's resolution."""
        if self.resolution is None:
            return stress
        return float(f"{max(round(stress / self.resolution), 1) * self.resolution:.12g}")

    def on_rig(self, stress: float) -> float:
        """Return the nearest stress that the rig can apply."""
        if self.levels:
            return min(self.levels, key=lambda level: abs(level - stress))
        low, high = self.limits
        nearest = self.on_grid(min(max(stress, low), high))
        if self.resolution and not low <= nearest <= high:
            return self.on_grid(nearest + math.copysign(self.resolution, low - nearest))
        return nearest

    def beyond_rig(self, wanted: float, stress: float) -> tuple[str, ...]:
        """Return a warning if the rig's range keeps a test from the stress wanted."""
        if self.limits[0] <= wanted <= self.limits[1]:
            return ()
        return (f"The rig's limit holds the stress at {stress:g}; the design wants {wanted:g}.",)
