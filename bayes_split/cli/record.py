"""`record`: add results to a campaign."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from bayes_split.analysis.cautions import flipped
from bayes_split.batches.trials import Trials
from bayes_split.campaign import Campaign
from bayes_split.cli import options as o
from bayes_split.cli.output import show, tell
from bayes_split.errors import InputError
from bayes_split.records import Group
from bayes_split.reporting.entries import results_text
from bayes_split.reporting.listings import cut_text
from bayes_split.sequential import Cut, Default
from bayes_split.tables import read_trials
from bayes_split.tables.vocabulary import same_unit


def _cut(text: str | None) -> Cut:
    if text is None:
        return Default.AS_RECOMMENDED
    try:
        return None if text.lower() in ("none", "ordinary") else float(text)
    except ValueError:
        raise InputError(f"--weakened-to takes a stress or none, not {text!r}.") from None


def _table(
    campaign: Campaign, path: Path, cut: Cut, reading: dict[str, Any]
) -> tuple[list[Group], list[str]]:
    table, unit = read_trials(path, **reading), campaign.settings.unit
    tell(table.summary)
    if not same_unit(table.unit, unit):
        raise InputError(
            f"{path} is in {table.unit} but the campaign is in {unit}. Convert it first."
        )
    groups, asked = table.groups, campaign._pending(campaign._state()).weakened_to
    if not isinstance(cut, Default):
        if table.states_cuts:
            raise InputError(f"{path} has its own weakened_to column, so leave out --weakened-to.")
        groups = [replace(group, weakened_to=cut) for group in groups]
    elif asked is not None and not table.states_cuts:
        raise InputError(
            f"{path} does not say whether its specimens were weakened. "
            f"Give --weakened-to {cut_text(asked)} or --weakened-to none."
        )
    return groups, [*table.warnings, *filter(None, [flipped(Trials.of(groups))])]


def _doubts(campaign: Campaign, stress: float | None) -> list[str]:
    """Return warnings about an entry that is about to be made by hand."""
    state = campaign._state()
    (last, since), asked = state.advice, campaign._pending(state)
    if stress is None and sum(group.specimens for group in since) >= (last or asked).specimens:
        return ["The last step was already complete. If this repeats an entry, run `undo`."]
    if stress is not None and not 2 / 3 < stress / asked.stress < 1.5:
        return [
            f"{stress:g} is far from the {asked.stress:g} recommended. If mistyped, run `undo`."
        ]
    return []


@o.reads_table(o.TRIAL_OPTIONS)
def record(
    file: o.CampaignFile,
    reading: dict[str, Any],
    failures: Annotated[int | None, Option(help="How many failed.")] = None,
    specimens: Annotated[
        int | None, Option(help="How many were tested, if not as `next` said.")
    ] = None,
    stress: Annotated[
        float | None, Option(help="The stress applied, if not as `next` said.")
    ] = None,
    weakened_to: Annotated[
        str | None, Option(help="The cut, or none, if not as `next` said.")
    ] = None,
    specimen_id: Annotated[str, Option("--specimen-id", "--id", help="The specimen's name.")] = "",
    note: Annotated[str, Option(help="Free text to keep with the result.")] = "",
    close_stage: Annotated[
        bool, Option("--close-stage", help="End a stage that is short.")
    ] = False,
    source: Annotated[
        Path | None, Option("--from", metavar="TABLE", help="Record a table.")
    ] = None,
    only_new: Annotated[bool, Option("--only-new", help="Skip rows already imported.")] = False,
    again: Annotated[bool, Option("--again", help="Accept a repeated table or id.")] = False,
    as_json: o.Json = False,
) -> None:
    """Record a result, or a table of them."""
    campaign, cut = Campaign.open(file), _cut(weakened_to)
    warnings, by_hand = campaign.file_warnings, o.given(specimens=specimens, stress=stress)
    if source is not None:
        if failures is not None or by_hand or specimen_id or note or close_stage:
            raise InputError(
                "--from takes the results from the table: give no other result with it."
            )
        groups, more = _table(campaign, source, cut, reading)
        groups = campaign.record_table(groups, source.name, again=again, only_new=only_new)
    elif failures is None or reading or only_new:
        raise InputError("Give either --failures, or --from TABLE with any options for reading it.")
    else:
        more = _doubts(campaign, stress)
        labels: dict[str, Any] = {"specimen_id": specimen_id, "note": note, "again": again}
        groups = [
            campaign.record(failures, weakened_to=cut, close_stage=close_stage, **by_hand, **labels)
        ]
    data = {"groups": list(map(vars, groups)), "warnings": [*warnings, *more]}
    show(as_json, data, f"Recorded {results_text(groups, campaign.settings.unit)}")
