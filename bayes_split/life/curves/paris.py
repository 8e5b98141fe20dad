"""Crack propagation life by the Paris law (Miranda 2020, section 3.3.2)."""

import math
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from bayes_split.core.errors import InputError, between, one_of, positive
from bayes_split.core.files import read_toml
from bayes_split.families.priors import LogNormal, Normal, Prior
from bayes_split.life.curves.lives import Lives

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(9)


def paris_life(
    stress_range: float, c: float, m: float, start: float, end: float, geometry: float = 1.0
) -> float:
    """Return the cycles in which a crack grows from `start` to `end`.

    It integrates the Paris law, da/dN = c (geometry * stress_range * sqrt(pi a))^m.

    Parameters
    ----------
    stress_range : float
        The range of each cycle.
    c, m : float
        The Paris constants, in the units of the stress and of the crack.
    start, end : float
        The crack's first and last sizes.
    geometry : float
        The geometry factor, taken as constant.

    Returns
    -------
    float

    Examples
    --------
    >>> from bayes_split import life
    >>> round(life.paris_life(200, c=1e-11, m=3, start=1e-3, end=2e-2), -3)
    110000.0
    """
    if positive("start", start) >= positive("end", end):
        raise InputError(f"The crack must grow, but start is {start:g} and end is {end:g}.")
    power, growth = 1 - positive("m", m) / 2, math.log(end / start)
    integral = start**power * (math.expm1(power * growth) / power if power else growth)
    intensity = (
        positive("geometry", geometry) * positive("stress_range", stress_range) * math.sqrt(math.pi)
    )
    return integral / (positive("c", c) * intensity**m)


@dataclass(frozen=True)
class Paris:
    """Paris constants that vary between parts: m and log c are jointly normal.

    `c` and `m` are their medians, in the units of the table's stress and cycles. The rest are as
    for `paris_life`.
    """

    c: float
    m: float
    start: float
    end: float
    log_c_sd: float
    m_sd: float = 0.0
    correlation: float = 0.0
    geometry: float = 1.0

    def __post_init__(self) -> None:
        paris_life(1.0, self.c, self.m, self.start, self.end, self.geometry)
        positive("log_c_sd", self.log_c_sd)
        between("m_sd", self.m_sd, -1e-12, self.m / 5)
        between("correlation", self.correlation, -1, 1)

    @classmethod
    def read(cls, path: str | Path) -> "Paris":
        """Return the constants in a TOML file whose keys are the fields.

        Parameters
        ----------
        path : str or Path
            It must give `c`, `m`, `start`, `end` and `log_c_sd`.

        Returns
        -------
        Paris

        Examples
        --------
        >>> from pathlib import Path
        >>> from bayes_split.life import Paris
        >>> _ = Path("paris.toml").write_text('''
        ... c = 1e-11
        ... m = 3.0
        ... start = 1e-3
        ... end = 2e-2
        ... log_c_sd = 0.5
        ... ''')
        >>> Paris.read("paris.toml").m
        3.0
        """
        content = read_toml(path)
        for key in content:
            one_of(f"key in {path}:", key, [item.name for item in fields(cls)])
        if missing := [item.name for item in fields(cls)[:5] if item.name not in content]:
            raise InputError(f"{path} lacks {', '.join(missing)}.")
        return cls(**content)

    def moments(self, stress: float) -> tuple[float, float]:
        """Return the mean and the standard deviation of log life."""
        crack, weights = (self.start, self.end, self.geometry), _WEIGHTS / _WEIGHTS.sum()
        logs = np.log([paris_life(stress, self.c, m, *crack) for m in self.m + self.m_sd * _NODES])
        logs -= self.correlation * self.log_c_sd * _NODES
        mean, own = weights @ logs, self.log_c_sd**2 * (1 - self.correlation**2)
        return float(mean), math.sqrt(weights @ (logs - mean) ** 2 + own)

    def life(self, stress: float) -> Any:
        """Return the distribution of propagation life at a stress.

        Parameters
        ----------
        stress : float
            The stress range.

        Returns
        -------
        frozen SciPy distribution
            A lognormal.

        Examples
        --------
        >>> from bayes_split.life import Paris
        >>> paris = Paris(c=1e-11, m=3, start=1e-3, end=2e-2, log_c_sd=0.5)
        >>> round(float(paris.life(200).median()), -3)
        110000.0
        """
        from scipy import stats

        mean, sd = self.moments(stress)
        return stats.lognorm(sd, scale=math.exp(mean))

    def priors(self, lives: Lives) -> dict[str, Prior]:
        """Return priors for the propagation line, with room for errors in the crack sizes."""
        stress, life, _ = lives.reference
        mean, sd = self.moments(stress)
        return {
            "level": Normal(mean - math.log(life), 0.3),
            "slope": LogNormal(self.m, 0.1),
            "sigma": LogNormal(sd, 0.3),
        }
