"""Pass/fail results from a table with one row for each specimen or each group."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

import numpy as np

from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.errors import InputError
from bayes_split.core.measures import Cycle
from bayes_split.core.messages import S
from bayes_split.core.records import ORDINARY, Group
from bayes_split.core.specimens import counts, guessed_failures, linked
from bayes_split.core.temperatures import Temperature, temperatures_in
from bayes_split.core.words import FATIGUE
from bayes_split.model.batches.base import Batches
from bayes_split.model.batches.choice import choose_batches
from bayes_split.tables import breaking, influence, trends
from bayes_split.tables.cell_words import UNKNOWN, plain, says_retest
from bayes_split.tables.columns import check_units, find_marks, find_stress
from bayes_split.tables.cycles import give_endless_lives_a_length, with_cycles
from bayes_split.tables.exported import cuts_were_flaws, stored_settings
from bayes_split.tables.grid import MERGED, UNSAVED
from bayes_split.tables.layout import FORM, read_table
from bayes_split.tables.lots import find_lots, with_dates, with_lots
from bayes_split.tables.numbers import label
from bayes_split.tables.outcomes import OUTCOME_ROLES
from bayes_split.tables.ratios import find_cycle
from bayes_split.tables.row_labels import warn_of_unlike_labels
from bayes_split.tables.source import Tabular
from bayes_split.tables.table import Table
from bayes_split.tables.tallies import Choices, tally
from bayes_split.tables.unknown_words import warn_of_unknown_words
from bayes_split.tables.vocabulary import condition_of_the_test, quantity
from bayes_split.tables.voided import Cancelled, cancelled_rows
from bayes_split.tables.writing import as_typed

MOST_LEVELS = 5000
STEP_TEST = (
    "the lives rise with the load, as in a step test, where each specimen goes up through the "
    "loads until it breaks. That is no S-N curve, and its last load is no single pass/fail test. "
    f"Fit it with {S.step}, the size of a step."
)
_USUAL_CASE = {"mpa": "MPa", "kn": "kN", "kv": "kV"}
_ORDINARY = {"ordinary", "sound", "no", "non", "nein"}
#: The log that gonogo writes. Its ID names a phase of the test, not a specimen.
_GONOGO_HEADINGS = {"X", "Y", "COUNT", "RX", "EX", "TX"}
_GONOGO: dict[str, Any] = {
    "stress_column": "X",
    "outcome_column": "Y",
    "failure_value": "1",
    "specimens_column": "COUNT",
    "id_column": "none",
}


@dataclass(frozen=True, repr=False)
class TrialTable:
    """What `read_trials` read. Iterating gives the groups.

    Attributes
    ----------
    groups : list of Group
    unit : str
        That of the stresses, if the table gives one.
    summary : str
        How the table was read.
    warnings : tuple of str
        What was assumed, left out or found doubtful.
    """

    groups: list[Group]
    unit: str
    summary: str
    warnings: tuple[str, ...]
    #: Whether the table had a `weakened_to` column.
    states_cuts: bool = False
    #: One for each group, where they were asked for.
    flaw_sizes: list[float] | None = None
    cycles: list[float] | None = None
    cycles_name: str = ""
    #: Each group's row in the file.
    rows: list[int] | None = None
    #: What the test varied, such as "strain" or "velocity".
    quantity: str = "stress"
    #: For an export: how its campaign was analysed, and each group's stage.
    settings: dict[str, Any] = field(default_factory=dict)
    stages: list[int] | None = None
    flaw_unit: str | None = None
    #: Where each group is to be found, in words such as "row 7".
    places: list[str] = field(default_factory=list)
    #: What an analysis of first tests alone must say, since some retests are only guessed.
    retest_warnings: tuple[str, ...] = ()
    #: "range", "amplitude" or "peak", if the heading of the stress says which.
    stress_is: str | None = None
    #: The tests' stress ratio, if the table gives one; or else the ends of those that it gives.
    ratio: float | None = None
    ratios: tuple[float, float] | None = None
    #: The temperature and the surroundings of the tests, where each is the same in every row.
    conditions: dict[str, str] = field(default_factory=dict)
    #: The rows that were left out since they are marked as invalid.
    cancelled: tuple[Cancelled, ...] = ()
    #: That of every row, though the user may have chosen the rows by it.
    temperature: Temperature | None = None

    @property
    def cycle(self) -> Cycle:
        return Cycle(stress_is=self.stress_is, ratio=self.ratio, ratios=self.ratios)

    def __iter__(self) -> Iterator[Group]:
        return iter(self.groups)

    def __repr__(self) -> str:
        return f"<TrialTable: {self.summary or FATIGUE.tested(*counts(self.groups))}>"


def _unless_ordinary(table: Table, column: int | None) -> list[float | None]:
    if column is None:
        return _optional(table, column)
    for number, cells in table.rows:
        word = plain(cells[column])
        if word in UNKNOWN:
            name = table.names[column]
            raise table.error(f"{word!r} under {name!r} is not known to be ordinary.", number)
        if word in _ORDINARY:
            cells[column] = ""
    return _optional(table, column)


def _free_text(table: Table, purpose: str, role: str) -> list[str]:
    if columns := table.with_role([role]):
        table.used.setdefault(purpose, columns[0])
    texts = table.texts(table.used.get(purpose))
    return ["" if text in (MERGED, UNSAVED) else as_typed(text) for text in texts]


def _optional(table: Table, column: int | None) -> list[float | None]:
    if column is None:
        return [None] * len(table.rows)
    return [None if value == math.inf else value for value in table.numbers(column, blank=math.inf)]


def _stresses(table: Table) -> list[float]:
    """Return each row's stress. In a test wholly in compression, that is its size."""
    column = table.used["stress"]
    values = table.numbers(column, over=bool(table.purposes))
    if len(values) < 2 or max(values) > 0:
        return values
    table.warn(
        f"every value under {table.names[column]!r} is negative, as in compression. "
        "Their sizes are used, so the answer is a size too."
    )
    return [-value for value in values]


def _groups(
    table: Table, tallied: list[list[float]], check: Callable[[Group], Group]
) -> list[Group]:
    """Return a group for each row. `check` refuses one, or completes it."""
    cut = table.used.get("weakened_to")
    make, groups = cache(lambda *values: check(Group(*values))), []
    names, notes = _free_text(table, "specimen id", "id"), _free_text(table, "note", "note")
    readings = _optional(table, table.used.get("reading"))
    flaws = [size or None for size in _unless_ordinary(table, table.used.get("machined flaw"))]
    columns = zip(
        _stresses(table), *tallied, _unless_ordinary(table, cut), names, notes, readings, flaws
    )
    for (number, _), values in zip(table.rows, columns):
        try:
            groups.append(make(*values))
        except InputError as error:
            raise table.error(error.message.template, number) from None
    if len({(group.stress, group.mark) for group in groups}) > MOST_LEVELS:
        raise table.error(f"more than the limit of {MOST_LEVELS:,} different stresses. Round them.")
    if not groups:
        raise table.error("no row has a usable result.")
    return groups


def _leave_out_controls(table: Table, tallied: tuple[list[float], ...]) -> list[list[float]]:
    """Leave out the rows at zero stress, and return the counts of the others."""
    zero = [stress == 0 for stress in table.numbers(table.used["stress"], bool(table.purposes))]
    table.leave_out(zero, "a control at zero stress")
    if any(failures for failures, control in zip(tallied[1], zero) if control):
        table.warn(
            Alarm(
                Code.FAILED_CONTROLS,
                "some controls failed at zero stress. The model has no such "
                "failures, so no stress may be as safe as the answer says.",
            )
        )
    return [[count for count, control in zip(column, zero) if not control] for column in tallied]


def _weigh_rows(table: Table, groups: list[Group], flaws: bool, lives: bool, cycle: Cycle) -> None:
    """Warn of rows that are unlike the others or were left out, and of a step test."""
    rows = [(g.stress, g.specimens, g.failures) for g in groups]
    stress, specimens, failures = results = np.array(rows, dtype=float).T
    ordinary = not flaws and all(group.mark == ORDINARY for group in groups)
    if table.purposes:
        influence.warn_of_unlike_rows(
            table, partial(trends.split_of_values, stress) if ordinary else None
        )
        return influence.weigh_lost_rows(table, table.used["stress"], None)
    ways = [influence.by_outcomes(*results)]
    for column in (
        [table.used["cycles"]] if "cycles" in table.used else table.with_role(["cycles"])[:1]
    ):
        cycles = np.array(table.numbers_or_nan(column))
        failed = (failures == specimens) & (cycles > 0) & [not g.survived for g in groups]
        ways.append(influence.by_lives(stress, cycles, failed))
        if trends.rise_p_value(stress[failed], cycles[failed]) < 0.01:
            if lives:
                raise table.error(STEP_TEST)
            table.warn(Alarm(Code.LIVES_DO_NOT_FALL, f"{STEP_TEST}"))
    compared = ordinary and "settings" not in table.used
    compare = influence.either(*ways) if compared else None
    influence.warn_of_unlike_rows(table, compare)
    if cycle.ratio is None and cycle.ratios is None:
        influence.warn_of_mean_stress(table, stress, compare)
    shift = partial(trends.shift_if_failed, *results) if ordinary and not lives else None
    influence.weigh_lost_rows(table, table.used["stress"], shift)


def _conditions(table: Table) -> dict[str, str]:
    """A column by which the user has chosen these rows is no news to them."""
    found = {}
    for column in table.free:
        name = condition_of_the_test(table.names[column])
        if name and column not in table.selected_by:
            values = [text for text in table.distinct(column) if text]
            if len(values) == 1:
                found[name] = str(label(values[0])).removesuffix(".0")
    return found


def _temperature(table: Table) -> Temperature | None:
    found = [
        one
        for column in table.free
        if condition_of_the_test(name := table.names[column]) == "temperature"
        for text in table.distinct(column)
        for one in temperatures_in(f"{name}: {text}")
    ]
    return found[0] if found and all(map(found[0].is_near, found)) else None


def _find_exported_marks(table: Table, lives: bool) -> None:
    for name, purpose in (
        ("weakened_to", "weakened_to"),
        ("reading", "reading"),
        ("flaw_size", "machined flaw"),
        ("stage", "stage"),
        ("cycles", "cycles" if lives else "life"),
        ("survived_stress", "survived"),
        ("is_strength", "kind"),
    ):
        if name in table.names:
            table.use(purpose, table.names.index(name))


def _with_exported_brackets(table: Table, groups: list[Group]) -> list[Group]:
    columns = (_optional(table, table.used.get(purpose)) for purpose in ("survived", "kind"))
    return [
        replace(group, survived=survived, is_strength=bool(kind))
        for group, survived, kind in zip(groups, *columns)
    ]


def _with_said_retests(table: Table, groups: list[Group]) -> list[Group]:
    """Link the retests that a row itself calls so, since those are no guess."""
    return [
        guess if guess.survived and any(map(says_retest, cells)) else group
        for group, guess, (_, cells) in zip(groups, linked(groups), table.rows)
    ]


def read_trials(
    path: Tabular,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    flaws: bool = False,
    lives: bool = False,
    where: str | list[str] | None = None,
    cut_error: float = 0.0,
    voided: str | None = None,
    lots: bool | str | None = None,
    **choices: Any,
) -> TrialTable:
    """Read pass/fail results from a text table or a workbook.

    Where two readings are possible it raises `InputError` and names the option that decides.

    Parameters
    ----------
    path : file or DataFrame
        The table, with a row for each specimen or each group.
    sheet, decimal, encoding : str, optional
        The workbook's sheet; "point" or "comma"; the text's encoding.
    flaws, lives : bool
        Also read each row's flaw size, or its cycles.
    where : str or list of str, optional
        Keep only the rows that meet each condition, such as "batch=1".
    cut_error : float
        Above zero, a run-out at or above its cut is a result, not a slip.
    voided : {"skip", "keep"}, optional
        What to do with rows that are hidden, struck through or marked as void.
    lots : bool or str, optional
        Also read each row's lot: from this column, or from the one that is headed as such.
    **choices
        `stress_column`, `outcome_column`, `specimens_column`, `weakened_column`, `cycles_column`,
        `flaw_column` and `id_column` (a heading, a position from 1, or "none"); `failure_value`;
        `runout_cycles`; `strength_column` for breaking strengths, and `step` for last steps;
        `header_row`, the number of the row of headings; `lot_columns`, such as "1,2,3", where each
        lot has its own column of strengths.

    Returns
    -------
    TrialTable

    Examples
    --------
    >>> import pandas as pd
    >>> from bayes_split import read_trials
    >>> sheet = pd.DataFrame({"stress (MPa)": [260, 272], "result": ["run-out", "failed"]})
    >>> table = read_trials(sheet)
    >>> table.unit, [group.failures for group in table]
    ('MPa', [0, 1])
    """
    form: dict[str, Any] = {
        "sheet": sheet,
        "decimal": decimal,
        "encoding": encoding,
        "where": where,
    }
    batches = choose_batches(cut_error=cut_error)
    return read_results(path, batches, flaws, lives, voided=voided, lots=lots, **form, **choices)


def named_columns(choices: Mapping[str, Any]) -> list[str | None]:
    return [value for key, value in choices.items() if key.endswith("_column")]


def read_results(
    path: Tabular | Table,
    batches: Batches,
    flaws: bool = False,
    lives: bool = False,
    measured: bool = False,
    lots: bool | str | None = None,
    **choices: Any,
) -> TrialTable:
    """Read results on these batches, with the options of `read_trials`. A `Table` is used up."""

    def check(group: Group) -> Group:
        group = batches.named(group)
        batches.check(group)
        return group

    form = {name: choices.pop(name, None) for name in FORM}
    table = path if isinstance(path, Table) else read_table(path, named_columns(choices), **form)
    chosen = Choices(**choices)
    table.may_hold_strengths = not (lives or flaws)
    if set(table.names) >= _GONOGO_HEADINGS:
        told = {name: value for name, value in choices.items() if value is not None}
        chosen = Choices(**{**_GONOGO, **told})
    settings = stored_settings(table)
    find_lots(table, lots or (bool(settings) and "lot" in table.names and "lot"))
    if settings:
        _find_exported_marks(table, lives)
    strengths = breaking.find_strengths(table, chosen, measured, bool(settings) or lives or flaws)
    stress = find_stress(table, chosen.stress_column) if strengths is None else strengths
    if not settings:
        find_marks(table, chosen, batches)
    give_endless_lives_a_length(table, chosen, lives or not table.with_role(OUTCOME_ROLES))
    flaw = table.need("flaw size", ["flaw"], chosen.flaw_column, S.flaw_column) if flaws else None
    counted_up = (
        tally(table, chosen, lives and "cycles" not in table.used)
        if strengths is None
        else breaking.broken(table, chosen)
    )
    tallied = _leave_out_controls(table, counted_up)
    for purpose in table.used.keys() & {"stress", "weakened_to", "reading", "machined flaw"}:
        table.learn_unit(table.used[purpose])
    check_units(table, batches)
    # An export is checked against its own batches, by whatever takes it.
    groups = _groups(table, tallied, (lambda group: group) if settings else check)
    if (chosen.flaw_column or "").lower() != "none" and cuts_were_flaws(table):
        settings = {**settings, "flaw_curve": True}
    groups, cycles, name = with_cycles(table, groups, chosen, lives)
    if strengths is not None:
        groups = [breaking.as_broken(group, chosen.step) for group in groups]
    groups = with_dates(table, with_lots(table, groups))
    stated = (
        _with_exported_brackets(table, groups) if settings else _with_said_retests(table, groups)
    )
    groups = linked(stated)
    cycle = Cycle() if strengths is not None else find_cycle(table, stress)
    cycle = Cycle.of(settings).merged(cycle, "The export", f"{S.file(table.path)}'s own column")
    if not settings:
        warn_of_unknown_words(table)
        warn_of_unlike_labels(table, stress)
    _weigh_rows(table, groups, flaws, lives, cycle)
    summary = table.summary(FATIGUE.tested(*counts(groups)))
    unit, stage = table.headings[stress].unit, table.used.get("stage")
    return TrialTable(
        groups,
        _USUAL_CASE.get(unit.lower(), unit),
        summary,
        tuple(table.warnings),
        "weakened_to" in table.used,
        None if flaw is None else table.numbers(flaw),
        cycles,
        settings.get("life_unit", name),
        [number for number, _ in table.rows],
        settings.get("quantity") or quantity(table.headings[stress]),
        settings,
        None if stage is None else list(map(int, table.numbers(stage, blank=10**6))),
        None if flaw is None else table.headings[flaw].unit,
        [f"row {number}" for number, _ in table.rows],
        tuple(guessed_failures(stated)),
        **vars(cycle),
        conditions=_conditions(table),
        cancelled=cancelled_rows(table),
        temperature=_temperature(table),
    )
