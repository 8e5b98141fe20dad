"""What is the design value at each tested condition? One table, with a row for each."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from bayes_split.analysis import gate
from bayes_split.analysis.conditions.programme import ProgrammeFit
from bayes_split.analysis.findings.conditions import bound_alone, what_is_shared
from bayes_split.analysis.questions import point
from bayes_split.core.alarms import Alarm, alarms_first, alarms_in, standing, while_they_stand
from bayes_split.core.answer import Answer, Listing, rounded
from bayes_split.core.estimate import Estimate, standing_assumptions
from bayes_split.core.messages import Message, said_once
from bayes_split.core.verdict import bound_text, required_text, state_text
from bayes_split.core.wording import amount, heading, listed, percent
from bayes_split.tables.conditions import Condition, Variable


@dataclass(frozen=True, kw_only=True)
class EachCondition:
    variable: Variable
    estimates: Mapping[Condition, Estimate]
    #: Each one's bound with nothing from the others, if its own results carry one.
    bounds_alone: Mapping[Condition, float | None]
    #: What some of them share, if any do.
    shared: str | None
    #: Why any others have no answer.
    refusals: Mapping[Condition, Alarm]

    @property
    def _first(self) -> Estimate:
        return next(iter(self.estimates.values()))

    @property
    def confidence(self) -> float:
        return self._first.confidence

    @property
    def _count(self) -> int:
        return len(self.estimates) + len(self.refusals)

    @property
    def decision(self) -> str | None:
        """On the requirement, at all the conditions together."""
        if self._first.decision is None:
            return None
        decisions = [estimate.decision for estimate in self.estimates.values()]
        return gate.decide_all([*decisions, *(None for _ in standing(self.refusals.values()))])

    def _once(self, texts: Callable[[Estimate], Iterable[str]]) -> list[Message]:
        each = {condition.label: texts(one) for condition, one in self.estimates.items()}
        return said_once(each, lambda labels: self.variable.called(listed(labels)))

    @property
    def warnings(self) -> tuple[Message, ...]:
        return alarms_first([*self.refusals.values(), *self._once(lambda one: one.warnings)])

    @property
    def alarms(self) -> tuple[Alarm, ...]:
        return alarms_in(self.warnings)

    def _of_the_requirement(self) -> list[str]:
        first, decisions = self._first, [one.decision for one in self.estimates.values()]
        required = required_text(replace(first, condition=""))
        start = f"The requirement of {required} is {state_text(self.decision, self.warnings)}"
        if self.decision == gate.MET:
            return [f"{start} at each of the {len(decisions)} fitted conditions"]
        if self.decision == gate.NOT_MET:
            failing = [c.label for c, one in self.estimates.items() if one.decision == gate.NOT_MET]
            return [f"{start} at {self.variable.called(listed(failing))}"]
        shown = f"{start}: it is shown at {decisions.count(gate.MET)} of {self._count} conditions"
        return [shown, *gate.why_not_safe(self.warnings)]

    def _verdicts(self) -> list[str]:
        """Return the verdict, then the lines under it."""
        first, life = self._first, f" for {self._first.life_text}" if self._first.life else ""
        if self.decision is not None:
            return self._of_the_requirement()
        if first.alpha == 0.5:
            return [f"The median{life} at each {self.variable.name}"]
        usable = sum(one.design_value is not None for one in self.estimates.values())
        if not usable:
            return [f"No design value{life} at any of the {self._count} conditions."]
        alarms = standing(self.warnings)
        unless = f", but not {while_they_stand(alarms)}" if alarms else ""
        return [
            f"A design value{life} at {usable} of {self._count} conditions{unless}: "
            f"{percent(first.confidence, 6)} sure of each, at its {percent(first.alpha, 6)} point"
        ]

    def _cells(self, condition: Condition) -> dict[str, str]:
        estimate, alone = self.estimates[condition], self.bounds_alone[condition]
        cells = {"Specimens": str(estimate.specimens), **dict(estimate.answer.bounds)}
        if self.shared and estimate.alpha != 0.5:
            cells["Fitted alone"] = bound_text(estimate, alone) if alone else "none"
        if estimate.median and estimate.bracketed:
            cells["Median"] = rounded(estimate.median, estimate.unit)[0]
        if estimate.scatter and estimate.bracketed:
            cells["Scatter"] = percent(estimate.scatter[0], 2)
        if estimate.slope and estimate.fixed_slope is None:
            cells["Slope k"] = amount(estimate.slope[0], digits=2)
        if codes := dict.fromkeys(alarm.code for alarm in standing(estimate.warnings)):
            cells["Alarm"] = ", ".join(codes)
        return cells

    @property
    def listing(self) -> Listing:
        cells = {condition: self._cells(condition) for condition in self.estimates}
        cells |= {condition: {"Specimens": "no fit"} for condition in self.refusals}
        names = sorted(
            dict.fromkeys(name for row in cells.values() for name in row), key="Alarm".__eq__
        )
        rows = [
            [condition.label, *(cells[condition].get(name, "") for name in names)]
            for condition in sorted(cells, key=lambda one: one.order)
        ]
        note = "Each condition is fitted alone."
        if self.shared:
            note = f"They share their {self.shared}. If one may scatter far more, take it alone."
        if self._first.stress_is:
            note = f"Stresses are {self._first.stress_is}s. {note}"
        return Listing("", [heading(self.variable.name, self.variable.unit), *names], rows, note)

    @property
    def answer(self) -> Answer:
        verdict, *then = self._verdicts()
        return Answer(
            verdict=verdict,
            then=then,
            table=self.listing,
            assumptions=self._once(lambda one: filter(None, [one.assumes])),
            notes=[
                *self._once(lambda one: one.caveats),
                *standing_assumptions(self.estimates.values()),
            ],
            warnings=self.warnings,
            scope=self._first.question.scope,
        )

    def records(self) -> list[dict[str, Any]]:
        """Return each condition's figures as plain values, with those that have none."""
        found = {
            condition: estimate.to_dict()
            | {"design_value": estimate.design_value, "bound_alone": self.bounds_alone[condition]}
            for condition, estimate in self.estimates.items()
        }
        for condition, why in self.refusals.items():
            found[condition] = {
                "condition": self.variable.called(condition.label),
                "design_value": None,
                "warnings": [why],
                "alarms": [why.to_dict()],
            }
        return [
            {"value": condition.plain} | found[condition]
            for condition in sorted(found, key=lambda one: one.order)
        ]


def each_condition(programme: ProgrammeFit, *, level: float, confidence: float) -> EachCondition:
    fits = {
        condition: fitted.asked(level=level, confidence=confidence)
        for condition, fitted in programme.tested.items()
    }
    return EachCondition(
        variable=programme.variable,
        estimates={condition: point.estimate(fitted) for condition, fitted in fits.items()},
        bounds_alone={condition: bound_alone(fitted) for condition, fitted in fits.items()},
        shared=what_is_shared(programme.first) if programme.joint.sharing else None,
        refusals=programme.refusals,
    )
