"""One subject for each batch in a table, side by side."""

import contextlib
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from pathlib import Path
from typing import Any

from bayes_split.app.subjects.base import Subject, Values, only
from bayes_split.campaign.journal import is_journal
from bayes_split.core.answer import Answer, Listing
from bayes_split.core.errors import InputError
from bayes_split.core.estimate import Estimate
from bayes_split.core.messages import S, message
from bayes_split.core.wording import life_text, percent
from bayes_split.tables.layout import FORM, column_values

Reader = Callable[[Path, Values], Subject]
_MOST = 30


class SideBySide(Subject):
    def __init__(self, read: Reader, file: Path, values: Values) -> None:
        if is_journal(file):
            raise InputError(f"{S.by} needs a table with that column, and this is a campaign.")
        values, by = {k: v for k, v in values.items() if k != "by"}, values["by"]
        self._name, labels = column_values(file, by, **only(values, FORM))
        if len(labels) > _MOST:
            raise InputError(f"{self._name!r} has {len(labels)} values; {S.by} takes {_MOST}.")
        self._read: dict[str, Subject] = {}
        self._refused: dict[str, InputError] = {}
        for label in labels:
            try:
                where = [*values.get("where", ()), f"{by}={label}"]
                self._read[label or "blank"] = read(file, {**values, "where": where})
            except InputError as error:
                self._refused[label or "blank"] = error
        if not self._read:
            raise next(iter(self._refused.values()))
        self.summaries = [text for one in self._read.values() for text in one.summaries]

    @cached_property
    def _estimates(self) -> dict[str, Estimate]:
        found = {}
        for label, one in self._read.items():
            try:
                found[label] = one.estimate
            except InputError as error:
                self._refused[label] = error
        if not found:
            raise next(iter(self._refused.values()))
        return found

    @property
    def estimate(self) -> Estimate:
        return next(iter(self._estimates.values()))

    @property
    def quick_answers(self) -> dict[str, Estimate]:
        answers: dict[str, Estimate] = {}
        for label, subject in self._read.items():
            with contextlib.suppress(InputError):  # the full answer says why
                answers |= {f"{self._name} {label}": e for e in subject.quick_answers.values()}
        return answers

    def _once(self, texts: Callable[[Answer], Iterable[str]]) -> list[str]:
        """Return each sentence once, after the batches that it is about unless it is all."""
        about: dict[str, list[str]] = {}
        for label, one in self._estimates.items():
            for text in texts(one._answer):
                about.setdefault(text, []).append(label)
        return [
            text
            if own == list(self._read)
            else message(text).after(f"{self._name} {', '.join(own)}: ")
            for text, own in about.items()
        ]

    def _verdict(self) -> str:
        first, count = self.estimate, len(self._estimates) + len(self._refused)
        if first.alpha == 0.5:
            return f"The median for each {self._name}"
        usable = sum(one.design_value is not None for one in self._estimates.values())
        if not usable:
            return f"No design value for any {self._name}: each has too few results."
        return (
            f"A design value for {usable} of {count} batches: {percent(first.confidence, 6)} sure "
            f"of each, at its {percent(first.alpha, 6)} point"
        )

    @property
    def answer(self) -> Answer:
        cells = {}
        for label, one in self._estimates.items():
            figures = {name: f"{v} ({span})" for name, v, span in one._answer.table.rows if span}
            figures = figures or {name: value for name, value, _ in one._answer.table.rows}
            failed = f"{one.failures} of {one.specimens}"
            life = {"Life": life_text(one.life, one.life_unit)} if one.life else {}
            cells[label] = {
                self._name: label,
                **dict(one._answer.bounds),
                **life,
                "Failed": failed,
                **figures,
            }
        header = list(dict.fromkeys(name for own in cells.values() for name in own))
        rows = [[own.get(name, "") for name in header] for own in cells.values()]
        refused = [
            e.message.after(f"{self._name} {k} has no answer: ") for k, e in self._refused.items()
        ]
        warnings = [*refused, *self._once(lambda answer: answer.warnings)]
        note = (
            f"Each {self._name} is fitted alone. Intervals are {percent(self.estimate.level, 6)}."
        )
        verdict = self._verdict()
        return Answer(
            verdict,
            Listing("", header, rows, note),
            self._once(lambda a: a.assumptions),
            (),
            warnings,
            scope=self.estimate._answer.scope,
        )

    @property
    def data(self) -> Values:
        answer = self.answer
        batches = [{"value": label, **self._read[label].data} for label in self._estimates]
        return {
            "by": self._name,
            "batches": batches,
            "warnings": answer.warnings,
            "verdict": answer.verdict,
        }

    def figure(self) -> Any:
        from bayes_split.reporting.side_by_side import side_by_side_plot
        from bayes_split.reporting.style import new_axes

        ax = new_axes(6.4, 1.8 + 0.5 * len(self._estimates))
        return side_by_side_plot(self._estimates, ax, name=self._name).figure

    def report(self, title: str) -> Any:
        from bayes_split.reporting.page import Report, picture
        from bayes_split.reporting.record import Record
        from bayes_split.reporting.side_by_side import side_by_side_plot

        each = {f"{self._name} {k}": self._read[k].report(title) for k in self._estimates}

        def named(part: str) -> list[Listing]:
            found = ((name, one) for name, own in each.items() for one in attrgetter(part)(own))
            return [replace(one, title=f"{name}: {one.title}") for name, one in found]

        together = picture(side_by_side_plot, self._estimates, "The batches.", name=self._name)
        return Report(
            title,
            self.answer,
            Record(
                named("record.listings"),
                {k: own.record.facts["Results"] for k, own in each.items()},
            ),
            [together, *(replace(own.pictures[0], caption=name) for name, own in each.items())],
            named("results"),
            list(dict.fromkeys(text for own in each.values() for text in own.assumptions)),
            named("checks"),
            {f"{name}: {k}": v for name, own in each.items() for k, v in own.stamps.items()},
        )


def read_subject(read: Reader, file: Path, values: Values) -> Subject:
    return SideBySide(read, file, values) if "by" in values else read(file, values)
