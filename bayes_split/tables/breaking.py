"""Tables in which each specimen was loaded until it broke, smoothly or in steps."""

from dataclasses import replace

from bayes_split.errors import positive
from bayes_split.messages import S
from bayes_split.records import Group
from bayes_split.tables.cell_words import is_blank
from bayes_split.tables.outcomes import OUTCOME_ROLES, read_outcomes, written_outcomes
from bayes_split.tables.table import Table
from bayes_split.tables.tallies import Choices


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
    if not (named or expected or chosen.step is not None):
        others = table.with_role([*OUTCOME_ROLES, "cycles", "n", "stress"]) or written_outcomes(
            table
        )
        if (
            others
            or chosen.stress_column
            or chosen.outcome_column
            or not table.with_role(["strength"])
        ):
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
    return column


def broken(table: Table, chosen: Choices) -> tuple[list[float], list[float]]:
    """Return each row's specimens and failures. One marked with > or as a run-out did not break."""
    column = table.used["stress"]
    table.leave_out(list(map(is_blank, table.cells(column))), "no value", results=True)
    table.leave_out(table.repeated(column), "merged with the value above")
    outcome = (
        table.find("outcome", OUTCOME_ROLES, chosen.outcome_column, S.outcome_column)
        if chosen.outcome_column
        else None
    )
    if (
        chosen.outcome_column is None
        and len(
            found := written_outcomes(table) or table.with_role(("failures", "runouts", "unclear"))
        )
        == 1
    ):
        outcome = table.use("outcome", found[0])
    readings = table.readings(column, over=True)
    broke = [not readings[cell].over for cell in table.cells(column)]
    if outcome is not None:
        # A specimen with a value and no outcome broke there: that is the safe reading.
        said = read_outcomes(table, outcome, chosen.failure_value)
        broke = [one and other is not False for one, other in zip(broke, said)]
    count = table.find("specimens", ["count"], chosen.specimens_column, S.specimens_column)
    if count is not None and chosen.specimens_column is None and table.headings[count].guessed:
        raise table.confirm(count, "count the specimens in each row", S.specimens_column)
    sizes = [1.0] * len(broke) if count is None else table.numbers(count)
    return sizes, [size * one for size, one in zip(sizes, broke)]


def as_broken(group: Group, step: float | None) -> Group:
    """Return a failure as a strength, or as the last of steps of this size."""
    if not group.failures:
        return group
    if step is None:
        return replace(group, is_strength=True)
    before = float(f"{group.stress - positive('step', step):.12g}")
    return replace(group, survived=before if before > 0 else None)
