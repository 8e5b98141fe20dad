"""Several batches side by side, each compared with a baseline."""

import contextlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from bayes_split.analysis import gate
from bayes_split.analysis.questions.comparison import STRENGTH, Comparison, check_margin, comparison
from bayes_split.app.subjects.base import Subject, Values
from bayes_split.core.alarms import alarms_first, alarms_in, standing, while_they_stand
from bayes_split.core.answer import Answer, Listing
from bayes_split.core.errors import InputError, one_of
from bayes_split.core.estimate import Estimate, standing_assumptions
from bayes_split.core.messages import Detail, Message, S, message, said_once
from bayes_split.core.standard_rows import standard_rows
from bayes_split.core.wording import percent

#: Given options that all batches must share, reads one of them.
BatchReader = Callable[[Values], Subject]
_MOST_COLUMNS = 3


def _table(name: str, cells: Mapping[str, Mapping[str, str]], title: str = "") -> Listing:
    """Return a row for each batch, with every column that any of them has."""
    header = list(dict.fromkeys(column for row in cells.values() for column in row))
    rows = [[label, *(row.get(column, "") for column in header)] for label, row in cells.items()]
    return Listing(title, [name or "Batch", *header], rows)


def _turned(listing: Listing) -> Listing:
    """Return a table with a column for each of its rows."""
    header, *rows = map(list, zip(listing.header, *listing.rows))
    return replace(listing, header=header, rows=rows)


class SideBySide(Subject):
    """`name` is what the batches differ in. The baseline is the first, unless `values` name one."""

    def __init__(self, name: str, readers: Mapping[str, BatchReader], values: Values) -> None:
        self._name, self._margin = name, values.get("margin")
        self._is_asked_to_compare = "baseline" in values or "margin" in values
        self._is_baseline_a_guess = "margin" in values and "baseline" not in values
        self._margin_on = values.get("margin_on", STRENGTH)
        check_margin(self._margin, self._margin_on)
        self._read(readers, {})
        lives = {
            one.analysis.fitted.model.question.life
            for one in self._subjects.values()
            if one.analysis
        }
        if len(lives - {None}) > 1 and "by" in values:
            # Each batch took a life from its own tests. Only the shortest is within all of them.
            self._read(readers, {"life": min(filter(None, lives))})
        self._baseline = one_of(
            "baseline", values.get("baseline", next(iter(self._subjects))), readers
        )
        if self._baseline in self._refused:
            raise self._refused[self._baseline]
        if self._is_asked_to_compare and self._subjects[self._baseline].analysis is None:
            raise InputError(f"Only our own model compares: leave out {S.method} and {S.curve}.")
        if self._is_asked_to_compare and len(self._subjects) < 2:
            raise next(iter(self._refused.values()), InputError("There is only one batch."))
        self.summaries = [text for one in self._subjects.values() for text in one.summaries]

    def _read(self, readers: Mapping[str, BatchReader], shared: Values) -> None:
        self._subjects: dict[str, Subject] = {}
        self._refused: dict[str, InputError] = {}
        for label, read in readers.items():
            try:
                self._subjects[label] = read(shared)
            except InputError as error:
                self._refused[label] = error
        if not self._subjects:
            raise next(iter(self._refused.values()))

    def _called(self, label: str) -> str:
        return f"{self._name} {label}".strip()

    @cached_property
    def _estimates(self) -> dict[str, Estimate]:
        estimates = {}
        for label, subject in self._subjects.items():
            try:
                estimates[label] = subject.estimate
            except InputError as error:
                self._refused[label] = error
        if not estimates:
            raise next(iter(self._refused.values()))
        return estimates

    @property
    def estimate(self) -> Estimate:
        return next(iter(self._estimates.values()))

    @property
    def quick_answers(self) -> dict[str, Estimate]:
        answers: dict[str, Estimate] = {}
        for label, subject in self._subjects.items():
            with contextlib.suppress(InputError):  # the full answer says why
                answers |= {self._called(label): e for e in subject.quick_answers.values()}
        return answers

    def record_acceptance(self) -> None:
        for label in self._estimates:
            self._subjects[label].record_acceptance()

    @cached_property
    def _outcomes(self) -> dict[str, Comparison | InputError]:
        """Each other batch against the baseline, or why it cannot be compared."""
        old = self._subjects[self._baseline].analysis
        outcomes: dict[str, Comparison | InputError] = {}
        for label in self._estimates:
            new = self._subjects[label].analysis
            if label == self._baseline or new is None or old is None:
                continue
            try:
                outcomes[label] = comparison(
                    new.fitted,
                    old.fitted,
                    margin=self._margin,
                    margin_on=self._margin_on,
                    is_one_table=bool(self._name),
                )
            except InputError as error:
                outcomes[label] = error
        return outcomes

    @property
    def comparisons(self) -> dict[str, Comparison]:
        outcomes = self._outcomes
        made = {label: one for label, one in outcomes.items() if isinstance(one, Comparison)}
        for outcome in outcomes.values():
            if self._is_asked_to_compare and not made and isinstance(outcome, InputError):
                raise outcome
        return made

    def _once(self, texts: Callable[[Estimate], Iterable[str]]) -> list[Message]:
        """Return each sentence once, after the batches that it is about unless it is all."""
        each: dict[str, Iterable[str]] = dict.fromkeys(self._subjects, ())
        each |= {label: texts(estimate) for label, estimate in self._estimates.items()}
        return said_once(each, lambda labels: self._called(", ".join(labels)))

    def _warnings(self) -> list[str]:
        warnings: list[str] = []
        if self._is_baseline_a_guess:
            warnings.append(
                f"{self._called(self._baseline)} is taken as the old batch, since it comes first. "
                f"If it is not, give {S.baseline}."
            )
        for label, outcome in self._outcomes.items():
            start = f"{self._called(label)} against {self._baseline}: "
            texts = outcome.own_warnings if isinstance(outcome, Comparison) else [outcome.message]
            warnings += [message(text).after(start) for text in texts]
        warnings += [
            error.message.after(f"{self._called(label)} has no answer: ")
            for label, error in self._refused.items()
        ]
        warnings += self._once(lambda estimate: estimate.warnings)
        return list(alarms_first(warnings))

    def _design_values(self) -> str:
        first, count = self.estimate, len(self._estimates) + len(self._refused)
        batch = self._name or "batch"
        if first.alpha == 0.5:
            return f"The median for each {batch}"
        if first.required is not None:
            met = sum(estimate.decision == gate.MET for estimate in self._estimates.values())
            return f"The requirement is shown to be met for {met} of {count} batches"
        usable = sum(estimate.design_value is not None for estimate in self._estimates.values())
        if not usable:
            return f"No design value for any {batch}: see the table, and any alarm."
        alarms = standing(text for one in self._estimates.values() for text in one.warnings)
        unless = f", but not {while_they_stand(alarms)}" if alarms else ""
        return (
            f"A design value for {usable} of {count} batches{unless}: "
            f"{percent(first.confidence, 6)} sure of each, at its {percent(first.alpha, 6)} point"
        )

    def _verdicts(self) -> list[str]:
        """Return the verdict, then the lines under it."""
        baseline = self._called(self._baseline)
        each = [
            one.verdict(self._called(label), baseline) for label, one in self.comparisons.items()
        ]
        if not self._is_asked_to_compare:
            return [self._design_values()]
        if len(each) == 1:
            return [*each, *next(iter(self.comparisons.values())).under_verdict]
        if self._margin is None:
            return [f"{len(each)} batches against {baseline}", *(f"{text}." for text in each)]
        decisions = [one.decision for one in self.comparisons.values()]
        tally = ", ".join(
            f"{decisions.count(word)} {word}" for word in (gate.WORSE, gate.OPEN, gate.NO_WORSE)
        )
        return [f"Against {baseline}: {tally}", *(f"{text}." for text in each)]

    def _each_alone(self) -> list[Listing]:
        """Return our figures for each batch, and then any that the standards give."""
        ours, theirs = {}, {}
        for label, estimate in self._estimates.items():
            rows = estimate.answer.table.rows
            figures = {name: f"{value} ({span})" for name, value, span in rows if span}
            ours[label] = dict(estimate.answer.bounds)
            if estimate.life:
                ours[label]["Life"] = estimate.life_text
            ours[label]["Failed"] = f"{estimate.failures} of {estimate.specimens}"
            ours[label] |= figures or {name: value for name, value, _ in rows}
            if figures and estimate.classical:
                standard = standard_rows(estimate.classical, estimate.question, estimate.unit)
                theirs[label] = {name: value for name, value, _ in standard}
        note = f"Each is fitted alone. Intervals are {percent(self.estimate.level, 6)}."
        if self.comparisons:
            note += " Compare batches by the ratios: a bound also says how few specimens there are."
        listings = [replace(_table(self._name, ours), note=note)]
        if theirs:
            listings.append(_table(self._name, theirs, "The standards' figures"))
        return listings

    @property
    def answer(self) -> Answer:
        ratios = [
            one.listing(f"{self._called(label)} over {self._baseline}")
            for label, one in self.comparisons.items()
        ]
        alone, *standards = self._each_alone()
        tables, details = [alone, *ratios], standards
        if self._is_asked_to_compare:
            if len(alone.rows) <= _MOST_COLUMNS:
                alone = _turned(alone)
            tables, details = ratios, [replace(alone, title="Each batch alone"), *standards]
        verdict, *then = self._verdicts()
        assumed = standing_assumptions(self._estimates.values())
        caveats = self._once(lambda estimate: estimate.caveats)
        if self._is_asked_to_compare:  # they go with the bounds, which are then among the details
            caveats = [Detail(text) for text in caveats]
        return Answer(
            verdict=verdict,
            then=then,
            table=tables[0],
            more=tables[1:],
            details=details,
            assumptions=self._once(lambda estimate: estimate.answer.assumptions),
            notes=[*caveats, *assumed],
            warnings=self._warnings(),
            scope=self.estimate.answer.scope,
        )

    @property
    def data(self) -> Values:
        answer, ratios = self.answer, {k: one.to_dict() for k, one in self.comparisons.items()}
        batches = [
            {"value": label, **self._subjects[label].data, "comparison": ratios.get(label)}
            for label in self._estimates
        ]
        only_one = next(iter(ratios.values())) if len(ratios) == 1 else {}
        alarms = [alarm.to_dict() for alarm in alarms_in(answer.warnings)]
        return only_one | {
            "by": self._name,
            "baseline": self._baseline,
            "batches": batches,
            "warnings": answer.warnings,
            "alarms": only_one.get("alarms", alarms),
            "verdict": answer.verdict,
        }

    def _plot(self, _: object, ax: Any) -> Any:
        from bayes_split.reporting.side_by_side import curves_plot, side_by_side_plot

        analyses = {label: self._subjects[label].analysis for label in self._estimates}
        with_lives = {
            k: one for k, one in analyses.items() if one and one.fitted.trials.cycles.any()
        }
        if len(with_lives) == len(analyses):
            return curves_plot(with_lives, ax)
        return side_by_side_plot(self._estimates, ax, name=self._name)

    def figure(self) -> Any:
        from bayes_split.reporting.style import new_axes

        height = 4.4 if self.estimate.life else 1.8 + 0.5 * len(self._estimates)
        return self._plot(None, new_axes(6.4, height)).figure

    def report(self, title: str) -> Any:
        from bayes_split.reporting.side_by_side import joined_report

        reports = {label: self._subjects[label].report(title) for label in self._estimates}
        return joined_report(title, self.answer, self._name, reports, self._plot)
