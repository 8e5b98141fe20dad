"""Lots that share a law's scatter and shape, and differ in its level.

A lot's level on the family's probability paper is normal, with `lot_spread` times the standard
deviation within a lot. The levels are integrated out, so the model gains one unknown. Each lot's
nodes gather where its own results and that normal law together put it, and thin out as a sinh. So
a few serve a large lot, whose peak is narrow, and one that is known from one side only.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.families.base import SCATTER_SHARES, Law, Values
from bayes_split.families.priors import LogNormal, Prior
from bayes_split.model.sn_curve import AtLife

PRIORS: Mapping[str, Prior] = {"lot_spread": LogNormal(0.7, 0.9)}
#: Steps in asinh, for lots whose values place them well and for the others.
SHARP, ROUGH = np.arange(-4, 5) * 0.6, np.arange(-12, 13) * 0.3


def _within(law: Law) -> Array:
    low, _, high = (law.family.score(math.log(p), law.values, law.xp) for p in SCATTER_SHARES)
    return (high - low) / 2


def between(law: Law) -> Array:
    """Return the standard deviation of the lots' levels."""
    return law.values["lot_spread"] * _within(law)


def at_level(law: Law, level: Array) -> Law:
    """Return the law of a lot with this level."""
    if isinstance(law, AtLife):
        return replace(law, level=level, of_exposure=replace(law.of_exposure, level=level))
    return replace(law, level=level)


def nodes(law: Law, cells: Values) -> tuple[Array, Array]:
    """Return a level and its log weight for each cell, which is one node of one lot.

    A cell has a point on its lot's own line, "log_stress", "log_life" and "log_share", which is as
    sure as "count" values would make it; and its "node" and "step".
    """
    xp, spread, x = law.xp, between(law), cells["log_stress"]
    x = law.curve.exposure(x, cells["log_life"]) if isinstance(law, AtLife) else x
    own = law.family.score(cells["log_share"], law.values, xp)
    own = own - law.slope * law.family.to_axis(x, xp)
    prior_part = 1 / (1 + cells["count"] * law.values["lot_spread"] ** 2)
    centre, width = (1 - prior_part) * (own - law.level) / spread, prior_part**0.5
    growth = xp.exp(cells["node"])
    score = centre + width * (growth - 1 / growth) / 2
    span = cells["step"] * width * (growth + 1 / growth) / 2
    return law.level + spread * score, xp.log(span / math.sqrt(2 * math.pi)) - score**2 / 2
