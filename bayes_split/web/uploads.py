"""The first page, and the answer to a spreadsheet that is dropped on it."""

import contextlib
import json
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for

from bayes_split.errors import Ambiguity, InputError
from bayes_split.messages import message
from bayes_split.reporting import fields
from bayes_split.subjects.base import only
from bayes_split.subjects.batches import read_subject
from bayes_split.subjects.curves import Curves
from bayes_split.subjects.results import results_of, with_any_lives
from bayes_split.tables.layout import FORM, read_table
from bayes_split.web.bench import bench
from bayes_split.web.forms import values_of
from bayes_split.web.jobs import Job
from bayes_split.web.reports import report_page

pages = Blueprint("uploads", __name__)

_READING = (*fields.READING, *fields.COLUMNS, "where", "by", "alpha", "material")
_OF_STRENGTH = ("scatter", "life", "size_ratio", "lots", *fields.ORDINARY)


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
    asked: Any = {key: request.form.get(key) or None for key in ("kind", "material")}
    return redirect(url_for(".table", digest=digest, name=name, **asked), 303)


def _values(asked: Mapping[str, str]) -> dict[str, Any]:
    own = ["cycles"] if asked.get("kind") == "life" else _OF_STRENGTH
    values = {**values_of(asked, [*_READING, *own]), "engine": bench().engine}
    if "outcomes_only" in asked:
        values.pop("life", None)
    return values | ({"where": [values["where"]]} if "where" in values else {})


def _job(path: Path, asked: dict[str, str]) -> Job:
    """Return a table's job, whose version says how it was read. It is read only once."""
    slot, jobs = (path, *sorted(asked.items())), bench().jobs
    if job := jobs.find(slot):
        return job
    subject = read_subject(
        Curves
        if asked.get("kind") == "life"
        else results_of
        if "outcomes_only" in asked
        else with_any_lives,
        path,
        _values(asked),
    )
    return jobs.get(slot, tuple(subject.summaries), lambda: subject.report(path.name))


def _columns(path: Path, asked: Mapping[str, str]) -> dict[str, str]:
    with contextlib.suppress(InputError):
        found = read_table(path, **only(asked, set(FORM) - {"where"}))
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
    shown: dict[str, Any] = {"digest": digest, "name": name, "asked": asked}
    try:
        shown["job"] = _job(path, asked)
        shown["job"].ended.wait(0.3)
    except InputError as error:
        shown["ambiguity" if isinstance(error, Ambiguity) and error.choices else "problem"] = error
    if "job" in shown and (report := shown["job"].result) and asked.get("kind") != "life":
        offered = (message(text).settings.get("lots") for text in report.answer.warnings)
        shown["lots"] = [shlex.split(name)[0] for name in dict.fromkeys(offered) if name]
    waiting = "job" in shown and shown["job"].pending
    return render_template("table.html", **shown, columns={} if waiting else _columns(path, asked))


@pages.get("/tables/<digest>/<name>/report")
def report(digest: str, name: str) -> Any:
    asked = {key: value for key, value in with_choice(request.args).items() if key != "download"}
    return report_page(_job(bench().upload(digest, name), asked), name)
