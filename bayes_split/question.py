"""What is asked of the results: the share, the direction of the response, and how sure to be."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from bayes_split.errors import InputError, between, positive
from bayes_split.messages import S
from bayes_split.wording import amount_down, amount_up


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

    def __post_init__(self) -> None:
        for name, low in (("alpha", 0), ("confidence", 0.5), ("level", 0)):
            object.__setattr__(self, name, between(name, getattr(self, name), low, 1))
        if self.life is not None:
            object.__setattr__(self, "life", positive("life", self.life))
            if self.falling:
                raise InputError(f"Lives fall as stress rises, so {S.life} takes no {S.falling}.")
        if self.falling not in (True, False):
            raise InputError(f"falling must be true or false, not {self.falling!r}.")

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
        """The share with the rarer outcome there."""
        return min(self.alpha, 1 - self.alpha)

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
LASTING = ("alpha", "falling", "life")
