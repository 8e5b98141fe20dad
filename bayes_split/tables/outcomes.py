"""Which specimens failed, from a column of words or flags."""

from bayes_split.core.errors import Ambiguity
from bayes_split.core.messages import S
from bayes_split.core.wording import quoted
from bayes_split.tables.cell_words import (
    DASHES,
    EMPTY,
    TICKS,
    UNKNOWN,
    is_blank,
    is_verdict,
    is_working,
    outcome_word,
    plain,
    yes_or_no,
)
from bayes_split.tables.numbers import looks_numeric
from bayes_split.tables.table import Table, row_list
from bayes_split.tables.vocabulary import Heading, fold

OUTCOME_ROLES = ("failures", "runouts", "outcome", "unclear")


def _is_told(value: str, failure_value: str) -> bool:
    def same(told: str) -> bool:
        flag = yes_or_no(told)
        return fold(value or "blank") == fold(told) or (
            flag is not None and yes_or_no(value) == flag
        )

    return any(same(told.strip()) for told in (failure_value, *failure_value.split(",")))


def _as_told(table: Table, column: int, values: list[str], failure_value: str) -> dict[str, bool]:
    meaning = {value: _is_told(value, failure_value) for value in values}
    others = [value for value in values if not meaning[value]]
    kinds = {fold(v) if yes_or_no(v) is None else yes_or_no(v) for v in others}
    lone_unknown = (
        len(others) == len(values) and yes_or_no(failure_value) is None and outcome_word(others[0])
    )
    if lone_unknown or (len(kinds) > 1 and any(outcome_word(v) is not False for v in others)):
        raise table.error(
            f"besides {S.failure_value} {failure_value!r}, {table.names[column]!r} holds "
            f"{', '.join(map(repr, others[:6]))}. List each value for a failure, with commas, "
            "and write all the run-outs one way."
        )
    return meaning


def _ask(table: Table, column: int, values: list[str], value: str) -> Ambiguity:
    name, handle = table.names[column], table.handle(column)
    sure = [one for one in values if len(one) > 1 and outcome_word(one) and not is_verdict(one)]
    lists = [",".join(dict.fromkeys([*sure, one])) for one in values[:12]]
    lists += [one for one in values[:12] if sure]
    if 2 < len(values) <= 6:  # perhaps one mark is a run-out, and the rest are kinds of failure
        lists += [",".join(other for other in values if other != one) for one in values]
    return table.ask(
        f"does {value!r} under {name!r} mean a failure or a run-out? Say which with "
        f"{S.outcome_column(quoted(handle))} {S.failure_value('VALUE')}.",
        f"Under {name!r}, what marks a failure?",
        {told: {"outcome_column": handle, "failure_value": told} for told in lists},
        table.rows[table.texts(column).index(value)][0],
    )


def _as_written(table: Table, column: int, values: list[str]) -> dict[str, bool]:
    role = table.headings[column].role
    words = {value: outcome_word(value) for value in values}
    flags = {value: yes_or_no(value) for value in values}
    if {fold(value) for value in values} == {"o", "n"}:  # oui and non, not the run-out mark
        words, flags = dict.fromkeys(values), {value: fold(value) == "o" for value in values}
    if {fold(value) for value in values} == {"t", "f"}:  # true and false, not F for failed
        words, flags = dict.fromkeys(values), {value: fold(value) == "t" for value in values}
    verdicts = [value for value in values if is_verdict(value)]
    if verdicts and any(map(is_working, [table.names[column], *values])):
        raise _ask(table, column, values, verdicts[0])
    lone_tick = len(values) == 1 and plain(values[0]) in TICKS
    if lone_tick and role in ("failures", "runouts") and any(map(is_blank, table.cells(column))):
        return {values[0]: role == "failures"}
    marks_only = all(len(value) == 1 for value in values) and None not in words.values()
    if marks_only and role in ("runouts", "unclear"):  # an X there may tick "survived"
        words = dict.fromkeys(values)
    meaning = {}
    for value in values:
        word, flag = words[value], flags[value]
        if word is None and flag is not None and role in ("failures", "runouts"):
            word = flag == (role == "failures")
        if word is None:
            raise _ask(table, column, values, value)
        meaning[value] = word
    for mark in (value for value in values if len(value) == 1 and words[value] is not None):
        # D is Durchläufer or dead: a letter is never taken to repeat what another value says.
        alike = {fold(value)[0] for value in values if meaning[value] == meaning[mark]}
        if len(alike) > 1:
            raise _ask(table, column, values, mark)
    return meaning


def _has_life(table: Table) -> list[bool] | None:
    """Return which rows have cycles, if the table has such a column."""
    columns = [table.used["cycles"]] if "cycles" in table.used else table.with_role(["cycles"])
    return [not is_blank(cell) for cell in table.cells(columns[0])] if columns else None


def _gaps(table: Table, column: int, mark: str, failed: bool, told: bool) -> list[bool]:
    """Return the rows whose dash or blank is the other outcome, in a column that shows only one."""
    texts, lives = [plain(text) for text in table.texts(column)], _has_life(table)
    gap = DASHES if not DASHES.isdisjoint(texts) else EMPTY
    rows = [text in gap for text in texts]
    if lives is not None and not failed:  # a failure has a life
        rows = [one and life for one, life in zip(rows, lives)]
    last = max(i for i, text in enumerate(texts) if not is_blank(text))
    tested = lives is not None and any(one and life for one, life in zip(rows, lives))
    if not any(rows) or (
        gap is EMPTY and plain(mark) not in TICKS and not any(rows[:last]) and not tested
    ):
        return [False] * len(rows)  # the tests still to come
    name, numbers = table.names[column], [n for (n, _), one in zip(table.rows, rows) if one]
    shown = table.texts(column)[rows.index(True)]
    called = repr(shown) if shown else "a blank"
    if mark == "+" and gap is DASHES:
        return rows
    if not (told and failed) and not (
        not failed and (tested or table.headings[column].role == "runouts")
    ):
        handle, value = table.handle(column), mark if failed else shown or "blank"
        other = "ran out" if failed else "failed"
        raise table.ask(
            f"{name!r} shows one outcome, {mark!r}, so {called} could be the other or an "
            f"unfinished test. If those {other}, give {S.failure_value(quoted(value))}; if not, "
            "remove the rows.",
            f"Under {name!r}, what does {called} mean?",
            {
                f"It {other}": {"outcome_column": handle, "failure_value": value},
                "It is not tested yet": {"where": f"{handle}={mark}"},
            },
            numbers[0],
        )
    outcome = "a run-out" if failed else "a failure"
    table.warn(f"took {called} under {name!r} as {outcome} ({row_list(numbers)}).")
    return rows


def read_outcomes(table: Table, column: int, failure_value: str | None) -> list[bool | None]:
    """Return True for each row that failed, False for a run-out, and None for no result."""
    texts, told = table.texts(column), None if failure_value is None else str(failure_value)
    values = [v for v in dict.fromkeys(texts) if not is_blank(v) or (told and _is_told(v, told))]
    if told is None:
        meaning = _as_written(table, column, values)
    else:
        meaning = _as_told(table, column, values, told)
    outcomes = [meaning.get(text) for text in texts]
    if len(set(meaning.values())) > 1 or None not in outcomes or all(map(is_blank, values)):
        return outcomes
    failed = meaning[values[0]]
    gaps = _gaps(table, column, values[0], failed, told is not None)
    return [not failed if gap else outcome for outcome, gap in zip(outcomes, gaps)]


def written_outcomes(table: Table) -> list[int]:
    """Return the unused columns that hold nothing but words for outcomes, whatever the heading."""
    found = []
    for column in (i for i in table.free if i not in table.measurements):
        cells = set(table.cells(column))
        values = {fold(str(cell)) for cell in cells if not is_blank(cell)}
        meanings = set(map(outcome_word, values))
        # Lone letters could be anything, such as a sex or a grade. "OK" could be the rig's state.
        words = values == {"x", "o"} or any(len(value) > 3 for value in values)
        complete = len(meanings) == 2 or not any(map(is_blank, cells))
        complete |= meanings == {False} and bool(table.with_role(["cycles"]))
        if words and complete and None not in meanings:
            found.append(column)
    return found


def _is_tick(table: Table, column: int) -> bool:
    marks = {fold(text) for text in set(table.texts(column)) if not is_blank(text)}
    return len(marks) <= 1 and False not in map(yes_or_no, marks)


def _tick_pair(table: Table, named: str | None, told: bool) -> tuple[int, int] | None:
    """Return the columns of failures and run-outs, if the table has one for each."""
    pair = table.with_role(["failures"]) + table.with_role(["runouts"])
    known = [table.headings[i].role for i in pair] == ["failures", "runouts"]
    if named is None or named.lower() == "none":
        return (pair[0], pair[1]) if known and named is None else None
    column = table.column_called(named, S.outcome_column)
    if known and column in pair:
        return pair[0], pair[1]
    ticked = [not is_blank(cell) for cell in table.cells(column)]
    for other in table.free if told or table.headings[column].role == "failures" else ():
        fills = [is_blank(cell) for cell in table.cells(other)] == ticked and not all(ticked)
        if fills and _is_tick(table, column) and _is_tick(table, other):
            return column, other
    return None


def count_ticks(table: Table, named: str | None, told: bool) -> tuple[int, int] | None:
    """Turn a column for each outcome into counts, and return the two. A tick is one specimen."""
    if (pair := _tick_pair(table, named, told)) is None:
        return None
    ticks = all(_is_tick(table, column) for column in pair)
    cells = {cell for column in pair for cell in table.cells(column) if not is_blank(cell)}
    if all(map(looks_numeric, cells)):
        ticks = False
    elif not ticks:
        return None
    for purpose, role, column in zip(("outcome", "run-outs"), ("failures", "runouts"), pair):
        table.headings[table.use(purpose, column)] = Heading(role)
    for number, row in table.rows:
        blank = [is_blank(row[column]) for column in pair]
        if ticks and not any(blank):
            raise table.error("both outcomes are ticked.", number)
        for column, empty in zip(pair, blank) if not all(blank) else ():
            if ticks or (empty and plain(row[column]) not in UNKNOWN):
                row[column] = float(not empty)
    return pair
