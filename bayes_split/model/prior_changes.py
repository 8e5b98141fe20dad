"""A user's changes to the priors: other numbers for ours, or distributions of their own."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from bayes_split.core.errors import InputError, one_of
from bayes_split.families import distributions
from bayes_split.families.base import Family, Law
from bayes_split.families.ops import NUMPY
from bayes_split.families.priors import LogNormal, Prior

PriorChanges = Mapping[str, Mapping[str, Any]]
_WIDE = 1.5


def is_distribution(change: Any) -> bool:
    return isinstance(change, Mapping) and distributions.KEY in change


def _adjusted(name: str, prior: Any, change: Mapping[str, float]) -> Prior:
    if not isinstance(change, Mapping):
        raise InputError(
            f"The prior {name} takes a PyMC distribution, such as pm.Gamma.dist(2, 10), or a table "
            f"of {', '.join(asdict(prior))}."
        )
    for key in change:
        one_of(f"setting of the prior {name}", key, asdict(prior))
    return replace(prior, **change)


def with_stand_ins(
    priors: Mapping[str, Prior], changes: PriorChanges, family: Family, anchor: float
) -> dict[str, Prior]:
    """Return the priors with each textbook parameter that a change names in the place of ours.

    It starts as a wide lognormal about its value at the centre of our priors.
    """
    named = {ours: name for name, ours in family.stand_ins.items() if name in changes}
    if not named:
        return dict(priors)
    for ours, name in named.items():
        if ours in changes or f"{ours}_logit" in changes:
            raise InputError(f"Give a prior on {name} or on {ours}, not on both.")
    centre = {name: prior.value(prior.coordinate(0.5)) for name, prior in priors.items()}
    line = family.line(centre, np.log(centre["share"]), anchor, NUMPY)
    usual = family.parameters(Law(family, centre, *line), anchor)
    return dict(
        (named[name], LogNormal(float(usual[named[name]]), _WIDE))
        if name in named
        else (name, prior)
        for name, prior in priors.items()
    )


def changed_priors(priors: Mapping[str, Prior], changes: PriorChanges) -> dict[str, Prior]:
    """Return the priors with the changes made."""
    if {"share", "share_logit"} <= changes.keys():
        raise InputError("Give a prior on share or on share_logit, not on both.")
    changed = dict(priors)
    for name, change in changes.items():
        of_logit = one_of("prior", name, [*priors, "share_logit"]) == "share_logit"
        unknown = "share" if of_logit else name
        if is_distribution(change):
            changed[unknown] = distributions.from_table(name, change, priors[unknown], of_logit)
        else:
            changed[unknown] = _adjusted(name, priors[unknown], change)
    return changed
