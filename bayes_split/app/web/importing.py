"""Record a spreadsheet in a campaign, after showing how it is read."""

from functools import partial
from pathlib import Path
from typing import Any

from flask import Blueprint, redirect, request, url_for

from bayes_split.app.subjects.base import only
from bayes_split.app.subjects.sheets import preview
from bayes_split.app.web.bench import bench
from bayes_split.app.web.campaigns import page
from bayes_split.app.web.changes import Form, guarded
from bayes_split.app.web.forms import typed, values_of, with_choice
from bayes_split.campaign import Campaign
from bayes_split.campaign.imports import THE_REST, Import
from bayes_split.campaign.sheet_rows import CHANGED
from bayes_split.campaign.sheets import read_sheet
from bayes_split.core.errors import InputError
from bayes_split.reporting import fields
from bayes_split.reporting.sheet import choice_text, rows_as_shown
from bayes_split.tables import TrialTable
from bayes_split.tables.first_look import first_rows, headings
from bayes_split.tables.layout import FORM

pages = Blueprint("importing", __name__, url_prefix="/campaigns/<name>/sheets")
_READING = (*fields.READING, *fields.COLUMNS, "where")


def _chosen() -> dict[str, str]:
    return only(with_choice(request.args), (*_READING, "weakened_to"))


def _read(campaign: Campaign, path: Path) -> tuple[TrialTable, float | None]:
    chosen, marks = _chosen(), {}
    if cut := chosen.get("weakened_to"):
        marks["weakened_to"] = None if cut == "none" else typed(chosen, "weakened_to", "The cut")
    reading = values_of(chosen, _READING)
    cut_error = reading.pop("cut_error", None)
    state = campaign.logbook.state()
    return read_sheet(
        state, campaign.logbook.pending(state), path, marks, reading, cut_error
    ), cut_error


def _record(path: Path, campaign: Campaign, form: Form) -> None:
    (table, cut_error), wanted = _read(campaign, path), form.get("do", "")
    chosen = [key for key in form if key.startswith("row-") and form[key]]
    changed = {key.removeprefix("row-"): form[key] for key in chosen}
    if wanted in CHANGED:
        changed[THE_REST] = wanted
    if wanted == "again":
        sheet = Import(table, path.name, again=True)
    else:
        sheet = Import(table, path.name, only_new=wanted == "only-new", changed=changed or None)
    campaign.logbook.record_sheet(sheet, cut_error)


def _page(path: Path, campaign: Campaign, name: str, **shown: Any) -> str:
    chosen = _chosen()
    try:
        table, cut_error = _read(campaign, path)
        seen = preview(campaign, Import(table, path.name), cut_error)
        shown |= {"table": table, "seen": seen, "sheet_rows": rows_as_shown(seen.found)}
        shown |= {"choice_text": choice_text, "picked": request.form}
    except InputError as error:
        shown |= {"problem": error, "rows": first_rows(path, **only(chosen, ("sheet", "encoding")))}
    columns = headings(path, **values_of(chosen, set(FORM) - {"where"}))
    return page(
        campaign, name, "import.html", file=path.name, chosen=chosen, columns=columns, **shown
    )


@pages.post("")
def drop(name: str) -> Any:
    bench().journal(name)
    digest, file = bench().keep(request.files.get("table"))
    return redirect(url_for(".sheet", name=name, digest=digest, file=file), 303)


@pages.route("/<digest>/<file>", methods=["GET", "POST"])
def sheet(name: str, digest: str, file: str) -> Any:
    path = bench().upload(digest, file)
    if request.method == "POST":
        return guarded(name, partial(_record, path), partial(_page, path))
    with bench().campaign(name) as campaign:
        return _page(path, campaign, name)
