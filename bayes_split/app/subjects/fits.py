"""Test results in a table or a campaign, by any method."""

import statistics
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from bayes_split.analysis import gate
from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.findings.batches import AS_IF_CUT
from bayes_split.analysis.fit import fit_table, read_for
from bayes_split.analysis.plausibility import Results, doubts
from bayes_split.analysis.questions import point
from bayes_split.analysis.recipe import LAB, MODEL, merged
from bayes_split.app.subjects.base import READING, Subject, Values, only
from bayes_split.app.subjects.curve_questions import (
    OF_A_CURVE,
    CurveQuestions,
    refuse_curve_questions,
)
from bayes_split.app.subjects.surveys import take_survey
from bayes_split.campaign import Campaign, read_model
from bayes_split.campaign.evidence import campaign_table
from bayes_split.campaign.model_file import keys_of
from bayes_split.core.alarms import Alarm, alarms_in
from bayes_split.core.answer import Answer, Listing
from bayes_split.core.errors import InputError, one_of
from bayes_split.core.estimate import Estimate
from bayes_split.core.files import is_journal
from bayes_split.core.messages import S
from bayes_split.core.options import options_of
from bayes_split.core.question import Question
from bayes_split.core.settings import Told
from bayes_split.core.specimens import guessed_failures
from bayes_split.core.wording import amount
from bayes_split.model.as_trials import have_lives
from bayes_split.reporting.listings import check_listings, sampler_line
from bayes_split.tables import TrialTable

#: What may be changed when a campaign's results are analysed again.
OWN_MODEL = (*keys_of("model"), "priors", "lots", "unit", "firing")
ASKING = {
    "method",
    "level",
    "confidence",
    "checks",
    "engine",
    "seed",
    *OF_A_CURVE,
    *options_of(Told),
}
#: The model's options that each classical method can honour.
CLASSICAL = {
    "mle": ("alpha", "falling", "family", "unit"),
    "dixon-mood": ("alpha", "falling", "unit"),
    "backward": ("alpha", "family", "unit"),
}


class Bayesian(Subject):
    #: The campaign whose results are analysed under another model, if any.
    refitted: Campaign | None = None
    analysis: Analysis

    def __init__(self, source: Campaign | Analysis, values: Values) -> None:
        self._source, self._checked = source, values.get("checks", False)
        self._accept, question = Told.of(values).accept, Question.of(values)
        fitted = (source.analysis if isinstance(source, Campaign) else source).fitted
        self.fitted = fitted.asked(level=question.level, confidence=question.confidence).told(
            **values
        )
        self.analysis = Analysis(self.fitted)
        self.curve_questions: CurveQuestions = CurveQuestions(self.fitted, values)
        self.summaries = self.curve_questions.summaries

    @property
    def _campaign(self) -> Campaign | None:
        return self._source if isinstance(self._source, Campaign) else self.refitted

    @property
    def estimate(self) -> Estimate:
        return point.estimate(self.fitted)

    @property
    def answer(self) -> Answer:
        return self.curve_questions.added_to(self.estimate.answer, self.estimate.decision)

    @property
    def quick_answers(self) -> dict[str, Estimate]:
        quick = point.quick_estimate(self.fitted)
        return {} if quick is None else {"": quick}

    def record_acceptance(self) -> None:
        if self._campaign is not None and self._accept:
            alarms = alarms_in(self.answer.warnings)
            accepted = [alarm for alarm in alarms if alarm.accepted and alarm.code in self._accept]
            self._campaign.logbook.accept(accepted, is_own_model=self.refitted is None)

    @property
    def data(self) -> Values:
        """The `verdict`, the `decision` and the `alarms` are always those of one question."""
        analysis, data = self.analysis, super().data
        checked = self._checked and len(self.fitted.trials)
        data["checks"] = asdict(analysis.checks(self.fitted.confidence)) if checked else None
        data |= {"done": self._source.done} if isinstance(self._source, Campaign) else {}
        if more := self.curve_questions.data:
            data |= more | {"warnings": self.answer.warnings}
            if self.estimate.decision is None:
                data["alarms"] = [alarm.to_dict() for alarm in alarms_in(self.answer.warnings)]
            else:
                data["verdict"] = self.estimate.answer.verdict
        return {**data, "diagnostics": asdict(analysis.diagnostics)}

    @property
    def details(self) -> list[str | Listing]:
        return [sampler_line(self.analysis.diagnostics)]

    @property
    def also_asked(self) -> list[str | Listing]:
        running = isinstance(self._source, Campaign) and not self._source.done
        checks = check_listings(self.analysis, self.fitted.confidence) if self._checked else []
        return [*(["The campaign is still running."] if running else []), *checks]

    def figure(self) -> Any:
        from bayes_split.reporting.parts import lot_plot
        from bayes_split.reporting.plots import failure_curve, sn_curve
        from bayes_split.reporting.service import damage_plot
        from bayes_split.reporting.style import new_axes, two_axes
        from bayes_split.reporting.weibull import has_weibull_fit, weibull_plot

        analysis, estimate, confidence = self.analysis, self.estimate, self.fitted.confidence
        if self.curve_questions.service_life:
            left, right = two_axes()
            sn_curve(analysis, left, confidence=confidence)
            return damage_plot(self.curve_questions.service_life, right).figure
        if estimate.lots:
            ax = new_axes(6.4, 2.3 + 0.5 * len(estimate.by_lot))
            return lot_plot(estimate, ax).figure
        if has_weibull_fit(estimate):
            left, right = two_axes()
            failure_curve(analysis, left, confidence=confidence)
            return weibull_plot(estimate, right, groups=analysis.groups).figure
        plot = sn_curve if analysis.fitted.trials.cycles.any() else failure_curve
        return plot(analysis, new_axes(), confidence=confidence).figure

    @property
    def pictures(self) -> list[Any]:
        """The plots of what was asked beyond the design value."""
        return self.curve_questions.pictures

    def report(self, title: str) -> Any:
        from bayes_split.reporting.report import report_on

        is_refitted = self.refitted is not None
        report = report_on(self.fitted, title, campaign=self._campaign, is_refitted=is_refitted)
        return self.curve_questions.added_to_report(report, self.answer)


class Classical(Subject):
    def __init__(self, table: TrialTable, given: Values) -> None:
        self._table, self._given = table, given

    @cached_property
    def estimate(self) -> Estimate:
        from bayes_split.analysis.standards.dixon_mood import analyse_staircase
        from bayes_split.analysis.standards.mle import maximum_likelihood
        from bayes_split.comparison import fit_backward

        table, given, method = self._table, self._given, self._given["method"]
        values, unit = merged(table.settings, given), given.get("unit", table.unit)
        question, family = Question.of(values), values.get("family", MODEL["family"])
        if method == "mle":
            if "family" not in values and any(group.is_strength for group in table.groups):
                family = "weibull-strength"
            found = maximum_likelihood(table.groups, question, family)
        elif method == "backward":
            family = family if "family" in given or family == "weibull" else "gpd"
            found = fit_backward(table, family=family, **only(values, ("alpha", "seed")))
        else:
            found = analyse_staircase(table.groups, question, unit)
        flawed = [AS_IF_CUT] if table.settings.get("flaw_curve") else []
        results = Results(table.groups, question, unit, table.cycles_name or "cycles", table.places)
        guessed = (*table.retest_warnings, *guessed_failures(table.groups))
        exported = [Alarm(*alarm) for alarm in table.settings.get("alarms", ())]
        warnings = (*doubts(results), *flawed, *exported, *table.warnings, *found.warnings)
        warnings = tuple(dict.fromkeys((*guessed, *warnings) if question.rises else warnings))
        told, cycle = Told.of(given), table.cycle
        if not any(group.is_strength for group in table.groups):
            cycle = cycle.merged(told.cycle, "The table")
        found = replace(
            found,
            unit=unit,
            quantity=table.quantity,
            stress_is=cycle.stress_is,
            ratio=cycle.ratio,
            warnings=warnings,
        )
        return gate.with_alarms_weighed(found, told.accept)

    def figure(self) -> Any:
        from bayes_split.reporting.style import new_axes
        from bayes_split.reporting.weibull import has_weibull_fit, weibull_plot

        if not has_weibull_fit(self.estimate):
            return super().figure()
        return weibull_plot(self.estimate, new_axes(), groups=self._table.groups).figure

    @property
    def also_asked(self) -> list[str | Listing]:
        parameters = self.estimate.parameters.items()
        values = ", ".join(f"{name} {amount(value, digits=5)}" for name, value in parameters)
        return [f"{self.estimate.family}: {values}"]


def table_in(file: Path, values: Values) -> tuple[TrialTable, list[str]]:
    """Return the results and how they were read. `values` then holds the survey itself."""
    if is_journal(file):
        if values.keys() - {*OWN_MODEL, *ASKING}:
            raise InputError(
                "A campaign holds its results and survey: leave out the table options."
            )
        state = (campaign := Campaign.open(file)).logbook.state()
        values["survey"] = state.settings.survey
        return campaign_table(state, campaign.file_warnings), []
    survey = take_survey(values, "survey_")
    table = read_for(file, values, **only(values, READING))
    if survey is None:
        return table, [table.summary]
    warnings = (*survey.warnings, *table.warnings)
    return replace(table, warnings=warnings), [survey.summary, table.summary]


def with_model_file(values: Values) -> Values:
    """Return the values, with those of any model file that they name beneath them."""
    in_file = only(read_model(values["model"]), OWN_MODEL) if "model" in values else {}
    return in_file | {name: value for name, value in values.items() if name != "model"}


def results_of(file: Path, values: Values) -> Bayesian | Classical:
    """Return a table's or a campaign's results. A campaign keeps its model unless given another."""
    values = with_model_file(values)
    method = one_of("method", values.get("method", "bayes"), ("bayes", *CLASSICAL))
    if method == "dixon-mood" and values.get("family") in ("normal", "lognormal"):
        del values["family"]
    if method == "bayes" and is_journal(file) and values.keys() <= ASKING:
        return Bayesian(Campaign.open(file, **only(values, ("engine", "seed"))), values)
    changed = [
        name
        for name in (*MODEL, *LAB, "survey")
        if values.get(name) not in (None, MODEL.get(name), False, {})
    ]
    if unusable := [name for name in changed if name not in CLASSICAL.get(method, changed)]:
        raise InputError(f"The method {method} cannot use {' or '.join(unusable)}.")
    if method != "bayes":
        refuse_curve_questions(values, f"needs our own model: leave out {S.method}")
    table, summaries = table_in(file, values)
    found = (
        Bayesian(fit_table(table, values), values)
        if method == "bayes"
        else Classical(table, values)
    )
    found.summaries = [*summaries, *found.summaries]
    if isinstance(found, Bayesian) and is_journal(file):
        found.refitted = Campaign.open(file)
    return found


def with_any_lives(file: Path, values: Values) -> Bayesian | Classical:
    """Return `results_of`, with lives if the table has them: by default, for its run-outs' life."""
    plain = results_of(file, values)
    groups = plain.analysis.groups if isinstance(plain, Bayesian) else []
    if "life" in values or not any(have_lives(groups)):
        return plain
    stopped = [group.cycles for group in groups if group.cycles and not group.failures]
    life = statistics.median_high(stopped) if stopped else max(g.cycles or 0 for g in groups)
    try:
        return results_of(file, {**values, "life": life})
    except InputError:  # such as cuts, which take no lives
        return plain
