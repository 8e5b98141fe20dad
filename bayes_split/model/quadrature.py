"""The nodes over which each lot's level is integrated out.

They gather where the lot's own results and the law of lots together put its level, and thin out as
a sinh. So a few serve a large lot, whose peak is narrow, and one that is known from one side only.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from bayes_split.core.arrays import Array
from bayes_split.families.base import Law, Values
from bayes_split.model import lots
from bayes_split.model.sn_curve import AtLife
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

#: Steps in asinh, for lots whose values place them well and for the others.
_FEW, _MANY = np.arange(-4, 5) * 0.6, np.arange(-12, 13) * 0.3
_WORTH_OF_A_VALUE = 0.7
#: A lot's lives are placed by so many points, since the curve may bend between them.
_POINTS_ON_A_CURVE = 5


class _Guess(NamedTuple):
    """Where a lot's own line lies, as surely as if that were `worth` so many values.

    A share fails at the mean exposure of some points, each a log stress and a log life.
    """

    log_stress: Array
    log_life: Array
    log_share: float
    worth: float


def _values_in(lot: Trials) -> float:
    """Return how many of a lot's specimens have a life or a strength."""
    return lot.failures @ lot.from_new


def _is_well_placed(model: StrengthModel, lot: Trials) -> bool:
    if _values_in(lot) < 2 or lot.marked.any() or model.question.upper:
        return False
    # Run-outs at a low stress say nothing of where the lives lie in the scatter. The guess may then
    # be off by this many standard deviations, which must be within reach of a few nodes.
    size, failed = lot.totals
    error = -special.ndtri(failed / size / 2) if model.question.life else 0.0
    return error * math.sqrt(_WORTH_OF_A_VALUE * _values_in(lot)) <= 2


def points_in_a_guess(model: StrengthModel) -> int:
    return _POINTS_ON_A_CURVE if model.question.life else 1


def _points(model: StrengthModel, lot: Trials, counts: Array) -> Array:
    """Return the mean log stress and log life of some specimens, in equal parts by their lives."""
    cycles = np.where(lot.cycles > 0, lot.cycles, model.question.life or model.anchor_life)
    order, parts = np.argsort(cycles), points_in_a_guess(model)
    tests = np.array([model.log_ratio(lot.stress), np.log(cycles / model.anchor_life)])[:, order]
    group_ends = np.r_[0, np.cumsum(counts[order])] / counts.sum()
    part_ends = np.linspace(0, 1, parts + 1)[:, None]
    share_in_part = np.diff(np.clip(group_ends, part_ends[:-1], part_ends[1:]), axis=1)
    return parts * tests @ share_in_part.T


def _guess(model: StrengthModel, lot: Trials, all_are_well_placed: bool) -> _Guess:
    (size, failed), counts = lot.totals, lot.specimens
    if all_are_well_placed and model.question.life:  # the mean place of the lives alone
        share, counts = failed / size / 2, lot.failures
    elif _values_in(lot):  # that of those that broke, and of the others at the last of them
        share = failed / size * (1 - failed / size / 2)
    else:
        share = (failed + 0.5) / (size + 1)
    worth = size / (10 if lot.marked.any() else 3)
    if all_are_well_placed:
        worth = _WORTH_OF_A_VALUE * _values_in(lot)
    log_stress, log_life = _points(model, lot, counts)
    return _Guess(log_stress, log_life, np.log(share), worth)


def cells(model: StrengthModel, trials: Trials) -> dict[str, Array]:
    """Return what `nodes` takes. The last two axes of each array are the lot and the node."""
    each_lot = trials.by_lot.values()
    all_are_well_placed = all(_is_well_placed(model, lot) for lot in each_lot)
    steps = _FEW if all_are_well_placed else _MANY
    guesses = [_guess(model, lot, all_are_well_placed) for lot in each_lot]
    by_lot = {name: np.transpose(values) for name, values in zip(_Guess._fields, zip(*guesses))}
    columns = {name: values[..., None] * np.ones(len(steps)) for name, values in by_lot.items()}
    node = np.tile(steps, (len(guesses), 1))
    return columns | {"step": np.full(node.shape, steps[1] - steps[0]), "node": node}


def nodes(law: Law, cells: Values) -> tuple[Array, Array]:
    """Return a level and its log weight for each cell, which is one node of one lot."""
    xp, spread, position = law.xp, lots.between(law), cells["log_stress"]
    if isinstance(law, AtLife):
        position = law.curve.exposure(position, cells["log_life"])
    position = position.mean(axis=0)
    guessed_level = law.family.score(cells["log_share"], law.values, xp)
    guessed_level = guessed_level - law.slope * law.family.to_axis(position, xp)
    # The normal law of lots and the guess, each weighted by its precision.
    weight_of_prior = 1 / (1 + cells["worth"] * law.values["lot_spread"] ** 2)
    centre = (1 - weight_of_prior) * (guessed_level - law.level) / spread
    width, growth = weight_of_prior**0.5, xp.exp(cells["node"])
    score = centre + width * (growth - 1 / growth) / 2
    span = cells["step"] * width * (growth + 1 / growth) / 2
    return law.level + spread * score, xp.log(span / math.sqrt(2 * math.pi)) - score**2 / 2
