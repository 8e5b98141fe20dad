"""Level and power, at 5%, of the tests of Miranda (2020), chapters 4 and 5.

"Ceiling" is the power of the Neyman-Pearson test, which is told both laws. No test can exceed it.

Usage: life_tests.py [SAMPLES]
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from bayes_split.life import ComponentTest, noisy_test, propagation_test
from bayes_split.life.mechanisms.levels import second_population_test, standardised
from bayes_split.life.mechanisms.noise import NOISES, noise_law

RNG = np.random.default_rng(0)


def rate(p_value: Callable[[Any], float], samples: Any) -> str:
    return f"{np.mean([p_value(sample) <= 0.05 for sample in samples]):.3f}"


def noise(count: int) -> None:
    print("Shift of 0.3 under noise up to 0.7, 100 values: level/power at gamma 1/2, 1, 2")
    for name in NOISES:
        null = RNG.standard_normal((count, 100)) + noise_law(name, 0.7).rvs((count, 100), RNG)
        laws = stats.norm(), stats.norm(0.3)
        tests = [noisy_test(*laws, name, [0.1, 0.3, 0.5, 0.7], 100, gamma=g) for g in (0.5, 1, 2)]
        print(name, *(f"{rate(t.p_value, null)}/{rate(t.p_value, null + 0.3)}" for t in tests))


def propagation(count: int) -> None:
    print("Propagation alone, 50 lives: level, power, ceiling")
    uniforms = [stats.uniform(0, size) for size in np.linspace(0.4, 2, 9)]
    gammas = [stats.gamma(shape) for shape in np.linspace(0.8, 2.5, 9)]
    for name, mu, added in (
        ("uniform", 0, uniforms),
        ("uniform", 1, uniforms),
        ("gamma", 1, gammas),
    ):
        law = stats.lognorm(1, scale=np.exp(mu))
        null = law.rvs((count, 50), RNG)
        longer = null + added[0].rvs(null.shape, RNG)
        test, best = (propagation_test(law, laws, 50).p_value for laws in (added, added[:1]))
        print(
            f"{name} on lognormal({mu}, 1)",
            rate(test, null),
            rate(test, longer),
            rate(best, longer),
        )


def components(name: str, firsts: list[Any], seconds: list[Any], count: int) -> None:
    """The true components are the middle ones of each grid, mixed 80 to 20."""
    middle, shape = len(firsts) // 2, (count, 250)
    first, second = firsts[middle], seconds[len(seconds) // 2]
    null = first.rvs(shape, RNG)
    mixed = np.where(RNG.random(shape) < 0.2, second.rvs(shape, RNG), first.rvs(shape, RNG))
    scores = [
        np.log(0.8 + 0.2 * np.exp(second.logpdf(x) - first.logpdf(x))).sum(1) for x in (null, mixed)
    ]
    print(name, f"ceiling {np.mean(scores[1] > np.quantile(scores[0], 0.95)):.3f}")
    for statistic in ("chi-square", "kl", "chen"):
        test = partial(
            ComponentTest,
            firsts,
            seconds,
            250,
            statistic=statistic,
            replicates=max(count // 2, 20) - 1,
        )
        forms = {"likeliest first": test().p_value}
        if len(firsts) > 1 and statistic != "chen":
            forms["as the thesis"] = partial(test(every_first=True).p_value, under=middle)
        for form, p_value in forms.items():
            print(
                f"  {statistic}, {form}: level {rate(p_value, null)}, power {rate(p_value, mixed)}",
                flush=True,
            )


def on_a_table(count: int) -> None:
    print("`life-test`, a fifth of lives longer by four sigmas: level/power on 15, 25, 60 lives")
    for statistic in ("chen", "kl"):
        cells = []
        for size in (15, 25, 60):
            test, null = (
                second_population_test(size, statistic, 499, 0),
                RNG.normal(size=(count, size)),
            )
            both = null, null + 4 * (RNG.random(null.shape) < 0.2)
            cells.append("/".join(rate(test.p_value, map(standardised, np.exp(x))) for x in both))
        print(statistic, *cells, flush=True)


def main(count: int) -> None:
    on_a_table(count)
    noise(count)
    propagation(count)
    wide, few = np.linspace(-0.6, 0.6, 13), np.linspace(-0.6, 0.6, 5)
    narrow = [stats.lognorm(0.2, scale=np.exp(1 + shift)) for shift in np.linspace(-0.6, 0.6, 41)]
    weibulls = [stats.weibull_min(2, scale=3 + shift) for shift in few]
    tables = {
        "5.1": (narrow[20:21], weibulls[2:3]),
        "5.2": (
            [stats.lognorm(1, scale=np.exp(1 + s)) for s in wide],
            [stats.lognorm(1, scale=np.exp(2 + s)) for s in few],
        ),
        "5.3": ([stats.gamma(2 + s) for s in wide], [stats.gamma(5 + s, scale=0.5) for s in few]),
        "5.4": (narrow, weibulls),
    }
    for table, (firsts, seconds) in tables.items():
        components(f"Table {table}", firsts, seconds, count)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
