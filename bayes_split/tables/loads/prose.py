"""Titles, notes and columns of text. They are free, but one may say what the numbers mean."""

import re
from dataclasses import replace

from bayes_split.core.measures import AMPLITUDE, RANGE, ratio_in
from bayes_split.core.messages import S
from bayes_split.tables.heading_parts import unit_in
from bayes_split.tables.life_units import life_factor
from bayes_split.tables.loads.columns import Columns
from bayes_split.tables.loads.headings import PERIODS, Role, as_load, read_load_heading
from bayes_split.tables.loads.record import Loads
from bayes_split.tables.vocabulary import (
    STATED_RATIO,
    fold,
    same_unit,
    tokens_of,
    words,
)

_FACTORS = words(
    "factor factors scale scaled scaling multiply multiplied multiplier divide divided gain scf kt "
    "faktor multiplikator massstab facteur echelle coefficient fattore"
)
_STEADY = re.compile(
    r"pre-?(?:load|stress|tension|charge|contrainte)|vor(?:spann|last)"
    r"|\b(?:static|dead|steady) (?:load|stress|weight)"
)
_SETTING = re.compile(r"([^\d=:]+?) ?[=:,;]? ?([-+−]?\d[\d.,]*)(?![\d/:-])")
#: The words before a unit: any that may bring one in, and those that surely give the loads'.
_MAY_GIVE_A_UNIT = r"\bin|\bunits?\W*|\beinheit\W*|[(\[]"
_GIVES_THE_UNIT = r"\b(?:stresses|loads|values) (?:are )?in|\bunits?\W*"
_TIMES = re.compile(r"(?<![^\W\d_])[x×] ?\d|\d ?[x×](?![^\W_]| \d)")


def ratio_in_prose(columns: Columns) -> float | None:
    text = "; ".join(line for line in columns.prose if STATED_RATIO.search(line))
    if text and ratio_in(text) is None:
        columns.alarm(f"no one stress ratio is taken from {text[:80]!r}. Give them in a column.")
    return ratio_in(text) if text else None


def _gives_a_setting(line: str, loads: Loads) -> bool:
    """Whether a line gives a number to a factor, a preload, or a mean or ratio that is lacking."""
    for name, value in _SETTING.findall(STATED_RATIO.sub(" ", line)):
        role, is_one = read_load_heading(name).role, re.fullmatch(r"1([.,]0*)?", value)
        if _FACTORS & {*tokens_of(name)} and not is_one:
            return True
        if _STEADY.search(fold(name)) and value.strip("0.,"):
            return True
        if role in (Role.MEAN, Role.RATIO) and loads.mean is None:
            return True
        if role == Role.COUNT and re.fullmatch(r"10+|1[.,]000.*", value) and " in" in name:
            return True
    return False


def _names_the_other_measure(text: str, columns: Columns) -> bool:
    taken, said = columns.table.used.keys() & {RANGE, AMPLITUDE}, as_load(text)
    is_of_the_spectrum = said.words & words("variable constant variabler")
    return bool(taken) and said.role in {RANGE, AMPLITUDE} - taken and not is_of_the_spectrum


def _unit_after(lead: str, text: str) -> str:
    stated = re.search(rf"(?i)(?:{lead}) ?(\S+)", text)
    unit = unit_in(stated[1]) if stated else None
    return unit[0] if unit and unit.start() == 0 else ""


def _may_matter(text: str, columns: Columns, loads: Loads) -> bool:
    is_applied = any(columns.headings[i].factor != 1 for i in columns.table.used.values())
    is_a_multiple = life_factor(text) > 1 or _TIMES.search(text)
    if is_a_multiple and not is_applied and not re.search(r"\d ?[x×] ?\d", text):
        return True
    if not same_unit(_unit_after(_GIVES_THE_UNIT, text), loads.unit):
        return True
    return _gives_a_setting(text, loads) or _names_the_other_measure(text, columns)


def _check_columns_of_text(columns: Columns, loads: Loads) -> None:
    table = columns.table
    of_text = set(table.free) - {*columns.numeric, *columns.clocks, *columns.set_aside}
    for column in sorted(of_text - set(table.selected_by)):
        texts = [text for text in table.distinct(column) if text]
        are_periods = len(texts) > 1 and all(fold(text).split()[-1] in PERIODS for text in texts)
        said = (
            text for text in texts or [table.names[column]] if _may_matter(text, columns, loads)
        )
        if text := next(said, texts[0] if are_periods else ""):
            columns.alarm(
                f"{text[:80]!r}, in column {column + 1}, is not applied. If it does not bear on "
                f"the damage, give {S.loads_ignore(columns.handle(column))}."
            )


def with_the_prose(columns: Columns, loads: Loads) -> Loads:
    """Take a unit that only a title gives. A factor, a mean or a measure in one is an alarm."""
    _check_columns_of_text(columns, loads)
    for line in columns.prose:
        if _may_matter(line, columns, loads):
            columns.alarm(
                f"{line[:80]!r} may say what the numbers mean, and is not applied. If it does, "
                "write that in a heading or a column, or convert the loads."
            )
        if not loads.unit:
            loads = replace(loads, unit=_unit_after(_MAY_GIVE_A_UNIT, line))
    return loads
