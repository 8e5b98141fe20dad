"""The answer to a spreadsheet that is dropped on the first page."""

import contextlib
import json
import shlex
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for

from bayes_split.app.web import work
from bayes_split.app.web.answers import answering, report_page
from bayes_split.app.web.bench import bench
from bayes_split.app.web.forms import details_of, values_of, with_choice
from bayes_split.app.web.jobs import Job
from bayes_split.core.answer import Answer
from bayes_split.core.details import checked_details
from bayes_split.core.errors import InputError
from bayes_split.core.files import write_whole
from bayes_split.core.messages import message
from bayes_split.reporting import fields

pages = Blueprint("uploads", __name__, url_prefix="/tables")
_READING = (*fields.READING, *fields.COLUMNS, "where", "by", "alpha", "material")
#: A dropped table has no survey by which to reject parts.
_FURTHER = [name for name in fields.FURTHER if name != "reject"]
_OF_BOTH = (*_READING, *_FURTHER, "lots", "family", "confidence")
_OF_STRENGTH = ("life", "falling")
_KNOWN = {*_OF_BOTH, *_OF_STRENGTH, "cycles", "kind", "outcomes_only"}


@pages.post("")
def drop() -> Any:
    digest, name = bench().keep(request.files.get("table"))
    asked: Any = {key: request.form.get(key) or None for key in ("kind", "material")}
    return redirect(url_for(".table", digest=digest, name=name, **asked), 303)


def _asked() -> dict[str, str]:
    return {key: value for key, value in with_choice(request.args).items() if key in _KNOWN}


def _job(path: Path, asked: Mapping[str, str], engine: str) -> Job:
    curve = asked.get("kind") == "life"
    values = values_of(asked, [*_OF_BOTH, *(["cycles"] if curve else _OF_STRENGTH)])
    values |= {"engine": engine} | ({"where": [values["where"]]} if "where" in values else {})
    if "outcomes_only" in asked:
        values.pop("life", None)
    reader = "curve" if curve else "outcomes" if "outcomes_only" in asked else "any"
    return Job(path.name, None, (work.table_views, (path, reader, values)))


def _details_file(digest: str) -> Path:
    return bench().inside("uploads", digest, ".details.json")  # no upload's name starts so


def _details(digest: str) -> dict[str, str]:
    with contextlib.suppress(OSError, ValueError, AttributeError):
        return checked_details(json.loads(_details_file(digest).read_bytes()))
    return {}


def _pooled(answer: Answer | None) -> dict[str, bool]:
    """Return the columns that the warnings would split by, and whether each may name lots."""
    named = [message(text).settings for text in answer.warnings] if answer else []
    return {shlex.split(own["by"])[0]: "lots" in own for own in named if own.get("by")}


@pages.get("/<digest>/<name>")
def table(digest: str, name: str) -> Any:
    path, asked = bench().upload(digest, name), _asked()
    shown: dict[str, Any] = {"digest": digest, "name": name, "asked": asked}
    try:
        slot = path, *sorted(asked.items())
        found = answering("table", slot, partial(_job, path, asked), bench().engine)
        shown |= {"found": found, "view": found.view, "pooled": _pooled(found.view.answer)}
    except InputError as error:
        shown |= {"found": None, "view": work.View(problem=error)}
    return render_template("table.html", **shown, further=_FURTHER, details=_details(digest))


@pages.post("/<digest>/<name>")
def describe(digest: str, name: str) -> Any:
    bench().upload(digest, name)
    write_whole(_details_file(digest), json.dumps(details_of(request.form)).encode())
    asked: Any = _asked()
    return redirect(url_for(".table", digest=digest, name=name, saved=1, **asked), 303)


@pages.get("/<digest>/<name>/report")
def report(digest: str, name: str) -> Any:
    path, asked, engine = bench().upload(digest, name), _asked(), bench().engine
    lane, slot = "table" if engine == "fast" else "long table", (path, *sorted(asked.items()))
    job = bench().jobs.get(lane, slot, _job(path, asked, engine))
    return report_page(job, name, _details(digest))
