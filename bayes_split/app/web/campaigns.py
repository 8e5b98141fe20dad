"""Show a campaign: the next test, the answer so far and its history.

The advice comes from the fast engine, within the request, and is noted so that it stands.
"""

import io
import secrets
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from flask import Blueprint, redirect, render_template, request, send_file, url_for

from bayes_split.analysis.exports import results_csv
from bayes_split.app.web import work
from bayes_split.app.web.accepting import acceptable
from bayes_split.app.web.answers import Answering, answering, curve_file, report_page, title_of
from bayes_split.app.web.bench import bench
from bayes_split.app.web.forms import with_choice
from bayes_split.app.web.jobs import Job
from bayes_split.app.web.questions import OF_A_CURVE, with_chosen_loads, with_uploads
from bayes_split.campaign import Campaign
from bayes_split.core.details import labelled
from bayes_split.core.errors import InputError
from bayes_split.core.messages import message
from bayes_split.core.settings import Labels
from bayes_split.reporting.entries import entry_text, progress_text
from bayes_split.reporting.listings import step_lines
from bayes_split.reporting.record import entries_listing, history_listing, losses_listing

pages = Blueprint("campaigns", __name__, url_prefix="/campaigns/<name>")
_MOST_TOKENS = 200


def asked() -> dict[str, Any]:
    """Return the other question that the address asks of the same results, if any."""
    return _question_in(request.args)


def _question_in(fields: Mapping[str, str]) -> dict[str, Any]:
    names = ("confidence", "family", "material", "accept", *OF_A_CURVE)
    return {name: text for name, text in with_choice(fields).items() if name in names}


def _job(campaign: Campaign, function: Callable[..., Any], what: str, engine: str) -> Job:
    path = Path(str(campaign.logbook.journal.path))
    values = with_uploads(asked(), campaign.settings.unit) | {"engine": engine}
    last_entry = campaign.logbook.journal.entries[campaign.logbook.state().head - 1]
    return Job(
        work=(function, (path, values)),
        subject=path,
        version=repr((last_entry, path.stat().st_ino, asked())),
        title=title_of(what, path.name, engine),
        page=url_for("campaigns.show", name=path.name, **asked()),
    )


def labels_of(campaign: Campaign) -> Labels:
    """Return the unit and the words of the forms, which take any upper point for an all-fire."""
    settings = campaign.settings
    return Labels(unit=settings.unit, firing=settings.firing or settings.question.upper)


def page(campaign: Campaign, name: str, template: str, **shown: Any) -> str:
    """Return a page whose forms are for the campaign as it now stands."""
    entries = campaign.logbook.journal.entries
    return render_template(
        template,
        name=name,
        here=url_for("campaigns.show", name=name, **asked()),
        asked=asked(),
        settings=campaign.settings,
        head=campaign.logbook.state().head,
        token=secrets.token_hex(8),
        tokens=[entry["form"] for entry in entries if "form" in entry][-_MOST_TOKENS:],
        mark=bench().mark(name, entries[0]["time"]),
        progress=progress_text(campaign.logbook.state(), campaign.done),
        firing=labels_of(campaign).firing,
        words=labels_of(campaign).words,
        **shown,
    )


def _advice(campaign: Campaign) -> dict[str, Any]:
    """Return the next step. If there can be none, a result may still be recorded."""
    try:
        step = None if campaign.done else campaign.recommend()
    except InputError as error:
        blank = replace(
            campaign.logbook.pending(campaign.logbook.state()), specimens=1, warnings=()
        )
        return {"step": blank, "lines": [], "no_advice": error.message}
    return {"step": step, "lines": step_lines(step, labels_of(campaign)) if step else []}


def answer_so_far(campaign: Campaign) -> Answering:
    name = Path(str(campaign.logbook.journal.path)).name
    jobs = partial(_job, campaign, work.campaign_views, "The answer")
    return answering("campaign", (name, *asked().items()), jobs, campaign.settings.engine)


def bench_page(campaign: Campaign, name: str, **shown: Any) -> str:
    shown, state = shown | _advice(campaign), campaign.logbook.state()
    labels, log, found = labels_of(campaign), campaign.logbook.log(), None
    if state.progress.groups:
        try:
            found = answer_so_far(campaign)
        except InputError as error:
            shown.setdefault("problem", error)
    hints = map(message, shown["step"].warnings if shown["step"] else ())
    just = [entry for entry in log if str(entry["line"]) == request.args.get("entry")]
    if just and state.last_step and state.last_step[-1]["line"] == just[0]["line"]:
        just = [entry | {"undone": False} for entry in state.last_step]
    undoes = [entry["undoes"] for entry in just if entry["type"] == "undo"]
    undone = campaign.logbook.step_from(undoes[0]) if undoes else []
    return page(
        campaign,
        name,
        "campaign.html",
        found=found,
        state=state,
        why_done=campaign.logbook.why_done(),
        acceptable=acceptable(found.view.answer.warnings if found and found.view.answer else ()),
        decided=campaign.logbook.is_decided(state),
        may_aim_again=state.advice[1] or any("aim_again" in text.settings for text in hints),
        saved=[entry_text(entry, labels) for entry in just if not (undone or entry["undone"])],
        taken_back=[entry_text(entry, labels) for entry in undone],
        last="; ".join(entry_text(entry, labels) for entry in state.last_step),
        history=history_listing(state, labels),
        retestable=[] if labels.firing else state.retestable,
        losses=losses_listing(state),
        entries=entries_listing(log, labels),
        **shown,
    )


@pages.get("")
def show(name: str) -> str:
    with bench().campaign(name) as campaign:
        return bench_page(campaign, name)


@pages.get("/order")
def order(name: str) -> str:
    with bench().campaign(name) as campaign:
        shown = _advice(campaign) | {"details": labelled(campaign.details), "today": date.today()}
        return page(campaign, name, "order.html", **shown)


@pages.post("/question")
def ask(name: str) -> Any:
    bench().journal(name)
    return redirect(url_for(".show", name=name, **_question_in(with_chosen_loads())), 303)


def _final_job(name: str, function: Callable[..., Any], what: str) -> Job:
    with bench().campaign(name) as campaign:
        job = _job(campaign, function, what, campaign.settings.engine)
    return bench().job("long campaign", (name, what, *asked().items()), job)


@pages.get("/report")
def report(name: str) -> Any:
    job = _final_job(name, work.campaign_report, "The report")
    return report_page(job, name, job.page)


@pages.get("/curve.<any(csv, json):suffix>")
def curve(name: str, suffix: str) -> Any:
    job = _final_job(name, work.campaign_curves, "The design curve")
    return curve_file(job, name, job.page, suffix)


@pages.get("/results.csv")
def results(name: str) -> Any:
    path = bench().journal(name)
    content = io.BytesIO(results_csv(Campaign.open(path).analysis))
    return send_file(content, "text/csv", as_attachment=True, download_name=f"{path.stem}.csv")


@pages.get("/journal")
def journal(name: str) -> Any:
    content = io.BytesIO(bench().journal(name).read_bytes())
    return send_file(content, "application/octet-stream", as_attachment=True, download_name=name)
