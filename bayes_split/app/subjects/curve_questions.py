"""What is made of a fitted S-N curve: a safe life, a design curve, and a life under loads."""

from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.design_curve import carried_doubts
from bayes_split.analysis.service import service_life
from bayes_split.analysis.sn_curves import FittedLives, check_curve
from bayes_split.analysis.spectrum import Spectrum, spectrum_of
from bayes_split.app.subjects.base import Values, only
from bayes_split.core.answer import Answer
from bayes_split.core.design_curve import DesignCurve
from bayes_split.core.errors import Ambiguity, InputError, positive
from bayes_split.core.measures import amplitude_in_a_unit, settled, with_measure
from bayes_split.core.messages import Alarm, S, Setting
from bayes_split.core.options import options_of
from bayes_split.core.question import Question
from bayes_split.core.service_life import ServiceLife, count_text
from bayes_split.core.service_settings import WANTED, Service, TestCycle
from bayes_split.core.wording import amount, percent
from bayes_split.reporting.record import source_fact
from bayes_split.tables.loads import Loads, read_loads
from bayes_split.tables.options import FILE, LOADS
from bayes_split.tables.writing import csv_bytes

#: None of these options changes what is fitted.
OF_A_CURVE = WANTED | options_of(Service) | LOADS
_ABOUT_LOADS = [name for name in OF_A_CURVE if name not in (*WANTED, *options_of(TestCycle))]


def refuse_curve_questions(values: Values, why: str) -> None:
    """Refuse what only one fit of our own model can give."""
    if asked := [name for name in OF_A_CURVE if name in values and name != "stress_is"]:
        raise InputError(f"{Setting(asked[0])} {why}.")


def loads_in(values: Values) -> Loads:
    form = {name: values[f"loads_{name}"] for name in FILE if f"loads_{name}" in values}
    columns = only(values, ("loads_are", "loads_column", "count_column"))
    try:
        return read_loads(values["loads"], **columns, **form)
    except InputError as error:
        error.args = (error.message.renamed({name: f"loads_{name}" for name in FILE}),)
        if isinstance(error, Ambiguity):
            error.choices = {
                label: {f"loads_{k}" if k in FILE else k: value for k, value in options.items()}
                for label, options in error.choices.items()
            }
        raise


class CurveQuestions:
    """Making one reads the loads and refuses bad input. It samples nothing."""

    def __init__(self, analysis: Analysis, values: Values) -> None:
        self._analysis, self._question = analysis, Question.of(values)
        self._service = Service.of(values)
        self._stress_is = settled(analysis.fitted.evidence.stress_is, self._service.stress_is)
        self._at = positive("at", values["at"]) if "at" in values else None
        self._wants_curve = "curve_out" in values
        self._spectrum: Spectrum | None = None
        self.summaries: list[str] = []
        if values.keys() & WANTED.keys():
            check_curve(analysis.fitted)
        if "loads" in values:
            loads = loads_in(values)
            self.summaries.append(loads.summary)
            scale = values.get("loads_scale")
            self._spectrum = spectrum_of(loads, self._service, analysis.fitted.evidence, scale)
        elif stray := [name for name in _ABOUT_LOADS if name in values]:
            raise InputError(f"{Setting(stray[0])} is about service loads: give {S.loads} too.")
        if self._stress_is and Path(values.get("curve_out", "")).suffix.lower() == ".json":
            amplitude_in_a_unit(self._stress_is, self._service.ratio)

    @cached_property
    def safe_life(self) -> float | None:
        if self._at is None:
            return None
        return self._analysis.safe_life(self._at, confidence=self._question.confidence)

    @cached_property
    def curve(self) -> DesignCurve:
        return self._analysis.design_curve(
            stress_is=self._stress_is,
            ratio=self._service.ratio,
            confidence=self._question.confidence,
        )

    def curve_file(self, suffix: str) -> bytes:
        if suffix.lower() == ".json":
            return self.curve.as_json().encode()
        return csv_bytes(*self.curve.as_table())

    @cached_property
    def service_life(self) -> ServiceLife | None:
        if self._spectrum is None:
            return None
        analysis, question = self._analysis, self._question
        estimate = analysis.estimate(question.level, question.confidence)
        fitted = FittedLives.of(analysis.fitted.asked(confidence=question.confidence))
        return service_life(fitted, estimate, self._spectrum, self._service)

    def _with_safe_life(self, answer: Answer, stress: float, cycles: float) -> Answer:
        analysis, question = self._analysis, self._analysis.fitted.model.question
        estimate = analysis.estimate(self._question.level, self._question.confidence)
        tested, warnings = analysis.fitted.trials.stress, carried_doubts(estimate)
        if not tested.min() <= stress <= tested.max():
            ends = (amount(end, analysis.unit, 3) for end in (tested.min(), tested.max()))
            warnings.append(
                f"{amount(stress, analysis.unit, 6)} is beyond the tests, which ran from "
                f"{' to '.join(ends)}. That life rests on the curve's shape."
            )
        at = with_measure(amount(stress, analysis.unit, 6), self._stress_is)
        verdict = (
            f"At {at} the safe life is {count_text(cycles)} cycles: "
            f"{percent(self._question.confidence, 6)} sure that at most "
            f"{percent(question.alpha, 6)} fail sooner"
        )
        return _led_by(replace(answer, verdict=verdict, then=(), warnings=warnings), answer)

    def added_to(self, answer: Answer) -> Answer:
        """Return the answer about the design value, led by whatever else was asked."""
        if self._wants_curve:
            warnings = _distinct(*answer.warnings, *self.curve.warnings)
            answer = replace(answer, more=[*answer.more, self.curve.listing], warnings=warnings)
        if self._at is not None and self.safe_life is not None:
            answer = self._with_safe_life(answer, self._at, self.safe_life)
        if self.service_life is not None:
            its = self.service_life.answer
            answer = replace(
                _led_by(its, answer),
                table=its.table,
                more=[
                    *its.more,
                    replace(answer.table, title="At a constant amplitude"),
                    *answer.more,
                ],
                assumptions=[*its.assumptions, *answer.assumptions],
            )
        return answer

    @property
    def facts(self) -> dict[str, str]:
        """What a report says of the loads."""
        return source_fact(self.summaries[0], "Loads") if self.summaries else {}

    @property
    def data(self) -> dict[str, Any]:
        data: dict[str, Any] = {}
        if self._at is not None:
            data |= {"at": self._at, "safe_life": self.safe_life}
        if self._wants_curve:
            data["design_curve"] = asdict(self.curve)
        if self.service_life is not None:
            data["service_life"] = self.service_life.to_dict()
        return data


def _distinct(*warnings: str) -> list[str]:
    return sorted(dict.fromkeys(warnings), key=lambda text: not isinstance(text, Alarm))


def _led_by(first: Answer, answer: Answer) -> Answer:
    """Return an answer under the verdict of another, with the warnings of both."""
    return replace(
        answer,
        verdict=first.verdict,
        then=[*first.then, f"{answer.verdict.removesuffix('.')}.", *answer.then],
        warnings=_distinct(*first.warnings, *answer.warnings),
    )
