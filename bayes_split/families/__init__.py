"""Strength laws and their priors. Importing this needs only NumPy and SciPy."""

from bayes_split.families.base import Family
from bayes_split.families.priors import LogNormal, ScaledBeta
from bayes_split.families.registry import register_family

__all__ = ["Family", "LogNormal", "ScaledBeta", "register_family"]
