"""A life under service loads: the figures, and their words."""

from dataclasses import asdict, dataclass
from typing import Any

from bayes_split.core.answer import Answer, Listing
from bayes_split.core.measures import named
from bayes_split.core.wording import amount, amount_down, amount_up, chance_text, heading, percent

#: No part sees so many cycles.
_ENDLESS = 1e12


def count_text(count: float) -> str:
    """Write a safe number of cycles or passes, rounded down."""
    if count >= _ENDLESS:
        return f"over {_ENDLESS:,.0f}"
    return f"{float(amount_down(count, digits=2)):,.12g}"


@dataclass(frozen=True, kw_only=True)
class Block:
    """Cycles from `low` to `high` in the tests' measure: how many a pass, and their damage."""

    low: float
    high: float
    count: float
    share_of_damage: float

    @property
    def text(self) -> str:
        return " to ".join(dict.fromkeys(amount(end, digits=3) for end in (self.low, self.high)))


@dataclass(frozen=True, kw_only=True, repr=False)
class ServiceLife:
    """How long parts last under a spectrum. Printing it gives the verdict.

    Attributes
    ----------
    safe_passes, safe_cycles : float
        It is `confidence` sure that at most `alpha` of parts reach the `damage_sum` sooner.
    median_passes, median_cycles : float
        When half of them reach it.
    blocks : tuple of Block
        Which loads do the damage, at the safe life, from the highest down.
    share_below_tests, share_above_tests : float
        The damage from loads beyond those tested.
    chance_of_failure : float or None
        With `required_passes`: the probability that one part reaches the damage sum by then.
    chance_met, decision
        Then also: the probability that at most `alpha` do, and "met", "not met" or "open".
    """

    safe_passes: float
    safe_cycles: float
    median_passes: float
    median_cycles: float
    cycles_per_pass: float
    blocks: tuple[Block, ...]
    share_below_tests: float
    share_above_tests: float
    required_passes: float | None
    chance_of_failure: float | None
    chance_met: float | None
    decision: str | None
    alpha: float
    confidence: float
    damage_sum: float
    miner: str
    stress_is: str
    quantity: str
    unit: str
    scope: str
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain values for JSON."""
        return asdict(self)

    def to_frame(self) -> Any:
        """Return the blocks as a DataFrame."""
        import pandas

        return pandas.DataFrame(list(map(asdict, self.blocks)))

    def _verdicts(self) -> list[str]:
        """Return the verdict, then the lines under it."""
        share = percent(self.alpha, 6)
        life = (
            f"The safe life is {count_text(self.safe_passes)} passes of the loads: "
            f"{percent(self.confidence, 6)} sure that at most {share} fail sooner"
        )
        if self.decision is None:
            return [life]
        state = "still open" if self.decision == "open" else self.decision
        chance = self.chance_of_failure or 0.0
        one_part = amount_up(100 * chance, "%", 2) if chance >= 1e-5 else "under 0.001%"
        return [
            f"The requirement of {self.required_passes:,.12g} passes is {state}: the chance that "
            f"at most {share} fail by then is {chance_text(self.chance_met or 0.0)}",
            f"The chance that any one part fails by then is {one_part}.",
            f"{life}.",
        ]

    def _lives(self) -> Listing:
        rows = [
            ["Safe life", count_text(self.safe_passes), count_text(self.safe_cycles)],
            ["Median life", count_text(self.median_passes), count_text(self.median_cycles)],
        ]
        title = f"Under the loads, to a damage sum of {self.damage_sum:g}"
        return Listing(title, ["", "Passes", "Cycles"], rows)

    def _damage(self) -> Listing:
        rows = [
            [block.text, f"{block.count:,.12g}", f"{block.share_of_damage:.1%}"]
            for block in self.blocks
        ]
        stress = heading(named(self.quantity, self.stress_is), self.unit)
        header = [f"{stress}, as tested", "Cycles a pass", "Damage"]
        note = f"{self.share_below_tests:.0%} of the damage comes from below the loads tested."
        return Listing("Which loads do the damage", header, rows, note)

    @property
    def answer(self) -> Answer:
        verdict, *then = self._verdicts()
        return Answer(
            verdict=verdict,
            then=then,
            table=self._lives(),
            more=[self._damage()],
            assumptions=self.assumptions,
            warnings=self.warnings,
            scope=self.scope,
        )

    def __str__(self) -> str:
        return self.answer.text_with_warnings()

    def __repr__(self) -> str:
        return f"<ServiceLife: {self._verdicts()[0]}>"

    def _repr_html_(self) -> str:
        return self.answer.html()
