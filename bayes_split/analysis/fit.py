"""The Bayesian fit of any pass/fail table."""

import contextlib
import itertools
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.recipe import MODEL, Values, batches_of, merged, recipe_of
from bayes_split.core.errors import InputError
from bayes_split.core.messages import S
from bayes_split.core.question import Question
from bayes_split.core.records import Group
from bayes_split.core.specimens import linked
from bayes_split.families.distributions import as_tables
from bayes_split.inference.history import History
from bayes_split.model.anchor import LOTS_ANCHOR_PRIOR, TABLE_ANCHOR_PRIOR, campaign_anchor
from bayes_split.model.batches.base import Batches
from bayes_split.model.batches.cuts import ExactCuts
from bayes_split.model.likelihood import Trials
from bayes_split.model.strength import StrengthModel
from bayes_split.tables import TrialTable
from bayes_split.tables.life_units import life_factor
from bayes_split.tables.source import Tabular, is_frame
from bayes_split.tables.trials import read_results
from bayes_split.tables.vocabulary import same_unit

T = TypeVar("T")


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
) -> Analysis:
    """Analyse pass/fail results from any design, such as a staircase.

    `results` is a file, a DataFrame, what `read_trials` returns, or groups. The other arguments,
    and their defaults, are as for `Campaign`; an export brings its own. With a `survey`, each
    result has its part's id or its reading; with `machined` too, its flaw size. `life` is in the
    unit of the results' cycles. `lots` asks about lots still to come, by each group's `lot`; for a
    file, it may name the column. Call `estimate()` on what comes back.
    """
    given = {name: value for name, value in locals().items() if name != "results"}
    given["priors"] = as_tables(priors)
    return fit_table(as_table(results, given), given)


def as_table(results: Any, given: Values) -> TrialTable:
    if isinstance(results, TrialTable):
        return results
    if isinstance(results, str | Path) or is_frame(results):
        return read_for(results, given)
    groups = list(results)
    if strays := [type(group).__name__ for group in groups if not isinstance(group, Group)]:
        raise InputError(
            f"The results are a file, a DataFrame or a list of Group, not of {strays[0]}. A "
            "strength is Group.measured(value)."
        )
    return TrialTable(groups, unit="", summary="", warnings=())


def read_for(path: Tabular, given: Values, **reading: Any) -> TrialTable:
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


def _named(results: Iterable[Group], batches: Batches) -> list[Group]:
    groups = list(map(batches.named, results))
    if not groups:
        raise InputError("There is no result to fit.")
    for group in set(groups):
        batches.check(group)
    parts = Counter(
        g.specimen_id
        for g in linked(groups)
        if g.reading is not None and g.specimen_id and not g.survived
    )
    if parts and (part := parts.most_common(1)[0])[1] > 1:
        raise InputError(f"Part {part[0]!r} has {part[1]} results, and a part counts once.")
    return groups


def _staged(groups: list[T], numbers: list[int] | None) -> tuple[list[T], list[list[T]]]:
    """Return the calibration, and the groups of each stage."""
    pairs = sorted(zip(numbers or itertools.repeat(1), groups), key=lambda pair: pair[0])
    stages = {n: [g for _, g in own] for n, own in itertools.groupby(pairs, lambda pair: pair[0])}
    return stages.pop(0, []), list(stages.values())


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
    batches, warnings = batches_of(values, table.settings), list(table.warnings)
    groups = _named(table, batches)
    trials, own = Trials.of(groups), {name: values.get(name, MODEL[name]) for name in MODEL}
    question = Question.of(own)
    if not question.rises:  # there, a repeated id is no retest
        groups = [replace(g, survived=None) if g.specimen_id else g for g in groups]
    if question.life:
        warnings += table.retest_warnings
    if question.life and not any(group.cycles for group in groups):
        raise InputError(f"No result has its cycles, so leave out {S.life}.")
    if not question.rises and (batches.survey or trials.marked.any()):
        raise InputError(f"{S.falling} is for ordinary specimens, with no survey and no cuts.")
    unit = table.unit if given.get("unit") is None else given["unit"]
    if not same_unit(unit, table.unit):
        warnings.append(
            f"The table is in {table.unit}. {S.unit} only labels it {unit}: nothing is converted."
        )
    # A lot's level ties its results together, so they make one stage.
    numbers = None if question.lots else table.stages
    calibration, stages = _staged(groups, numbers)
    anchor_life = None
    tested = [group for stage in stages for group in stage]
    if (
        "first_stress" in values
        and question.life == table.settings.get("life")
        and table.unit == table.settings.get("unit")
    ):
        anchor, share = campaign_anchor(values["first_stress"], values.get("design", ""), tested)
    else:
        (anchor, anchor_life), share = _table_anchor(groups, question, batches), TABLE_ANCHOR_PRIOR
        values = {k: v for k, v in values.items() if k not in ("first_stress", "design", "unit")}
    share = LOTS_ANCHOR_PRIOR if question.lots else share
    model = StrengthModel.build(
        own["family"],
        anchor,
        question,
        scatter=own["scatter"],
        changes=own["priors"],
        share=share,
        batches=batches,
        anchor_life=anchor_life,
        life_factor=life_factor(table.cycles_name),
        material=own["material"],
        with_cuts=batches.measure_the_tail(groups),
    )
    history = History(model, values.get("engine", "pymc"), values.get("seed", 0))
    recipe = recipe_of(
        {
            **values,
            "lots": question.lots,
            "quantity": table.quantity,
            "life_unit": table.cycles_name if life_factor(table.cycles_name) > 1 else "cycles",
        },
        batches,
    )
    places = [place for stage in _staged(table.places, numbers)[1] for place in stage]
    return Analysis(history, stages, unit, warnings, calibration, recipe=recipe, places=places)
