"""Which specimens failed, from a column of words or flags."""

from bayes_split.tables.table import Table
from bayes_split.tables.vocabulary import fold, outcome_word, yes_or_no

OUTCOME_ROLES = ("failures", "runouts", "outcome", "unclear")


def _as_told(table: Table, column: int, values: list[str], failure_value: str) -> dict[str, bool]:
    def same(value: str, told: str) -> bool:
        flag = yes_or_no(told)
        return fold(value) == fold(told) or (flag is not None and yes_or_no(value) == flag)

    told = [failure_value.strip(), *map(str.strip, failure_value.split(","))]
    meaning = {value: any(same(value, one) for one in told) for value in values}
    others = [value for value in values if not meaning[value]]
    kinds = {fold(v) if yes_or_no(v) is None else yes_or_no(v) for v in others}
    lone_unknown = (
        len(others) == len(values) and yes_or_no(told[0]) is None and outcome_word(others[0])
    )
    if lone_unknown or (len(kinds) > 1 and any(outcome_word(v) is not False for v in others)):
        raise table.error(
            f"besides --failure-value {failure_value!r}, {table.names[column]!r} holds "
            f"{', '.join(map(repr, others[:6]))}. List each value for a failure, with commas."
        )
    return meaning


def _as_written(table: Table, column: int, values: list[str]) -> dict[str, bool]:
    name, role = table.names[column], table.headings[column].role
    words = {value: outcome_word(value) for value in values}
    flags = {value: yes_or_no(value) for value in values}
    if {fold(value) for value in values} == {"o", "n"}:  # oui and non, not the run-out mark
        words, flags = dict.fromkeys(values), {value: fold(value) == "o" for value in values}
    if {fold(value) for value in values} == {"t", "f"}:  # true and false, not F for failed
        words, flags = dict.fromkeys(values), {value: fold(value) == "t" for value in values}
    marks_only = all(len(value) == 1 for value in values) and None not in words.values()
    if marks_only and role in ("runouts", "unclear"):  # an X there may tick "survived"
        words = dict.fromkeys(values)
    meaning = {}
    for value in values:
        word, flag = words[value], flags[value]
        if word is None and flag is not None and role in ("failures", "runouts"):
            word = flag == (role == "failures")
        if word is None:
            row = table.rows[table.texts(column).index(value)][0]
            raise table.error(
                f"does {value!r} under {name!r} mean a failure or a run-out? Say which with "
                f"--outcome-column {name!r} --failure-value VALUE.",
                row,
            )
        meaning[value] = word
    return meaning


def read_outcomes(table: Table, column: int, failure_value: str | None) -> list[bool]:
    """Return True for each row that failed."""
    texts = table.texts(column)
    values = list(dict.fromkeys(texts))
    if failure_value is None:
        meaning = _as_written(table, column, values)
    else:
        meaning = _as_told(table, column, values, str(failure_value))
    return [meaning[text] for text in texts]
