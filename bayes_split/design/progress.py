"""How far a campaign has come: its results, sorted into stages."""

from collections.abc import Iterable
from dataclasses import dataclass

from bayes_split.records import Group


@dataclass(frozen=True)
class Progress:
    """The stages that have results. Only the last can be open."""

    stages: list[list[Group]]
    #: Specimens still to test in the last stage; 0 once it is over.
    left: int

    @classmethod
    def of(cls, results: Iterable[Group | None], specimens: int, most_stages: int) -> "Progress":
        """Deal results into stages. None closes a stage early; the last stage takes any excess."""
        stages: list[list[Group]] = []
        left = 0
        for group in results:
            if group is None:
                left = 0
                continue
            if left == 0 and len(stages) < most_stages:
                stages.append([])
                left = specimens
            stages[-1].append(group)
            left = max(left - group.specimens, 0)
        return cls(stages, left)

    @property
    def groups(self) -> list[Group]:
        return [group for stage in self.stages for group in stage]

    @property
    def current(self) -> list[Group]:
        """The results of the stage to which the next specimen belongs."""
        return self.stages[-1] if self.left else []

    @property
    def stage(self) -> int:
        """The number of that stage."""
        return len(self.stages) + (self.left == 0)
