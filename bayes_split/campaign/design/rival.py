"""What the standard tests and the other rival designs share."""

from abc import abstractmethod

from bayes_split.core.errors import InputError, between, whole
from bayes_split.core.records import Group, Step
from bayes_split.core.sequential import Cut, Default, Sequential, remainder, result_of
from bayes_split.model.batches.cuts import ExactCuts


class Rival(Sequential):
    """A method with a fixed budget of specimens, kept in memory."""

    def __init__(self, alpha: float, budget: int) -> None:
        self.alpha = between("alpha", alpha, 0, 1)
        self.budget = whole("specimens", budget, 1)
        self._groups: list[Group] = []
        self._step: Step | None = None
        self._since: list[Group] = []

    @abstractmethod
    def _next(self) -> Step:
        """Return a new step, once the last is used up."""

    @property
    def groups(self) -> list[Group]:
        return list(self._groups)

    @property
    def done(self) -> bool:
        return sum(group.specimens for group in self._groups) >= self.budget

    def _pending(self) -> Step | None:
        return self._step and remainder(self._step, self._since)

    def recommend(self) -> Step:
        if self.done:
            raise InputError("The campaign is done. Read its estimate.")
        if (pending := self._pending()) is not None:
            return pending
        self._step, self._since = self._next(), []
        return self._step

    def record(
        self,
        failures: int,
        *,
        specimens: int | None = None,
        stress: float | None = None,
        weakened_to: Cut = Default.AS_RECOMMENDED,
    ) -> Group:
        step = self._pending() or self._step or self.recommend()
        group = result_of(step, failures, specimens, stress, weakened_to)
        ExactCuts().check(group)
        self._groups.append(group)
        self._since.append(group)
        return group
