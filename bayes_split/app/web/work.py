"""What the page's other processes do. Each function yields its result as that grows."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from bayes_split.app.subjects.base import Values, only
from bayes_split.app.subjects.choosing import read_subject
from bayes_split.app.subjects.curves import curve_of
from bayes_split.app.subjects.results import Bayesian, results_of, with_any_lives
from bayes_split.campaign import Campaign
from bayes_split.core.answer import Answer, Listing
from bayes_split.core.errors import InputError
from bayes_split.reporting.page import Picture, Report
from bayes_split.reporting.report import pictures
from bayes_split.tables.glimpse import first_rows, headings
from bayes_split.tables.layout import FORM

_READERS: dict[str, Any] = {"curve": curve_of, "outcomes": results_of, "any": with_any_lives}


@dataclass(frozen=True)
class View:
    """As much as is known so far. With a `problem` there is no more."""

    summaries: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    problem: InputError | None = None
    rows: Sequence[Listing] = ()
    answer: Answer | None = None
    pictures: Sequence[Picture] = ()
    report: Report | None = None


def table_views(path: Path, reader: str, values: Values) -> Iterator[View]:
    view = View(columns=headings(path, **only(values, set(FORM) - {"where"})))
    try:
        subject = read_subject(_READERS[reader], path, values)
        yield (view := replace(view, summaries=subject.summaries))
        yield (view := replace(view, answer=subject.answer))
    except InputError as error:
        rows = first_rows(path, **only(values, ("sheet", "encoding")))
        yield replace(view, problem=error, rows=rows)
        return
    report = subject.report(path.name)
    yield replace(view, pictures=report.pictures, report=report)


def campaign_views(path: Path, values: Values) -> Iterator[View]:
    subject = results_of(path, values)
    assert isinstance(subject, Bayesian)
    yield (view := View(answer=subject.answer))
    yield replace(
        view, pictures=pictures(subject.analysis, subject.estimate.confidence, brief=True)
    )


def campaign_report(path: Path, values: Values) -> Iterator[View]:
    yield View(report=results_of(path, values).report(path.stem))


@lru_cache(maxsize=1000)
def _answer(path: Path, version: object) -> Answer:
    return Campaign.open(path, engine="fast").estimate()._answer


def verdicts(versions: Mapping[Path, object]) -> Iterator[dict[Path, Answer]]:
    found = {}
    for path, version in versions.items():
        with contextlib.suppress(InputError, OSError):  # its own page says what is wrong
            found[path] = _answer(path, version)
        yield found


def plan_parts(values: Values) -> Iterator[list[Listing | str]]:
    from bayes_split.app.subjects.plans import plan_text
    from bayes_split.studies.planning import plan

    yield plan_text(plan(**values, workers=1), values)
