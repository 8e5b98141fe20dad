"""What a kind of batch must provide.

Every group of results is Binomial(specimens, share). A group has a *mark*: its cut, its reading or
its flaw size, which is infinite for ordinary specimens. The kind of batch turns a stress and a mark
into the share, and brings whatever unknowns that needs. Nothing else knows the kinds apart.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Literal

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.messages import S
from bayes_split.core.records import ORDINARY, Group, Part, Step
from bayes_split.core.wording import amount
from bayes_split.families.base import Law, Values
from bayes_split.families.ops import Ops
from bayes_split.families.priors import Prior
from bayes_split.model.batches.survey import Survey

_NEEDS = {
    "weakened_to": f"no {S.survey}",
    "reading": S.survey,
    "flaw_size": f"{S.survey} and {S.machined}",
}
Standing = Literal["useful", "untried", "poor"]


@dataclass(frozen=True)
class Offer:
    """Specimens that the lab could test next: their marks, and how to name them in a step."""

    marks: Array
    parts: tuple[Part, ...] | None = None
    flaw_size: float | None = None


@dataclass(frozen=True)
class Batches(ABC):
    """One way of getting specimens. Ordinary specimens are welcome in all of them."""

    #: The field of `Group` that holds the mark, and its heading in a table.
    mark_name: ClassVar[str]
    heading: ClassVar[str]
    #: Shares expected to fail, beyond the ladder's own, at which a batch may be worth testing.
    probes: ClassVar[tuple[float, ...]] = ()

    #: Whether the specimens can be parts as they come, with no cut or machined flaw.
    as_they_come: ClassVar[bool] = True
    #: Every mark is above this.
    least_mark: ClassVar[float] = 0.0

    survey: Survey | None = field(default=None, kw_only=True)

    @property
    def priors(self) -> Mapping[str, Prior]:
        """The unknowns that these batches add to the family's."""
        return {}

    @abstractmethod
    def columns(self, marks: Array, at: Array, log_ratio: Callable[[Array], Array]) -> Values:
        """Return the vectors that `log_shares` needs. `at` is each group's place in "levels"."""

    def stage_data(self, marks: Array, at: Array, log_ratio: Callable[[Array], Array]) -> Values:
        """Return what a PyMC model holds of the marks, as `pm.Data`."""
        return self.columns(marks, at, log_ratio)

    def stage_columns(self, data: Values, log_ratio: Callable[[Array], Array], xp: Ops) -> Values:
        """Return what `log_shares` needs beyond those data, worked out inside the model."""
        return {}

    @property
    def cuts_show_the_tail(self) -> bool:
        return False

    def measure_the_tail(self, groups: Sequence[Group]) -> bool:
        """Whether these results say for themselves how the tail runs."""
        return self.cuts_show_the_tail and any(group.weakened_to for group in groups)

    @abstractmethod
    def log_shares(self, law: Law, columns: Values) -> Array:
        """Return each group's log share that fails. "levels" holds the distinct log stresses."""

    @abstractmethod
    def assumes(self, marked: bool) -> str | None:
        """Return what an answer takes on trust, given whether any result has a mark."""

    @abstractmethod
    def cautious_forms(self, safe_side: int) -> list[tuple["Batches", Mapping[str, Prior]]]:
        """Return each way in which that may fail: the batches, and the priors to add or change.

        `safe_side` is the question's.
        """

    def variants(self) -> Mapping[str, "Batches"]:
        """Return other ways in which the batches may have come out, for the checks."""
        return {}

    def after(self, marks: Array) -> "Batches":
        """Return the batches once these have been made."""
        return self

    def usable(self, stress: Array, marks: Array) -> Array:
        """Return which groups are evidence."""
        return np.ones(len(marks), dtype=bool)

    def check(self, group: Group) -> None:
        """Refuse a result that these batches cannot have given."""
        for name, needs in _NEEDS.items():
            if name != self.mark_name and getattr(group, name) is not None:
                raise InputError(f"A result with a {name} belongs to a test with {needs}.")

    def named(self, group: Group) -> Group:
        """Return a result with whatever its specimen's id tells about it."""
        return group

    def anchors(self, stress: Array, marks: Array) -> tuple[Array, float]:
        """Return the groups that are much like ordinary ones, and an anchor if there are none."""
        return marks == ORDINARY, float(stress.max())

    def label(self, mark: float) -> str:
        """Return a mark in words. Groups with one stress and one label are shown together."""
        return "ordinary" if mark == ORDINARY else amount(mark, digits=6)

    def cut(self, mark: float) -> float | None:
        """Return the stress to which specimens with this mark were weakened, if any."""
        return None

    def marks_of(self, step: Step) -> Array:
        """Return the marks of a step's specimens, each standing for an equal part of them."""
        return np.array([getattr(step, self.mark_name) or ORDINARY])

    def passing(self, reject: float) -> Values:
        """Return the columns of one group: the parts that pass when this share is rejected."""
        raise InputError(
            f"{S.reject} needs screened parts: a {S.survey} of readings, without {S.machined}."
        )

    def standing(self, groups: Sequence[Group], law: Law, log_stress: Array) -> Standing:
        """Return whether the marks have shown that they single out weak specimens."""
        return "useful"

    def required(self, groups: Sequence[Group], alpha: float) -> Offer | None:
        """Return specimens whose median strength must be seen before others are tested."""
        return None

    def offers(
        self,
        used: Sequence[str],
        size: int,
        law: Law | None,
        rng: np.random.Generator,
        reject: float = 0.0,
    ) -> list[Offer]:
        """Return the choices of `size` specimens; without posterior laws, a fair sample only."""
        return [Offer(np.array([ORDINARY]))]
