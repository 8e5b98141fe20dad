"""Unit-free priors. Each maps an unconstrained coordinate to one value of a family."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, between, number, positive
from bayes_split.families.ops import NUMPY, Ops


class Range(NamedTuple):
    """Where a value can lie. Its coordinate is the value, its log or its logit, as in PyMC."""

    low: float = -math.inf
    high: float = math.inf

    def value(self, coordinate: Array, xp: Ops = NUMPY, ends: Array = None) -> Array:
        """`ends` stand in for the finite ones, so that PyMC can hold those as data."""
        low, high = ends or self
        if self.low == -math.inf:
            return coordinate
        if self.high == math.inf:
            return low + xp.exp(xp.clip(coordinate, -200.0, 200.0))
        return low + (high - low) * xp.sigmoid(xp.clip(coordinate, -30.0, 30.0))

    def coordinate(self, value: Array) -> Array:
        if self.low == -math.inf:
            return value
        with np.errstate(divide="ignore"):
            above = np.log(value - self.low).clip(-200)
            return above if self.high == math.inf else above - np.log(self.high - value).clip(-200)

    def log_jacobian(self, coordinate: Array, xp: Ops = NUMPY, ends: Array = None) -> Array:
        """Return the log of the value's change with the coordinate."""
        low, high = ends or self
        if self.low == -math.inf:
            return 0 * coordinate
        if self.high == math.inf:
            return coordinate
        return xp.log(high - low) - xp.softplus(coordinate) - xp.softplus(-coordinate)


class Prior(ABC):
    """A law for one coordinate, and the value that the coordinate stands for."""

    #: Whether it is the value's logit that has the law, and is the variable in PyMC.
    of_logit = False

    @property
    def support(self) -> Range:
        """Where the variable that has the law lies."""
        return Range()

    @property
    def domain(self) -> Range:
        """Where the value makes sense. Another prior for it must keep within this."""
        return Range(0.0, 1.0) if self.of_logit else self.support

    @property
    def in_pymc(self) -> tuple[str, dict[str, float]]:
        """The law's name, and its parameters by PyMC's names."""
        raise InputError(f"The prior {self} has no form in PyMC. Use LogNormal or ScaledBeta.")

    def log_value(self, coordinate: Array) -> Array:
        """Return the log of the value, which for a share stays exact near 1."""
        if self.of_logit:
            return -NUMPY.softplus(-np.minimum(coordinate, 300.0))
        return np.log(self.value(coordinate))

    @abstractmethod
    def value(self, coordinate: Array, xp: Ops = NUMPY) -> Array:
        """Return the constrained value."""

    @property
    @abstractmethod
    def numbers(self) -> tuple[float, float, float]:
        """The density's two parameters and its log normalising constant."""

    @staticmethod
    @abstractmethod
    def log_density(coordinate: Array, numbers: Array, xp: Ops) -> Array:
        """Return the log density, given the prior's `numbers`."""

    @abstractmethod
    def coordinate(self, probability: Array) -> Array:
        """Return the coordinate's quantile."""


@dataclass(frozen=True)
class Normal(Prior):
    """A normal value."""

    median: float
    sd: float

    def __post_init__(self) -> None:
        number("a prior's median", self.median)
        between("a prior's sd", self.sd, 0, 20)

    @property
    def in_pymc(self) -> tuple[str, dict[str, float]]:
        name = "Normal" if self.support.low == -math.inf else "LogNormal"
        return name, {"mu": self.numbers[0], "sigma": self.sd}

    @property
    def numbers(self) -> tuple[float, float, float]:
        return self.median, self.sd, math.log(self.sd * math.sqrt(2 * math.pi))

    @staticmethod
    def log_density(coordinate: Array, numbers: Array, xp: Ops) -> Array:
        return -0.5 * ((coordinate - numbers[0]) / numbers[1]) ** 2 - numbers[2]

    def value(self, coordinate: Array, xp: Ops = NUMPY) -> Array:
        return self.support.value(coordinate, xp)

    def coordinate(self, probability: Array) -> Array:
        return self.numbers[0] + self.sd * special.ndtri(probability)


class LogNormal(Normal):
    """A positive value whose logarithm is normal with standard deviation `sd`."""

    def __post_init__(self) -> None:
        super().__post_init__()
        positive("a prior's median", self.median)

    @property
    def numbers(self) -> tuple[float, float, float]:
        return math.log(self.median), *super().numbers[1:]

    @property
    def support(self) -> Range:
        return Range(0.0)


@dataclass(frozen=True)
class LogitNormal(Normal):
    """A value between `low` and `high`, whose place in that range has a normal logit."""

    low: float = 0.0
    high: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        between("a prior's median", self.median, self.low, self.high)

    @property
    def numbers(self) -> tuple[float, float, float]:
        return math.log((self.median - self.low) / (self.high - self.median)), *super().numbers[1:]

    @property
    def support(self) -> Range:
        return Range(self.low, self.high)

    @property
    def domain(self) -> Range:
        return Range(float(math.floor(self.low)), float(math.ceil(self.high)))

    @property
    def in_pymc(self) -> tuple[str, dict[str, float]]:
        normal = {"mu": self.numbers[0], "sigma": self.sd}
        # Even from 0 to 1: PyMC's own LogitNormal is sampled without a transform.
        return "ScaledLogitNormal", {"lower": self.low, "upper": self.high, **normal}


@dataclass(frozen=True)
class LogitStudent(Prior):
    """A share whose logit is Student with 4 degrees of freedom.

    The heavy tails let results overrule a poor first stress; a normal logit goes on pulling.
    """

    median: float
    scale: float
    of_logit = True

    def __post_init__(self) -> None:
        between("a share's median", self.median, 0, 1)
        between("a prior's scale", self.scale, 0, 20)

    @property
    def in_pymc(self) -> tuple[str, dict[str, float]]:
        return "StudentT", {"nu": 4.0, "mu": self.numbers[0], "sigma": self.scale}

    @property
    def numbers(self) -> tuple[float, float, float]:
        return float(special.logit(self.median)), self.scale, math.log(8 * self.scale / 3)

    @staticmethod
    def log_density(coordinate: Array, numbers: Array, xp: Ops) -> Array:
        return -2.5 * xp.log1p(((coordinate - numbers[0]) / numbers[1]) ** 2 / 4) - numbers[2]

    def value(self, coordinate: Array, xp: Ops = NUMPY) -> Array:
        return xp.sigmoid(coordinate)

    def coordinate(self, probability: Array) -> Array:
        return self.numbers[0] + self.scale * special.stdtrit(4, probability)


@dataclass(frozen=True)
class ScaledBeta(Prior):
    """A Beta(a, b) law stretched over the range from `low` to `high`."""

    low: float
    high: float
    a: float = 2.0
    b: float = 2.0

    def __post_init__(self) -> None:
        positive("a prior's low", self.low)
        positive("a prior's high minus low", number("a prior's high", self.high) - self.low)
        positive("a prior's a", self.a)
        positive("a prior's b", self.b)

    @property
    def support(self) -> Range:
        return Range(self.low, self.high)

    @property
    def domain(self) -> Range:
        return Range(0.0)

    @property
    def in_pymc(self) -> tuple[str, dict[str, float]]:
        shape = {"alpha": self.a, "beta": self.b}
        return "ScaledBeta", {"lower": self.low, "upper": self.high, **shape}

    def value(self, coordinate: Array, xp: Ops = NUMPY) -> Array:
        return self.support.value(coordinate, xp)

    @property
    def numbers(self) -> tuple[float, float, float]:
        return self.a, self.b, float(special.betaln(self.a, self.b))

    @staticmethod
    def log_density(coordinate: Array, numbers: Array, xp: Ops) -> Array:
        a, b = numbers[0], numbers[1]
        return a * coordinate - (a + b) * xp.softplus(coordinate) - numbers[2]

    def coordinate(self, probability: Array) -> Array:
        return special.logit(special.betaincinv(self.a, self.b, probability))
