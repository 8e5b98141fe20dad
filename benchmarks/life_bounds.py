"""Are the bounds of `life` safe, and how often does it say that its curve does not fit?

Lives are simulated from each truth's own formula, at five stresses, and stopped as a lab would.

Usage: life_bounds.py [DATA SETS] [FIRST SEED] [TRUTH ...]
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from real_series import on_every_core

from bayes_split import fit
from bayes_split.analysis.findings import examined
from bayes_split.analysis.findings.sn_fit import curve_misfits
from bayes_split.life import Lives
from bayes_split.life.table import LifeTable

ALPHA = 1e-3


@dataclass(frozen=True)
class Material:
    """`life` maps stress and two standard normal draws to cycles. Strength is asked at `design`."""

    life: Callable[[Any, Any, Any], Any]
    levels: tuple[float, ...]
    stop: float
    design: float

    def lives(self, size: int, seed: int) -> Lives:
        stress = np.resize(self.levels, size)
        cycles = self.life(stress, *np.random.default_rng([seed, size]).standard_normal((2, size)))
        return Lives(stress, np.minimum(cycles, self.stop), cycles < self.stop)

    def truths(self) -> tuple[float, float]:
        """Return the alpha life at the lowest level and the alpha strength, by brute force."""
        from scipy import optimize

        parts = np.random.default_rng(0).standard_normal((2, 2_000_000))
        low = min(self.levels)

        def excess(stress: float) -> float:
            return float(np.mean(self.life(stress, *parts) < self.design)) - ALPHA

        life = np.quantile(self.life(low, *parts), ALPHA, method="inverted_cdf")
        return float(life), optimize.brentq(excess, low / 10, 2 * low, rtol=1e-5)


def random_limit(b0: float, b1: float, sigma: float, m: float, s: float) -> Any:
    def life(stress: Any, first: Any, second: Any) -> Any:
        excess = np.maximum(stress - np.exp(m + s * second), 1e-30)
        return np.exp(b0 + b1 * np.log(excess) + sigma * first)

    return life


def line(stress: Any, first: Any, second: Any) -> Any:
    return 2e5 * (stress / 350) ** -8.0 * np.exp(0.35 * first)


def knee(stress: Any, first: Any, second: Any) -> Any:
    return np.where(stress > 290 * np.exp(0.05 * second), line(stress, first, second), np.inf)


def weibull_line(stress: Any, first: Any, second: Any) -> Any:
    return line(stress, 0, 0) * ((first**2 + second**2) / 2) ** 0.27


MATERIALS = {
    "laminate": Material(
        random_limit(30.28, -5.102, 0.289, 5.366, 0.031), (380, 340, 300, 280, 270), 2e4, 1e4
    ),
    "inconel": Material(
        random_limit(0.095, -1.789, 0.230, -5.835, 0.140),
        (0.02, 0.01, 0.006, 0.0045, 0.0036),
        3e6,
        1e6,
    ),
    "knee": Material(knee, (400, 360, 320, 295, 280), 1e7, 5e6),
    "basquin": Material(line, (420, 380, 340, 310, 290), 2e6, 1e6),
    "weibull": Material(weibull_line, (420, 380, 340, 310, 290), 2e6, 1e6),
}


def bounds_of(name: str, size: int, seed: int) -> tuple[float, float, bool]:
    """Return the safe life at the lowest stress, the bound on strength, and whether it misfits."""
    material = MATERIALS[name]
    lives = material.lives(size, seed)
    analysis = fit(lives.groups, life=material.design, engine="fast", seed=seed)
    case = analysis.fitted
    misfits = examined(case, [curve_misfits]).warnings
    safe_life = LifeTable.of_model(case.posterior, lives, None).safe_life[-1]
    return safe_life, case.posterior.bound(), bool(misfits)


def bounds(name: str, size: int, seeds: range) -> None:
    results = np.array(on_every_core(partial(bounds_of, name, size), list(seeds)))
    cells = [
        f"{what} safe {np.mean(ratios <= 1):.2f}, median {np.median(ratios) - 1:+.1%}"
        for what, ratios in zip(("life", "strength"), (results[:, :2] / MATERIALS[name].truths()).T)
    ]
    print(f"{name}, {size} lives:", *cells, f"flagged {results[:, 2].mean():.2f}", flush=True)


if __name__ == "__main__":
    count, first = (int(text) for text in [*sys.argv[1:3], *["100", "0"][len(sys.argv) - 1 :]])
    chosen = range(first, first + count)
    for truth in sys.argv[3:] or MATERIALS:
        for lives in (30, 120):
            bounds(truth, lives, chosen)
