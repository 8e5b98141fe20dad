"""How much of the usual risk one look at a campaign may run.

To stop as soon as a chance reaches 95% is unsafe, since some look is likely to be a lucky one. So
early looks are allowed only a share of the risk, which grows as a power of the share of the
specimens that are tested (after the spending functions of Kim & DeMets 1987).
"""

from dataclasses import dataclass, replace

#: A smaller share of the risk than this would rest on too few draws.
_LEAST_SHARE = 0.08


@dataclass(frozen=True, kw_only=True)
class Looks:
    """Where a campaign stands in its plan. Each extension of that is another try."""

    tested: int
    planned: float
    extensions: int = 0
    #: Whether some of a group that was advised are recorded, and the rest may be on the rig.
    is_mid_group: bool = False
    #: The plan of another campaign, whose export it has taken.
    planned_before: float = 0

    @classmethod
    def with_share(cls, share_of_risk: float, tested: int) -> "Looks":
        """Return the looks that allow this share, which is all that an older export keeps."""
        return cls(tested=tested, planned=tested / max(share_of_risk, 1e-9) ** (1 / 1.5))

    @property
    def share_of_risk(self) -> float:
        return min(self.tested / self.planned, 1) ** 1.5 / (1 + self.extensions)

    @property
    def is_too_early(self) -> bool:
        return self.share_of_risk < _LEAST_SHARE

    def at(self, tested: int) -> "Looks":
        """Return the next look, with so many tested. Results past a full plan extend it."""
        extends = tested > self.tested >= self.planned
        return replace(
            self,
            tested=tested,
            planned=max(self.planned, tested),
            extensions=self.extensions + extends,
        )
