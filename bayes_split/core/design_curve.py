"""A design curve to take away: as points, and as two lines for pyLife."""

import json
from dataclasses import dataclass
from typing import Any

from bayes_split.core.answer import Answer, Listing
from bayes_split.core.measures import AMPLITUDE, amplitude_in_a_unit, named
from bayes_split.core.wording import amount, amount_down, heading, life_text, percent

NOT_STATED = "as in the tests"
_OF_THE_POINTS = (
    "For constant amplitudes: a fatigue limit does not hold under varying loads. No safety factor "
    "is included."
)
_OF_THE_LINES = (
    "This is the bound itself, and stands for no other failure probability. Keep the damage sum "
    "below 0.3 unless tests show more. No safety factor is included."
)


@dataclass(frozen=True, kw_only=True)
class TwoLines:
    """N = knee_cycles (S / knee_stress)^-k, with `k_1` above the knee and `k_2` below it."""

    k_1: float
    k_2: float
    knee_cycles: float
    knee_stress: float


@dataclass(frozen=True, kw_only=True, repr=False)
class DesignCurve:
    """The bound on the stress at each life, in single cycles.

    Attributes
    ----------
    cycles, stress : tuple of float
        The curve at a constant amplitude, over the lives for which it is valid.
    two_lines : TwoLines
        A curve for damage sums. It lies nowhere above those points, and has no fatigue limit.
    alpha, confidence : float
        It is so sure that at most this share fails, at each life on its own.
    stress_is : str or None
        "range", "amplitude" or "peak", if that is known.
    """

    cycles: tuple[float, ...]
    stress: tuple[float, ...]
    two_lines: TwoLines
    alpha: float
    confidence: float
    unit: str
    quantity: str
    stress_is: str | None
    ratio: float | None
    scope: str
    warnings: tuple[str, ...]

    @property
    def _facts(self) -> dict[str, Any]:
        return {
            "failure_probability": self.alpha,
            "confidence": self.confidence,
            "unit": self.unit,
            "stress_is": self.stress_is or NOT_STATED,
            "valid_from_cycles": self.cycles[0],
            "valid_to_cycles": self.cycles[-1],
        }

    def _notes(self, use: str) -> str:
        ratio = "" if self.ratio is None else f"The tests' stress ratio was {self.ratio:g}."
        return " ".join(filter(None, [use, self.scope, ratio, *self.warnings]))

    def to_frame(self) -> Any:
        """Return a DataFrame of `cycles` and `stress`. Its `attrs` say what they are."""
        import pandas

        frame = pandas.DataFrame({"cycles": self.cycles, "stress": self.stress})
        frame.attrs = self._facts
        return frame

    def _for_pylife(self) -> dict[str, Any]:
        """pyLife's damage sums take the amplitude, so a range or a peak is converted."""
        lines, facts, stress = self.two_lines, self._facts, self.two_lines.knee_stress
        if self.stress_is is not None:
            stress *= amplitude_in_a_unit(self.stress_is, self.ratio)
            facts["stress_is"] = AMPLITUDE
        curve = {"k_1": lines.k_1, "k_2": lines.k_2, "ND": lines.knee_cycles, "SD": stress}
        return curve | {"TN": 1.0, "TS": 1.0} | facts | {"notes": self._notes(_OF_THE_LINES)}

    def to_pylife(self) -> Any:
        """Return the two lines as a Series for pyLife's `WoehlerCurve`, in amplitudes if known."""
        import pandas

        return pandas.Series(self._for_pylife())

    def as_json(self) -> str:
        return json.dumps(self._for_pylife(), indent=2) + "\n"

    def as_table(self) -> tuple[list[str], list[list[Any]]]:
        """Return a header and rows. Each row has the facts, so that no cutting loses them."""
        rows = [[*point, *self._facts.values(), ""] for point in zip(self.cycles, self.stress)]
        rows[0][-1] = self._notes(_OF_THE_POINTS)
        return ["cycles", "stress", *self._facts, "notes"], rows

    @property
    def listing(self) -> Listing:
        every = max((len(self.cycles) - 1) // 8, 1)
        places = sorted({*range(0, len(self.cycles) - 1, every), len(self.cycles) - 1})
        rows = [[f"{self.cycles[i]:,.12g}", amount_down(self.stress[i], digits=3)] for i in places]
        lines = self.two_lines
        note = (
            f"For damage sums, two lines that lie below it: k = {amount(lines.k_1, digits=3)} down "
            f"to {amount_down(lines.knee_stress, self.unit, 3)} at {life_text(lines.knee_cycles)}, "
            f"then k = {amount(lines.k_2, digits=3)}."
        )
        header = ["Cycles", heading(named(self.quantity, self.stress_is), self.unit)]
        return Listing("Design curve, at a constant amplitude", header, rows, note)

    @property
    def answer(self) -> Answer:
        verdict = (
            f"At each life it is {percent(self.confidence, 6)} sure that at most "
            f"{percent(self.alpha, 6)} fail on this curve"
        )
        return Answer(verdict, self.listing, warnings=self.warnings, scope=self.scope)

    def __str__(self) -> str:
        return self.answer.text_with_warnings()

    def __repr__(self) -> str:
        return f"<DesignCurve: {self.cycles[0]:,.12g} to {life_text(self.cycles[-1])}>"

    def _repr_html_(self) -> str:
        return self.answer.html()
