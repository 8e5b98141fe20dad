"""A table of results, read for a campaign to take."""

from dataclasses import replace

import numpy as np

from bayes_split.analysis.recipe import Values
from bayes_split.campaign.imports import in_single_cycles
from bayes_split.campaign.slips import beyond_rig
from bayes_split.campaign.state import State
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.errors import Ambiguity, InputError
from bayes_split.core.messages import S
from bayes_split.core.records import Step
from bayes_split.core.wording import amount
from bayes_split.model.batches.choice import choose_batches
from bayes_split.tables import TrialTable
from bayes_split.tables.source import Tabular, path_of
from bayes_split.tables.trials import read_results
from bayes_split.tables.vocabulary import same_unit


def read_sheet(
    state: State,
    asked: Step,
    path: Tabular,
    marks: Values,
    reading: Values,
    cut_error: float | None,
) -> TrialTable:
    """Return the results, with warnings. `marks` gives them all a lot, a cut or a flaw size."""
    settings, name = state.settings, S.file(path_of(path))
    batches = state.batches if cut_error is None else choose_batches(cut_error=cut_error)
    if "flaw_size" in marks:
        reading = {"flaw_column": "none", **reading}
    table = read_results(
        path, batches, measured=settings.measured, lives=bool(settings.life), **reading
    )
    table = in_single_cycles(table)
    if not same_unit(table.unit, settings.unit):
        raise InputError(
            f"{name} is in {table.unit} but the campaign is in {settings.unit}. Convert it first."
        )
    if "weakened_to" in marks and table.states_cuts:
        raise InputError(f"{name} has its own weakened_to column, so leave out {S.weakened_to}.")
    if "weakened_to" not in marks and asked.weakened_to is not None and not table.states_cuts:
        cut = amount(asked.weakened_to, digits=6)
        raise Ambiguity(
            f"{name} does not say whether its specimens were weakened. "
            f"Give {S.weakened_to(cut)} or {S.weakened_to('none')}.",
            "Were these specimens weakened?",
            {f"Yes, to {cut}": {"weakened_to": cut}, "No": {"weakened_to": "none"}},
        )
    groups = [replace(group, **marks) for group in table] if marks else table.groups
    warnings, stresses = list(table.warnings), [group.stress for group in groups]
    if settings.life:
        warnings += table.retest_warnings
    if not 1 / 3 < (far := np.median(stresses) / asked.stress) < 3:
        text = f"The stresses in {name} are {amount(far, digits=2)} times the campaign's."
        warnings.append(Alarm(Code.UNLIKE_SHEET, f"{text} Are they in another unit?"))
    else:
        ends = dict.fromkeys((min(stresses), max(stresses)))
        warnings += filter(None, (beyond_rig(settings, stress) for stress in ends))
    if (error := table.settings.get("cut_error", 0)) > (cut_error or state.cut_error):
        text = f"The cuts in {name} were less sure than this campaign takes them to be."
        warnings.append(Alarm(Code.UNLIKE_SHEET, f"{text} Record {S.cut_error(f'{error:g}')} too."))
    return replace(table, groups=groups, warnings=tuple(warnings))
