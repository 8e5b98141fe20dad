"""The results that an analysis rests on, and what is known about them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from bayes_split.core.measures import named
from bayes_split.core.records import Group
from bayes_split.core.settings import Labels
from bayes_split.core.words import Words, words_of


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """Results in their stages, as recorded."""

    stages: Sequence[Sequence[Group]]
    #: Trials on flawed specimens. They count in the first stage's model.
    calibration: Sequence[Group] = ()
    unit: str = ""
    #: Where each result of the stages is to be found, as "row 7" or "entry 3", if that is known.
    places: Sequence[str] = ()
    #: What was found wrong in reading them.
    warnings: Sequence[str] = ()
    #: How a table was read: its file, sheet, rows and columns.
    source: str = ""
    #: See `analysis.recipe`.
    recipe: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def tested(self) -> list[Group]:
        """The results of all the stages."""
        return [group for stage in self.stages for group in stage]

    @cached_property
    def groups(self) -> list[Group]:
        """Those, after the calibration."""
        return [*self.calibration, *self.tested]

    @property
    def places_of_groups(self) -> list[str]:
        if not self.places:
            return []
        return [*("the calibration" for _ in self.calibration), *self.places]

    @property
    def model_stages(self) -> list[Sequence[Group]]:
        """The stages with the calibration in the first."""
        if not self.stages:
            return [self.calibration]
        return [[*self.calibration, *self.stages[0]], *self.stages[1:]]

    @property
    def quantity(self) -> str:
        return self.recipe.get("quantity", "stress")

    @property
    def stress_is(self) -> str | None:
        return self.recipe.get("stress_is")

    @property
    def stress_name(self) -> str:
        """Such as "stress range"."""
        return named(self.words.quantity(self.quantity), self.stress_is)

    @property
    def firing(self) -> bool:
        return bool(self.recipe.get("firing"))

    @property
    def labels(self) -> Labels:
        return Labels(unit=self.unit, firing=self.firing)

    @property
    def words(self) -> Words:
        return words_of(self.firing)

    @property
    def life_unit(self) -> str:
        return self.recipe.get("life_unit", "cycles")
