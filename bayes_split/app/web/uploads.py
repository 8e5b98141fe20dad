"""A spreadsheet that is dropped on the first page: its question, its answer and its details."""

import contextlib
import shlex
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from werkzeug.datastructures import FileStorage

from bayes_split.app.web import accepting, work
from bayes_split.app.web.answers import answering, curve_file, report_page, title_of
from bayes_split.app.web.bench import bench, is_poll
from bayes_split.app.web.forms import edited_details, typed_units, with_choice
from bayes_split.app.web.jobs import Job
from bayes_split.app.web.questions import FOR_KINDS, kind_of, table_values, with_chosen_loads
from bayes_split.app.web.shelf import Asked, Shelved, same_but_for_selection, selection
from bayes_split.core.alarms import standing, with_code
from bayes_split.core.answer import Answer
from bayes_split.core.details import labelled, with_details
from bayes_split.core.errors import InputError
from bayes_split.core.messages import message
from bayes_split.tables.options import LOADS

pages = Blueprint("uploads", __name__, url_prefix="/tables")


def _question_in(fields: Mapping[str, str]) -> Asked:
    filled = with_choice(fields)
    return {
        name: text
        for name, text in filled.items()
        if name == "kind" or name in FOR_KINDS or accepting.is_of_acceptance(name)
    }


def _same_question(first: Asked, second: Asked) -> bool:
    """Whether they ask the same, whatever has been accepted."""

    def bearing_on_it(asked: Asked) -> Asked:
        fields = accepting.without_acceptance(asked).items()
        return {name: text for name, text in fields if kind_of(asked) in FOR_KINDS.get(name, ())}

    return kind_of(first) == kind_of(second) and bearing_on_it(first) == bearing_on_it(second)


def address_of(table: Shelved, asked: Mapping[str, Any], view: str = "table", **more: Any) -> str:
    return url_for(f"uploads.{view}", **table.where, **asked, **more)


def _opened(digest: str, name: str) -> tuple[Shelved, Asked]:
    """Return a table, and the question in the address or else the last one."""
    table = Shelved(bench().upload(digest, name))
    return table, _question_in(request.args) or table.last


def _dropped(file: FileStorage | None, chosen: Asked) -> tuple[Shelved, Asked]:
    """Keep a file, and return its last question with what was now chosen."""
    table = Shelved(bench().upload(*bench().keep(file, is_listed=True)))
    if not table.last:
        table.look_for_earlier_version(map(Shelved, bench().uploads()))
    has_other_loads = chosen.get("loads") not in (None, table.last.get("loads"))
    last = {k: text for k, text in table.last.items() if not (has_other_loads and k in LOADS)}
    asked = last | chosen
    if kind_of(asked) == "design":  # which needs no saying
        asked.pop("kind", None)
    return table, asked if _same_question(asked, last) else accepting.without_acceptance(asked)


@pages.post("")
def drop() -> Any:
    chosen = _question_in(with_chosen_loads())
    kind = kind_of(chosen)
    chosen = {k: text for k, text in chosen.items() if k == "kind" or kind in FOR_KINDS.get(k, ())}
    files = request.files.getlist("table")
    if len(files) < 2:
        return redirect(address_of(*_dropped(request.files.get("table"), chosen)), 303)
    for file in files:
        table, asked = _dropped(file, chosen)
        table.remember(asked)
    return redirect(url_for("home.show", kept=len(files)), 303)


def _job(table: Shelved, asked: Asked, engine: str) -> Job:
    values = table_values(asked) | {"engine": engine}
    return Job(
        work=(work.table_views, (table.path, kind_of(asked), values, typed_units(asked))),
        subject=table.path,
        version=frozenset(asked.items()),
        title=title_of("The answer and report", table.path.name, engine),
        page=address_of(table, asked),
    )


def _slot(table: Shelved, asked: Asked) -> tuple[Any, ...]:
    return table.path, frozenset(asked.items())


@dataclass(frozen=True)
class Pooled:
    """A column in which the rows differ, and the warning that says so."""

    column: str
    #: The options that the warning offers instead.
    cures: Collection[str]
    warning: str

    @property
    def is_alarm(self) -> bool:
        return bool(standing([self.warning]))

    @property
    def shown(self) -> str:
        return with_code(self.warning)


def _pooled(answer: Answer) -> list[Pooled]:
    named = ((message(text).settings, text) for text in answer.warnings)
    return [
        Pooled(shlex.split(settings.get("by") or settings["over"])[0], settings.keys(), text)
        for settings, text in named
        if settings.get("by") or settings.get("over")
    ]


def _offer(table: Shelved) -> dict[str, Any] | None:
    if not table.offer or not (path := bench().inside("uploads", *table.offer.split("/"))).exists():
        return None
    earlier = Shelved(path)
    return {
        "name": path.name,
        "asked": earlier.last,
        "details": labelled(earlier.details(earlier.last)),
    }


def _page(table: Shelved, asked: Asked, **shown: Any) -> str:
    try:
        jobs = partial(_job, table, asked)
        found = answering("table", _slot(table, asked), jobs, bench().engine)
        view = found.view
    except InputError as error:
        found, view = None, work.View(problem=error)
    # The page asks about these once, in one box above the verdict.
    pooled = _pooled(view.answer) if view.answer and asked.get("kind") != "programme" else []
    acceptable = accepting.acceptable(view.answer.warnings if view.answer else ())
    if view.is_no_table and asked.keys().isdisjoint({"sheet", "encoding"}):
        table.set_listed(False)
    if view.answer:
        others = [text for text in view.answer.warnings if text not in [p.warning for p in pooled]]
        view = replace(view, answer=replace(view.answer, warnings=others))
    details = table.details(asked)
    if view.report:
        try:
            with_details(view.report.cycle, details, "The analysis")
        except InputError as error:
            shown["conflict"] = error
    return render_template(
        "table.html",
        **shown,
        name=table.path.name,
        asked=asked,
        kind=asked.get("kind") or "design",
        address=partial(address_of, table),
        found=found,
        view=view,
        pooled=pooled,
        acceptable=acceptable,
        reasons=accepting.reasons_in(asked),
        selection=selection(asked),
        details=details,
        unassigned={} if any(details.values()) else labelled(table.unassigned_details),
        offer=_offer(table),
        draft=bench().mark(table.path, selection(asked)),
    )


@pages.get("/<digest>/<name>")
def table(digest: str, name: str) -> Any:
    shelved, asked = _opened(digest, name)
    if asked and not is_poll():
        with contextlib.suppress(OSError, InputError):  # in a folder that may only be read
            shelved.remember(asked)
    return _page(shelved, asked)


@pages.post("/<digest>/<name>")
def save(digest: str, name: str) -> Any:
    """Take the question and the details together, so that neither is lost for the other."""
    (shelved, shown), form = _opened(digest, name), with_chosen_loads()
    asked, edits = _question_in(form) or shown, edited_details(form, shelved.details(shown))
    if _same_question(asked, shown):
        asked |= {k: text for k, text in shown.items() if accepting.is_of_acceptance(k)}
    has_moved = selection(asked) != selection(shown)
    if has_moved and edits and "details_of" not in form:
        return _page(shelved, shown, whose=selection(asked) or "the whole table", again=form), 422
    if has_moved and same_but_for_selection({"kind": "design"} | shown, asked):
        asked = shelved.asked_before(asked) or asked
    if edits:
        shelved.describe(shown if form.get("details_of") == "shown" else asked, edits)
    shelved.remember(asked)
    return redirect(address_of(shelved, asked, saved=1), 303)


@pages.post("/<digest>/<name>/earlier")
def take_over(digest: str, name: str) -> Any:
    """Take what was kept for an earlier version of the file, or by an earlier one of ours."""
    (shelved, asked), wanted = _opened(digest, name), request.form.get("do")
    if wanted == "unassigned":
        shelved.describe(asked, shelved.unassigned_details)
    elif wanted == "take" and shelved.offer:
        shelved.settle_offer(Shelved(bench().kept(shelved.offer)))
        asked = shelved.last
    else:
        shelved.settle_offer(None)
    return redirect(address_of(shelved, asked), 303)


@pages.post("/<digest>/<name>/unlist")
def unlist(digest: str, name: str) -> Any:
    shelved, asked = _opened(digest, name)
    shelved.hide(asked)
    return redirect(url_for("home.show"), 303)


@pages.post("/<digest>/<name>/accept")
def accept(digest: str, name: str) -> Any:
    shelved, asked = _opened(digest, name)
    if request.form.get("do") == "withdraw":
        asked = {"kind": kind_of(asked)} | accepting.without_acceptance(asked)
    else:
        asked = accepting.with_acceptance(asked, *accepting.code_and_reason(request.form))
    shelved.remember(asked)
    return redirect(address_of(shelved, asked), 303)


def _final_job(table: Shelved, asked: Asked) -> Job:
    engine = bench().engine
    lane = "table" if engine == "fast" else "long table"
    return bench().job(lane, _slot(table, asked), _job(table, asked, engine))


@pages.get("/<digest>/<name>/report")
def report(digest: str, name: str) -> Any:
    shelved, asked = _opened(digest, name)
    back = address_of(shelved, asked)
    job, reasons = _final_job(shelved, asked), accepting.reasons_in(asked)
    return report_page(job, name, back, shelved.details(asked), reasons)


@pages.get("/<digest>/<name>/curve.<any(csv, json):suffix>")
def curve(digest: str, name: str, suffix: str) -> Any:
    shelved, asked = _opened(digest, name)
    return curve_file(_final_job(shelved, asked), name, address_of(shelved, asked), suffix)
