"""From results to the brackets that the likelihood takes."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.messages import S
from bayes_split.core.records import Group
from bayes_split.core.specimens import continued, counts, linked, new_specimens
from bayes_split.model.sn_curve import LIFE_WIDTH
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Row, Trials
from bayes_split.model.weak_end import tail_rows

#: The gain from earlier steps that a cautious bound allows for, where no first test is known.
COAXING = 0.1
_MOST_LOTS = 60


def check_results(groups: Sequence[Group], model: StrengthModel) -> None:
    """Refuse kinds of result that the model cannot take together."""
    question, measured = model.question, any(group.is_strength for group in groups)
    altered = any(group.weakened_to or group.flaw_size for group in groups)
    if (measured or question.life or question.lots) and (altered or not model.batches.as_they_come):
        what = "Measured strengths" if measured else f"Lives ({S.life})"
        what = f"Lots ({S.lots})" if question.lots else what
        raise InputError(f"{what} need ordinary or screened specimens, not cuts or machined flaws.")
    if question.lots and (blank := sum(not group.lot for group in groups)):
        raise InputError(f"{S.lots} needs the lot of every result, and {blank:,} have none.")
    if question.lots and len(lot_names(groups)) > _MOST_LOTS:
        raise InputError(f"{S.lots} takes {_MOST_LOTS} lots at most. Is it the right column?")
    if measured and question.life:
        raise InputError(f"A measured strength has no life, so leave out {S.life}.")
    if not question.rises and (measured or any(group.survived for group in groups)):
        raise InputError("Strengths and retests need a response that rises with the stress.")


def were_loaded_to_failure(groups: Sequence[Group]) -> bool:
    """Whether these specimens were loaded until they broke: smoothly, or most of them in steps."""
    stepped = sum(group.failures for group in groups if group.survived)
    return any(group.is_strength for group in groups) or 2 * stepped > counts(groups)[0]


def have_lives(groups: Sequence[Group]) -> list[bool]:
    """Return which results broke just at their cycles.

    The cycles of several specimens, or those at which others ran out, may be only the length of
    the test. It is safe to take them so.
    """
    stopped = {None, *(group.cycles for group in groups if group.failures < group.specimens)}
    return [group.specimens == 1 and group.cycles not in stopped for group in groups]


def _life_row(group: Group, broke_just_then: bool) -> Row:
    row, cycles = Row.of(group), group.cycles or 0.0
    if not broke_just_then:
        return row._replace(cycles=cycles)
    lower, upper = (cycles * math.exp(side * LIFE_WIDTH / 2) for side in (-1, 1))
    return row._replace(lower_stress=group.stress, lower_cycles=lower, cycles=upper, from_new=1)


def lot_names(groups: Sequence[Group]) -> list[str]:
    """Return the lots in the order of their numbers."""
    return list(dict.fromkeys(group.lot for group in groups))


def _places_by_lot(groups: Sequence[Group], model: StrengthModel) -> dict[int, Sequence[int]]:
    """Return where each lot's results are. Lots count from 1; pooled results are all lot 0."""
    if not model.question.lots:
        return {0: range(len(groups))}
    return {
        number: [place for place, group in enumerate(groups) if group.lot == name]
        for number, name in enumerate(lot_names(groups), start=1)
    }


def rows_of(groups: Sequence[Group], model: StrengthModel) -> list[Row | None]:
    """Return each result as the likelihood takes it, or None. Retests must be linked."""
    rows: list[Row | None] = [None] * len(groups)
    has_its_life, are_strengths = have_lives(groups), were_loaded_to_failure(groups)
    by_lot = _places_by_lot(groups, model)
    for lot, places in by_lot.items():
        of_lot = [groups[place] for place in places]
        its_rows: Sequence[Row | None]
        if model.question.life:
            # A retest's life is not that of a new specimen.
            its_rows = [
                None if groups[place].survived else _life_row(groups[place], has_its_life[place])
                for place in places
            ]
        elif are_strengths and any(g.is_strength or (g.survived and g.failures) for g in of_lot):
            its_rows = tail_rows(of_lot, model, lots=len(by_lot))
        else:
            its_rows = list(map(Row.of, of_lot, continued(of_lot)))
        for place, row in zip(places, its_rows):
            rows[place] = None if row is None else row._replace(lot=lot)
    return rows


def as_trials(
    stages: Sequence[Sequence[Group]], model: StrengthModel
) -> tuple[list[Trials], Trials]:
    """Return each stage's results as the likelihood takes them, and all of them together."""
    groups = [group for stage in stages for group in stage]
    if model.question.rises:
        groups = linked(groups)
    check_results(groups, model)
    rows = rows_of(groups, model)

    def pooled(some_rows: Iterable[Row | None]) -> Trials:
        return Trials.pooled(filter(None, some_rows)).usable(model.batches)

    ends = np.cumsum([0, *map(len, stages)]).tolist()
    each_stage = [pooled(rows[start:end]) for start, end in itertools.pairwise(ends) if end > start]
    return each_stage, pooled(rows)


def places_in(trials: Trials, groups: Sequence[Group], model: StrengthModel) -> Array:
    """Return the entry of `trials` into which each linked result was pooled, or -1."""
    places = {row.test: place for place, row in enumerate(trials.rows)}
    return np.array([places.get(row.test, -1) if row else -1 for row in rows_of(groups, model)])


def trials_of(groups: Sequence[Group], model: StrengthModel) -> Trials:
    """Return results as the likelihood takes them, in one stage."""
    return as_trials([groups], model)[1]


def without_coaxing(groups: Sequence[Group]) -> list[Group]:
    """Return each specimen's first test. A last step alone is lowered by `COAXING`."""
    lower = 1 / (1 + COAXING)
    return [
        replace(g, stress=lower * g.stress, survived=lower * g.survived) if g.survived else g
        for g in new_specimens(groups)
    ]
