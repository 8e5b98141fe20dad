"""Test the 0.1% claim on real specimens that the fit has not seen.

    python benchmarks/scorecard.py [METHOD ...]

From each series of 14 or more, 10 specimens chosen at random are fitted. Of the others, up to 20,
those are counted that broke below the bound on the 0.1% strength at their own life. Height is the
bound over the median strength, at the fitted tests' geometric mean life. Every method has the same
specimens and the same median, the least-squares line's. No source here is learnt from.
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas
from real_series import MATERIAL_OF, groups_of, on_every_core, series, shows_a_curve
from scipy import special, stats

from bayes_split import fit, life
from bayes_split.analysis.findings.priors import disagree

ALPHA, FITTED, MOST_OTHERS = 1e-3, 10, 20
#: Bounds at these lives, and whether the method warned that the material is wrong.
Bounds = tuple[np.ndarray, bool]


def line(
    rows: pandas.DataFrame, lives: np.ndarray, alpha: float = ALPHA, flared: bool = False
) -> np.ndarray:
    """Least squares of log life on log stress, less a normal tolerance factor, as in ISO 12107.

    The lower line is parallel, as labs draw it; or `flared`, for the error of the slope too.
    """
    x, y = np.log(rows[rows.failed == 1][["stress", "cycles"]].to_numpy()).T
    (slope, level), size = np.polyfit(x, y, 1), len(x)
    sigma = np.sqrt(np.sum((y - level - slope * x) ** 2) / (size - 2))
    factor = stats.nct.ppf(0.95, size - 2, -special.ndtri(alpha) * size**0.5) / size**0.5
    grid = x.mean() + np.linspace(-8, 8, 8001)
    flare = np.sqrt(1 + flared * (1 / size + (grid - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2)))
    lower = level + slope * grid - (alpha < 0.5) * factor * sigma * flare
    # The highest stress at which the lower curve reaches each life; none if it never does.
    return np.array([np.exp(grid[lower >= np.log(one)]).max(initial=0) for one in lives])


def by_fit(rows: pandas.DataFrame, lives: np.ndarray, material: str | None) -> Bounds:
    analysis = fit(groups_of(rows), life=lives[0], material=material, engine="fast")
    posterior = analysis.fitted.posterior
    few = posterior.thin(2000)
    warned = material is not None and disagree(analysis.fitted.quick_fit, analysis.fitted.trials)[0]
    return np.array([few.asked(life=one).bound() for one in lives]), warned


def by_rivals(rows: pandas.DataFrame, lives: np.ndarray, material: str | None) -> Bounds:
    tested = life.Lives(rows.stress, rows.cycles, rows.failed)
    return life.fit_curves(tested, engine="fast").strength(lives, ALPHA)[1], False


METHODS: dict[str, Callable[..., Bounds]] = {
    "line": lambda rows, lives, material: (line(rows, lives), False),
    "line-flared": lambda rows, lives, material: (line(rows, lives, flared=True), False),
    "fit": lambda rows, lives, material: by_fit(rows, lives, None),
    "fit-material": by_fit,
    "rivals": by_rivals,
}
#: The rivals are five curves, so they are scored on every sixth series.
EVERY = {"rivals": 6}


def split(rows: pandas.DataFrame) -> tuple[pandas.DataFrame, pandas.DataFrame] | None:
    """Return ten specimens whose lives fall with stress, and the others."""
    rng = np.random.default_rng(rows.series.iloc[0])
    for _ in range(20):
        mixed = rows.iloc[rng.permutation(len(rows))]
        if shows_a_curve(fitted := mixed[:FITTED]):
            broke = np.log(fitted[fitted.failed == 1][["stress", "cycles"]])
            falls = broke.stress.cov(broke.cycles) < 0
            return (fitted, mixed[FITTED : FITTED + MOST_OTHERS]) if falls else None
    return None


def score(method: str, material: str, parts: tuple[pandas.DataFrame, ...]) -> list[float]:
    fitted, others = parts
    broke, usual = others[others.failed == 1], np.exp(np.log(fitted.cycles).mean())
    bounds, warned = METHODS[method](fitted, np.r_[usual, broke.cycles], material)
    height = bounds[0] / line(fitted, [usual], 0.5)[0]
    return [len(others), np.sum(broke.stress < bounds[1:]), height, warned]


def main(methods: list[str]) -> None:
    cases = {name: list(filter(None, map(split, series(name, False)))) for name in MATERIAL_OF}
    for method in methods:
        found = {
            name: np.array(
                on_every_core(partial(score, method, kind), cases[name][:: EVERY.get(method, 1)])
            )
            for name, kind in MATERIAL_OF.items()
        }
        found["metals"] = np.vstack([found["welds"], found["printed_metals"]])
        found["all"] = np.vstack([found["metals"], found["composites"]])
        for name, rows in found.items():
            specimens, below = rows[:, :2].sum(axis=0)
            middle, lowest = np.quantile(rows[:, 2], [0.5, 0.1])
            print(
                f"{method:14}{name:15}{len(rows):4} series {below:3.0f} of {specimens:5.0f} below "
                f"({below / specimens:.2%}), height {middle:.2f} and {lowest:.2f}, "
                f"{rows[:, 3].mean():.1%} warned",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:] or list(METHODS))
