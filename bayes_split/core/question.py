"""What is asked of the results: the share, the direction, how sure to be, and of which parts."""

import math
from dataclasses import dataclass, replace
from functools import partial

from bayes_split.core.errors import InputError, between
from bayes_split.core.messages import S
from bayes_split.core.options import Heading, setting
from bayes_split.core.settings import Target, share
from bayes_split.core.wording import amount_down, amount_up, percent

#: A difference between two bounds that a designer cannot ignore.
_BOLDER = 0.05


def weakest_link(of_parts: float, size_ratio: float) -> float:
    """Return the share of specimens that fail where this share of larger parts do."""
    if size_ratio == 1:
        return of_parts
    return -math.expm1(math.log1p(-of_parts) / size_ratio)


@dataclass(frozen=True, kw_only=True)
class Question(Target):
    """At what stress does a share `alpha` fail? It adds what a campaign does not keep."""

    confidence: float = setting(
        0.95,
        kind="percent",
        check=partial(between, low=0.5, high=1),
        help="How sure the bound is.",
        label="Confidence",
        hint="How sure the bound is.",
    )
    level: float = setting(0.9, kind="percent", check=share, help="Probability in the interval.")
    #: Whether the parts come from lots that were not tested. Users give the column of the lot.
    lots: bool = setting(
        False,
        kind="text",
        check=lambda _, column: bool(column),
        help="Heading or position of the lot. The answer is for lots to come.",
        heading=Heading.PARTS,
        label="Lots",
        hint="For an answer about lots still to come.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.life is not None and self.falling:
            raise InputError(f"Lives fall as stress rises, so {S.life} takes no {S.falling}.")
        if self.required is not None and self.alpha == 0.5:
            raise InputError(
                f"A median is no design value, so {S.required} needs another {S.alpha}."
            )
        if self.parts_differ and (self.falling or self.upper):
            raise InputError(
                f"{S.size_ratio} and {S.reject} are about weak parts, so they take no {S.falling} "
                f"and no {S.alpha} above {S.alpha.at(0.5)}."
            )

    @property
    def parts_differ(self) -> bool:
        """Whether the parts are larger than the specimens, or inspected."""
        return self.size_ratio > 1 or self.reject > 0

    @property
    def scope(self) -> str:
        """Which parts the answer is for, as a sentence, unless they are just like the specimens."""
        clauses = []
        if self.size_ratio > 1:
            clauses.append(f"with {self.size_ratio:,g} times the specimens' stressed size")
        if self.lots:
            clauses.append("from lots still to come")
        if self.reject:
            clauses.append(f"that pass when up to {percent(self.reject, 6)} are rejected")
        return f"This is for parts {', '.join(clauses)}." if clauses else ""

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
        return replace(self, size_ratio=1.0, reject=0.0, lots=False, required=None)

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
        """Return the stress that lies furthest to the safe side."""
        return max(stresses) if self.safe_side > 0 else min(stresses)

    def is_met_by(self, bound: float | None) -> bool:
        """Whether a bound shows that the requirement is met."""
        if self.required is None or bound is None:
            return False
        return self.safest(self.required, bound) == self.required

    def is_bolder(self, ours: float, other: float) -> bool:
        """Whether our bound is so much less cautious than another that it matters."""
        decides = self.is_met_by(ours) and not self.is_met_by(other)
        return decides or -self.safe_side * (ours / other - 1) > _BOLDER

    def bound_text(self, bound: float, unit: str = "", digits: int = 4) -> str:
        """Write a bound, rounded to its safe side."""
        return (amount_up if self.safe_side > 0 else amount_down)(bound, unit, digits)
