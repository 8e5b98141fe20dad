"""The thesis's two tests on a lab's table, one stress level at a time."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.messages import S
from bayes_split.core.wording import listed
from bayes_split.life.curves.paris import Paris
from bayes_split.life.mechanisms.components import ComponentTest
from bayes_split.life.mechanisms.noise import propagation_test

#: The lives that each test needs at a level.
LEAST_LIVES = {"propagation": 3, "second-population": 10}


@dataclass(frozen=True)
class LevelTest:
    stress: float
    lives: int
    p_value: float


def propagation_p(cycles: Array, law: "stats.rv_continuous", replicates: int, seed: int) -> float:
    """Test propagation alone against an added initiation of a tenth to ten times its median."""
    initiations = [stats.gamma(2, scale=law.median() * part / 2) for part in (0.1, 0.3, 1, 3, 10)]
    test = propagation_test(law, initiations, len(cycles), replicates=replicates, seed=seed)
    return test.p_value(cycles)


def second_population_test(size: int, statistic: str, replicates: int, seed: int) -> ComponentTest:
    """Set up the test on standardised log lives, whose first component is any likely normal."""
    firsts = [
        stats.norm(mean, sd)
        for sd in np.geomspace(0.3, 1.5, 9)
        for mean in np.linspace(-0.8, 0.8, 9)
    ]
    seconds = [stats.norm(mean, 0.55) for mean in (-3, -2, -1.2, 1.2, 2, 3)]
    return ComponentTest(
        firsts, seconds, size, statistic=statistic, replicates=replicates, seed=seed
    )


def standardised(cycles: Array) -> Array:
    logs = np.log(cycles)
    if np.ptp(logs) == 0:
        raise InputError(f"All the lives at one level are {cycles[0]:g}, so they show no scatter.")
    return (logs - logs.mean()) / logs.std()


def by_level(
    specimens: Array, paris: Paris | None, statistic: str, replicates: int, seed: int
) -> tuple[list[LevelTest], list[float]]:
    """Test for propagation alone if `paris` is given, or else for a second population.

    `specimens` has the rows of `read_specimens`. Return the tests, and the levels left out.
    """
    stress, cycles, failed, row = specimens
    least = LEAST_LIVES["propagation" if paris else "second-population"]
    levels, counts = np.unique(stress, return_counts=True)
    if counts.max() < least:
        raise InputError(
            f"This test needs {least} lives at one stress; the most is {counts.max()}."
        )
    stopped = np.isin(stress, levels[counts >= least]) & (failed == 0)
    if stopped.any():
        raise InputError(
            f"This test cannot take run-outs, and there are some in rows "
            f"{listed(row[stopped].astype(int).tolist())}. Leaving them out would shorten the "
            f"lives. Choose a stress level that has none, with {S.where} COLUMN=VALUE."
        )
    found = []
    for level in levels[counts >= least][::-1].tolist():
        own = cycles[stress == level]
        if paris:
            p_value = propagation_p(own, paris.life(level), replicates, seed)
        else:
            test = second_population_test(len(own), statistic, replicates, seed)
            p_value = test.p_value(standardised(own))
        found.append(LevelTest(level, len(own), p_value))
    return found, levels[counts < least].tolist()
