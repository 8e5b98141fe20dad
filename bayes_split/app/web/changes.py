"""Change a campaign from a form.

Each form states the whole change, and the `head` of the journal that it was drawn for. Under the
journal's lock, a form for an older head is refused, so nothing lands twice or on the wrong step.
"""

from collections.abc import Callable
from typing import Any

from flask import Blueprint, redirect, request, url_for
from werkzeug.datastructures import MultiDict

from bayes_split.app.web.accepting import code_and_reason
from bayes_split.app.web.bench import bench
from bayes_split.app.web.campaigns import answer_so_far, asked, bench_page, labels_of
from bayes_split.app.web.forms import edited_details, typed, typed_cycles, values_of
from bayes_split.campaign import Campaign
from bayes_split.campaign.reported import Reported
from bayes_split.campaign.settings import Settings
from bayes_split.campaign.slips import slips
from bayes_split.core.alarms import standing
from bayes_split.core.errors import InputError, one_of, whole
from bayes_split.reporting.entries import results_text

pages = Blueprint("changes", __name__, url_prefix="/campaigns/<name>")
Form = MultiDict[str, str]

_STALE = (
    "The campaign has changed since that page was shown, in another tab or from the command line, "
    "so nothing was changed. Look at its history, and enter it again if it is missing."
)


class Unconfirmed(Exception):
    """A change that looks like a slip: the `doubts`, and `what` would be saved."""

    def __init__(self, doubts: list[str], what: str) -> None:
        super().__init__()
        self.doubts, self.what = doubts, what


def confirm(campaign: Campaign, form: Form, doubts: list[str], what: str) -> None:
    """Refuse an odd change until it is confirmed. The journal then keeps the doubts."""
    if doubts and "confirmed" not in form:
        raise Unconfirmed(doubts, what)
    campaign.logbook.journal.tag |= {"doubts": doubts} if doubts else {}


def guarded(
    name: str, change: Callable[[Campaign, Form], None], page: Callable[..., str] = bench_page
) -> Any:
    """Make a change once, and go to the campaign; or else show the `page` again, with why not."""
    form, token = request.form, request.form.get("token", "")[:32]
    with bench().campaign(name) as campaign:
        journal = campaign.logbook.journal
        try:
            with journal.locked():
                if not (token and any(entry.get("form") == token for entry in journal.entries)):
                    # Details are merged, so they alone may come from a page that is out of date.
                    is_stale = form.get("head") != str(campaign.logbook.state().head)
                    if is_stale and form.get("do") != "details":
                        raise InputError(_STALE)
                    try:
                        journal.tag = {"form": token}
                        change(campaign, form)
                    finally:
                        journal.tag = {}
                lines = [entry["line"] for entry in journal.entries if entry.get("form") == token]
        except Unconfirmed as question:
            return page(campaign, name, question=question, again=form), 422
        except InputError as error:
            stale = error.message == _STALE
            kept: dict[str, Any] = {"unsaved" if stale else "again": form}
            return page(campaign, name, problem=error, **kept), 409 if stale else 400
    line = lines[-1] if lines else None
    return redirect(url_for("campaigns.show", name=name, entry=line, **asked()), 303)


def _reported(form: Form, settings: Settings) -> Reported:
    outcome = one_of("outcome", form.get("do"), ("failed", "ran-out", "group", "broke"))
    stress = typed(form, "stress", f"The {settings.words.stress}", unit=settings.unit)
    if stress is None:
        raise InputError(f"Give the {settings.words.stress} that was applied.")
    told: dict[str, Any] = {"note": form.get("note", ""), "lot": form.get("lot", "").strip()}
    if outcome == "broke":
        return Reported(strengths=stress, specimen_id=form.get("id", "").strip(), **told)
    cycles = typed_cycles(form, "cycles", "The cycles", settings.life)
    told |= {"stress": stress, "cycles": cycles, "retest": "retest" in form}
    if settings.screens and outcome == "group":
        marks = list(zip(form.getlist("parts"), form.getlist("outcomes")))
        failed = [part for part, mark in marks if mark == "failed"]
        return Reported(parts=[part for part, mark in marks if mark], failed=failed, **told)
    if settings.screens:
        parts = [form.get("id", "")]
        return Reported(parts=parts, failed=parts if outcome == "failed" else [], **told)
    told["weakened_to"] = typed(form, "weakened_to", "The cut", unit=settings.unit)
    told["flaw_size"] = typed(form, "flaw_size", "The flaw size")
    if outcome != "group":
        return Reported(int(outcome == "failed"), 1, specimen_id=form.get("id", "").strip(), **told)
    counts = [typed(form, name, f"The count of {name}") for name in ("failures", "specimens")]
    if None in counts:
        raise InputError("Say how many were tested, and how many of them failed.")
    return Reported(whole("failures", counts[0]), whole("specimens", counts[1], 1), **told)


def _record(campaign: Campaign, form: Form) -> None:
    state, reported = campaign.logbook.state(), _reported(form, campaign.settings)
    step = campaign.logbook.pending(state)
    what = results_text(reported.groups(state, step)[0], labels_of(campaign))
    confirm(campaign, form, slips(state, step, reported), what)
    campaign.logbook.record(
        reported, "again" in form, False, typed(form, "cut_error", "The cuts' error", 100)
    )


def _accept(campaign: Campaign, form: Form) -> None:
    """Accept an alarm as the page showed it."""
    (code, reason), answer = code_and_reason(form), answer_so_far(campaign).view.answer
    alarms = [alarm for alarm in standing(answer.warnings if answer else ()) if alarm.code == code]
    if not alarms:
        raise InputError(f"The answer has no alarm {code} now. Look at it again.")
    is_own_model = asked().keys().isdisjoint({"family", "material"})
    campaign.logbook.accept(alarms, is_own_model=is_own_model, reason=reason)


def _set_details(campaign: Campaign, form: Form) -> None:
    if edits := edited_details(form, campaign.details):
        campaign.set_details(**edits)


_ACTIONS: dict[str, Callable[[Campaign, Form], Any]] = {
    "undo": lambda campaign, _: campaign.undo(),
    "extend": lambda campaign, _: campaign.extend(),
    "aim-again": lambda campaign, _: campaign.recommend(aim_again=True),
    "lost": lambda campaign, form: campaign.lose([form.get("id", "")], note=form.get("note", "")),
    "details": _set_details,
    "accept": _accept,
    "carry-on": lambda campaign, _: campaign.finish_at(campaign.logbook.state().precision),
    "replace": lambda campaign, _: campaign.replace_voided(),
    "required": lambda campaign, form: campaign.require(
        values_of(form, ["required"], campaign.settings.unit).get("required")
    ),
    "finish": lambda campaign, _: campaign.finish(),
    "precision": lambda campaign, form: campaign.finish_at(
        values_of(form, ["precision"]).get("precision") or None
    ),
}


@pages.post("")
def change(name: str) -> Any:
    return guarded(name, _ACTIONS.get(request.form.get("do", ""), _record))
