"""`correct` and `details`: put the record right."""

from functools import partial
from typing import Annotated

from typer import Option

from bayes_split.app.cli import options as o
from bayes_split.app.cli.output import confirmed, show
from bayes_split.campaign import Campaign
from bayes_split.campaign.corrections import correction
from bayes_split.campaign.slips import odd_correction
from bayes_split.core.details import DETAILS, labelled
from bayes_split.core.wording import one_line
from bayes_split.reporting.entries import entry_text

_RIGHT = o.Bundle(
    "What is right (the rest stays as recorded)",
    {
        "failures": (int, "How many failed: 0 for a run-out."),
        "stress": (float, "The stress applied."),
        "cycles": (str, "When it failed or was stopped, or none."),
        "strength": (float, "Where it broke."),
        "specimens": (int, "How many were tested."),
        "new_id": (str, "The specimen's name."),
        "lot": (str, "Its lot."),
        "note": (str, "Free text to keep with the result."),
        "weakened_to": (str, "The cut, or none."),
        "flaw_size": (str, "The flaw machined, or none."),
    },
)
_DETAILS = o.Bundle("Options", {name: (str, f"Such as: {own[1]}") for name, own in DETAILS.items()})


@o.takes(right=[_RIGHT])
def correct(
    file: o.CampaignFile,
    right: o.Flags,
    specimen_id: Annotated[
        str | None, Option("--specimen-id", "--id", help="The specimen whose result is wrong.")
    ] = None,
    entry: Annotated[
        str | None, Option(metavar="N", help="Or its entry in `log`, such as 7 or 7.2.")
    ] = None,
    reason: Annotated[str, Option(help="Why. It is required, and the report shows it.")] = "",
    void: Annotated[bool, Option("--void", help="Leave the result out of the answer.")] = False,
    as_json: o.Json = False,
) -> None:
    """Correct or void any result. Later results stand, and nothing is erased."""
    campaign = Campaign.open(file)
    cycles = partial(o.cycles, life=campaign.settings.life)
    for name in right.keys() & {"cycles", "weakened_to", "flaw_size"}:
        right[name] = o.number_or_none(name, right[name], cycles if name == "cycles" else float)
    state = campaign.logbook.state()
    odd = odd_correction(state, correction(state, specimen_id, entry, right, void, reason))
    warnings = [*campaign.file_warnings, *confirmed(odd, as_json)]
    group = campaign.correct(specimen_id, entry=entry, reason=reason, void=void, **right)
    made = campaign.logbook.state().of_type("correction")[-1]
    data = {"group": group and vars(group), "correction": made, "warnings": warnings}
    show(as_json, data, f"Saved: {entry_text(made, campaign.settings)}")


@o.takes(texts=[_DETAILS])
def details(file: o.CampaignFile, texts: o.Flags, as_json: o.Json = False) -> None:
    """Show or change what the report says of the test. It is free text, and changes no figure."""
    campaign = Campaign.open(file)
    warnings = campaign.file_warnings
    if texts:
        campaign.set_details(**texts)
    lines = [f"{label}: {one_line(text)}" for label, text in labelled(campaign.details).items()]
    data = {"details": campaign.details, "warnings": warnings}
    show(as_json, data, *(lines or ["No details yet. --help lists them."]))
