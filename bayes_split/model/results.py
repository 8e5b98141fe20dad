"""From results to the brackets that the likelihood takes."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.messages import S
from bayes_split.core.records import ORDINARY, Group
from bayes_split.core.specimens import Specimen, continued, counts, linked, new_specimens
from bayes_split.model.likelihood import Row, Trials
from bayes_split.model.sn_curve import LIFE_WIDTH
from bayes_split.model.strength import StrengthModel

#: Of so many strengths, this share at the weak end count by their values. The others only
#: say that they are stronger: in real materials the strong end says little of the weak one.
_SIZES, _WEAK_END = (8, 15, 30, 100, 1000), (1.0, 0.6, 0.4, 0.25, 0.1)
#: The gain from earlier steps that a cautious bound allows for, where no first test is known.
COAXING = 0.1
_MOST_LOTS = 60


def check_results(groups: Sequence[Group], model: StrengthModel) -> None:
    """Refuse kinds of result that the model cannot take together."""
    question, measured = model.question, any(group.is_strength for group in groups)
    made = any(group.weakened_to or group.flaw_size for group in groups)
    if (measured or question.life or question.lots) and (made or not model.batches.as_they_come):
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


def _weights(groups: Sequence[Group], model: StrengthModel) -> Array:
    """Return the share of all parts that each specimen stands for: those nearest to it in rank."""
    sizes, survey = np.array([group.specimens for group in groups]), model.batches.survey
    if survey is None:
        return sizes
    ranks = np.mean(survey.ranks(np.array([group._mark for group in groups])), axis=0)
    own, which = np.unique(
        np.where([g._mark == ORDINARY for g in groups], 0.5, ranks), return_inverse=True
    )
    cells = np.diff(np.r_[0, (own[1:] + own[:-1]) / 2, 1])
    return sizes * (cells / np.bincount(which, sizes))[which]


def were_loaded_to_failure(groups: Sequence[Group]) -> bool:
    """Whether these specimens were loaded until they broke: smoothly, or most of them in steps."""
    stepped = sum(group.failures for group in groups if group.survived)
    return any(group.is_strength for group in groups) or 2 * stepped > counts(groups)[0]


def _tail_edge(groups: Sequence[Group], model: StrengthModel, sign: int, lots: int) -> float:
    """Return the last strength that counts by its value, times `sign`, in one of so many lots."""
    question, again = model.question, continued(groups)
    retested = {(Specimen.of(g), g.survived) for g, own in zip(groups, again) if own}
    ends = [g for g in groups if g.failures or (Specimen.of(g), g.stress) not in retested]
    ends = [g for g in ends if g.is_strength or g.survived or not g.failures]
    size = math.log(lots * sum(group.specimens for group in ends))
    share = min(max(np.interp(size, np.log(_SIZES), _WEAK_END), 2.5 * question.rare), 1)
    values = sign * np.array([group.stress if group.failures else np.inf for group in ends])
    edge = np.quantile(values, share, weights=_weights(ends, model), method="inverted_cdf")
    # However few a screened tail holds, it needs some values to show a scatter.
    known = np.sort(np.repeat(values, [group.failures for group in ends]))
    return float(min(max(edge, known[min(4, len(known) - 1)]), known[-1]))


def _rounding(values: Array, edge: float) -> float:
    """Return half the unit to which sorted values are rounded, if ties up to `edge` show one."""
    kept = values[values <= edge]
    if len(np.unique(kept)) == len(kept):
        return 0.0
    gaps = np.diff(np.unique(values[: len(kept) + 1]))
    return float(gaps.min() if len(gaps) else abs(edge) / 50) / 2


def _tail_rows(groups: Sequence[Group], model: StrengthModel, lots: int) -> list[Row | None]:
    """Return a bracket for each strength in the tail. The others are only known to be beyond it."""
    upper, rows = model.question.upper, list[Row | None]()
    edge = _tail_edge(groups, model, sign := -1 if upper else 1, lots)
    exact = [sign * g.stress for g in groups if g.is_strength for _ in range(g.specimens)]
    half = _rounding(np.sort(exact), edge)

    def reach(stress: float) -> float:
        return min(max(half, 1e-4 * stress), stress / 2) if exact else 0.0

    last = abs(edge) + sign * reach(abs(edge))
    for group, again in zip(groups, continued(groups)):
        row = _row(group, again)
        if group.is_strength and sign * group.stress > edge:
            row = row._replace(stress=last, failures=group.specimens * upper)
        elif group.is_strength:
            low, high = row.stress - reach(row.stress), row.stress + reach(row.stress)
            row = row._replace(stress=high, lower_stress=low, from_new=1)
        elif not upper and row.lower_stress >= last * (1 - 1e-9):
            row = Row(last, row.mark, 0 if again else row.specimens, 0)
        elif not (upper or row.failures):
            row = row._replace(stress=min(row.stress, last))
        rows.append(row if row.specimens else None)
    return rows


def _row(group: Group, again: bool = True) -> Row:
    own = group.stress, group._mark, group.specimens, group.failures
    return Row(*own, group.survived or 0.0, from_new=bool(group.survived) and not again)


def have_lives(groups: Sequence[Group]) -> list[bool]:
    """Return which results broke just at their cycles.

    The cycles of several specimens, or those at which others ran out, may be only the length of
    the test. It is safe to take them so.
    """
    stopped = {None, *(group.cycles for group in groups if group.failures < group.specimens)}
    return [group.specimens == 1 and group.cycles not in stopped for group in groups]


def _life_row(group: Group, exact: bool) -> Row:
    row, cycles = _row(group), group.cycles or 0.0
    if not exact:
        return row._replace(cycles=cycles)
    lower, upper = (cycles * math.exp(side * LIFE_WIDTH / 2) for side in (-1, 1))
    return row._replace(lower_stress=group.stress, lower_cycles=lower, cycles=upper, from_new=1)


def lot_names(groups: Sequence[Group]) -> list[str]:
    """Return the lots in the order of their numbers."""
    return list(dict.fromkeys(group.lot for group in groups))


def _lots(groups: Sequence[Group], model: StrengthModel) -> list[Sequence[int]]:
    """Return the places of each lot's results. Each has its own weak end."""
    if not model.question.lots:
        return [range(len(groups))]
    return [[i for i, g in enumerate(groups) if g.lot == name] for name in lot_names(groups)]


def rows_of(groups: Sequence[Group], model: StrengthModel) -> list[Row | None]:
    """Return each result as the likelihood takes it, or None. Retests must be linked."""
    rows: list[Row | None] = [None] * len(groups)
    exact, weak_end, each_lot = (
        have_lives(groups),
        were_loaded_to_failure(groups),
        _lots(groups, model),
    )
    for lot, places in enumerate(each_lot, model.question.lots):
        own = [groups[place] for place in places]
        found: Iterable[Row | None]
        if model.question.life:
            # A retest's life is not that of a new specimen.
            found = (None if g.survived else _life_row(g, exact[i]) for g, i in zip(own, places))
        elif weak_end and any(g.is_strength or (g.survived and g.failures) for g in own):
            found = _tail_rows(own, model, len(each_lot))
        else:
            found = map(_row, own, continued(own))
        for place, row in zip(places, found):
            rows[place] = row and row._replace(lot=lot)
    return rows


def as_trials(
    stages: Sequence[Sequence[Group]], model: StrengthModel
) -> tuple[list[Trials], Trials]:
    """Return each stage's results as the likelihood takes them, and all of them together."""
    groups = [group for stage in stages for group in stage]
    groups = linked(groups) if model.question.rises else groups
    check_results(groups, model)
    rows = rows_of(groups, model)
    ends = np.cumsum([0, *map(len, stages)]).tolist()
    parts = [*(rows[start:end] for start, end in itertools.pairwise(ends) if end > start), rows]
    *each, whole = (Trials.pooled(filter(None, part)).usable(model.batches) for part in parts)
    return each, whole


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


def as_counts(trials: Trials, model: StrengthModel) -> Trials:
    """Return results as counts that can be set beside predicted ones.

    Lives become outcomes at one life. Strengths become the failures in a few ranges of stress,
    among the specimens that reached each.
    """
    if model.question.life:
        cycles = np.where(trials.cycles > 0, trials.cycles, model.question.life)
        stopped = cycles[trials.from_new == 0]
        life = min(
            model.question.life,
            np.quantile(stopped, 0.5, method="lower") if len(stopped) else np.inf,
        )
        early, late = (
            (trials.runouts == 0) & (cycles < life),
            (trials.failures == 0) & (cycles > life),
        )
        known = (trials.from_new > 0) | (cycles == life) | early | late
        failed = trials.failures * (np.where(trials.from_new, trials.lower_cycles, 0) < life)
        found = zip(known, trials.lots, trials.stress, trials.marks, trials.specimens, failed)
        return Trials.pooled(
            Row(*row)._replace(cycles=life, lot=lot) for own, lot, *row in found if own
        )
    if not trials.from_new.any():
        return trials
    tops = trials.stress[trials.from_new > 0]
    edges = np.unique(np.quantile(tops, [0, 0.25, 0.5, 0.75, 1], method="lower")).tolist()
    rows = []
    for row in map(Row._make, zip(*trials.columns)):
        if not row.from_new and (row.failures or row.lower_stress):
            rows.append(row)
            continue
        for low, high in zip([0.0, *edges], edges):
            if (row.stress > low) if row.failures else (row.stress >= high):
                failed = row.failures * (row.stress <= high)
                rows.append(Row(high, row.mark, row.specimens, failed, low, lot=row.lot))
    return Trials.pooled(rows)
