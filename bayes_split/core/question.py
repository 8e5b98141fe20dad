"""What is asked of the results: the share, the direction, how sure to be, and of which parts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from bayes_split.core.errors import InputError, between, number, positive
from bayes_split.core.messages import S
from bayes_split.core.wording import amount_down, amount_up


def weakest_link(share: float, size_ratio: float) -> float:
    """Return the share of specimens that fail where this share of larger parts do."""
    return share if size_ratio == 1 else -math.expm1(math.log1p(-share) / size_ratio)


@dataclass(frozen=True)
class Question:
    """At what stress does a share `alpha` fail? With `falling`, fewer fail as the stress rises."""

    alpha: float = 1e-3
    falling: bool = False
    #: The probability of the one-sided bound, and of the central interval.
    confidence: float = 0.95
    level: float = 0.9
    #: The cycles that parts must last. With it, each specimen's own cycles are evidence.
    life: float | None = None
    #: The parts in service: their stressed size over the specimens', the worst-looking share that
    #: inspection rejects, and whether they come from lots that were not tested.
    size_ratio: float = 1.0
    reject: float = 0.0
    lots: bool = False

    def __post_init__(self) -> None:
        for name, low in (("alpha", 0), ("confidence", 0.5), ("level", 0)):
            object.__setattr__(self, name, between(name, getattr(self, name), low, 1))
        if self.life is not None:
            object.__setattr__(self, "life", positive("life", self.life))
            if self.falling:
                raise InputError(f"Lives fall as stress rises, so {S.life} takes no {S.falling}.")
        if self.falling not in (True, False):
            raise InputError(f"falling must be true or false, not {self.falling!r}.")
        self._check_parts()

    def _check_parts(self) -> None:
        for name in ("size_ratio", "reject"):
            object.__setattr__(self, name, number(name, getattr(self, name)))
        object.__setattr__(self, "lots", bool(self.lots))
        if not 1 <= self.size_ratio <= 1e9:
            raise InputError(
                f"{S.size_ratio} runs from 1 to 1e9, not {self.size_ratio:g}. To take smaller "
                "parts as stronger would raise the bound on trust alone: design them to the "
                "specimens'."
            )
        if not 0 <= self.reject <= 0.5:
            raise InputError(
                f"{S.reject} is a share up to 0.5, such as 0.05 for 5%, not {self.reject:g}."
            )
        if (self.size_ratio > 1 or self.reject) and (self.falling or self.upper):
            raise InputError(
                f"{S.size_ratio} and {S.reject} are about weak parts, so they take no {S.falling} "
                f"and no {S.alpha} above 0.5."
            )

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Question":
        """Return the question in plain values, which may hold other things too."""
        return cls(
            **{f.name: values[f.name] for f in fields(cls) if values.get(f.name) is not None}
        )

    @property
    def rises(self) -> bool:
        """Whether more fail as the stress rises."""
        return not self.falling

    @property
    def upper(self) -> bool:
        """Whether it is survivors that are rare at the answer, as at an all-fire point."""
        return self.alpha > 0.5

    @property
    def rare(self) -> float:
        """The share of specimens with the rarer outcome there."""
        return min(self.specimen_share, 1 - self.alpha)

    @property
    def specimen_share(self) -> float:
        """The share of specimens that fail where `alpha` of parts do."""
        return weakest_link(self.alpha, self.size_ratio)

    @property
    def as_tested(self) -> "Question":
        """The same question about specimens like those tested, from a middling lot."""
        return replace(self, size_ratio=1.0, reject=0.0, lots=False)

    @property
    def safe_side(self) -> int:
        """-1 if the lower stress is the safe one, or else 1."""
        return 1 if self.upper == self.rises else -1

    @property
    def safe_point(self) -> float:
        """The bound's place in the posterior."""
        return self.safest(1 - self.confidence, self.confidence)

    @property
    def points(self) -> list[float]:
        """The places of the estimate and of its interval's ends."""
        return [0.5, (1 - self.level) / 2, (1 + self.level) / 2]

    def safest(self, *stresses: float) -> float:
        return max(stresses) if self.safe_side > 0 else min(stresses)

    def bound_text(self, bound: float, unit: str = "", digits: int = 4) -> str:
        """Write a bound, rounded to its safe side."""
        return (amount_up if self.safe_side > 0 else amount_down)(bound, unit, digits)


#: The part of a question that a campaign is started with, and that an export carries.
LASTING = ("alpha", "falling", "life", "size_ratio", "reject")
