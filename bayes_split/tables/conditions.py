"""Which rows were tested at which condition, such as a stress ratio or a temperature."""

import copy
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.errors import InputError, one_of
from bayes_split.core.measures import ratio_in
from bayes_split.core.messages import S
from bayes_split.core.scales import (
    ENDLESS_RATIO,
    LINEAR,
    LOG,
    RATIO,
    SCALES,
    are_one_ratio,
    place_on,
)
from bayes_split.core.wording import listed
from bayes_split.tables import vocabulary
from bayes_split.tables.cell_words import is_blank
from bayes_split.tables.numbers import read_number
from bayes_split.tables.ratios import add_ratio_column
from bayes_split.tables.row_labels import unlike_labels
from bayes_split.tables.table import Table, row_list

MOST_CONDITIONS = 30
_NUMBER_AND_UNIT = re.compile(
    r"([-+−–]?\s?(?:\d+(?:\s\d{3})*(?:[.,]\d+)?|[.,]\d+)(?:[eE][-+]?\d+)?)\s*([^-+−–\d]*)"
)
_ENDLESS = re.compile(r"(?i)(?:R\s*=\s*)?[-+−–]?\s?(?:inf|infinity|∞)")


@dataclass(frozen=True)
class Condition:
    """One value of the variable, as the table writes it. Words have no number and no place."""

    label: str
    value: float | None = None
    place: float | None = None

    @property
    def order(self) -> float:
        """That of the scale, and then any words."""
        return np.inf if self.place is None else self.place

    @property
    def plain(self) -> float | str:
        return self.label if self.value is None else self.value


def _number_and_unit(text: str, scale: str, mark: str | None = None) -> tuple[float, str] | None:
    if scale == RATIO:
        ratio = ENDLESS_RATIO if _ENDLESS.fullmatch(text) else ratio_in(text)
        if ratio is None and (plain := _number_and_unit(text, LINEAR, mark)) and not plain[1]:
            ratio = plain[0]  # such as -1E+00
        return None if ratio is None or ratio == 1 else (ratio + 0.0, "")
    if not (match := _NUMBER_AND_UNIT.fullmatch(text)):
        return None
    reading = read_number("".join(re.sub("[−–]", "-", match[1]).split()))
    # With no decimal `mark` known, 1,000 may be one or a thousand. A point is then taken for one.
    if reading is None or (reading.ambiguous and "," in match[1] and mark is None):
        return None
    value = reading.values.get(mark or ".", next(iter(reading.values.values())))
    return value + 0.0, _plain_unit(match[2])


def _plain_unit(unit: str) -> str:
    return re.sub(r"[°º ]|deg(?:rees?)?", "", vocabulary.fold(unit))


@dataclass(frozen=True, kw_only=True)
class Variable:
    """What the conditions differ in."""

    name: str
    scale: str
    unit: str = ""

    def called(self, label: str) -> str:
        """Write "R = 0.1", or "temperature = 20 °C"."""
        is_bare = self.unit and label[-1:].isdigit()
        return f"{self.name} = {label}{f' {self.unit}' if is_bare else ''}"

    def _on_the_scale(self, label: str, value: float) -> Condition:
        if self.scale == LOG and value <= 0:
            raise InputError(
                f"{self.called(label)} has no logarithm. Give {S.scale(LINEAR)}, or mend it."
            )
        return Condition(label, value, place_on(self.scale, value))

    def read(self, text: str, mark: str | None = None) -> Condition:
        """Return the condition that a cell names. A number in another unit is only a word."""
        found = _number_and_unit(text, self.scale, mark)
        if found is None or found[1] not in ("", _plain_unit(self.unit)):
            return Condition(text)
        if self.scale != RATIO:
            return self._on_the_scale(f"{found[0]:.12g}", found[0])
        return self._on_the_scale("∞" if _ENDLESS.fullmatch(text) else f"{found[0]:g}", found[0])

    def condition(self, value: object, known: Sequence[Condition]) -> Condition:
        """Return the condition that a user asks for: one of those known, or a new one."""
        text = str(value).strip()
        if isinstance(value, float):
            text = np.format_float_positional(value, precision=12, trim="-")
        wanted = self.read(text)
        for one in known:
            if _is_the_same(one, wanted):
                return one
        if wanted.place is None:
            example = "a stress ratio other than 1" if self.scale == RATIO else "a number"
            raise InputError(
                f"{S.for_} takes {example}{f' in {self.unit}' if self.unit else ''}, or one of "
                f"{listed([one.label for one in known])}, not {text!r}."
            )
        return wanted


def _is_the_same(first: Condition, second: Condition) -> bool:
    if first.value is None or second.value is None:
        return vocabulary.fold(first.label) == vocabulary.fold(second.label)
    return first.value == second.value


def _column(table: Table, over: str) -> int:
    """Return the column of the conditions. Ratios that are not written follow from the ends."""
    try:
        return table.column_called(over, S.over)
    except InputError:
        if not vocabulary.names_ratios(over):
            raise
        stated = [i for i in table.free if vocabulary.names_ratios(table.names[i])]
        column = stated[0] if len(stated) == 1 else add_ratio_column(table)
        if column is None:
            raise
        return column


def _scale(name: str, scale: str | None) -> str:
    if scale is not None:
        one_of(S.scale, scale, SCALES)
    if not vocabulary.names_ratios(name):
        return scale or (LOG if vocabulary.names_a_size(name) else LINEAR)
    if scale not in (None, RATIO):
        raise InputError(
            f"{name!r} names stress ratios, which have their own scale. Leave out {S.scale}, or "
            "if they are something else, give the column another heading."
        )
    return RATIO


def _variable(table: Table, column: int, scale: str | None) -> Variable:
    name, heading = table.names[column], table.headings[column]
    scale = _scale(name, scale)
    if scale == RATIO:
        return Variable(name="R", scale=scale)
    matches = filter(None, map(_NUMBER_AND_UNIT.fullmatch, table.distinct(column)))
    unit = heading.unit or next((match[2].strip() for match in matches if match[2]), "")
    return Variable(name=heading.name or name, scale=scale, unit=unit)


def _gathered(ratios: Sequence[Condition]) -> dict[Condition, Condition]:
    """Take ratios that differ only by rounding, as 0.098 and 0.1 do, for the commonest of them."""
    runs: list[list[Condition]] = []
    for one in sorted(ratios, key=lambda one: one.place or 0.0):
        if runs and are_one_ratio(runs[-1][0].value or 0.0, one.value or 0.0):
            runs[-1].append(one)
        else:
            runs.append([one])
    return {one: run[len(run) // 2] for run in runs for one in run}


@dataclass(frozen=True, kw_only=True)
class Sorted:
    """A table's rows by their conditions."""

    table: Table
    column: int
    variable: Variable
    of_rows: list[Condition]

    @classmethod
    def of(cls, table: Table, over: str, scale: str | None) -> "Sorted":
        column = _column(table, over)
        variable, texts = _variable(table, column, scale), table.texts(column)
        if blank := [number for number, cells in table.rows if is_blank(cells[column])]:
            raise table.error(
                f"there is no value under {table.names[column]!r} in {row_list(blank)}. Give each "
                "row its condition."
            )
        read, distinct, marks = {}, list[Condition](), table.decimal_marks
        mark = table.decimal or (next(iter(marks)) if len(marks) == 1 else None)
        for text in dict.fromkeys(texts):
            one = variable.read(text, mark)
            if variable.scale == RATIO and one.value is None:
                row = table.rows[texts.index(text)][0]
                raise table.error(
                    f"{text!r} under {table.names[column]!r} is no stress ratio.", row
                )
            read[text] = next((known for known in distinct if _is_the_same(known, one)), one)
            distinct.append(read[text])
        of_rows = [read[text] for text in texts]
        if variable.scale == RATIO:
            of_rows = list(map(_gathered(of_rows).__getitem__, of_rows))
        return cls(table=table, column=column, variable=variable, of_rows=of_rows)

    @property
    def conditions(self) -> list[Condition]:
        return sorted(dict.fromkeys(self.of_rows), key=lambda one: one.order)

    def check(self) -> None:
        name, count = self.table.names[self.column], len(self.conditions)
        if count < 2:
            raise self.table.error(
                f"every row has {self.variable.called(self.of_rows[0].label)}, so there is no "
                f"programme. Leave out {S.over}."
            )
        if text := next(unlike_labels(self.table), None):
            raise self.table.error(text)
        if count > MOST_CONDITIONS or count > max(0.4 * len(self.of_rows), 4):
            raise self.table.error(
                f"{name!r} has {count} values in {len(self.of_rows)} rows. {S.over} takes up to "
                f"{MOST_CONDITIONS}, with several specimens at each: write the nominal values."
            )

    def rows_at(self, condition: Condition) -> Table:
        """Return a table of one condition's rows."""
        table, column = copy.deepcopy(self.table), self.column
        table.rows = [row for row, one in zip(table.rows, self.of_rows) if one == condition]
        table.decimal_marks = self.table.decimal_marks  # which another condition's rows may show
        table.selected_by.append(column)
        if not vocabulary.names_ratios(table.names[column]):
            table.use("condition", column)
            return table
        # The reader takes the ratio from here, and checks it against the stresses.
        table.headings[column] = replace(table.headings[column], weak=True)
        for _, cells in table.rows:
            cells[column] = condition.value or 0.0
        return table

    def other_differences(self) -> list[Alarm]:
        """Return an alarm for each other condition that changes along with this one."""
        table, alarms = self.table, []
        for column in table.free:
            if column == self.column or not vocabulary.sets_apart(table.names[column]):
                continue
            seen: dict[Condition, set[Any]] = {}
            for one, text in zip(self.of_rows, table.texts(column)):
                seen.setdefault(one, set()).update([_plain_value(text)] if text else [])
            stated = [values for values in seen.values() if values]
            if stated and not set.intersection(*stated):
                text = (
                    f"The conditions differ in {table.names[column]!r} too, so a line between them "
                    f"is not that of {self.variable.name} alone."
                )
                alarms.append(Alarm(Code.UNLIKE_TESTS, text))
        return alarms


def _plain_value(text: str) -> object:
    number = _number_and_unit(text, RATIO) or _number_and_unit(text, LINEAR)
    return number[0] if number else vocabulary.fold(text)
