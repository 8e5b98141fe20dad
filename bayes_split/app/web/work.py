"""What the page's other processes do. Each function yields its result as that grows."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from bayes_split.analysis.fit import read_for
from bayes_split.app.subjects.base import READING, Subject, Values, only
from bayes_split.app.subjects.choosing import MOST_BATCHES, read_subject
from bayes_split.app.subjects.curves import curve_of
from bayes_split.app.subjects.fits import Bayesian, results_of, with_any_lives
from bayes_split.app.subjects.programmes import programme_of
from bayes_split.campaign import Campaign
from bayes_split.core.answer import Answer, Listing
from bayes_split.core.errors import Ambiguity, InputError
from bayes_split.core.messages import Setting
from bayes_split.reporting.entries import progress_text
from bayes_split.reporting.page import Picture, Report
from bayes_split.reporting.report import pictures
from bayes_split.tables.first_look import first_rows, headings
from bayes_split.tables.layout import FORM, column_values, read_table
from bayes_split.tables.life_units import life_factor
from bayes_split.tables.ratios import cycle_columns
from bayes_split.tables.source import sheet_names
from bayes_split.tables.vocabulary import names_ratios, same_unit

#: This asks for the design curve. The page sends its files, and writes none.
_WITH_CURVE = {"curve_out": "curve.csv"}


@dataclass(frozen=True)
class View:
    """As much as is known so far. With a `problem` there is no more."""

    summaries: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    sheets: Sequence[str] = ()
    problem: InputError | None = None
    rows: Sequence[Listing] = ()
    answer: Answer | None = None
    #: The design curve by its file's suffix, or why there is none.
    curves: Mapping[str, bytes | InputError] = field(default_factory=dict)
    pictures: list[Picture] = field(default_factory=list)
    report: Report | None = None

    @property
    def is_no_table(self) -> bool:
        """Whether the file has no rows at all, as a picture has none."""
        is_a_question = isinstance(self.problem, Ambiguity)
        return bool(self.problem) and not (is_a_question or self.rows or self.columns)


def _in_the_tables_unit(path: Path, values: Values) -> Values:
    """Return the values with their design life, which the page always takes in single cycles."""
    if "life" not in values:
        return values
    table = read_for(path, values, **only(values, READING))
    return values | {"life": values["life"] / life_factor(table.cycles_name)}


def _ask_which_batches(path: Path, values: Values, columns: Mapping[str, str]) -> None:
    if "by" not in values:
        read_table(path, **only(values, FORM))  # any question about the sheet comes first
        question = "Which column names the batch?"
        raise Ambiguity(question, question, {name: {"by": key} for key, name in columns.items()})
    labels = [
        label or "blank" for label in column_values(path, values["by"], **only(values, FORM))[1]
    ]
    if values.get("baseline") not in labels and 1 < len(labels) <= MOST_BATCHES:
        question = "Which is the old batch, with which the others are compared?"
        raise Ambiguity(question, question, {label: {"baseline": label} for label in labels})


def _programme(path: Path, values: Values, columns: Mapping[str, str]) -> Subject:
    table = read_table(path, **only(values, FORM))  # any question about the sheet comes first
    if "over" not in values:
        choices = {name: {"over": key} for key, name in columns.items()}
        if not any(map(names_ratios, table.names)) and len(cycle_columns(table)) > 1:
            choices["The stress ratio, worked out from the stresses"] = {"over": "R"}
        question = "Which column holds the condition?"
        raise Ambiguity(question, question, choices)
    has_lives = "life" in values or table.with_role(["cycles"])
    if has_lives and "outcomes_only" not in values:
        return programme_of(path, values, of_lives=True, in_cycles=True)
    return programme_of(path, {name: value for name, value in values.items() if name != "life"})


def _table_subject(path: Path, kind: str, values: Values, columns: Mapping[str, str]) -> Subject:
    if kind == "programme":
        return _programme(path, values, columns)
    if kind == "compare":
        _ask_which_batches(path, values, columns)
    if kind == "fire" or "outcomes_only" in values:
        without_lives = {k: v for k, v in values.items() if k not in ("life", "outcomes_only")}
        return read_subject(results_of, path, without_lives)
    values = _in_the_tables_unit(path, values)
    if kind != "life":
        return read_subject(with_any_lives, path, values)
    return read_subject(curve_of, path, values if "by" in values else values | _WITH_CURVE)


def _check_units(typed_in: Mapping[str, str], unit: str) -> None:
    for name, other in typed_in.items():
        if not same_unit(other, unit):
            raise InputError(f"{Setting(name)} must be in {unit}, as the table is, not in {other}.")


def _curves(subject: Subject) -> dict[str, bytes | InputError]:
    if subject.curve_questions is None:
        return {}
    curves: dict[str, bytes | InputError] = {}
    for suffix in ("csv", "json"):
        try:
            curves[suffix] = subject.curve_questions.curve_file(f".{suffix}")
        except InputError as error:
            curves[suffix] = error
    return curves


def _rows_in_question(error: InputError, path: Path, values: Values) -> list[Listing]:
    """Return the first rows of the file that an error is about."""
    form = only(values, ("sheet", "encoding"))
    if not error.is_of_loads:
        return first_rows(path, **form)
    loads = values["loads"]
    form = {
        name: values[key] for name in ("sheet", "encoding") if (key := f"loads_{name}") in values
    }
    if isinstance(error, Ambiguity):
        error.question = f"In {loads.name}: {error.question}"
    return [
        replace(rows, title=f"{loads.name}: {rows.title.lower()}")
        for rows in first_rows(loads, **form)
    ]


def table_views(path: Path, kind: str, values: Values, units: Mapping[str, str]) -> Iterator[View]:
    """`units` are those in which any stresses were typed."""
    columns = headings(path, **only(values, set(FORM) - {"where"}))
    view = View(columns=columns, sheets=sheet_names(path))
    try:
        subject = _table_subject(path, kind, values, columns)
        yield (view := replace(view, summaries=subject.summaries))
        _check_units(only(units, values), subject.estimate.unit)
        curves = _curves(subject) if kind == "life" or "for_" in values else {}
        yield (view := replace(view, answer=subject.answer, curves=curves))
    except InputError as error:
        yield replace(view, problem=error, rows=_rows_in_question(error, path, values))
        return
    report = subject.report(path.name)
    yield replace(view, pictures=report.pictures, report=report)


def campaign_views(path: Path, values: Values) -> Iterator[View]:
    try:
        subject = results_of(path, values)
        assert isinstance(subject, Bayesian)
        yield (view := View(answer=subject.answer))
    except InputError as error:
        yield View(
            problem=error, rows=_rows_in_question(error, path, values) if error.is_of_loads else ()
        )
        return
    usual = pictures(subject.analysis, subject.estimate.confidence, brief=True)
    yield replace(view, pictures=[*usual[:1], *subject.pictures, *usual[1:]])


def campaign_report(path: Path, values: Values) -> Iterator[View]:
    yield View(report=results_of(path, values).report(path.stem))


def campaign_curves(path: Path, values: Values) -> Iterator[View]:
    yield View(curves=_curves(results_of(path, values | _WITH_CURVE)))


@dataclass(frozen=True)
class Standing:
    """Where a campaign stands, for the list of them."""

    answer: Answer
    progress: str


@lru_cache(maxsize=1000)
def _standing(path: Path, version: object) -> Standing:
    campaign = Campaign.open(path, engine="fast")
    return Standing(
        campaign.estimate().answer, progress_text(campaign.logbook.state(), campaign.done)
    )


def verdicts(versions: Mapping[Path, object]) -> Iterator[dict[Path, Standing]]:
    found = {}
    for path, version in versions.items():
        with contextlib.suppress(InputError, OSError):  # its own page says what is wrong
            found[path] = _standing(path, version)
        yield found


def plan_parts(values: Values) -> Iterator[tuple[list[Listing | str], list[tuple[str, int]]]]:
    """Yield the plan in words, and each design with the specimens that it should be given."""
    from bayes_split.app.subjects.plans import plan_text
    from bayes_split.studies.planning import plan

    found = plan(**values, workers=1)
    outlooks = filter(None, found.smallest.values()) if found.smallest else found.outlooks
    yield plan_text(found, values), [(outlook.design, outlook.specimens) for outlook in outlooks]
