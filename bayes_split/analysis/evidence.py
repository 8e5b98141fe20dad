"""The results that an analysis rests on, and what is known about them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from bayes_split.analysis.looks import Looks
from bayes_split.core.measures import Cycle, named
from bayes_split.core.records import Group
from bayes_split.core.settings import Labels
from bayes_split.core.temperatures import Temperature
from bayes_split.core.words import Words, words_of


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """Results in their stages, as recorded. `analysis.recipe` puts the rest in an export."""

    stages: Sequence[Sequence[Group]]
    #: Trials on flawed specimens. They count in the first stage's model.
    calibration: Sequence[Group] = ()
    unit: str = ""
    life_unit: str = "cycles"
    #: What the test varied, and what that means of a cycle.
    quantity: str = "stress"
    cycle: Cycle = field(default_factory=Cycle)
    #: What a table says all its specimens were tested at, such as their temperature.
    conditions: Mapping[str, str] = field(default_factory=dict)
    #: Their temperature, even if the rows were chosen by it.
    temperature: Temperature | None = None
    #: Which of a programme's conditions they stand for, such as "R = 0.1".
    condition: str = ""
    firing: bool = False
    #: Where each result of the stages is to be found, as "row 7" or "entry 3", if that is known.
    places: Sequence[str] = ()
    #: What was found wrong in reading them.
    warnings: Sequence[str] = ()
    #: How a table was read: its file, sheet, rows and columns.
    source: str = ""
    #: The codes of the alarms that an engineer has accepted, or the texts of single ones.
    accepted: frozenset[str] = frozenset()
    #: Whether a campaign chose these tests. Then also where it stands, if that is known.
    is_of_a_campaign: bool = False
    looks: Looks | None = None
    #: Each part that could not be tested, with the stress that was advised for it.
    lost: Mapping[str, float] = field(default_factory=dict)
    voided_failures: Sequence[Group] = ()
    #: The settings of the model that are not at their defaults.
    settings: Mapping[str, Any] = field(default_factory=dict)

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
    def stress_name(self) -> str:
        """Such as "stress range"."""
        return named(self.words.quantity(self.quantity), self.cycle.stress_is)

    @property
    def labels(self) -> Labels:
        return Labels(unit=self.unit, firing=self.firing)

    @property
    def words(self) -> Words:
        return words_of(self.firing)
