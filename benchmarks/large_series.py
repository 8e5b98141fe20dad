"""What does the default's long tail cost on a large, well-behaved series?

    python benchmarks/large_series.py

Ten specimens of a simulated steel are tested at each of seven stresses, and the bound is set
against the true 0.1% point. One steel has lognormal lives on a line, and the other is `knee`.
"""

import math
from functools import partial

import numpy as np
from real_series import on_every_core
from scipy import special

from bayes_split import fit
from bayes_split.studies.fatigue_labs import LIVES, Lived


class LognormalLine(Lived):
    """A line of slope 8, on which strength scatters by 10%."""

    def cycles(self, stress: float, rng: np.random.Generator) -> float:
        return self.life * (300 * rng.lognormal(0, 0.1) / stress) ** 8

    def cdf(self, stress: np.ndarray) -> np.ndarray:
        return special.ndtr((np.log(stress) - math.log(300)) / 0.1)


STEELS, REPEATS = {"line": LognormalLine(), "knee": LIVES["knee"]}, 400
STRESSES = np.repeat([270, 290, 310, 330, 380, 440, 500], 10).tolist()
NAMED = {"family": "lognormal"}
#: The last holds the scatter beyond the knee to that before it, which is true of the line alone.
OPTIONS = ({}, NAMED, NAMED | {"priors": {"wider": {"median": 1, "sd": 0.001}}})


def heights(steel: Lived, seed: int) -> list[float]:
    rng = np.random.default_rng(seed)
    groups = [steel.test(stress, rng) for stress in STRESSES]
    fits = (fit(groups, life=steel.life, engine="fast", **options) for options in OPTIONS)
    return [analysis.fitted.posterior.bound() / float(steel.ppf(1e-3)) for analysis in fits]


if __name__ == "__main__":
    for name, steel in STEELS.items():
        every = np.transpose(on_every_core(partial(heights, steel), range(REPEATS)))
        for options, found in zip(OPTIONS, every):
            safe = np.mean(found <= 1)
            print(f"{name}, {options}: {np.median(found):.2f} of the truth, safe {safe:.2f}")
