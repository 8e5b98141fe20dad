"""Are the S-N bounds safe, and how often is a true line flagged?

Lives are simulated from each truth's own formula, at five stresses, and stopped as a lab would.

Usage: life_bounds.py [DATA SETS] [FIRST SEED] [TRUTH ...]
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayes_split.life import Lives, fit_curves, fit_life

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


def bounds(name: str, size: int, seeds: range) -> None:
    material, found = MATERIALS[name], []
    for seed in seeds:
        fit = fit_curves(material.lives(size, seed), engine="fast", seed=seed)
        life = fit.life(min(material.levels), ALPHA)[1, 0]
        found.append((life, fit.strength(material.design, ALPHA)[1, 0]))
    ratios = np.array(found) / material.truths()
    cells = [
        f"{what} safe {np.mean(own <= 1):.2f}, median {np.median(own) - 1:+.1%}"
        for what, own in zip(("life", "strength"), ratios.T)
    ]
    print(f"{name}, {size} lives:", "; ".join(cells), flush=True)


def false_alarms(size: int, seeds: range) -> None:
    fits = (fit_life(MATERIALS["basquin"].lives(size, seed), engine="fast") for seed in seeds)
    print(
        f"basquin on itself, {size} lives: flagged {np.mean([bool(f.warnings) for f in fits]):.2f}"
    )


if __name__ == "__main__":
    count, first = (int(text) for text in [*sys.argv[1:3], *["100", "0"][len(sys.argv) - 1 :]])
    chosen = range(first, first + count)
    for truth in sys.argv[3:] or MATERIALS:
        for lives in (30, 120):
            bounds(truth, lives, chosen)
    for lives in (12, 30, 120):
        false_alarms(lives, chosen)
