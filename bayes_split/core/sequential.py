"""The shape that every sequential method has: recommend, record, estimate."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum

from bayes_split.core.estimate import Estimate
from bayes_split.core.records import Group, Step


class Default(Enum):
    """Marks an argument that is left out, where None already means ordinary specimens."""

    AS_RECOMMENDED = "as recommended"
    AS_RECORDED = "as recorded"


Cut = float | None | Default


def result_of(
    step: Step, failures: int, specimens: int | None, stress: float | None, weakened_to: Cut
) -> Group:
    """Return a result, taking from `step` whatever was not given."""
    return Group(
        step.stress if stress is None else stress,
        step.specimens if specimens is None else specimens,
        failures,
        step.weakened_to if isinstance(weakened_to, Default) else weakened_to,
    )


def remainder(step: Step, since: Sequence[Group], lost: Sequence[str] = ()) -> Step | None:
    """Return what is left of a step after the results recorded since it was given."""
    if step.parts is not None:
        gone = {*lost, *(group.specimen_id for group in since)}
        parts = tuple(part for part in step.parts if str(part) not in gone)
        return replace(step, specimens=len(parts), parts=parts) if parts else None
    left = step.specimens - sum(group.specimens for group in since)
    return replace(step, specimens=left) if left > 0 else None


class Sequential(ABC):
    """A method that says what to test, is told what happened, and estimates."""

    @property
    @abstractmethod
    def done(self) -> bool:
        """Whether there is nothing more to test."""

    @property
    @abstractmethod
    def groups(self) -> list[Group]:
        """The results so far."""

    @abstractmethod
    def recommend(self) -> Step:
        """Return what to test next. Asking twice gives the same step.

        Returns
        -------
        Step

        Examples
        --------
        >>> from bayes_split.comparison import Staircase
        >>> Staircase(260, step=12).recommend().stress
        260.0
        """

    @abstractmethod
    def record(
        self,
        failures: int,
        *,
        specimens: int | None = None,
        stress: float | None = None,
        weakened_to: Cut = Default.AS_RECOMMENDED,
    ) -> Group:
        """Add a result. What is not given is taken from the last recommendation.

        Parameters
        ----------
        failures, specimens : int
            How many failed, and how many were tested.
        stress : float, optional
            The stress really applied.
        weakened_to : float or None
            The cut. None means ordinary specimens.

        Returns
        -------
        Group

        Examples
        --------
        >>> from bayes_split.comparison import Staircase
        >>> Staircase(260, step=12).record(failures=1)
        Group(stress=260.0, specimens=1, failures=1)
        """

    @abstractmethod
    def estimate(self) -> Estimate:
        """Return the allowable stress.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> from bayes_split.comparison import Staircase
        >>> test = Staircase(260, step=12)
        >>> for failed in (0, 1, 1, 0, 0, 0, 1, 1, 0, 1, 1):
        ...     step = test.recommend()
        ...     group = test.record(failed)
        >>> test.estimate().stress < 260
        True
        """
