"""What every method answers: figures, and the `Answer` that a person is shown."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from bayes_split.core.answer import ENDLESS, Answer, Listing, figure, rounded
from bayes_split.core.messages import Alarm, message
from bayes_split.core.question import Question
from bayes_split.core.records import Group
from bayes_split.core.standard_rows import standard_rows
from bayes_split.core.wording import counted, life_text, one_line, percent, strength, tested

#: A bound further than this factor from its estimate reflects the prior more than the parts.
_WIDEST = 2
_WITH_INTERVALS = ("median", "scatter", "slope", "fatigue_limit", "lot_spread", "reading_quality")


@dataclass(frozen=True, repr=False)
class Estimate:
    """The stress at which a share fails, and how sure that is. Printing it gives the verdict.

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

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain values for JSON."""
        return asdict(self)

    def __post_init__(self) -> None:
        for name in ("warnings", "notes", "remedies"):
            object.__setattr__(self, name, tuple(map(message, getattr(self, name))))

    @property
    def _question(self) -> Question:
        return Question.of(vars(self))

    @property
    def _bound(self) -> float | None:
        """The bound on the safe side."""
        return self.upper_bound if self._question.safe_side > 0 else self.lower_bound

    def _usable(self, bound: float | None) -> bool:
        near = bound and self.stress / _WIDEST <= bound <= self.stress * _WIDEST
        return bool(near) and self.bracketed

    @property
    def design_value(self) -> float | None:
        """The bound on the safe side, or None if the results cannot support one."""
        return self._bound if self._usable(self._bound) and self.alpha != 0.5 else None

    @property
    def _answer(self) -> Answer:
        return _answer(self)

    def __str__(self) -> str:
        return self._answer.text()

    def __repr__(self) -> str:
        warned = f" ({counted(len(self.warnings), 'warning')})" if self.warnings else ""
        return f"<Estimate: {self._answer.verdict}{warned}>"

    def _repr_html_(self) -> str:
        return self._answer.html()

    def to_frame(self) -> Any:
        """Return the figures as a DataFrame, with the `estimate` and its interval's ends."""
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


def with_more(estimate: Estimate, **texts: Sequence[str]) -> Estimate:
    """Return an estimate with these warnings, notes or remedies after its own."""
    longer: dict[str, Any] = {name: (*getattr(estimate, name), *own) for name, own in texts.items()}
    return replace(estimate, **longer)


def also_assuming(estimate: Estimate, text: str, bound: float) -> Estimate:
    """Return an estimate with one more assumption, without which the bound would be this."""
    bounds = filter(None, (bound, estimate._bound, estimate.cautious_bound))
    assumes = " ".join(filter(None, [estimate.assumes, text]))
    return replace(estimate, assumes=assumes, cautious_bound=estimate._question.safest(*bounds))


def estimate_of(
    groups: list[Group], stress: float, alpha: float, method: str, **more: Any
) -> Estimate:
    """Return an estimate with the counts of `groups` filled in."""
    specimens, failures = sum(g.specimens for g in groups), sum(g.failures for g in groups)
    return Estimate(float(stress), alpha, specimens, failures, method, **more)


def _bound_text(e: Estimate, bound: float) -> str:
    """Write a bound to the digits of its interval."""
    low, high = e.interval or (e.stress, e.stress)
    above = e._question.safe_side > 0
    ends = rounded((e.stress, low, bound) if above else (e.stress, bound, high))
    near = e.stress / ENDLESS < bound < e.stress * ENDLESS
    unit = one_line(e.unit) if near else ""
    return f"{ends[1 + above]}{'' if unit == '%' else ' '}{unit}".rstrip()


def _why_none(e: Estimate) -> str:
    if not e.specimens:
        return "No design value yet: there is no result."
    if not e.bracketed:
        return f"No design value yet: every specimen {'failed' if e.failures else 'ran out'}."
    if e._bound is None and e.classical:
        return f"No design value: the limit below holds only if strength is exactly {e.family}."
    if e._bound is None:
        return "No design value: this method gives no bound."
    start, tested = "Too few results for a design value", counted(e.specimens, "specimen")
    if not (e.median and e.scatter and e.scatter[2] > 4 * e.scatter[1]):
        return f"{start}: the {percent(e.alpha, 6)} point is unsure by over a factor of {_WIDEST}."
    fix = "fixes" if e.specimens == 1 else "fix"
    if e.median[2] < 1.5 * e.median[1]:
        return f"{start}: {tested} {fix} the median, but not the scatter."
    return f"{start}: {tested} {fix} neither the median nor the scatter."


def _verdict(e: Estimate, point: list[str]) -> str:
    life = f" for {life_text(e.life, e.life_unit)}" if e.life else ""
    if e.alpha == 0.5 and e.bracketed:
        interval = f": {percent(e.level, 6)} sure of {point[2]}" if point[2] else ""
        return f"The median {strength(e.quantity)}{life} is {point[1]}{interval}"
    if e.design_value is None:
        return _why_none(e)
    bound, above = _bound_text(e, e.design_value), e._question.safe_side > 0
    sure, share = f"{percent(e.confidence, 6)} sure", percent(e.alpha, 6)
    if e._question.upper:
        return (
            f"Apply {bound} or {'more' if above else 'less'}: {sure} that at least {share} respond"
        )
    return f"Design to {bound}{' or more' * above}{life}: {sure} that at most {share} fail there"


def _scope(e: Estimate) -> str:
    clauses = [
        f"with {e.size_ratio:,g} times the specimens' stressed size" * (e.size_ratio > 1),
        "from lots still to come" * e.lots,
        f"that pass when up to {percent(e.reject, 6)} are rejected" * bool(e.reject),
    ]
    return f"This is for parts {', '.join(filter(None, clauses))}." * any(clauses)


def _each_lot(e: Estimate) -> Listing:
    rows = [
        [
            *(own["lot"], str(own["specimens"]), rounded(own["median"], e.unit)[0]),
            rounded((own["stress"], *own["interval"]), e.unit)[0],
            _bound_text(replace(e, stress=own["stress"], interval=own["interval"]), own["bound"]),
        ]
        for own in e.by_lot
    ]
    figures = f"{percent(e.alpha, 6)} point", f"{percent(e.confidence, 6)} bound"
    title = "Each lot's own answer, sharpened by the others"
    return Listing(title, ["Lot", "Specimens", "Median", *figures], rows)


def _answer(e: Estimate) -> Answer:
    median = f"Median {strength(e.quantity)}"
    name = median if e.alpha == 0.5 else f"{percent(e.alpha, 6)} point"
    point = figure(name, (e.stress, *(e.interval or ())), e.unit)
    others = {
        median: (e.median if e.alpha != 0.5 else None, e.unit),
        "Scatter": (e.scatter and [100 * share for share in e.scatter], "%"),
        "Scatter between lots, over that within": (e.lot_spread, ""),
        "S-N slope k": (e.slope, ""),
        "Median fatigue limit": (e.fatigue_limit, e.unit),
    }
    rows = [figure(label, values, unit) for label, (values, unit) in others.items() if values]
    standard = standard_rows(e.classical, e._question, e.unit) if e.classical else []
    for row in [*rows[: 1 + (e.alpha != 0.5)], *standard] if e.size_ratio > 1 or e.reject else ():
        row[0] += ", as tested"
    bounds, assumed = [], [e.assumes] if e.assumes else []
    if e.design_value is not None or e.alpha == 0.5 or e._bound is None:
        rows = [point, *rows, *standard]
    else:
        label = f"{percent(e.confidence, 6)} bound, too wide to use"
        rows = [*rows, *standard, point, [label, _bound_text(e, e._bound), ""]]
    if e.alpha != 0.5:
        bounds.append(("Design to", _bound_text(e, e.design_value) if e.design_value else "none"))
    if e.cautious_bound is not None:
        bounds.append(("Cautious bound", cautious := _bound_text(e, e.cautious_bound)))
        rows.append([*bounds[-1], ""])
        then = (
            f"design to {cautious}" if e._usable(e.cautious_bound) else "there is no design value"
        )
        assumed += [f"If you cannot vouch for that, {then}."] * (e.design_value is not None)
    basis = f"From {tested(e.specimens, e.failures)}"
    basis += (
        f". Figures are for {life_text(e.life, e.life_unit)}."
        if e.life and not e.design_value
        else "."
    )
    table = Listing(
        "", ["", "Estimate", f"{percent(e.level, 6)} interval" * bool(e.interval)], rows
    )
    remedies = e.remedies[:3] if e.design_value is None else ()
    notes = [*e.notes, *e.remedies[: 2 * (not remedies)], basis]
    warnings = sorted(dict.fromkeys(e.warnings), key=lambda text: not isinstance(text, Alarm))
    more = [_each_lot(e)] * bool(e.by_lot)
    return Answer(
        _verdict(e, point), table, assumed, notes, warnings, remedies, bounds, _scope(e), more
    )
