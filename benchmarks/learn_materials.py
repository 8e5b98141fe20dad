"""Learn the priors of `families/materials.py` from real S-N series, by empirical Bayes.

Each series is fitted under the default priors. Its evidence under other priors is then the mean
ratio of the two densities over its draws, and the priors are those that maximise the product.
For welds that is only the start: see `welds.py`.
"""

import math
from dataclasses import replace

import numpy as np
import pandas
from real_series import MATERIAL_OF, groups_of, on_every_core, series, shows_a_curve
from scipy import optimize, special

from bayes_split import fit
from bayes_split.families.laws import BentParetoWeibull
from bayes_split.families.materials import MATERIALS, SHAPE_WEIGHT
from bayes_split.families.ops import NUMPY
from bayes_split.families.priors import LogNormal, Prior
from bayes_split.model.sn_curve import curve_priors

FAMILY = BentParetoWeibull()
DEFAULT = {**FAMILY.priors, "slope_k": curve_priors(1e6)["slope_k"]}
#: Machined wrought steels are not in these files. They may scatter so little, on so flat a line.
MACHINED_STEEL = {"scatter": 0.02, "slope_k": 16}


def draws(rows: pandas.DataFrame) -> np.ndarray:
    posterior = fit(groups_of(rows), life=1e6, engine="fast").fitted.posterior.thin(1500)
    return posterior.coordinates[[posterior.model.names.index(name) for name in DEFAULT]]


def priors_at(point: np.ndarray) -> dict[str, Prior]:
    found = {"spread": LogNormal(*np.exp(point[:2])), "slope_k": LogNormal(*np.exp(point[2:4]))}
    for name, mean in zip(("theta", "bend"), special.expit(point[4:])):
        found[name] = replace(DEFAULT[name], a=SHAPE_WEIGHT * mean, b=SHAPE_WEIGHT * (1 - mean))
    return found


def learnt(each: np.ndarray) -> dict[str, Prior]:
    """Return the likeliest priors, from draws (series, prior, draw)."""

    def log_density(priors: dict[str, Prior]) -> np.ndarray:
        own = (priors[name] for name in DEFAULT)
        return sum(p.log_density(each[:, i], p.numbers, NUMPY) for i, p in enumerate(own))

    first = log_density(DEFAULT)
    found = optimize.minimize(
        lambda point: -special.logsumexp(log_density(priors_at(point)) - first, axis=1).mean(),
        [-1.5, -0.5, 1.8, -0.5, 0, 0],
        bounds=[(-4, 2.9)] * 6,
    )
    return priors_at(found.x.round(4))


def widened(prior: LogNormal, value: float) -> LogNormal:
    """Return a prior whose 90% range is this one's, stretched to hold a value."""
    ends = [value, *prior.value(prior.coordinate(np.array([0.05, 0.95])))]
    low, high = min(ends), max(ends)
    return LogNormal(math.sqrt(low * high), math.log(high / low) / (2 * special.ndtri(0.95)))


def report(name: str, each: np.ndarray) -> None:
    priors = learnt(each)
    spread = priors.pop("spread")
    priors["scatter"] = LogNormal(spread.median / FAMILY.spread_for(1, priors), spread.sd)
    print(f"{name}, from {len(each)} series")
    for key, prior in priors.items():
        more = name == "metal" and key in MACHINED_STEEL
        print(
            f"  {key}: {prior}",
            (more and f"widened to {widened(prior, MACHINED_STEEL[key])}") or "",
        )
    print(f"  shipped: {MATERIALS[name]}")


if __name__ == "__main__":
    for material in MATERIALS:
        files = [file for file, kind in MATERIAL_OF.items() if kind == material] or ["welds"]
        usable = [rows for file in files for rows in series(file, True) if shows_a_curve(rows)]
        report(material, np.array(on_every_core(draws, usable)))
