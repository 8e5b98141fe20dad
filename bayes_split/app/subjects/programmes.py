"""Tests at several conditions, and what is asked of them."""

from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from bayes_split.analysis.conditions.diagram import Diagram
from bayes_split.analysis.conditions.programme import ProgrammeFit
from bayes_split.analysis.conditions.reading import ProgrammeTable
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.questions import point
from bayes_split.analysis.questions.each_condition import EachCondition, each_condition
from bayes_split.analysis.questions.over_ratios import (
    checked_cycles,
    service_life_over_ratios,
    takes_the_diagram,
)
from bayes_split.analysis.questions.service_life import ServiceLife
from bayes_split.analysis.spectrum import scaled
from bayes_split.app.subjects.base import OF_BATCHES, READING, Subject, Values, only
from bayes_split.app.subjects.curve_questions import CurveQuestions
from bayes_split.app.subjects.fits import with_model_file
from bayes_split.core.alarms import alarms_first, alarms_in
from bayes_split.core.answer import Answer, Listing
from bayes_split.core.errors import InputError, positive
from bayes_split.core.estimate import Estimate
from bayes_split.core.messages import S, Setting
from bayes_split.core.question import Question
from bayes_split.reporting.listings import sampler_line
from bayes_split.tables.conditions import Condition
from bayes_split.tables.life_units import life_factor
from bayes_split.tables.loads import Loads

_OF_RIVALS = ("scatter_law", "paris", "minimal_curve", "long_life", "curve")


class ProgrammeQuestions(CurveQuestions):
    """Those of one condition. Loads with means take the diagram, if ratios were tested."""

    def __init__(
        self, programme: ProgrammeFit, condition: Condition | None, values: Values
    ) -> None:
        self._programme, self._condition = programme, condition
        self._question = Question.of(values)
        #: The loads, times any scale, if they go on the diagram.
        self.on_the_diagram: Loads | None = None
        for name in ("at", "curve_out"):
            if name in values and condition is None:
                raise InputError(f"{Setting(name)} is for one condition: say which with {S.for_}.")
        super().__init__(programme.unsampled(condition), values)

    @cached_property
    def fitted(self) -> Fitted:
        assert self._condition is not None
        level, confidence = self._question.level, self._question.confidence
        return self._programme.at(self._condition).asked(level=level, confidence=confidence)

    def _take(self, loads: Loads, scale: float | None) -> None:
        if self._condition is not None and not takes_the_diagram(self._programme, loads):
            return super()._take(loads, scale)
        checked_cycles(self._programme, loads, self._service, scale)
        self._loads, self._scale = loads, scale
        self.on_the_diagram = scaled(loads, scale, self._programme.first.evidence.unit)

    def _under_the_loads(self) -> ServiceLife | None:
        if self.on_the_diagram is None:
            return super()._under_the_loads()
        return service_life_over_ratios(
            self._programme,
            self._loads,
            self._service,
            scale=self._scale,
            confidence=self._question.confidence,
        )


class Conditions(Subject):
    """The answer is the table of the tested conditions, unless one is asked `for_`."""

    def __init__(self, programme: ProgrammeFit, values: Values) -> None:
        self.programme, self._question = programme, Question.of(values)
        self._condition = programme.locate(values["for_"]) if "for_" in values else None
        self.curve_questions: ProgrammeQuestions = ProgrammeQuestions(
            programme, self._condition, values
        )
        self.summaries = [programme.source, *self.curve_questions.summaries]

    @cached_property
    def _each(self) -> EachCondition:
        level, confidence = self._question.level, self._question.confidence
        return each_condition(self.programme, level=level, confidence=confidence)

    @property
    def estimate(self) -> Estimate:
        if self._condition is None:
            return next(iter(self._each.estimates.values()))
        return point.estimate(self.curve_questions.fitted)

    @property
    def _at_constant_amplitude(self) -> tuple[Answer, str | None]:
        """The answer about the stress, and the decision on any that is required."""
        if self._condition is None:
            return self._each.answer, self._each.decision
        answer = self.estimate.answer
        # Conditions with no fit raise an alarm of their own where they bear on this one.
        left_out = [text.text for text in self.programme.refusals.values()]
        warnings = alarms_first([*answer.warnings, *left_out])
        return replace(answer, warnings=warnings), self.estimate.decision

    @property
    def answer(self) -> Answer:
        return self.curve_questions.added_to(*self._at_constant_amplitude)

    @property
    def data(self) -> Values:
        """The `verdict`, the `decision` and the `alarms` are always those of one question."""
        (constant, decision), answer = self._at_constant_amplitude, self.answer
        leading = answer if decision is None else constant
        variable, asked = self.programme.variable, self._condition
        data = {} if asked is None else super().data
        return (
            data
            | self.curve_questions.data
            | {
                "over": variable.name,
                "scale": variable.scale,
                "for": None if asked is None else asked.plain,
                "conditions": self._each.records(),
                "verdict": leading.verdict,
                "decision": decision,
                "alarms": [alarm.to_dict() for alarm in alarms_in(leading.warnings)],
                "warnings": answer.warnings,
                "diagnostics": asdict(self.programme.diagnostics),
            }
        )

    @property
    def details(self) -> list[str | Listing]:
        return [sampler_line(self.programme.diagnostics)]

    @property
    def _asked(self) -> tuple[Condition, Estimate] | None:
        return None if self._condition is None else (self._condition, self.estimate)

    def figure(self) -> Any:
        from bayes_split.reporting.conditions import conditions_plot, haigh_plot, has_a_diagram
        from bayes_split.reporting.style import new_axes, two_axes

        if has_a_diagram(self.programme):
            ax, right = two_axes()
            diagram = Diagram(self.programme, self._question.confidence)
            haigh_plot(diagram, right, loads=self.curve_questions.on_the_diagram)
        else:
            ax = new_axes()
        return conditions_plot(self.programme, ax, each=self._each, asked=self._asked).figure

    @property
    def pictures(self) -> list[Any]:
        from bayes_split.reporting.conditions import programme_pictures

        loads = self.curve_questions.on_the_diagram
        return programme_pictures(self.programme, self._each, asked=self._asked, loads=loads)

    def report(self, title: str) -> Any:
        from bayes_split.reporting.conditions import programme_report

        report = programme_report(self.programme, self._each, title, self.pictures)
        tested = replace(self._each.listing, title="The tested conditions")
        answer = self.answer
        if self._asked:
            answer = replace(answer, more=[*answer.more, tested])
        return self.curve_questions.added_to_report(report, answer)


def _refuse_others(values: Values) -> None:
    for name in (*OF_BATCHES, *_OF_RIVALS, "checks"):
        if values.get(name) not in (None, False):
            raise InputError(
                f"{Setting(name)} does not go with {S.over}. For one condition alone, choose its "
                f"rows with {S.where}."
            )
    if values.get("method", "bayes") != "bayes":
        raise InputError(f"{S.over} needs our own model: leave out {S.method}.")


def programme_of(
    file: Path, values: Values, *, of_lives: bool = False, in_cycles: bool = False
) -> Conditions:
    """With `of_lives`, the design life is by default the longest that every condition reached.

    One that is given is in the table's unit, unless it is `in_cycles`.
    """
    _refuse_others(values)
    values = with_model_file(values)
    if "cycles" in values and values.setdefault("life", values["cycles"]) != values["cycles"]:
        raise InputError(f"{S.cycles} and {S.life} are both the design life: give one.")
    table = ProgrammeTable(
        file,
        {"life": 1.0} | values if of_lives else values,
        only(values, READING),
        over=values["over"],
        scale=values.get("scale"),
    )
    if not of_lives:
        return Conditions(table.fitted(), values)
    if "life" not in values:
        return Conditions(table.fitted(life=table.longest_common_life), values)
    unit = life_factor(next(iter(table.tables.values())).cycles_name) if in_cycles else 1
    return Conditions(table.fitted(life=positive("life", values["life"]) / unit), values)
