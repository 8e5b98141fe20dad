"""What is asked of a fitted S-N curve: a safe life, a design curve, and a life under loads."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from bayes_split.analysis import gate
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.questions.design_curve import DesignCurve, design_curve
from bayes_split.analysis.questions.safe_life import SafeLife, safe_life
from bayes_split.analysis.questions.service_life import ServiceLife, service_life
from bayes_split.analysis.sn_curves import check_curve
from bayes_split.analysis.spectrum import Spectrum, spectrum_of
from bayes_split.app.subjects.base import Values, only
from bayes_split.core.alarms import alarms_first, alarms_in
from bayes_split.core.answer import Answer
from bayes_split.core.errors import Ambiguity, InputError, positive
from bayes_split.core.measures import amplitude_in_a_unit
from bayes_split.core.messages import S, Setting
from bayes_split.core.options import options_of
from bayes_split.core.service_settings import WANTED, Service
from bayes_split.reporting.record import source_fact
from bayes_split.reporting.settings import labelled_settings
from bayes_split.tables.loads import Loads, read_loads
from bayes_split.tables.loads.record import Chosen
from bayes_split.tables.options import FILE, LOADS
from bayes_split.tables.writing import csv_bytes

if TYPE_CHECKING:
    from bayes_split.reporting.page import Picture, Report

#: None of these options changes what is fitted.
OF_A_CURVE = WANTED | options_of(Service) | LOADS
#: Of two decisions, the earlier here is shown first.
_GRAVEST_FIRST = (gate.NOT_MET, gate.OPEN)


def refuse_curve_questions(values: Values, why: str) -> None:
    """Refuse what only one fit of our own model can give."""
    if asked := [name for name in OF_A_CURVE if name in values]:
        raise InputError(f"{Setting(asked[0])} {why}.")


def loads_in(values: Values) -> Loads:
    form = {name: values[f"loads_{name}"] for name in FILE if f"loads_{name}" in values}
    columns = only(values, vars(Chosen()))
    try:
        return read_loads(values["loads"], **columns, **form)
    except InputError as error:
        error.args = (error.message.renamed({name: f"loads_{name}" for name in FILE}),)
        error.is_of_loads = True
        if isinstance(error, Ambiguity):
            error.choices = {
                label: {f"loads_{k}" if k in FILE else k: value for k, value in options.items()}
                for label, options in error.choices.items()
            }
        raise


def _gravity(decision: str | None) -> int:
    return _GRAVEST_FIRST.index(decision) if decision in _GRAVEST_FIRST else len(_GRAVEST_FIRST)


def _joined(first: Answer, second: Answer, into: Answer) -> Answer:
    """Return an answer with the verdicts and the warnings of two."""
    return replace(
        into,
        verdict=first.verdict,
        then=list(
            dict.fromkeys([*first.then, f"{second.verdict.removesuffix('.')}.", *second.then])
        ),
        warnings=alarms_first([*first.warnings, *second.warnings]),
    )


class CurveQuestions:
    """Making one reads the loads and refuses bad input. It samples nothing."""

    def __init__(self, fitted: Fitted, values: Values) -> None:
        self._fitted, self._service = fitted, Service.of(values)
        self._at = positive("at", values["at"]) if "at" in values else None
        self._wants_curve = "curve_out" in values
        self._asked = only(values, ("at", "for_", *LOADS))
        self._spectrum: Spectrum | None = None
        self.summaries: list[str] = []
        if values.keys() & WANTED.keys():
            check_curve(fitted)
        if "loads" in values:
            loads = loads_in(values)
            self.summaries.append(loads.summary)
            self._take(loads, values.get("loads_scale"))
        elif stray := [name for name in OF_A_CURVE if name in values and name not in WANTED]:
            raise InputError(f"{Setting(stray[0])} is about service loads: give {S.loads} too.")
        cycle = fitted.evidence.cycle
        if cycle.stress_is and Path(values.get("curve_out", "")).suffix.lower() == ".json":
            amplitude_in_a_unit(cycle.stress_is, cycle.ratio)

    @property
    def fitted(self) -> Fitted:
        return self._fitted

    def _take(self, loads: Loads, scale: float | None) -> None:
        self._spectrum = spectrum_of(loads, self._service, self._fitted.evidence, scale)

    def _under_the_loads(self) -> ServiceLife | None:
        if self._spectrum is None:
            return None
        return service_life(self.fitted, self._spectrum, self._service)

    @cached_property
    def safe_life(self) -> SafeLife | None:
        return None if self._at is None else safe_life(self.fitted, self._at)

    @cached_property
    def curve(self) -> DesignCurve:
        return design_curve(self.fitted)

    def curve_file(self, suffix: str) -> bytes:
        if suffix.lower() == ".json":
            return self.curve.as_json().encode()
        return csv_bytes(*self.curve.as_table())

    @cached_property
    def service_life(self) -> ServiceLife | None:
        return self._under_the_loads()

    def added_to(self, answer: Answer, decision: str | None) -> Answer:
        """Return the answer about the stress, with whatever else was asked.

        That leads, unless the `decision` on the stress is worse news.
        """

        def with_verdict(other: Answer, its_decision: str | None) -> Answer:
            if _gravity(decision) < _gravity(its_decision):
                return _joined(answer, other, into=answer)
            return _joined(other, answer, into=answer)

        if self._wants_curve:
            warnings = alarms_first([*answer.warnings, *self.curve.warnings])
            answer = replace(answer, more=[*answer.more, self.curve.listing], warnings=warnings)
        if self.safe_life is not None:
            at_one_stress = self.safe_life.answer
            answer = with_verdict(at_one_stress, None)
            if self.safe_life.reasons:  # then its verdict does not give the figure
                answer = replace(answer, more=[at_one_stress.table, *answer.more])
        if self.service_life is not None:
            in_service = self.service_life.answer
            constant = replace(answer.table, title="At a constant amplitude")
            answer = replace(
                with_verdict(in_service, self.service_life.decision),
                table=in_service.table,
                more=[*in_service.more, *answer.more],
                details=[constant, *answer.details],
                assumptions=[*in_service.assumptions, *answer.assumptions],
            )
        return answer

    @property
    def pictures(self) -> list["Picture"]:
        from bayes_split.reporting.page import picture
        from bayes_split.reporting.service import damage_plot

        if self.service_life is None:
            return []
        return [picture(damage_plot, self.service_life, "Which loads do the damage.")]

    def added_to_report(self, report: "Report", answer: Answer) -> "Report":
        """Return a report with the whole answer, and with what was asked and how."""
        asked, sources = dict(self._asked), {}
        if self.service_life is not None:
            asked |= vars(self._service)
            sources = source_fact(self.summaries[0], "Loads")
        return replace(
            report,
            answer=answer,
            record=replace(report.record, sources=report.record.sources | sources),
            settings=report.settings | labelled_settings(asked, self._fitted.evidence.unit),
            pictures=[*report.pictures, *self.pictures],
        )

    @property
    def data(self) -> Values:
        data: Values = {}
        if (life := self.safe_life) is not None:
            alarms = [alarm.to_dict() for alarm in alarms_in(life.warnings)]
            data |= {"at": life.stress, "safe_life": life.cycles, "safe_life_alarms": alarms}
        if self._wants_curve:
            data["design_curve"] = self.curve.to_dict()
        if self.service_life is not None:
            data["service_life"] = self.service_life.to_dict()
        return data
