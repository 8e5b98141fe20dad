"""A campaign's settings together: which of them go with which, and what follows from them."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

from bayes_split.core.design_settings import Design, Rig
from bayes_split.core.errors import InputError, number, one_of, whole
from bayes_split.core.measures import Cycle
from bayes_split.core.messages import S, Setting
from bayes_split.core.names import DESIGNS, STANDARD
from bayes_split.core.options import Heading, options_of
from bayes_split.core.question import Question
from bayes_split.core.records import Group
from bayes_split.core.settings import Assumptions, Lab, Labels, Running, Target, Told
from bayes_split.core.wording import amount
from bayes_split.model.anchor import campaign_anchor
from bayes_split.model.as_trials import check_results
from bayes_split.model.batches.base import Batches
from bayes_split.model.batches.choice import choose_batches
from bayes_split.model.strength import StrengthModel

_SPECIMENS_IN_A_STANDARD_TEST = 30


@dataclass(frozen=True)
class Budget:
    """The specimens in each stage, the stages, and the `total` if they cannot be equal."""

    specimens: int
    stages: int
    total: int | None = None

    @classmethod
    def of(
        cls, design: str, specimens: int | None, stages: int | None, total: int | None
    ) -> "Budget":
        """Return the budget, from whichever of its settings were given."""
        usual = cls(Design.specimens, Design.stages)
        if one_of("design", design, DESIGNS) in STANDARD:
            usual = cls(_SPECIMENS_IN_A_STANDARD_TEST, stages=1)
        if total is None:
            return cls(
                specimens=usual.specimens if specimens is None else specimens,
                stages=usual.stages if stages is None else stages,
            )
        total = whole("total", total, 1)
        stages = min(usual.stages, total) if stages is None else whole("stages", stages, 1, total)
        largest_stage = math.ceil(total / stages)
        if specimens not in (None, largest_stage):
            raise InputError(f"Give {S.total} or {S.specimens}, which is for each stage: not both.")
        return cls(largest_stage, stages, total=total if total % stages else None)


@dataclass(frozen=True, kw_only=True)
class Settings(Running, Told, Labels, Rig, Design, Lab, Assumptions, Target):
    """All that a campaign is started with. `core` declares each setting."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_start()
        if self.design == "splitting" and not self._can_split():
            object.__setattr__(self, "design", "direct")
        self._check_design()
        self._check_rig()

    def _text(self, stress: float) -> str:
        return amount(stress, self.unit, 6)

    def _can_split(self) -> bool:
        """Splitting climbs down the lower tail of a rising response, and can reach nothing else."""
        if self.question.alpha >= 0.5 or self.falling:
            return False
        # A cut cannot be made for lives or strengths, but such parts can be screened.
        return self.survey is not None or not (self.life or self.measured)

    def _check_start(self) -> None:
        """Check what a standard test starts from, and take the first stress from its range."""
        needed = STANDARD.get(self.design, ())
        allowed = (*needed, "search") if self.design == "3pod" else needed
        for name, option in options_of(Design).items():
            is_given = getattr(self, name) is not None
            if option.heading is Heading.STANDARD and is_given and name not in allowed:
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
                    f"{S.low.itself}, {self._text(self.low)}, must be from zero to below "
                    f"{S.high.itself}, {self._text(self.high)}."
                )
            if self.first_stress is None:
                object.__setattr__(self, "first_stress", (self.low + self.high) / 2)
        if self.first_stress is None:
            where = "half" if needed else "a quarter"
            raise InputError(f"Give {S.first_stress}: your guess at the stress where {where} fail.")

    def _check_design(self) -> None:
        if self.measured and self.design in STANDARD:
            raise InputError(f"A {self.design} test is pass/fail, so it takes no {S.measured}.")
        if self.measured and self.cycle != Cycle():
            raise InputError(
                f"A strength has no cycle, so {S.measured} takes no {S.stress_is} or {S.ratio}."
            )
        check_results([Group.measured(1)] if self.measured else [], self.model())
        if self.design != "splitting" and (self.textbook or self.survey or self.cut_error):
            raise InputError(
                f"The {self.design} design tests ordinary specimens: it takes no {S.textbook}, "
                f"{S.survey} or {S.cut_error}. Those need splitting, an {S.alpha} below "
                f"{S.alpha.at(0.5)} and a rising response."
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
            raise InputError(
                f"{S.min_stress.itself} {self._text(low)} must be below {S.max_stress.itself} "
                f"{self._text(high)}."
            )
        if not low <= self.first_stress <= high:
            raise InputError(
                f"{S.first_stress.itself} {self._text(self.first_stress)} is outside the rig's "
                f"range, {low:g} to {self._text(high)}."
            )
        if self.resolution and self.resolution > min(self.first_stress, high - low):
            raise InputError(
                f"{S.resolution.itself} {self._text(self.resolution)} is too coarse for the first "
                "stress or the range."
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
        if self.total is not None and self.total % self.stages < stage <= self.stages:
            return self.specimens - 1
        return self.specimens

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

    def model(
        self, batches: Batches | None = None, groups: Sequence[Group] = (), *, steers: bool = False
    ) -> StrengthModel:
        """Return the model after these results, for other `batches` if they have been changed.

        The one that `steers` a splitting campaign has the priors for cuts from the start. They
        would serve badly for a design value from ordinary specimens alone, in both directions.
        """
        anchor, share = campaign_anchor(self.first_stress, self.design, groups)
        batches = batches or self.batches()
        model = StrengthModel.build(
            anchor=anchor,
            question=self.question,
            share=share,
            batches=batches,
            with_cuts=batches.measure_the_tail(groups),
            **vars(Assumptions.of(vars(self))),
        )
        plans_cuts = self.design == "splitting" and self.stages > 1 and batches.cuts_show_the_tail
        if not (steers and plans_cuts):
            return model
        for_cuts = model.restated(with_cuts=True)
        return model if for_cuts.priors == model.priors else for_cuts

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
