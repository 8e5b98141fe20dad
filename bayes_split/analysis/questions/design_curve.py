"""What is the bound at every life? A curve to take away: as points, and as lines for pyLife."""

import json
import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from bayes_split.analysis import gate
from bayes_split.analysis.conditions.curves import lives_of
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.questions import point
from bayes_split.analysis.sn_curves import SnCurves
from bayes_split.analysis.two_lines import TwoLines, two_lines_below
from bayes_split.core.alarms import Alarm, alarms_in, standing, while_they_stand, with_code
from bayes_split.core.answer import Answer, Listing
from bayes_split.core.arrays import Array
from bayes_split.core.measures import AMPLITUDE, amplitude_in_a_unit, named
from bayes_split.core.messages import S, in_flags
from bayes_split.core.wording import amount, amount_down, heading, life_text, percent

_POINTS, _CHECKED_POINTS = 25, 121
_NO_MEASURE = (
    "Nothing says whether these stresses are ranges, amplitudes or peaks, and pyLife's damage sums "
    f"take amplitudes. Give {S.stress_is}."
)
NOT_STATED = "as in the tests"
_OF_THE_POINTS = (
    "For constant amplitudes: a fatigue limit does not hold under varying loads. No safety factor "
    "is included."
)
_OF_THE_LINES = (
    "This is the bound itself, and stands for no other failure probability. Keep the damage sum "
    "below 0.3 unless tests show more. No safety factor is included."
)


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
    alarms : tuple of Alarm
        While one stands, the curve is not one to design to, and `reasons` says so.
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
    reasons: tuple[str, ...] = ()

    @property
    def alarms(self) -> tuple[Alarm, ...]:
        return alarms_in(self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain values for JSON."""
        return asdict(self) | {"alarms": [alarm.to_dict() for alarm in self.alarms]}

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
        doubts = [*self.reasons, *map(with_code, self.warnings)]
        return " ".join(filter(None, [*map(in_flags, doubts), use, self.scope, ratio]))

    def to_frame(self) -> Any:
        """Return a DataFrame of `cycles` and `stress`. Its `attrs` say what they are.

        Returns
        -------
        DataFrame

        Examples
        --------
        >>> from bayes_split import Group, fit
        >>> lives = {300: 6e4, 280: 1.3e5, 260: 1.5e5, 230: 4e5, 200: 1.1e6, 180: 1.6e6}
        >>> groups = [Group(stress, 1, 1, cycles=n) for stress, n in lives.items()]
        >>> analysis = fit(groups, life=1e6, material="metal", engine="fast")
        >>> analysis.design_curve().to_frame().attrs["failure_probability"]
        0.001
        """
        import pandas

        frame = pandas.DataFrame({"cycles": self.cycles, "stress": self.stress})
        frame.attrs = self._facts | {"notes": self._notes(_OF_THE_POINTS)}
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
        """Return the two lines as a Series for pyLife's `WoehlerCurve`, in amplitudes if known.

        Returns
        -------
        Series
            With the slopes `k_1` and `k_2`, and the knee at `ND` cycles and the stress `SD`.

        Examples
        --------
        >>> from bayes_split import Group, fit
        >>> lives = {300: 6e4, 280: 1.3e5, 260: 1.5e5, 230: 4e5, 200: 1.1e6, 180: 1.6e6}
        >>> groups = [Group(stress, 1, 1, cycles=n) for stress, n in lives.items()]
        >>> analysis = fit(groups, life=1e6, material="metal", engine="fast")
        >>> analysis.design_curve(stress_is="range").to_pylife()["stress_is"]
        'amplitude'
        """
        import pandas

        # Beside text, pyLife takes a number only if it is NumPy's.
        fields = self._for_pylife().items()
        return pandas.Series({k: v if isinstance(v, str) else np.float64(v) for k, v in fields})

    def as_json(self) -> str:
        """pyLife takes a file's fields only if none is text, so each text goes in its own key."""
        fields: dict[str, Any] = {}
        for name, value in self._for_pylife().items():
            fields |= {f"{name}: {value}": None} if isinstance(value, str) else {name: value}
        return json.dumps(fields | {"alarms": len(standing(self.warnings))}, indent=2) + "\n"

    def as_table(self) -> tuple[list[str], list[list[Any]]]:
        """Return a header and rows. Each row has the facts, so that no cutting loses them."""
        rows = [[*place, *self._facts.values(), ""] for place in zip(self.cycles, self.stress)]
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
        name = "The bound, not claimed" if self.reasons else "Design curve"
        return Listing(f"{name}, at a constant amplitude", header, rows, note)

    @property
    def answer(self) -> Answer:
        verdict = (
            f"At each life it is {percent(self.confidence, 6)} sure that at most "
            f"{percent(self.alpha, 6)} fail on this curve"
        )
        if self.reasons:
            verdict = f"No curve to design to {while_they_stand(standing(self.warnings))}"
        return Answer(
            verdict, self.listing, then=self.reasons, warnings=self.warnings, scope=self.scope
        )

    def __str__(self) -> str:
        return self.answer.printed()

    def __repr__(self) -> str:
        return f"<DesignCurve: {self.cycles[0]:,.12g} to {life_text(self.cycles[-1])}>"

    def _repr_html_(self) -> str:
        return self.answer.html()


def _lives_between(shortest: float, longest: float, design_life: float) -> Array:
    """Return lives of three digits, evenly spaced in log, with the design life among them."""
    lives = [float(f"{life:.3g}") for life in np.geomspace(shortest, longest, _POINTS)]
    step = math.log(longest / shortest) / (_POINTS - 1)
    apart = [life for life in lives if abs(math.log(life / design_life)) > step / 2]
    return np.unique([*apart, design_life])


def design_curve(fitted: Fitted) -> DesignCurve:
    lives, estimate, model = lives_of(fitted), point.estimate(fitted), fitted.model
    design_life, longest_test, shortest_test = (
        life * model.life_factor
        for life in (model.question.life or 0.0, lives.longest_test, lives.lives.min())
    )
    longest = max(longest_test, design_life)
    shortest = min(shortest_test, design_life, longest / 2)

    def bound(curves: SnCurves, cycles: Array) -> Array:
        return lives.bound(curves.strength(cycles[:, None] / model.life_factor))

    cycles = _lives_between(shortest, longest, design_life)
    checked = np.r_[
        np.geomspace(cycles[0], cycles[-1], _CHECKED_POINTS), cycles[-1] * np.geomspace(1.2, 10, 8)
    ]
    lines = two_lines_below(checked, bound(lives.in_service(), checked), cycles[-1], model.slope)
    stress_is, warnings = estimate.stress_is, point.doubts_for_lives(estimate)
    if design_life > 1.01 * longest_test:
        warnings.append(
            f"No test went beyond {life_text(float(f'{longest_test:.3g}'))}. From there on the "
            "curve takes no fatigue limit on trust, and so may lie below the design value."
        )
    if stress_is is None:
        warnings.append(_NO_MEASURE)
    weighed = gate.weighed(warnings, fitted.evidence.accepted)
    return DesignCurve(
        cycles=tuple(cycles.tolist()),
        stress=tuple(float(amount_down(s, digits=5)) for s in bound(lives.at_one_stress, cycles)),
        two_lines=lines,
        alpha=estimate.alpha,
        confidence=estimate.confidence,
        unit=estimate.unit,
        quantity=estimate.quantity,
        stress_is=stress_is,
        ratio=estimate.ratio,
        scope=fitted.scope,
        warnings=weighed,
        reasons=gate.why_not_safe(weighed),
    )
