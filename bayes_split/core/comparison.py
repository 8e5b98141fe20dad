"""Two batches compared: the figures, and their words."""

from dataclasses import asdict, dataclass
from typing import Any

from bayes_split.core.answer import Answer, Listing, figure
from bayes_split.core.wording import amount, chance_text, life_text, percent

NO_WORSE, WORSE, OPEN = "no worse", "worse", "open"
Ratio = tuple[float, float, float]


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison:
    """A new batch against an old one. Printing it gives the verdict.

    Attributes
    ----------
    median_ratio, point_ratio : (float, float, float)
        New over old, each followed by its interval at `level`: the median strengths, and the
        points at which a share `alpha` fails. With lives, both are at one `life`.
    life_ratio : (float, float, float) or None
        With lives, that of the median lives at the stress `life_ratio_at`.
    chance_weaker : float
        The probability that the new median lies on the worse side of the old one. That is the low
        side, but for an all-fire point or a `falling` response.
    margin, chance_within_margin, decision
        With a margin: the probability that it is worse by no more than that share, and "no worse",
        "worse" or "open".
    """

    median_ratio: Ratio
    point_ratio: Ratio
    chance_weaker: float
    life_ratio: Ratio | None = None
    life_ratio_at: float | None = None
    margin: float | None = None
    chance_within_margin: float | None = None
    decision: str | None = None
    alpha: float
    level: float
    confidence: float
    life: float | None = None
    life_unit: str = "cycles"
    unit: str = ""
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain values for JSON."""
        return asdict(self)

    def verdict(self, new: str = "The new batch", old: str = "the old one") -> str:
        if self.margin is None:
            ratio = amount(self.median_ratio[0], digits=3)
            return (
                f"{new} has {ratio} times the median of {old}: the chance that it is worse is "
                f"{chance_text(self.chance_weaker)}"
            )
        margin, chance = percent(self.margin, 6), chance_text(self.chance_within_margin or 0.0)
        how_sure = f"the chance that its median is no more than {margin} worse is {chance}"
        if self.decision == OPEN:
            return f"{new} may or may not be worse than {old}, so it is still open: {how_sure}"
        return f"{new} is {self.decision} than {old}: {how_sure}"

    def listing(self, title: str = "New over old") -> Listing:
        at_life = f" at {life_text(self.life, self.life_unit)}" if self.life else ""
        rows = [figure(f"Median strength{at_life}", self.median_ratio)]
        if self.alpha != 0.5:
            rows.append(figure(f"{percent(self.alpha, 6)} point{at_life}", self.point_ratio))
        if self.life_ratio and self.life_ratio_at:
            stress = amount(self.life_ratio_at, self.unit, 3)
            rows.append(figure(f"Median life at {stress}", self.life_ratio))
        note = f"The chance that its median is worse at all is {chance_text(self.chance_weaker)}."
        return Listing(title, ["", "Ratio", f"{percent(self.level, 6)} interval"], rows, note)

    @property
    def answer(self) -> Answer:
        return Answer(self.verdict(), self.listing(), warnings=self.warnings)

    def __str__(self) -> str:
        return self.answer.text_with_warnings()

    def __repr__(self) -> str:
        return f"<Comparison: {self.verdict()}>"

    def _repr_html_(self) -> str:
        return self.answer.html()
