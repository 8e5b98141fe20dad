"""Strength laws and their priors. Importing this needs only NumPy and SciPy."""

from bayes_split.core.arrays import Array
from bayes_split.families.base import Family, Values
from bayes_split.families.ops import Ops
from bayes_split.families.priors import LogNormal, ScaledBeta
from bayes_split.families.registry import register_family

__all__ = ["Array", "Family", "LogNormal", "Ops", "ScaledBeta", "Values", "register_family"]
