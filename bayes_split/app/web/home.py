"""The first page: a place to drop a spreadsheet, and the campaigns in the folder."""

from pathlib import Path

from flask import Blueprint, render_template

from bayes_split.app.web import work
from bayes_split.app.web.bench import bench
from bayes_split.app.web.jobs import Job
from bayes_split.campaign import Campaign
from bayes_split.core.errors import InputError

pages = Blueprint("home", __name__)


def progress_text(campaign: Campaign) -> str:
    state = campaign._state()
    tested = sum(result.specimens_used for result in state.results)
    text = f"{tested} of {campaign.settings.budget(state.total_stages)} tested"
    if state.stopped or state.progress.stage > state.total_stages:
        text += ", finished"
    return text


def _progress(path: Path) -> str:
    try:
        return progress_text(Campaign.open(path))
    except InputError:
        return "cannot be read: open it to see why"


@pages.get("/")
def show() -> str:
    paths = bench().journals()
    versions = {path: (path.stat().st_size, path.stat().st_mtime_ns) for path in paths}
    job = Job("", tuple(versions.items()), (work.verdicts, (versions,)))
    job = bench().jobs.get("verdicts", None, job) if paths else job
    state, pending, running = job.state, job.pending and bool(paths), bench().jobs.running
    return render_template(
        "home.html",
        campaigns=[(path, _progress(path), (job.result or {}).get(path)) for path in paths],
        state=state,
        pending=pending,
        running=running,
    )


@pages.get("/alive")
def alive() -> tuple[str, int]:
    return "", 204
