"""Run a campaign: the next test, its result, and the answer so far.

Each form states the whole result, and the `head` of the journal that it was drawn for. Under the
journal's lock, a form for an older head is refused, so nothing lands twice or on the wrong step.
"""

import io
import secrets
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

from flask import Blueprint, redirect, render_template, request, send_file, url_for
from werkzeug.datastructures import MultiDict

from bayes_split.campaign import Campaign
from bayes_split.campaign.results import Reported, slip_warnings
from bayes_split.errors import InputError, one_of, whole
from bayes_split.records import Step
from bayes_split.reporting import listings
from bayes_split.reporting.entries import entry_text
from bayes_split.reporting.exports import results_csv
from bayes_split.reporting.fields import in_fields
from bayes_split.reporting.report import pictures, report_of
from bayes_split.web.bench import bench
from bayes_split.web.forms import typed, typed_cycles
from bayes_split.web.jobs import Job
from bayes_split.web.reports import report_page

pages = Blueprint("campaigns", __name__, url_prefix="/campaigns/<name>")

_STALE = (
    "The campaign has changed since that page was shown, in another tab or from the command line, "
    "so nothing was changed. Look at the history below, and enter it again if it is missing."
)


@lru_cache(maxsize=8)
def _at_work(path: Path, started: str, inode: int) -> Campaign:
    """Return the jobs' own copy of a campaign, which remembers its stages' posteriors."""
    return Campaign.open(path)


def _job(campaign: Campaign, work: Callable[[Campaign], Any]) -> Job:
    path, first = Path(str(campaign._journal.path)), campaign._journal.entries[0]
    same = path, first["time"], path.stat().st_ino
    version = same, campaign._state().head
    return bench().jobs.get((path, work), version, lambda: work(_at_work(*same)))


def _advice(campaign: Campaign) -> Step | None:
    return None if campaign.done else campaign.recommend()


def _answer(campaign: Campaign) -> dict[str, Any]:
    return {
        "answer": campaign.estimate()._answer,
        "pictures": pictures(campaign.analysis, brief=True),
    }


def _report(campaign: Campaign) -> Any:
    return report_of(campaign, Path(str(campaign._journal.path)).stem)


def _page(name: str, template: str = "campaign.html", **shown: Any) -> str:
    campaign = Campaign.open(bench().journal(name))
    state, settings = campaign._state(), campaign.settings
    advice, groups = _job(campaign, _advice), state.progress.groups
    answer = _job(campaign, _answer) if groups and template == "campaign.html" else None
    if settings.engine == "pymc":
        bench().warm_up(campaign._history(state.design_batches).model)
    advice.ended.wait(0.15)
    entries = [entry for entry in campaign._journal.entries[1:] if entry["type"] != "advice"]
    standing = [entry for entry in state.standing if entry["type"] != "advice"]
    just = [e for e in entries if str(e["line"]) == request.args.get("entry")]
    return render_template(
        template,
        name=name,
        settings=settings,
        head=state.head,
        begun=bool(state.advice[1]),
        token=secrets.token_hex(8),
        advice=advice,
        lines=listings.step_lines(advice.result, settings.unit) if advice.result else [],
        answer=answer,
        tested=sum(group.specimens for group in groups),
        planned=settings.specimens * state.total_stages,
        acknowledged=[(e, entry_text(e, settings.unit)) for e in just],
        doubts=[text for entry in just for text in entry.get("doubts", ())],
        last=entry_text(standing[-1], settings.unit) if standing else None,
        trials=listings.trials_listing(state.progress.stages, settings.unit),
        entries=listings.entries_listing(campaign._log(), settings.unit),
        **shown,
    )


@pages.get("")
def show(name: str) -> str:
    return _page(name)


@pages.get("/order")
def order(name: str) -> str:
    return _page(name, "order.html")


def _reported(form: MultiDict[str, str], screens: bool) -> Reported:
    outcome = one_of("outcome", form.get("do"), ("failed", "ran-out", "group", "broke"))
    stress = typed(form, "stress", "The stress")
    if stress is None:
        raise InputError("Give the stress that was applied.")
    told: dict[str, Any] = {"note": form.get("note", "")}
    if outcome == "broke":
        return Reported(strengths=stress, specimen_id=form.get("id", "").strip(), **told)
    told |= {"stress": stress, "cycles": typed_cycles(form), "retest": "retest" in form}
    if screens and outcome == "group":
        marks = list(zip(form.getlist("parts"), form.getlist("outcomes")))
        failed = [part for part, mark in marks if mark == "failed"]
        return Reported(parts=[part for part, mark in marks if mark], failed=failed, **told)
    if screens:
        parts = [form.get("id", "")]
        return Reported(parts=parts, failed=parts if outcome == "failed" else [], **told)
    told["weakened_to"] = typed(form, "weakened_to", "The cut")
    told["flaw_size"] = typed(form, "flaw_size", "The flaw size")
    if outcome != "group":
        return Reported(int(outcome == "failed"), 1, specimen_id=form.get("id", "").strip(), **told)
    counts = [typed(form, name, f"The count of {name}") for name in ("failures", "specimens")]
    if None in counts:
        raise InputError("Say how many were tested, and how many of them failed.")
    return Reported(whole("failures", counts[0]), whole("specimens", counts[1], 1), **told)


def _change(campaign: Campaign, form: MultiDict[str, str]) -> None:
    action, state = form.get("do"), campaign._state()
    if action == "undo":
        campaign.undo()
    elif action == "extend":
        campaign.extend()
    elif action == "aim-again":
        campaign.recommend(aim_again=True)
    elif action == "lost":
        campaign.lose([form.get("id", "")])
    else:
        reported = _reported(form, campaign.settings.screens)
        noted: dict[str, Any] = {"form": form.get("token", "")[:32]}
        if found := slip_warnings(state, campaign._pending(state), reported.stress):
            noted["doubts"] = list(map(in_fields, found))
        cut_error = typed(form, "cut_error", "The cuts' error", 100)
        campaign._record(reported, "again" in form, False, cut_error, **noted)


@pages.post("")
def change(name: str) -> Any:
    campaign, form = Campaign.open(bench().journal(name)), request.form
    try:
        with campaign._journal.locked():
            token, entries = form.get("token"), campaign._journal.entries
            lines = [entry["line"] for entry in entries if token and entry.get("form") == token]
            if not lines and form.get("head") != str(campaign._state().head):
                raise InputError(_STALE)
            if not lines:
                _change(campaign, form)
            line = lines[0] if lines else campaign._state().head
    except InputError as error:
        stale = error.message == _STALE
        kept: dict[str, Any] = {"unsaved": form} if stale else {"again": form}
        return _page(name, problem=error, **kept), 409 if stale else 400
    return redirect(url_for(".show", name=name, entry=line), 303)


@pages.get("/report")
def report(name: str) -> Any:
    return report_page(_job(Campaign.open(bench().journal(name)), _report), name)


@pages.get("/results.csv")
def results(name: str) -> Any:
    path = bench().journal(name)
    content = io.BytesIO(results_csv(Campaign.open(path).analysis))
    return send_file(content, "text/csv", as_attachment=True, download_name=f"{path.stem}.csv")


@pages.get("/journal")
def journal(name: str) -> Any:
    content = io.BytesIO(bench().journal(name).read_bytes())
    return send_file(content, "application/octet-stream", as_attachment=True, download_name=name)
