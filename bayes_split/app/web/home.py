"""The first page: a place to drop a spreadsheet, and the tables and campaigns in the folder."""

from datetime import datetime
from pathlib import Path
from typing import Any

from flask import Blueprint, render_template

from bayes_split.app.web import work
from bayes_split.app.web.bench import bench
from bayes_split.app.web.jobs import Job
from bayes_split.app.web.shelf import Shelved, selection
from bayes_split.app.web.uploads import address_of
from bayes_split.campaign import Campaign
from bayes_split.core.errors import InputError
from bayes_split.reporting.entries import progress_text

pages = Blueprint("home", __name__)


def _progress(path: Path) -> str:
    """Say what needs no fit. A job then says whether the campaign has ended early."""
    try:
        state = Campaign.open(path).logbook.state()
    except InputError:
        return "cannot be read: open it to see why"
    return progress_text(state, state.stopped or state.progress.stage > state.total_stages)


def _tables() -> list[dict[str, Any]]:
    return [
        {
            "name": table.path.name,
            "address": address_of(table, asked),
            "unlist": address_of(table, {"kind": "design"} | asked, "unlist"),
            "selection": selection(asked),
            "kind": asked.get("kind") or "design",
            "material": table.details(asked).get("material"),
            "dropped": f"{datetime.fromtimestamp(table.path.stat().st_mtime):%Y-%m-%d %H:%M}",
        }
        for table in map(Shelved, bench().uploads())
        for asked in table.listed_questions
    ]


@pages.get("/")
def show() -> str:
    paths = bench().journals()
    versions = {path: (path.stat().st_size, path.stat().st_mtime_ns) for path in paths}
    job = Job(
        work=(work.verdicts, (versions,)), subject="verdicts", version=tuple(versions.items())
    )
    job = bench().job("verdicts", None, job) if paths else job
    state, pending = job.state, job.pending and bool(paths)
    return render_template(
        "home.html",
        campaigns=[(path, _progress(path), (job.result or {}).get(path)) for path in paths],
        tables=_tables(),
        state=state,
        pending=pending,
        running=bench().jobs.listed(),
    )


@pages.get("/alive")
def alive() -> tuple[str, int]:
    return "", 204
