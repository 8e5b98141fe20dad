"""Families by name, the user's own included."""

import os
import runpy
from functools import cache
from pathlib import Path
from typing import TypeVar

from bayes_split.core.errors import InputError
from bayes_split.families import laws, papers, transformed
from bayes_split.families.base import Family

#: Names Python files that register families. A journal or a model file never runs code.
PLUGIN_VARIABLE = "BAYES_SPLIT_FAMILIES"

_MAIN = (
    laws.BentParetoWeibull,
    papers.Gpd,
    papers.InverseWeibull,
    laws.WeibullStrength,
    laws.Lognormal,
    laws.Normal,
)
_TRANSFORMED = (
    transformed.ExponentialGpd,
    transformed.LogarithmicGpd,
    transformed.RootGpd,
    transformed.FractionGpd,
)
_families: dict[str, Family] = {family.name: family() for family in (*_MAIN, *_TRANSFORMED)}

MAIN_FAMILIES = tuple(family.name for family in _MAIN)
BUILT_IN_FAMILIES = tuple(_families)

F = TypeVar("F", bound=Family)


def register_family(family: type[F]) -> type[F]:
    """Make a `Family` subclass available under its `name`. Usable as a decorator.

    Parameters
    ----------
    family : subclass of Family
        Its `name` must not be that of a built-in family.

    Returns
    -------
    subclass of Family
        The same class.

    Examples
    --------
    >>> from bayes_split import Campaign
    >>> from bayes_split.families import Family, register_family
    >>> @register_family
    ... class LogLogistic(Family):
    ...     name = "log-logistic"
    ...     summary = "the logarithm of strength is logistic"
    ...
    ...     def score(self, log_share, values, xp):
    ...         return log_share - xp.log1mexp(log_share)
    ...
    ...     def log_share(self, score, values, xp):
    ...         return -xp.softplus(-score)
    >>> Campaign(380, family="log-logistic").settings.family
    'log-logistic'
    """
    if family.name in BUILT_IN_FAMILIES:
        raise InputError(f"{family.name!r} is a built-in family. Give yours another name.")
    _families[family.name] = family()
    return family


@cache
def _load_plugin(path: str) -> None:
    if not Path(path).is_file():
        raise InputError(f"{PLUGIN_VARIABLE} names {path}, which is not a file.")
    runpy.run_path(path)


def get_family(name: str) -> Family:
    """Return the family of that name."""
    if name not in BUILT_IN_FAMILIES:
        for path in filter(None, os.environ.get(PLUGIN_VARIABLE, "").split(os.pathsep)):
            _load_plugin(path)
    if not isinstance(name, str) or name not in _families:
        raise InputError(
            f"Unknown family {name!r}. Choose from: {', '.join(_families)}; "
            f"or name the file that defines it in {PLUGIN_VARIABLE}."
        )
    return _families[name]
