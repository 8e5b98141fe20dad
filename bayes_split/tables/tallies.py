"""How many specimens each row of a table stands for, and how many of them failed."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any

from bayes_split.core.errors import positive
from bayes_split.core.messages import S
from bayes_split.tables.cell_words import DASHES, cancels, is_blank, plain
from bayes_split.tables.numbers import Cell, as_text, looks_numeric
from bayes_split.tables.outcomes import OUTCOME_ROLES, count_ticks, read_outcomes, written_outcomes
from bayes_split.tables.table import Table, row_list
from bayes_split.tables.vocabulary import fold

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
    strength_column: str | None = None
    step: float | None = None


def _filled(table: Table, column: int) -> list[Cell]:
    return [cell for cell in dict.fromkeys(table.cells(column)) if not is_blank(cell)]


def _values(table: Table, column: int | None) -> set[float]:
    """Return a column's distinct values if they are all numbers, or else none."""
    if column is None or not all(map(looks_numeric, _filled(table, column))):
        return set()
    return {max(reading.values.values()) for reading in table.readings(column, True).values()}


def _marks_no_runout(table: Table, column: int) -> bool:
    """Whether a column for marking run-outs is empty, in a table that has lives."""
    empty = table.headings[column].role in ("runouts", "unclear") and not _filled(table, column)
    return empty and bool(table.with_role(["cycles", "n"]))


class _Tally:
    """The columns that hold a table's results. Making one finds them."""

    def __init__(self, table: Table, choices: Choices, lives: bool) -> None:
        self.table, self.lives, named = table, lives, choices.outcome_column
        self.outcome: int | None
        self.runouts: int | None = None
        if pair := count_ticks(table, named, choices.failure_value is not None):
            (self.outcome, self.runouts), choices = pair, replace(choices, failure_value=None)
        else:
            self.outcome = table.find("outcome", OUTCOME_ROLES, named, S.outcome_column)
        if self.outcome is not None and named is None and _marks_no_runout(table, self.outcome):
            del table.used["outcome"]
            self.outcome = None
        if self.outcome is None and named is None and len(written := written_outcomes(table)) == 1:
            self.outcome = table.use("outcome", written[0])
        self.choices = choices
        counts = _values(table, self.outcome) | _values(table, self.runouts)
        self.counts_failures = max(counts, default=0) > 1
        need_cycles = lives or choices.runout_cycles is not None
        self._settle_n(need_cycles)
        if need_cycles:
            table.need("cycles", ["cycles"], choices.cycles_column, S.cycles_column)
        if self.outcome is None and choices.runout_cycles is None:
            self._without_outcomes(lives)
        self.specimens = self._specimens()
        #: Whether each row failed, by its identity, if the outcome is a word or a flag.
        self._failed: dict[int, bool | None] = {}

    def _settle_n(self, need_cycles: bool) -> None:
        for i, heading in enumerate(self.table.headings):
            if heading.role == "n":
                many = max(_values(self.table, i), default=0) >= _MANY_CYCLES
                many |= heading.base is not None
                cycles = (many or need_cycles or self.outcome is None) and not self.counts_failures
                self.table.headings[i] = replace(heading, role="cycles" if cycles else "count")

    def _without_outcomes(self, lives: bool) -> None:
        """Ask for them, unless these are lives and none looks like a test that was stopped."""
        table, named = self.table, self.choices.cycles_column
        if not lives and table.find("cycles", ["cycles"], named, S.cycles_column) is None:
            table.need("outcome", OUTCOME_ROLES, self.choices.outcome_column, S.outcome_column)
        column = table.used["cycles"]
        cycles = [life for life in table.numbers(column, True, math.nan) if life == life] or [0.0]
        longest = max(cycles)
        stopped = cycles.count(longest) > 1 or re.match(r"[1235]\.0000", f"{longest:e}")
        marked = any(reading.over for reading in table.readings(column, True).values())
        if self.choices.outcome_column and not marked:  # which is "none"
            return
        if lives and (marked or not stopped):
            taken = "without a > " if marked else ""
            table.warn(f"with no outcome, each life {taken}is a failure.")
            return
        choices: dict[str, dict[str, Any]] = {
            "Every specimen failed": {"outcome_column": "none"},
            f"A test that reached {longest:,.12g} ran out": {"runout_cycles": longest},
        }
        for i in table.free:
            choices[f"The outcome is under {table.names[i]!r}"] = {
                "outcome_column": table.handle(i)
            }
        raise table.ask(
            "it has cycles but no outcome. Give the life that counts as a run-out with "
            f"{S.runout_cycles}, or name the outcome with {S.outcome_column} (none if all failed).",
            "Which specimens ran out?",
            choices,
        )

    @property
    def _plural(self) -> bool:
        """Whether the outcome's heading reads as a count, as "failures" does."""
        name = "" if self.outcome is None else fold(self.table.names[self.outcome])
        return name == "k" or (
            name.endswith(("s", "che", "lle")) and bool(_values(self.table, self.outcome))
        )

    def _specimens(self) -> int | None:
        table, named = self.table, self.choices.specimens_column
        column = table.find("specimens", ("specimens", "count"), named, S.specimens_column)
        if column is None or named is not None:
            return column
        question = table.confirm(column, "count the specimens in each row", S.specimens_column)
        if table.headings[column].guessed and _values(table, column) - {1}:
            raise question
        if self.counts_failures:
            return column
        if not any(map(looks_numeric, _filled(table, column))):
            table.used["specimen id"] = table.used.pop("specimens")
            return None
        heading, distinct = table.headings[column], len(_filled(table, column))
        like_ids = heading.role == "specimens" and distinct >= max(3, 0.9 * len(table.rows))
        if not self._plural and (heading.weak or like_ids):
            raise question
        return column

    def count_merged_cells_once(self) -> None:
        """A count that is merged over several rows is their total."""
        table, counts = self.table, [c for c in (self.specimens, self.runouts) if c is not None]
        if not table.looks.repeats or self.outcome is None:
            return
        outcome = table.repeated(self.outcome)
        merged = [any(row) for row in zip(*map(table.repeated, counts))] or [False] * len(outcome)
        numeric = bool(_values(table, self.outcome)) and self.choices.failure_value is None
        is_count = numeric and (bool(counts) or self.counts_failures or self._plural)
        stress = table.texts(table.used["stress"])
        same = [i > 0 and stress[i] == stress[i - 1] for i in range(len(stress))]
        whole = [all(row) for row in zip(outcome, same, *map(table.repeated, counts))]
        if counts and self.specimens is not None and not any(outcome) and self._one_each():
            for _, cells in table.rows:
                cells[self.specimens] = 1.0
            return
        for (number, _), total, count, one, alike in zip(table.rows, whole, merged, outcome, same):
            if (one and is_count and not (total and counts)) or (count and alike and not total):
                raise table.error(
                    "a count is merged with the row above, but not the rest of its result. "
                    "Unmerge it, and give each row its own count.",
                    number,
                )
        if counts:
            table.rows = [row for row, total in zip(table.rows, whole) if not total]

    def _one_each(self) -> bool:
        """Whether each count of specimens just counts the rows that it is merged over."""
        table, column = self.table, self.specimens or 0
        starts = [i for i, again in enumerate(table.repeated(column)) if not again]
        counts, ends = table.numbers_or_nan(column), [*starts[1:], len(table.rows)]
        return not self.counts_failures and all(counts[a] == b - a for a, b in zip(starts, ends))

    @property
    def _flags(self) -> bool:
        """Whether the outcome is one word or flag for all of a row's specimens."""
        alone = self.specimens is None and self.runouts is None and not self.counts_failures
        told = self.choices.failure_value is not None or self.choices.runout_cycles is not None
        return told or alone or not _values(self.table, self.outcome)

    def leave_out_unfinished(self) -> None:
        table = self.table
        column = table.used["cycles"] if self.outcome is None else self.outcome
        name, cells, filled = table.names[column], table.cells(column), _filled(table, column)
        if not filled:
            raise table.error(f"there is no result under {name!r}.")
        known = set(filled)
        blank = [cell not in known for cell in cells]
        if self.outcome is not None and self._flags:
            outcomes = read_outcomes(table, column, self.choices.failure_value)
            blank = [outcome is None for outcome in outcomes]
            self._failed = {id(row): outcome for row, outcome in zip(table.rows, outcomes)}
        elif self.outcome is not None and self.runouts is None and 0 not in _values(table, column):
            inner = cells[: len(cells) - blank[::-1].index(False)]
            if gaps := [c for c in cells if plain(c) in DASHES] + [c for c in inner if c == ""]:
                raise table.error(
                    f"{name!r} has no zero, so {repr(gaps[0]) if gaps[0] else 'a blank'} could be "
                    "one, or an unfinished test: write 0, or remove the row.",
                    table.rows[cells.index(gaps[0])][0],
                )
        table.cancelled += [
            row
            for row, is_left in zip(table.rows, blank)
            if is_left and cancels(as_text(row[1][column]))
        ]
        table.leave_out(blank, "no result yet", results=True)
        if self.specimens is not None and _values(table, self.outcome):
            pairs = zip(table.numbers(self.specimens), table.numbers_or_nan(column))
            table.leave_out([pair == (0, 0) for pair in pairs], "no specimens")

    def _outcomes(self) -> list[bool]:
        return [bool(self._failed[id(row)]) for row in self.table.rows]

    def _codes(self, outcome: int) -> dict[str, dict[str, str]]:
        codes = self.table.distinct(outcome)[:4]
        return {f"A code: {code} is a failure": {"failure_value": code} for code in codes}

    def _counted(self, outcome: int) -> list[float]:
        """Return each row's failures, from a column that counts them or the run-outs."""
        table, role = self.table, self.table.headings[outcome].role
        name, numbers = table.names[outcome], table.numbers(outcome)
        if self.specimens is None:
            if self.runouts is None:
                counts = {"outcome_column": table.handle(outcome)}
                choices = {
                    f"It counts among {table.names[i]!r}": {
                        **counts,
                        "specimens_column": table.handle(i),
                    }
                    for i in table.free
                }
                raise table.ask(
                    f"{name!r} holds {max(numbers):g}. If it is a count, name the specimens "
                    f"with {S.specimens_column}; if it is a code, give {S.failure_value}.",
                    f"What does {name!r} hold?",
                    choices | self._codes(outcome),
                    table.rows[numbers.index(max(numbers))][0],
                )
            return numbers
        weights = table.headings[self.specimens].role == "count" and not self._plural
        unclear = role in ("outcome", "unclear") or (weights and not self.counts_failures)
        told = self.choices.specimens_column and (weights or self.choices.outcome_column)
        if unclear and not told and self.runouts is None:
            handles = table.handle(outcome), table.handle(self.specimens)
            both = dict(zip(("outcome_column", "specimens_column"), handles))
            raise table.ask(
                f"{name!r} could count each row's failures (say so with {S.outcome_column} and "
                f"{S.specimens_column}) or be the outcome of all its specimens (give "
                f"{S.failure_value}).",
                f"What does {name!r} hold?",
                {"It counts the failures": both, **self._codes(outcome)},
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
            broke = self._outcomes()
        if limit == math.inf:
            return broke
        # With no life given, the safe reading is that the test ended before the limit.
        lives = table.numbers(column, True, 0.0)
        if table.headings[column].base and limit < min(filter(None, lives), default=0):
            raise table.error(
                f"{S.runout_cycles} takes the cycles themselves, not their logarithm."
            )
        failed = [life < limit and ended for life, ended in zip(lives, broke)]
        # As a life, a test that was stopped early still counts for what it showed.
        stopped = [life < limit and not (ended or self.lives) for life, ended in zip(lives, broke)]
        table.leave_out(stopped, f"not known to have reached {S.runout_cycles}", results=True)
        failed = [one for one, gone in zip(failed, stopped) if not gone]
        if max(lives) < limit:
            table.warn(f"no row reaches {limit:g}. Is {S.runout_cycles} in its unit?")
        return failed

    def warn_of_short_runouts(self, specimens: list[float], failures: list[float]) -> None:
        """A test stopped early and counted as a survival makes the answer unsafe."""
        table, named = self.table, self.choices.cycles_column
        columns = table.with_role(["cycles"]) if named is None else []
        if named is not None and named.lower() != "none":
            columns = [table.column_called(named, S.cycles_column)]
        for column in columns:
            lives = table.numbers_or_nan(column)
            rows = list(zip(table.rows, lives, specimens, failures))
            latest = max((life for _, life, n, k in rows if k == n and life == life), default=0)
            if short := [number for (number, _), life, _, k in rows if not k and life < latest]:
                table.warn(
                    f"some run-outs ({row_list(short)}) were stopped sooner than "
                    f"other specimens failed. Judge them all at one life with {S.runout_cycles}."
                )

    def result(self) -> tuple[list[float], list[float]]:
        table, limit, outcome = self.table, self.choices.runout_cycles, self.outcome
        failures = None
        if limit is not None or outcome is None:
            failed = self._failed_before(
                math.inf if limit is None else positive("runout_cycles", limit)
            )
        elif self._failed:
            failed = self._outcomes()
        else:
            failures = self._counted(outcome)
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


def tally(table: Table, choices: Choices, lives: bool) -> tuple[list[float], list[float]]:
    """Return each row's specimens and failures, having left out the rows without a result."""
    columns = _Tally(table, choices, lives)
    columns.count_merged_cells_once()
    columns.leave_out_unfinished()
    specimens, failures = columns.result()
    if "cycles" not in table.used:
        columns.warn_of_short_runouts(specimens, failures)
    return specimens, failures
