"""What every method answers: figures, and the `Answer` that a person is shown."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

from bayes_split.answer import Answer, Listing, figure
from bayes_split.messages import message
from bayes_split.question import Question
from bayes_split.records import Group
from bayes_split.wording import amount, counted, percent, strength


@dataclass(frozen=True)
class Estimate:
    """The allowable stress and how sure it is. Printing it gives the sentence that reads it.

    Attributes
    ----------
    stress : float
        The stress at which a share `alpha` fails: the posterior median, or the method's estimate.
    interval : (float, float) or None
        Central interval at `level`. None for methods that give none.
    lower_bound : float or None
        One-sided bound at `confidence`: for a small `alpha`, the stress to design to.
    predictive_stress : float or None
        Where the posterior-predictive failure probability equals `alpha`.
    parameters : dict
        The family's own parameters, and those of the batches.
    warnings : tuple of str
    assumes : str or None
        What the answer takes on trust about the batches. None for ordinary specimens.
    cautious_bound : float or None
        The stress to design to if that fails.
    reading_quality : (float, float, float) or None
        The share of the weakest tenth of parts that a screening reading puts in its weakest-looking
        tenth, then its 90% interval. A perfect reading gives 1, a useless one 0.1.
    notes : tuple of str
        Further findings, as sentences.
    upper_bound : float or None
        The other one-sided bound. It is the safe one for an all-fire point, and for the allowable
        stress of a `falling` response.
    median, scatter : (float, float, float) or None
        The median strength and its coefficient of variation, each followed by its interval.
    classical : dict or None
        What the standard analysis of a staircase, or of another standard test, gives.
    bound_by_scatter : dict or None
        While the results leave the scatter open: the bound under each of a few stated scatters.
    more_specimens : int or None
        Then also: about how many more would halve the gap between the estimate and the bound.
    quantity : str
        What the test varied, such as "strain" or "velocity".
    """

    stress: float
    alpha: float
    specimens: int
    failures: int
    method: str
    interval: tuple[float, float] | None = None
    lower_bound: float | None = None
    predictive_stress: float | None = None
    level: float = 0.9
    confidence: float = 0.95
    family: str = ""
    unit: str = ""
    parameters: dict[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    assumes: str | None = None
    cautious_bound: float | None = None
    reading_quality: tuple[float, float, float] | None = None
    notes: tuple[str, ...] = ()
    upper_bound: float | None = None
    falling: bool = False
    median: tuple[float, float, float] | None = None
    scatter: tuple[float, float, float] | None = None
    classical: dict[str, Any] | None = None
    bound_by_scatter: dict[str, float] | None = None
    more_specimens: int | None = None
    quantity: str = "stress"

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain values for JSON."""
        return asdict(self)

    def __post_init__(self) -> None:
        for name in ("warnings", "notes"):
            object.__setattr__(self, name, tuple(map(message, getattr(self, name))))

    @property
    def _question(self) -> Question:
        return Question.of(vars(self))

    @property
    def _bound(self) -> float | None:
        """The bound on the safe side."""
        return self.upper_bound if self._question.safe_side > 0 else self.lower_bound

    def _verdict(self) -> str:
        sure, share = f"{percent(self.confidence, 6)} sure", percent(self.alpha, 6)
        if self._bound in (None, math.inf):
            return "This method gives no bound: do not design to this figure alone"
        bound, above = (
            self._question.bound_text(self._bound or 0, self.unit),
            self._question.safe_side > 0,
        )
        if self.alpha == 0.5:
            low, high = (
                amount(end or 0, self.unit) for end in (self.lower_bound, self.upper_bound)
            )
            return f"{sure} that the median is above {low}, and as sure that it is below {high}"
        if self.alpha < 0.5:
            return f"Design to {bound}{' or more' * above}: {sure} that at most {share} fail there"
        return (
            f"Apply {bound} or {'more' if above else 'less'}: {sure} that at least {share} fail "
            "there"
        )

    @property
    def _answer(self) -> Answer:
        point, question = (self.stress, *(self.interval or ())), self._question
        rows = [figure(f"{percent(self.alpha, 6)} point", point, self.unit)]
        if self.median:
            rows.append(figure(f"Median {strength(self.quantity)}", self.median, self.unit))
        if self.scatter:
            rows.append(figure("Scatter", [100 * value for value in self.scatter], "%"))
        both = {"Bound": self._bound, "Cautious bound": self.cautious_bound}
        bounds = [(name, question.bound_text(b, self.unit)) for name, b in both.items() if b]
        assumed = [self.assumes] if self.assumes else []
        if self.cautious_bound is not None:
            assumed.append(f"If you cannot vouch for that, design to {bounds[-1][1]}.")
        basis = f"From {counted(self.specimens, 'specimen')}, {counted(self.failures, 'failure')}."
        table = Listing("", ["", "Estimate", f"{percent(self.level, 6)} interval"], rows)
        return Answer(self._verdict(), table, assumed, [*self.notes, basis], self.warnings, bounds)

    def __str__(self) -> str:
        return self._answer.text()


def estimate_of(
    groups: list[Group], stress: float, alpha: float, method: str, **more: Any
) -> Estimate:
    """Return an estimate with the counts of `groups` filled in."""
    specimens, failures = sum(g.specimens for g in groups), sum(g.failures for g in groups)
    return Estimate(float(stress), alpha, specimens, failures, method, **more)
