"""How far a campaign has come: its results, sorted into stages."""

from dataclasses import dataclass

from bayes_split.core.records import Group


@dataclass(frozen=True)
class Progress:
    """The stages that have begun. Only the last can be open."""

    stages: list[list[Group]]
    #: Specimens still to test in the last stage; 0 once it is over.
    left: int
    #: The specimens planned for the stage to which the next specimen belongs.
    size: int

    @property
    def groups(self) -> list[Group]:
        return [group for stage in self.stages for group in stage]

    @property
    def current(self) -> list[Group]:
        """The results of that stage."""
        return self.stages[-1] if self.left else []

    @property
    def stage(self) -> int:
        """Its number."""
        return len(self.stages) + (self.left == 0)

    @property
    def room(self) -> int:
        """The specimens that it still takes."""
        return self.left or self.size
