"""Tables in which each specimen was loaded until it broke, smoothly or in steps."""

from dataclasses import replace

from bayes_split.core.errors import positive
from bayes_split.core.messages import S
from bayes_split.core.records import Group
from bayes_split.tables import measurements
from bayes_split.tables.cell_words import is_blank
from bayes_split.tables.outcomes import OUTCOME_ROLES, read_outcomes, written_outcomes
from bayes_split.tables.table import Table
from bayes_split.tables.tallies import Choices
from bayes_split.tables.vocabulary import is_aftermath


def find_strengths(table: Table, chosen: Choices, expected: bool, barred: bool) -> int | None:
    """Return the column of strengths, if one is named or `expected`, or the table has only that."""
    named = chosen.strength_column
    declined = (named or "").lower() == "none"
    if (barred or declined) and (chosen.step is not None or (named and not declined)):
        raise table.error(f"{S.strength_column} and {S.step} take no lives, flaws or export.")
    if barred or declined:
        return None
    if named and chosen.stress_column:
        raise table.error(f"give {S.strength_column} or {S.stress_column}, not both.")
    likely = (
        [table.column_called(named, S.strength_column)] if named else table.with_role(["strength"])
    )
    if chosen.outcome_column is None:
        applied = [i for i in table.with_role(["stress"]) if not is_aftermath(table.names[i])]
        loaded = not named and (applied or table.with_role(["cycles"]))
        alone = len(likely) == 1 and not loaded
        measurements.set_aside_measurements(table, likely[0] if alone else None)
    others = table.with_role([*OUTCOME_ROLES, "cycles", "stress"]) or written_outcomes(table)
    if not (named or others or chosen.stress_column):
        measurements.ask_about_lots_across(table)
    only_strengths = table.with_role(["strength"]) and not (others or chosen.stress_column)
    if not (named or expected or chosen.step is not None or only_strengths):
        return None
    outcomes = table.with_role(OUTCOME_ROLES) or written_outcomes(table)
    if not named and chosen.step is None and outcomes and not table.with_role(["strength"]):
        raise table.error(
            "it looks like pass/fail results. If each specimen broke just at its stress, give "
            f"{S.strength_column}."
        )
    roles = ["strength" if table.with_role(["strength"]) else "stress"]
    name = named or chosen.stress_column or ("1" if len(table.names) == 1 else None)
    column = table.need("strength", roles, name, S.strength_column)
    table.used["stress"] = table.used.pop("strength")
    table.purposes["stress"] = "strength" if chosen.step is None else "last step"
    measurements.refuse_a_trace(table, column)
    return column


def _outcome_column(table: Table, named: str | None) -> int | None:
    if named is not None:
        return table.find("outcome", OUTCOME_ROLES, named, S.outcome_column)
    found = written_outcomes(table) or table.with_role(("failures", "runouts", "unclear"))
    if len(found) == 1:
        return table.use("outcome", found[0])
    measurements.ask_about_censoring(table)
    return None


def broken(table: Table, chosen: Choices) -> tuple[list[float], list[float]]:
    """Return each row's specimens and failures. One marked with > or as a run-out did not break."""
    column = table.used["stress"]
    table.leave_out(list(map(is_blank, table.cells(column))), "no value", results=True)
    table.leave_out(table.repeated(column), "merged with the value above")
    outcome = _outcome_column(table, chosen.outcome_column)
    sizes = measurements.specimen_counts(table, column, chosen.specimens_column)
    readings = table.readings(column, over=True)
    broke = [not readings[cell].over for cell in table.cells(column)]
    if outcome is not None:
        # A specimen with a value and no outcome broke there: that is the safe reading.
        said = read_outcomes(table, outcome, chosen.failure_value)
        broke = [one and other is not False for one, other in zip(broke, said)]
    return sizes, [size * one for size, one in zip(sizes, broke)]


def as_broken(group: Group, step: float | None) -> Group:
    """Return a failure as a strength, or as the last of steps of this size."""
    if not group.failures:
        return group
    if step is None:
        return replace(group, is_strength=True)
    before = float(f"{group.stress - positive('step', step):.12g}")
    return replace(group, survived=before if before > 0 else None)
