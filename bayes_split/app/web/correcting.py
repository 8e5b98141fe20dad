"""Correct, void or restore one result of a campaign."""

from functools import partial
from typing import Any

from flask import Blueprint, request

from bayes_split.app.web.bench import bench
from bayes_split.app.web.campaigns import labels_of, page
from bayes_split.app.web.changes import Form, confirm, guarded
from bayes_split.app.web.forms import typed, typed_cycles
from bayes_split.campaign import Campaign
from bayes_split.campaign.corrections import correction, find
from bayes_split.campaign.ledger import Loss, Result
from bayes_split.campaign.settings import Settings
from bayes_split.campaign.slips import odd_correction
from bayes_split.core.errors import InputError
from bayes_split.reporting.entries import local_time, result_text

pages = Blueprint("correcting", __name__, url_prefix="/campaigns/<name>/entries/<label>")
_NEEDED = {"stress": "The stress", "failures": "The failures", "specimens": "The specimens"}
_OPTIONAL = {"cycles": "The cycles", "weakened_to": "The cut", "flaw_size": "The flaw size"}


def _result(campaign: Campaign, label: str) -> Result | Loss:
    found = [one for one in find(campaign.logbook.state(), None, label) if one.label == label]
    if not found:
        raise InputError(f"Entry {label} holds several results. Choose one in the history.")
    return found[0]


def _fields(result: Result | Loss) -> dict[str, str]:
    """Return what the form starts with."""
    if isinstance(result, Loss):
        return {"new_id": result.specimen_id, "note": result.note}
    numbers = {name: getattr(result.group, name) for name in _NEEDED | _OPTIONAL}
    texts = {name: "" if value is None else f"{value:.12g}" for name, value in numbers.items()}
    # A trailing zero keeps a life such as 2.125 million from being read as 2,125.
    if "." in texts["cycles"] and "e" not in texts["cycles"]:
        texts["cycles"] += "0"
    return texts | {
        "new_id": result.group.specimen_id,
        "note": result.group.note,
        "lot": result.group.lot,
    }


def _changes(result: Result | Loss, form: Form, settings: Settings) -> dict[str, Any]:
    """Return the fields that were changed."""
    changes: dict[str, Any] = {}
    for name, text in _fields(result).items():
        if form.get(name, text).split() == text.split():
            continue
        read = partial(typed, unit=settings.unit if name in ("stress", "weakened_to") else None)
        if name == "cycles":
            read = partial(typed_cycles, life=settings.life)
        label = (_NEEDED | _OPTIONAL).get(name)
        changes[name] = read(form, name, label) if label else form[name].strip()
        if name in _NEEDED and changes[name] is None:
            raise InputError(f"{label} cannot be empty.")
    if isinstance(result, Result) and settings.measured and changes.get("failures") == 1:
        del changes["failures"]
        changes["strength"] = changes.pop("stress", result.group.stress)
    return changes


def _correct(label: str, campaign: Campaign, form: Form) -> None:
    result, reason = _result(campaign, label), form.get("reason", "")
    if form.get("do") == "void":
        campaign.correct(entry=label, reason=reason, void=True)
        return
    changes = _changes(result, form, campaign.settings)
    entry = correction(state := campaign.logbook.state(), None, label, changes, False, reason)
    confirm(campaign, form, odd_correction(state, entry), "the correction")
    campaign.correct(entry=label, reason=reason, **changes)


def _page(label: str, campaign: Campaign, name: str, **shown: Any) -> str:
    result = _result(campaign, label)
    text, day = f"{result.specimen_id} lost", local_time(result.entry).date()
    if isinstance(result, Result):
        text = result_text(result.group, labels_of(campaign))
    values = shown.get("again") or _fields(result)
    return page(
        campaign, name, "correct.html", result=result, text=text, day=day, values=values, **shown
    )


@pages.route("", methods=["GET", "POST"])
def correct(name: str, label: str) -> Any:
    if request.method == "POST":
        return guarded(name, partial(_correct, label), partial(_page, label))
    with bench().campaign(name) as campaign:
        return _page(label, campaign, name)
