"""What every method answers: figures, and the `Answer` that a person is shown."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from bayes_split.core.alarms import Alarm, alarms_in, contradictions
from bayes_split.core.answer import Answer
from bayes_split.core.messages import Caveat, Detail, message
from bayes_split.core.question import Question
from bayes_split.core.records import Group
from bayes_split.core.verdict import answer_of
from bayes_split.core.wording import counted, life_text
from bayes_split.core.words import Words, words_of

#: A bound may lie this share of the way again beyond its estimate as that lies beyond the median,
#: in log. Where the scatter is narrow, it may still lie this factor beyond it.
_WIDEST_SHARE, _WIDEST_FACTOR = 0.5, 2
_WITH_INTERVALS = ("median", "scatter", "slope", "fatigue_limit", "lot_spread", "reading_quality")


@dataclass(frozen=True, repr=False)
class Estimate:
    """The stress at which a share fails, and how sure that is. Printing it gives the verdict.

    Attributes
    ----------
    stress : float
        The stress at which a share `alpha` fails: the posterior median, or the method's estimate.
    alpha, level, confidence : float
        What was asked.
    specimens, failures : int
        The results that it rests on.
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
    remedies : tuple of str
        While the answer is vague: what would help most.
    bracketed : bool
        False while every specimen has had the same outcome.
    life, life_unit : float or None, str
        The life that the answer is for, if it comes from lives; and the heading of those lives.
    slope, fatigue_limit : (float, float, float) or None
        Then also the S-N slope k and any median fatigue limit, each followed by its interval.
    material : str or None
        The kind of material whose priors were used.
    size_ratio, reject, lots
        Which parts the answer is for. `median` and `scatter` stay those of the specimens.
    reject_at : float or None
        The weakest-looking reading that passes inspection.
    lot_spread : (float, float, float) or None
        The scatter between lots over that within one, and its interval.
    by_lot : tuple of dict
        Each lot's name and specimens, and its own `median`, `stress`, `interval` and `bound`.
    required, decision
        The stress that parts must bear, and whether that is "met", "not met" or still "open".
    chance_met, chance_needed : float or None
        The probability that it is met, and that at which it counts as shown.
    specimens_to_decide : int or None
        While it is open: about how many more would settle it. None if no likely number will.
    stress_is : str or None
        "range", "amplitude" or "peak", if the table or the user said which.
    fixed_slope : float or None
        The S-N slope, if it was given.
    sn_lines : dict or None
        With lives: the standards' `free_line` and `fixed_slope` line, where their conditions hold.
    cycles_in_a_unit : float
        The single cycles in one unit of `life`.
    firing : bool
        Whether it speaks of shots that fired, and not of failures.
    reasons : tuple of str
        While the requirement is open: why, as sentences.
    ratio : float or None
        The tests' stress ratio, if it is known.
    condition : str
        In a programme: the one that this is for, such as "R = 0.3".
    between : tuple of str
        If that was not tested: the two tested ones that it rests on.
    follows_standard : bool
        Whether a campaign chose the tests by a standard's rule, such as a staircase.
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
    remedies: tuple[str, ...] = ()
    bracketed: bool = True
    life: float | None = None
    life_unit: str = "cycles"
    slope: tuple[float, float, float] | None = None
    fatigue_limit: tuple[float, float, float] | None = None
    material: str | None = None
    size_ratio: float = 1.0
    reject: float = 0.0
    lots: bool = False
    reject_at: float | None = None
    lot_spread: tuple[float, float, float] | None = None
    by_lot: tuple[dict[str, Any], ...] = ()
    required: float | None = None
    decision: str | None = None
    chance_met: float | None = None
    chance_needed: float | None = None
    specimens_to_decide: int | None = None
    stress_is: str | None = None
    fixed_slope: float | None = None
    sn_lines: dict[str, Any] | None = None
    cycles_in_a_unit: float = 1.0
    firing: bool = False
    reasons: tuple[str, ...] = ()
    ratio: float | None = None
    condition: str = ""
    between: tuple[str, ...] = ()
    follows_standard: bool = False

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain values for JSON.

        Returns
        -------
        dict

        Examples
        --------
        >>> from bayes_split import Group, fit
        >>> groups = [Group(340, 20, 1), Group(370, 20, 6), Group(400, 20, 15)]
        >>> analysis = fit(groups, alpha=0.01, engine="fast")
        >>> analysis.estimate().to_dict()["failures"]
        22
        """
        return asdict(self) | {"alarms": [alarm.to_dict() for alarm in self.alarms]}

    def __post_init__(self) -> None:
        for name in ("warnings", "notes", "remedies", "reasons"):
            object.__setattr__(self, name, tuple(map(message, getattr(self, name))))

    @property
    def question(self) -> Question:
        return Question.of(vars(self))

    @property
    def words(self) -> Words:
        return words_of(self.firing)

    @property
    def life_text(self) -> str:
        """The design life, in single cycles if its unit is known."""
        if self.cycles_in_a_unit > 1:
            return life_text((self.life or 0.0) * self.cycles_in_a_unit)
        return life_text(self.life or 0.0, self.life_unit)

    @property
    def bound(self) -> float | None:
        """The bound on the safe side."""
        return self.upper_bound if self.question.safe_side > 0 else self.lower_bound

    @property
    def alarms(self) -> tuple[Alarm, ...]:
        """The warnings that may overturn it. Each has a `code`, a `text` and `accepted`."""
        return alarms_in(self.warnings)

    @property
    def shows_standard(self) -> bool:
        """Whether the standard's figures were asked for: by the method, the design or a basis."""
        is_a_basis = self.alpha in (0.01, 0.1) and "a_basis" in (self.classical or {})
        return self.method != "bayes" or self.follows_standard or is_a_basis

    @property
    def caveats(self) -> list[str]:
        """The notes that go wherever the bound goes."""
        return [text for text in self.notes if isinstance(text, Caveat)]

    @property
    def widest_gap(self) -> float:
        """How far a bound may lie from the estimate, in log, and still rest on the results."""
        depth = 0.0
        if self.median and self.median[0] > 0 and self.stress > 0:
            depth = abs(math.log(self.median[0] / self.stress))
        return max(_WIDEST_SHARE * depth, math.log(_WIDEST_FACTOR))

    def is_carried(self, bound: float | None) -> bool:
        """Whether a bound says more about the parts than about the prior."""
        if not (bound and bound > 0 and self.bracketed and self.stress > 0):
            return False
        return abs(math.log(bound / self.stress)) <= self.widest_gap

    @property
    def design_value(self) -> float | None:
        """The bound on the safe side, if the results carry it and do not contradict the model."""
        if self.alpha == 0.5 or contradictions(self.warnings):
            return None
        return self.bound if self.is_carried(self.bound) else None

    def of_lot(self, lot: dict[str, Any]) -> "Estimate":
        """Return the estimate with the figures of one entry in `by_lot`."""
        return replace(self, median=lot["median"], stress=lot["stress"], interval=lot["interval"])

    @property
    def answer(self) -> Answer:
        return answer_of(self)

    def __str__(self) -> str:
        return self.answer.printed()

    def in_full(self) -> str:
        """Return the answer with the standards' figures and every note, as `--details` gives it.

        Returns
        -------
        str

        Examples
        --------
        >>> from bayes_split import Group, fit
        >>> strengths = [Group.measured(value) for value in (391, 402, 385, 410, 398, 377, 405)]
        >>> "B-basis" in fit(strengths, engine="fast").estimate().in_full()
        True
        """
        return self.answer.printed(details=True)

    def __repr__(self) -> str:
        warned = f" ({counted(len(self.warnings), 'warning')})" if self.warnings else ""
        return f"<Estimate: {self.answer.verdict}{warned}>"

    def _repr_html_(self) -> str:
        return self.answer.html()

    def to_frame(self) -> Any:
        """Return the figures as a DataFrame, with the `estimate` and its interval's ends.

        Returns
        -------
        DataFrame
            A row for each figure, and the columns `estimate`, `low` and `high`.

        Examples
        --------
        >>> from bayes_split import Group, fit
        >>> groups = [Group(340, 20, 1), Group(370, 20, 6), Group(400, 20, 15)]
        >>> analysis = fit(groups, alpha=0.01, engine="fast")
        >>> frame = analysis.estimate().to_frame()
        >>> float(frame.loc["median", "estimate"].round(-1))
        380.0
        """
        import pandas

        figures = {
            "stress": (self.stress, *(self.interval or ())),
            "design_value": (self.design_value,),
            **{name: getattr(self, name) for name in _WITH_INTERVALS if getattr(self, name)},
        }
        bounds = ("lower_bound", "upper_bound", "cautious_bound")
        figures |= {name: (getattr(self, name),) for name in bounds if getattr(self, name)}
        rows = [[*values, None, None][:3] for values in figures.values()]
        return pandas.DataFrame(rows, list(figures), ["estimate", "low", "high"], dtype=float)


def with_more(
    estimate: Estimate,
    *,
    warnings: Iterable[str | None] = (),
    notes: Iterable[str | None] = (),
    remedies: Iterable[str | None] = (),
) -> Estimate:
    """Return an estimate with these sentences after its own. None stands for nothing to say."""
    return replace(
        estimate,
        warnings=(*estimate.warnings, *filter(None, warnings)),
        notes=(*estimate.notes, *filter(None, notes)),
        remedies=(*estimate.remedies, *filter(None, remedies)),
    )


def standing_assumptions(estimates: Iterable[Estimate]) -> list[Detail]:
    """Return what any of several answers assumes, each in the words of the first that does."""
    found: dict[str, Detail] = {}
    for text in (text for estimate in estimates for text in estimate.notes):
        if isinstance(text, Detail) and text.assumes:
            found.setdefault(text.assumes, text)
    return list(found.values())


def also_assuming(estimate: Estimate, text: str, bound: float) -> Estimate:
    """Return an estimate with one more assumption, without which the bound would be this."""
    bounds = filter(None, (bound, estimate.bound, estimate.cautious_bound))
    assumes = " ".join(filter(None, [estimate.assumes, text]))
    return replace(estimate, assumes=assumes, cautious_bound=estimate.question.safest(*bounds))


def estimate_of(
    groups: list[Group], stress: float, alpha: float, method: str, **more: Any
) -> Estimate:
    """Return an estimate with the counts of `groups` filled in."""
    specimens, failures = sum(g.specimens for g in groups), sum(g.failures for g in groups)
    return Estimate(float(stress), alpha, specimens, failures, method, **more)
