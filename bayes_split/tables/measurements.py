"""What a column's values show it to be, whatever its heading: measurements, a tally or a trace."""

import itertools
from dataclasses import replace

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.messages import S, Setting
from bayes_split.core.wording import quoted
from bayes_split.tables.cell_words import is_blank, is_verdict, outcome_word, yes_or_no
from bayes_split.tables.outcomes import OUTCOME_ROLES, written_outcomes
from bayes_split.tables.table import Table
from bayes_split.tables.vocabulary import (
    BROKE,
    FAILED,
    UNITS,
    fold,
    names_lots,
    sets_apart,
    tokens_of,
    words,
)

_NOT_STRENGTHS = words("% m mm um µm cm s ms min h")
_BREAKING = BROKE | FAILED | words("breaking breakdown")
_CLOCKS = words("time temps zeit extension displacement travel stroke strain weg dehnung")
#: The initials of censored, suspended, run-out, unbroken, intact and not broken.
_NOT_BROKEN = words("c s r u i n")


def _numbers(table: Table, column: int) -> Array:
    """Return a column's numbers, or none if it is mostly something else."""
    values = np.array(table.numbers_or_nan(column))
    filled = sum(not is_blank(cell) for cell in table.cells(column))
    known = values[np.isfinite(values)]
    return known if len(known) > 0.8 * filled else known[:0]


def _is_measured(table: Table, column: int) -> bool:
    """Whether a column holds measurements, which no count or flag can be."""
    levels, unit = np.unique(_numbers(table, column)), table.headings[column].unit
    # Under "failed (n)" are counts, and under "failure (N)" loads.
    has_unit = unit != "n" and unit.split("/")[0].lower() in UNITS
    return len(levels) > 2 and (has_unit or np.mean(levels % 1 > 0) > 0.5)


def _is_against_a_specification(table: Table, column: int, strengths: int) -> bool:
    """Whether "pass" only says that a strength is high enough. Real run-outs stop at a limit."""
    texts, values = table.texts(column), table.numbers_or_nan(strengths)
    if not all(is_verdict(text) or is_blank(text) for text in set(texts)):
        return False
    passed, failed = (
        {value for value, text in zip(values, texts) if outcome_word(text) is outcome and value > 0}
        for outcome in (False, True)
    )
    return len(passed) > 2 and not any(min(passed) < value < max(passed) for value in failed)


def set_aside_measurements(table: Table, strengths: int | None) -> None:
    """Keep elongations, plotting positions and verdicts from being taken for outcomes."""
    for column in table.free:
        heading = table.headings[column]
        after_the_break = heading.role == "stress" and _BREAKING & set(tokens_of(heading.name))
        if strengths not in (None, column) and after_the_break:  # such as "strain at failure"
            table.headings[column] = replace(heading, role="other")
        elif heading.role in OUTCOME_ROLES and _is_measured(table, column):
            is_load = heading.unit and heading.unit.lower() not in _NOT_STRENGTHS
            table.headings[column] = replace(heading, role="strength" if is_load else "other")
            table.measurements.add(column)
    if not (
        table.with_role([*OUTCOME_ROLES, "cycles", "n", "strength"]) or written_outcomes(table)
    ):
        for column in table.with_role(["stress", "stimulus"]):  # such as "breakdown field"
            if _BREAKING & set(tokens_of(table.names[column])) and _is_measured(table, column):
                table.headings[column] = replace(table.headings[column], role="strength")
    if strengths is None:
        return
    for column in table.free:
        if column != strengths and _is_against_a_specification(table, column, strengths):
            table.headings[column] = replace(table.headings[column], role="other")
            table.measurements.add(column)
            table.warn(
                f"took {table.names[column]!r} as a verdict on each strength, so every specimen "
                f"broke. If those that passed did not, give {S.outcome_column}."
            )


def _is_clock(table: Table, column: int) -> bool:
    """Whether a column runs on steadily in some unit, as the time or the travel of one test."""
    steps, heading = np.diff(_numbers(table, column)), table.headings[column]
    named = heading.unit not in ("", "%") or not _CLOCKS.isdisjoint(tokens_of(table.names[column]))
    steady = len(steps) > 0.8 * len(table.rows) and steps.std() < 0.5 * abs(steps.mean())
    return named and bool(steady)


def refuse_a_trace(table: Table, column: int) -> None:
    """Refuse the load during one test, whose values follow on from each other."""
    values = np.abs(_numbers(table, column))
    steps = np.diff(values)
    if len(np.unique(values)) < 15 or np.median(np.abs(steps)) > 0.25 * values.std():
        return
    # Strengths that were sorted follow on too, but only one way, and by uneven steps.
    ways = np.sign(steps[steps != 0])
    rises_and_falls = abs(ways.mean()) < 0.8 and np.mean(np.diff(ways) != 0) < 1 / 3
    steady = np.median(np.abs(np.diff(steps))) < 0.2 * np.median(np.abs(steps))
    from_no_load = steady and values[0] < 0.1 * values.max()
    timed = any(_is_clock(table, other) for other in table.free)
    if rises_and_falls or from_no_load or timed:
        raise table.error(
            f"{table.names[column]!r} is a smooth trace, so this is one test and not "
            f"{len(values):,} specimens. Make a table of each specimen's highest load."
        )


def ask_about_lots_across(table: Table, flag: Setting = S.strength_column) -> None:
    """Ask, if several columns are alike in heading, in unit and in size, as lots would be."""

    def stem(column: int) -> set[str]:
        return {word for word in tokens_of(table.headings[column].name) if len(word) > 2}

    def alike(a: int, b: int) -> bool:
        related = stem(a) & stem(b) or sets_apart(table.names[b]) or not stem(b)
        related = related and (table.headings[b].role != "id" or table.headings[a].role == "id")
        same_unit = table.headings[b].unit in ("", table.headings[a].unit)
        return bool(related) and same_unit and 0.5 < sizes[b] / sizes[a] < 2

    roles = ("strength", "id", None)
    numbers = {i: _numbers(table, i) for i in table.free if table.headings[i].role in roles}
    sizes = {
        i: abs(np.median(values))
        for i, values in numbers.items()
        if len(set(values)) > 2 and np.median(values) and set(np.diff(values)) != {1}
    }
    first = [i for i in sizes if table.headings[i].role == "strength"] or [
        i for i in sizes if names_lots(table.names[i]) or table.headings[i].unit
    ]
    columns = [i for i in sizes if first and (i == first[0] or alike(first[0], i))]
    if len(columns) < 2:
        return
    listed = ",".join(str(column + 1) for column in columns)
    total = f"{sum(len(numbers[column]) for column in columns):,} specimens in {len(columns)} lots"
    only = {f"Only {table.names[i]!r}": {flag.name: table.handle(i)} for i in columns}
    raise table.ask(
        f"several columns could hold strengths. If they are {total}, give {S.lot_columns(listed)}; "
        f"if not, name one with {flag}.",
        "Which columns hold the strengths?",
        {f"All of them: {total}": {"lot_columns": listed}, **only},
    )


def _may_be_tally(table: Table, column: int, strengths: int) -> bool:
    """Whether whole numbers stand beside classes: strengths in order, on a grid, each once."""
    counts, steps = _numbers(table, column), np.diff(_numbers(table, strengths))
    heading = table.headings[column]
    if len(counts) < 3 or heading.unit not in ("", "-") or (counts % 1).any() or counts.max() < 2:
        return False
    if set(np.diff(counts)) == {1} or sets_apart(table.names[column]):
        return False
    if heading.role == "n" or not (steps != 0).any():
        return heading.role == "n"
    in_order = (steps > 0).all() or (steps < 0).all()
    on_a_grid = np.mean(np.isclose(np.abs(steps), np.abs(steps).min())) >= 0.5
    named = "frequen" in fold(table.names[column]) or fold(table.names[column]) in ("f", "freq")
    return bool(np.ptp(counts) and ((in_order and on_a_grid) or (named and steps.all())))


def specimen_counts(table: Table, strengths: int, named: str | None) -> list[float]:
    """Return how many specimens had each row's strength, having left out the empty classes."""
    column = table.find("specimens", ["count"], named, S.specimens_column)
    doubtful = [] if column is None or not table.headings[column].guessed else [column]
    if column is None:
        doubtful = [i for i in table.free if _may_be_tally(table, i, strengths)]
    if doubtful and named is None:
        raise table.confirm(doubtful[0], "count the specimens in each row", S.specimens_column)
    if column is None:
        return [1.0] * len(table.rows)
    table.leave_out([count == 0 for count in table.numbers(column)], "no specimens")
    return table.numbers(column)


def ask_about_censoring(table: Table) -> None:
    """Ask, if two marks beside strengths could say which specimens did not break."""
    for column in table.free:
        marks = [text for text in table.distinct(column) if not is_blank(text)]
        if len(marks) != 2 or sets_apart(table.names[column]) or column in table.measurements:
            continue
        flags = table.headings[column].role == "outcome" and None not in map(yes_or_no, marks)
        letters = any(
            outcome_word(broke) and (outcome_word(other) is False or fold(other) in _NOT_BROKEN)
            for broke, other in itertools.permutations(marks)
        )
        if flags or letters:
            name, handle = table.names[column], table.handle(column)
            raise table.ask(
                f"does {name!r} say which specimens broke? If so, give {S.outcome_column} "
                f"{quoted(handle)} and the {S.failure_value}; if not, {S.outcome_column('none')}.",
                f"Under {name!r}, what marks a specimen that broke?",
                {mark: {"outcome_column": handle, "failure_value": mark} for mark in marks}
                | {"Neither: they all broke": {"outcome_column": "none"}},
            )
