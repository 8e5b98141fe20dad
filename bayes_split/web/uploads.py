"""The first page, and the answer to a spreadsheet that is dropped on it."""

import contextlib
import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for

from bayes_split.campaign import fit
from bayes_split.errors import Doubt, InputError
from bayes_split.life import fit_curves, read_lives
from bayes_split.reporting.life_report import life_report
from bayes_split.reporting.life_summary import summarise_lives
from bayes_split.reporting.page import Report
from bayes_split.reporting.report import report_of
from bayes_split.tables import read_trials
from bayes_split.tables.layout import read_table
from bayes_split.web.bench import bench
from bayes_split.web.jobs import Job
from bayes_split.web.reports import report_page
from bayes_split.web.words import share, typed

pages = Blueprint("uploads", __name__)

FORM = ("sheet", "decimal", "encoding", "voided")
_COLUMNS = {
    "stress_column": "Stress",
    "outcome_column": "Outcome, or count of failures",
    "specimens_column": "Count of specimens",
    "cycles_column": "Cycles",
    "weakened_column": "Weakened to",
}
_READING = (*FORM, *_COLUMNS, "failure_value", "id_column", "where")


def with_choice(fields: Mapping[str, str]) -> dict[str, str]:
    """Return a form's filled fields, with those of the menu's `choice` among them."""
    found = {name: value for name, value in fields.items() if value and name != "choice"}
    try:
        return found | {
            name: str(value) for name, value in json.loads(fields.get("choice", "{}")).items()
        }
    except (ValueError, AttributeError):
        raise InputError("That is not one of the choices.") from None


@pages.get("/")
def home() -> str:
    return render_template("home.html", names=[path.name for path in bench().journals()])


@pages.post("/tables")
def drop() -> Any:
    digest, name = bench().keep(request.files.get("table"))
    kind = request.form.get("kind") or None
    return redirect(url_for(".table", digest=digest, name=name, kind=kind), 303)


def _read(path: Path, asked: Mapping[str, str], engine: str) -> tuple[str, Callable[[], Report]]:
    """Read a table now. Return how it was read, and the slow work of answering it."""
    reading: dict[str, Any] = {name: asked[name] for name in _READING if name in asked}
    reading["runout_cycles"] = typed(asked, "runout_cycles", "The life that counts as a run-out")
    alpha = share(asked, "alpha", "The share that may fail")
    if asked.get("kind") == "life":
        lives, cycles = read_lives(path, **reading), typed(asked, "cycles", "The design life")

        def curves() -> Report:
            blend = fit_curves(lives, engine=engine)
            return life_report(blend, summarise_lives(blend, alpha or 1e-3, cycles), path.name)

        return lives.summary, curves
    cut_error = share(asked, "cut_error", "The cuts' error")
    trials = read_trials(path, cut_error=cut_error or 0.0, **reading)
    model: dict[str, Any] = {"scatter": share(asked, "scatter", "The scatter"), "alpha": alpha}
    analysis = fit(
        trials, **model, falling="falling" in asked or None, cut_error=cut_error, engine=engine
    )
    return trials.summary, lambda: report_of(analysis, path.name)


def _job(path: Path, asked: dict[str, str]) -> tuple[str, Job]:
    """Return how a table is read, and its job. While that runs, the table is not read again."""
    slot, jobs = (path, *sorted(asked.items())), bench().jobs
    if (job := jobs.find(slot)) is None:
        summary, work = _read(path, asked, bench().engine)
        job = jobs.get(slot, summary, work)
    return str(job.version), job


def _columns(path: Path, asked: Mapping[str, str]) -> dict[str, str]:
    with contextlib.suppress(InputError):
        form: dict[str, Any] = {name: asked[name] for name in FORM if name in asked}
        found = read_table(path, **form)
        return {found.handle(i): name or f"column {i + 1}" for i, name in enumerate(found.names)}
    return {}


@pages.get("/tables/<digest>/<name>")
def table(digest: str, name: str) -> Any:
    path, asked = bench().upload(digest, name), with_choice(request.args)
    asked = {
        key: value
        for key, value in asked.items()
        if key not in ("digest", "name") and key[:1].isalpha()
    }
    shown: dict[str, Any] = {"digest": digest, "name": name, "asked": asked, "roles": _COLUMNS}
    try:
        shown["summary"], shown["job"] = _job(path, asked)
        shown["job"].ended.wait(0.3)
    except InputError as error:
        shown["doubt" if isinstance(error, Doubt) and error.choices else "problem"] = error
    waiting = "job" in shown and shown["job"].pending
    return render_template("table.html", **shown, columns={} if waiting else _columns(path, asked))


@pages.get("/tables/<digest>/<name>/report")
def report(digest: str, name: str) -> Any:
    asked = {key: value for key, value in with_choice(request.args).items() if key != "download"}
    return report_page(_job(bench().upload(digest, name), asked)[1], name)
