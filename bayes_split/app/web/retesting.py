"""Test a run-out again at a higher stress, from its row in the history."""

from dataclasses import replace
from functools import partial
from typing import Any

from flask import Blueprint, request

from bayes_split.app.web.bench import bench
from bayes_split.app.web.campaigns import page
from bayes_split.app.web.changes import Form, confirm, guarded
from bayes_split.app.web.forms import typed, typed_cycles
from bayes_split.campaign import Campaign
from bayes_split.campaign.corrections import correction
from bayes_split.campaign.ledger import Result
from bayes_split.campaign.reported import Reported
from bayes_split.campaign.slips import slips
from bayes_split.core.errors import InputError, one_of
from bayes_split.reporting.entries import result_text, results_text

pages = Blueprint("retesting", __name__, url_prefix="/campaigns/<name>/entries/<label>/retest")
_WHY_NAMED = "named for its retest"


def _runout(campaign: Campaign, label: str) -> Result:
    state = campaign.logbook.state()
    if label not in state.retestable:
        raise InputError(f"Entry {label} is not a run-out that can be tested again.")
    return next(result for result in state.results if result.label == label)


def _reported(campaign: Campaign, runout: Result, form: Form) -> Reported:
    settings, name = campaign.settings, runout.specimen_id or form.get("id", "").strip()
    has_failed = one_of("outcome", form.get("do"), ("failed", "ran-out")) == "failed"
    stress = typed(form, "stress", "The stress", unit=settings.unit)
    if stress is None or not name:
        raise InputError("Give the stress that was applied, and the specimen's id.")
    cycles = typed_cycles(form, "cycles", "The cycles", settings.life)
    told = Reported(
        stress=stress, cycles=cycles, retest=True, note=form.get("note", ""), lot=runout.group.lot
    )
    if settings.screens:
        return replace(told, parts=[name], failed=[name] if has_failed else [])
    # A retest takes its cut or its flaw from the run-out.
    unmarked = replace(told, weakened_to=None, flaw_size=None)
    return replace(unmarked, failures=int(has_failed), specimens=1, specimen_id=name)


def _record(label: str, campaign: Campaign, form: Form) -> None:
    state, runout = campaign.logbook.state(), _runout(campaign, label)
    reported = _reported(campaign, runout, form)
    if not runout.specimen_id:  # only its id ties a retest to its run-out
        naming = {"new_id": reported.specimen_id}
        state = state.after([correction(state, None, label, naming, False, _WHY_NAMED)])
    step = campaign.logbook.pending(state)
    what = results_text(reported.groups(state, step)[0], campaign.settings)
    confirm(campaign, form, slips(state, step, reported), what)
    if not runout.specimen_id:
        campaign.correct(entry=label, reason=_WHY_NAMED, new_id=reported.specimen_id)
    campaign.logbook.record(reported, again=False, close_stage=False, cut_error=None)


def _page(label: str, campaign: Campaign, name: str, **shown: Any) -> str:
    runout = _runout(campaign, label)
    text = result_text(runout.group, campaign.settings)
    values = shown.get("again") or shown.get("unsaved") or {}
    return page(campaign, name, "retest.html", runout=runout, text=text, values=values, **shown)


@pages.route("", methods=["GET", "POST"])
def retest(name: str, label: str) -> Any:
    if request.method == "POST":
        return guarded(name, partial(_record, label), partial(_page, label))
    with bench().campaign(name) as campaign:
        return _page(label, campaign, name)
