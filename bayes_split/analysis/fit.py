"""The Bayesian fit of any pass/fail table."""

import contextlib
import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.evidence import Evidence
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.recipe import (
    ANCHORING,
    MODEL,
    Values,
    batches_of,
    merged,
    settings_in,
    with_stored_facts,
)
from bayes_split.core.errors import InputError
from bayes_split.core.files import is_journal
from bayes_split.core.messages import Message, S
from bayes_split.core.question import Question
from bayes_split.core.records import Group
from bayes_split.core.settings import Assumptions, Running
from bayes_split.core.specimens import linked
from bayes_split.families.distributions import as_tables
from bayes_split.inference.history import History
from bayes_split.model.anchor import LOTS_ANCHOR_PRIOR, TABLE_ANCHOR_PRIOR, campaign_anchor
from bayes_split.model.batches.base import Batches
from bayes_split.model.batches.cuts import ExactCuts
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials
from bayes_split.tables import TrialTable
from bayes_split.tables.life_units import life_factor
from bayes_split.tables.source import Tabular, is_frame
from bayes_split.tables.table import Table
from bayes_split.tables.trials import read_results
from bayes_split.tables.vocabulary import same_unit

T = TypeVar("T")
MOST_DISTINCT_RESULTS = 5000
_READ_IT_FIRST = "Such options go to `read_trials`, and `fit` takes what that returns."


def fit(
    results: Tabular | TrialTable | Iterable[Group],
    *,
    alpha: float | None = None,
    family: str | None = None,
    scatter: float | None = None,
    priors: dict[str, Any] | None = None,
    unit: str | None = None,
    engine: str = "pymc",
    seed: int = 0,
    survey: Any = None,
    weak: str | None = None,
    reading_column: str | None = None,
    machined: bool | None = None,
    flaw_bias: float | None = None,
    flaw_error: float | None = None,
    cut_error: float | None = None,
    falling: bool | None = None,
    life: float | None = None,
    material: str | None = None,
    size_ratio: float | None = None,
    reject: float | None = None,
    lots: bool | str | None = None,
    required: float | None = None,
    slope: float | None = None,
    firing: bool | None = None,
    stress_is: str | None = None,
    ratio: float | None = None,
    accept: Iterable[str] = (),
    sampler: dict[str, Any] | None = None,
) -> Analysis:
    """Analyse outcomes, lives or strengths from any design, such as a staircase.

    A setting that is left out has the default of `Campaign`. An export brings its own settings.

    Parameters
    ----------
    results : file, DataFrame, TrialTable or list of Group
        The tests. For a table that needs options to be read, pass what `read_trials` returns.
    life : float, optional
        The life that parts must last, in the unit of the results' cycles.
    lots : bool or str, optional
        Answer for lots still to come, by each group's `lot`. For a file, it may name the column.
    alpha, required, size_ratio, reject, falling, firing
        The question, as for `Campaign`.
    family, priors, scatter, material, slope, cut_error
        The model, as for `Campaign`.
    unit, stress_is, ratio
        What the tests' stress is, as for `Campaign`.
    survey, weak, reading_column, machined, flaw_bias, flaw_error
        As for `Campaign`. With a `survey`, each result has its part's id or its reading; with
        `machined` too, its flaw size.
    accept : list of str
        The codes of alarms that you have looked into.
    engine, seed, sampler
        How to draw from the posterior, as for `Campaign`.

    Returns
    -------
    Analysis
        Call its `estimate` for the answer.

    Examples
    --------
    Each `Group` is a stress, the specimens tested there, and the failures.

    >>> from bayes_split import Group, fit
    >>> groups = [Group(340, 20, 1), Group(370, 20, 6), Group(400, 20, 15)]
    >>> analysis = fit(groups, alpha=0.01, engine="fast")
    >>> estimate = analysis.estimate()
    >>> round(estimate.median[0], -1), estimate.design_value < estimate.stress < 340
    (380.0, True)
    """
    given = {
        "alpha": alpha,
        "family": family,
        "scatter": scatter,
        "priors": as_tables(priors),
        "unit": unit,
        "engine": engine,
        "seed": seed,
        "survey": survey,
        "weak": weak,
        "reading_column": reading_column,
        "machined": machined,
        "flaw_bias": flaw_bias,
        "flaw_error": flaw_error,
        "cut_error": cut_error,
        "falling": falling,
        "life": life,
        "material": material,
        "size_ratio": size_ratio,
        "reject": reject,
        "lots": lots,
        "required": required,
        "slope": slope,
        "firing": firing,
        "stress_is": stress_is,
        "ratio": ratio,
        "accept": accept,
        "sampler": sampler,
    }
    return fit_table(as_table(results, given), given)


def as_table(results: Any, given: Values) -> TrialTable:
    if isinstance(results, TrialTable):
        return results
    if hasattr(results, "logbook") or (isinstance(results, str | Path) and is_journal(results)):
        raise InputError(
            "That is a campaign. `Campaign.open(path).analysis` is its fit, and `fit` takes its "
            "export."
        )
    if isinstance(results, str | Path) or is_frame(results):
        try:
            return read_for(results, given)
        except InputError as error:
            if error.message.settings.keys() - given.keys() - {"file"}:
                error.args = (Message(f"{error.message.template} {_READ_IT_FIRST}"),)
            raise
    groups = list(results)
    if strays := [type(group).__name__ for group in groups if not isinstance(group, Group)]:
        raise InputError(
            f"The results are a file, a DataFrame or a list of Group, not of {strays[0]}. A "
            "strength is Group.measured(value)."
        )
    return TrialTable(groups, unit="", summary="", warnings=())


def read_for(path: Tabular | Table, given: Values, **reading: Any) -> TrialTable:
    """Read a table for the batches that `given` describes."""
    reading["lives"] = given.get("life") is not None
    reading["lots"] = given.get("lots")
    try:
        batches = batches_of(merged({}, given), {})
    except InputError:
        # An export says for itself what was left out, such as which readings are weak.
        with contextlib.suppress(InputError):
            if "survey" in (table := read_results(path, ExactCuts(), **reading)).settings:
                return table
        raise
    return read_results(path, batches, **reading)


def _checked_groups(table: TrialTable, batches: Batches) -> list[Group]:
    """Return the results with what their ids tell, if these batches can have given them."""
    groups = list(map(batches.named, table))
    if not groups:
        raise InputError("There is no result to fit.")
    for group in set(groups):
        batches.check(group)
    first_tests = Counter(
        group.specimen_id
        for group in linked(groups)
        if group.reading is not None and group.specimen_id and not group.survived
    )
    for part, count in first_tests.most_common(1):
        if count > 1:
            raise InputError(f"Part {part!r} has {count} results, and a part counts once.")
    return groups


def _check_size(analysis: Analysis) -> None:
    """Refuse what would take hours. Results that are alike cost no more than one."""
    if len(analysis.fitted.trials) > MOST_DISTINCT_RESULTS:
        raise InputError(
            f"These are {len(analysis.fitted.trials):,} different results, and the limit is "
            f"{MOST_DISTINCT_RESULTS:,}. Round the values to fewer digits, or fit part of them "
            f"with {S.where}."
        )


def _check_question(question: Question, groups: list[Group], batches: Batches) -> None:
    if question.life and not any(group.cycles for group in groups):
        raise InputError(f"No result has its cycles, so leave out {S.life}.")
    if question.falling and (batches.survey or Trials.of(groups).marked.any()):
        raise InputError(f"{S.falling} is for ordinary specimens, with no survey and no cuts.")


def _by_stage(items: Sequence[T], stage_numbers: list[int] | None) -> dict[int, list[T]]:
    """Sort items into their stages, or else into one. Stage 0 is a flaw calibration."""
    stages: dict[int, list[T]] = {}
    for number, item in zip(stage_numbers or itertools.repeat(1), items):
        stages.setdefault(number, []).append(item)
    return dict(sorted(stages.items()))


def _evidence(table: TrialTable, groups: list[Group], question: Question, unit: str) -> Evidence:
    # A lot's level ties its results together, so they make one stage.
    stage_numbers = None if question.lots else table.stages
    stages, places = _by_stage(groups, stage_numbers), _by_stage(table.places, stage_numbers)
    calibration = stages.pop(0, [])
    places.pop(0, None)
    warnings = list(table.warnings)
    if question.life:
        warnings += table.retest_warnings
    if not same_unit(unit, table.unit):
        warnings.append(
            f"The table is in {table.unit}. {S.unit} only labels it {unit}: nothing is converted."
        )
    evidence = Evidence(
        stages=list(stages.values()),
        calibration=calibration,
        unit=unit,
        places=[place for stage in places.values() for place in stage],
        warnings=warnings,
        source=table.summary,
        conditions=table.conditions,
        temperature=table.temperature,
    )
    return with_stored_facts(evidence, table.settings)


def _table_anchor(
    groups: list[Group], question: Question, batches: Batches
) -> tuple[float, float | None]:
    """Return a stress in the midst of the results, and with lives the life that goes with it."""
    lives = [(group.stress, group.cycles) for group in groups if group.failures and group.cycles]
    if question.life and lives:
        stress, life = np.exp(np.log(lives).mean(axis=0)).tolist()
        return stress, life
    strengths = [g.stress for g in groups if g.is_strength or (g.survived and g.failures)]
    if strengths:
        return float(np.median(strengths)), None
    return Trials.of(groups).as_rising(question).anchor(batches), None


def fit_table(table: TrialTable, given: Values) -> Analysis:
    """Analyse a table with the options of `fit`."""
    values = merged(table.settings, given)
    batches = batches_of(values, table.settings)
    groups = _checked_groups(table, batches)
    # The confidence and the level are asked of the finished analysis.
    question = Question.of({name: values.get(name) for name in MODEL})
    _check_question(question, groups, batches)
    if question.falling:  # there, a repeated id is no retest
        groups = [replace(g, survived=None) if g.specimen_id else g for g in groups]
    unit = table.unit if given.get("unit") is None else given["unit"]
    evidence = _evidence(table, groups, question, unit)

    keeps_its_campaigns_anchor = (
        "first_stress" in values
        and question.life == table.settings.get("life")
        and table.unit == table.settings.get("unit")
    )
    if keeps_its_campaigns_anchor:
        anchor_life, design = None, values.get("design", "")
        anchor, share = campaign_anchor(values["first_stress"], design, evidence.tested)
    else:
        (anchor, anchor_life), share = _table_anchor(groups, question, batches), TABLE_ANCHOR_PRIOR
        values = {name: value for name, value in values.items() if name not in ANCHORING}
    cycles_in_a_unit = life_factor(table.cycles_name)
    model = StrengthModel.build(
        anchor=anchor,
        question=question,
        share=LOTS_ANCHOR_PRIOR if question.lots else share,
        batches=batches,
        anchor_life=anchor_life,
        life_factor=cycles_in_a_unit,
        with_cuts=batches.measure_the_tail(groups),
        **vars(Assumptions.of(values)),
    )
    evidence = replace(
        evidence,
        quantity=table.quantity,
        life_unit=table.cycles_name if cycles_in_a_unit > 1 else "cycles",
        cycle=table.cycle,
        firing=bool(values.get("firing")),
        settings=settings_in(values | {"lots": question.lots}, batches),
    )
    running = Running.of(values)
    history = History(model, running.engine, running.seed, sampler=running.sampler)
    analysis = Analysis(Fitted.of(history, evidence).told(**given))
    _check_size(analysis)
    return analysis
