"""How many specimens each row of a table stands for, and how many of them failed."""

import contextlib
from dataclasses import dataclass

from bayes_split.errors import InputError, positive
from bayes_split.tables.numbers import Cell, looks_numeric
from bayes_split.tables.outcomes import OUTCOME_ROLES, read_outcomes
from bayes_split.tables.table import Table, is_blank
from bayes_split.tables.vocabulary import Heading, fold

#: A column headed N that reaches this holds cycles, unless failures are counted beside it.
_MANY_CYCLES = 10_000


@dataclass(frozen=True)
class Choices:
    """What the user has settled about a table."""

    stress_column: str | None = None
    outcome_column: str | None = None
    specimens_column: str | None = None
    weakened_column: str | None = None
    cycles_column: str | None = None
    flaw_column: str | None = None
    id_column: str | None = None
    reading_column: str | None = None
    failure_value: str | None = None
    runout_cycles: float | None = None


def _filled(table: Table, column: int) -> list[Cell]:
    return [cell for cell in dict.fromkeys(table.cells(column)) if not is_blank(cell)]


def _values(table: Table, column: int | None) -> set[float]:
    """Return a column's distinct values if they are all numbers, or else none."""
    if column is None or not all(map(looks_numeric, _filled(table, column))):
        return set()
    return {max(reading.values.values()) for reading in table.readings(column, True).values()}


class _Tally:
    """The columns that hold a table's results. Making one finds them."""

    def __init__(self, table: Table, choices: Choices, need_cycles: bool) -> None:
        self.table, self.choices = table, choices
        self.runouts = self._runouts_beside_failures()
        self.outcome = table.find(
            "outcome", OUTCOME_ROLES, choices.outcome_column, "--outcome-column"
        )
        self.counts_failures = max(_values(table, self.outcome), default=0) > 1
        need_cycles = need_cycles or choices.runout_cycles is not None
        self._settle_n(need_cycles)
        if self.outcome is None and choices.runout_cycles is None:
            self._ask_for_outcome()
        if need_cycles:
            table.need("cycles", ["cycles"], choices.cycles_column, "--cycles-column")
        self.specimens = self._specimens()

    def _runouts_beside_failures(self) -> int | None:
        roles = [heading.role for heading in self.table.headings]
        if (
            self.choices.outcome_column
            or not roles.count("failures") == roles.count("runouts") == 1
        ):
            return None
        if not all(_values(self.table, roles.index(role)) for role in ("failures", "runouts")):
            return None
        return self.table.find("run-outs", ["runouts"], None, "--outcome-column")

    def _settle_n(self, need_cycles: bool) -> None:
        for i, heading in enumerate(self.table.headings):
            if heading.role == "n":
                many = max(_values(self.table, i), default=0) >= _MANY_CYCLES
                cycles = (many or need_cycles or self.outcome is None) and not self.counts_failures
                self.table.headings[i] = Heading("cycles" if cycles else "count", weak=True)

    def _ask_for_outcome(self) -> None:
        if self.choices.cycles_column or any(h.role == "cycles" for h in self.table.headings):
            raise self.table.error(
                "it has cycles but no outcome. Give the life that counts as a run-out with "
                "--runout-cycles, or name the outcome with --outcome-column."
            )
        self.table.need("outcome", OUTCOME_ROLES, None, "--outcome-column")

    @property
    def _plural(self) -> bool:
        """Whether the outcome's heading reads as a count, as "failures" does."""
        name = "" if self.outcome is None else fold(self.table.names[self.outcome])
        return name == "k" or (
            name.endswith(("s", "che", "lle")) and bool(_values(self.table, self.outcome))
        )

    def _specimens(self) -> int | None:
        table, named = self.table, self.choices.specimens_column
        column = table.find("specimens", ("specimens", "count"), named, "--specimens-column")
        if column is None or named is not None or self.counts_failures:
            return column
        if not any(map(looks_numeric, _filled(table, column))):
            table.used["specimen id"] = table.used.pop("specimens")
            return None
        heading, distinct = table.headings[column], len(_filled(table, column))
        like_ids = heading.role == "specimens" and distinct >= max(3, 0.9 * len(table.rows))
        if not self._plural and (heading.weak or like_ids):
            name = table.names[column]
            raise table.error(
                f"{name!r} could count the specimens in each row, or be something else. Say which "
                f"with --specimens-column {name!r} or --specimens-column none."
            )
        return column

    def leave_out_unfinished(self) -> None:
        table = self.table
        column = table.used["cycles"] if self.outcome is None else self.outcome
        name, cells, filled = table.names[column], table.cells(column), _filled(table, column)
        if not filled:
            raise table.error(f"there is no result under {name!r}.")
        known = set(filled)
        blank = [cell not in known for cell in cells]
        if (
            len(filled) == 1
            and self.outcome is not None
            and "" in cells[: -blank[::-1].index(False) - 1]
        ):
            raise table.error(
                f"{name!r} holds only {filled[0]!r} and blanks. A blank could be the other outcome "
                "or an unfinished test: fill it in, or remove the row.",
                table.rows[blank.index(True)][0],
            )
        table.leave_out(blank, "no result yet")
        if self.specimens is not None and _values(table, self.outcome):
            pairs = zip(table.numbers(self.specimens), table.numbers(column))
            table.leave_out([pair == (0, 0) for pair in pairs], "no specimens")

    def _counted(self, outcome: int) -> list[float] | None:
        """Return each row's failures, if the outcome column counts and does not flag."""
        table, role = self.table, self.table.headings[outcome].role
        if self.choices.failure_value is not None or not _values(table, outcome):
            return None
        name, numbers = table.names[outcome], table.numbers(outcome)
        if self.specimens is None:
            if self.runouts is None and self.counts_failures and role == "failures":
                raise table.error(
                    f"{name!r} holds {max(numbers):g}. If it counts failures, name the specimens "
                    "with --specimens-column; if it is a code, give --failure-value.",
                    table.rows[numbers.index(max(numbers))][0],
                )
            return None if self.runouts is None else numbers
        weights = table.headings[self.specimens].role == "count" and not self._plural
        unclear = role in ("outcome", "unclear") or (weights and not self.counts_failures)
        if unclear and not (
            self.choices.specimens_column and (weights or self.choices.outcome_column)
        ):
            raise table.error(
                f"{name!r} could count each row's failures (say so with --outcome-column and "
                "--specimens-column) or be the outcome of all its specimens (give --failure-value)."
            )
        if role == "runouts":
            return [n - survived for n, survived in zip(table.numbers(self.specimens), numbers)]
        return numbers

    def _failed_before(self, limit: float) -> list[bool]:
        table, column = self.table, self.table.used["cycles"]
        if self.outcome is None:
            readings = table.readings(column, over=True)
            broke = [cell in readings and not readings[cell].over for cell in table.cells(column)]
        else:
            broke = read_outcomes(table, self.outcome, self.choices.failure_value)
        stopped = [
            life < limit and not ended for life, ended in zip(table.numbers(column, True), broke)
        ]
        table.leave_out(stopped, "stopped before --runout-cycles")
        failed = [life < limit for life in table.numbers(column, over=True)]
        if all(failed):
            table.warnings.append(
                f"{table.path}: no row reaches {limit:g}. Is --runout-cycles in its unit?"
            )
        return failed

    def _warn_of_short_runouts(self, failed: list[bool]) -> None:
        """A test stopped early and counted as a survival makes the answer unsafe."""
        table = self.table
        for column in (i for i, heading in enumerate(table.headings) if heading.role == "cycles"):
            # This column is not needed, so it may hold anything.
            with contextlib.suppress(InputError, ValueError):
                lives = list(zip(table.numbers(column, over=True), failed))
                if min(n for n, broke in lives if not broke) < max(
                    n for n, broke in lives if broke
                ):
                    table.warnings.append(
                        f"{table.path}: some run-outs were stopped sooner than other specimens "
                        "failed. Judge them all at one life with --runout-cycles."
                    )

    def result(self) -> tuple[list[float], list[float]]:
        table, limit, outcome = self.table, self.choices.runout_cycles, self.outcome
        failures = None
        if limit is not None or outcome is None:
            failed = self._failed_before(positive("runout_cycles", limit))
        elif (failures := self._counted(outcome)) is None:
            failed = read_outcomes(table, outcome, self.choices.failure_value)
            if "cycles" not in table.used:
                self._warn_of_short_runouts(failed)
        sizes = [1.0] * len(table.rows) if self.specimens is None else table.numbers(self.specimens)
        if failures is None:
            return sizes, [size * broke for size, broke in zip(sizes, failed)]
        if self.runouts is None:
            return sizes, failures
        totals = [k + survived for k, survived in zip(failures, table.numbers(self.runouts))]
        for (number, _), stated, total in zip(table.rows, sizes, totals):
            if self.specimens is not None and stated != total:
                raise table.error(
                    f"failures and run-outs add to {total:g}, not {stated:g}.", number
                )
        return totals, failures


def tally(table: Table, choices: Choices, need_cycles: bool) -> tuple[list[float], list[float]]:
    """Return each row's specimens and failures, having left out the rows without a result."""
    columns = _Tally(table, choices, need_cycles)
    columns.leave_out_unfinished()
    return columns.result()
