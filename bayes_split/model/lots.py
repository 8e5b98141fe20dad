"""Lots that share a law's scatter and shape, and differ in its level.

A lot's level on the family's probability paper is normal, with `lot_spread` times the standard
deviation within a lot.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

from bayes_split.core.arrays import Array
from bayes_split.families.base import SCATTER_SHARES, Law
from bayes_split.families.priors import LogNormal, Prior
from bayes_split.model.sn_curve import AtLife

PRIORS: Mapping[str, Prior] = {"lot_spread": LogNormal(0.7, 0.9)}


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
