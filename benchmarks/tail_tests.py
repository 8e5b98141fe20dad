"""Level and power of the tail tests, at 5%, on the laws of Diebolt, Garrido & Girard (2007).

Usage: tail_tests.py [SAMPLES]
"""

import sys
from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import stats

from bayes_split import tails

LAWS = {
    "normal": stats.norm(),
    "lognormal": stats.lognorm(1),
    "exponential": stats.expon(scale=2),
    "gamma": stats.gamma(3, scale=1 / 3),
    "weibull": stats.weibull_min(2, scale=0.5),
    "chi-square": stats.chi2(4),
    "pareto": stats.pareto(3, scale=2),
    "student": stats.t(10),
    "gpd": stats.genpareto(0.2, scale=5),
    "uniform": stats.uniform(),
}
#: Null, sample size, true law, and the range of power in the article's Table 1.
POWER = [
    ("normal", 100, "lognormal", "60-100"),
    ("normal", 500, "exponential", "92-100"),
    ("normal", 500, "student", "92-100"),
    ("lognormal", 200, "weibull", "77-100"),
    ("exponential", 200, "weibull", "91-100"),
    ("gamma", 500, "lognormal", "90-100"),
    ("weibull", 500, "lognormal", "97-100"),
    ("uniform", 200, "exponential", "90-100"),
]
_FLAWED = stats.Mixture(
    [stats.Normal(mu=400, sigma=20), stats.Normal(mu=330, sigma=30)], weights=[0.97, 0.03]
)
LOWER = [
    ("lognormal", "Weibull, shape 20", stats.weibull_min(20)),
    ("normal", "Weibull, shape 20", stats.weibull_min(20)),
    ("weibull", "lognormal, 8%", stats.lognorm(0.08)),
    (
        "normal",
        "3% flawed",
        SimpleNamespace(rvs=lambda shape, random_state: _FLAWED.sample(shape, rng=random_state)),
    ),
]


def rate(test: Callable[..., float], law: Any, size: int, samples: int) -> str:
    values = law.rvs((samples, size), random_state=np.random.default_rng([size, samples]))
    return f"{np.mean([test(x, seed=i) <= 0.05 for i, x in enumerate(values)]):.3f}"


def gpd_test(family: str, upper: bool = True, **options: Any) -> Callable[..., float]:
    test = partial(tails.gpd_test, family=family, upper=upper, replicates=199, **options)
    return lambda values, seed: test(values, seed=seed).p_value


def main(samples: int) -> None:
    print("Level on 100 values: full upper, full lower, simplified upper, full ET upper")
    for name, law in LAWS.items():
        forms: list[dict[str, Any]] = [
            {},
            {"upper": False},
            {"simplified": True},
            {"estimator": "exponential"},
        ]
        print(
            name, *(rate(gpd_test(name, **form), law, 100, samples) for form in forms), flush=True
        )
    for estimator in ("ml", "hill", "moment"):
        print(
            "lognormal by",
            estimator,
            rate(gpd_test("lognormal", estimator=estimator), LAWS["lognormal"], 100, samples),
        )
    for statistic in ("cvm", "ad"):
        test = partial(tails.fit_test, family="gpd", statistic=statistic, replicates=199)
        print(statistic, "for a GPD on 50 values", rate(test, LAWS["gpd"], 50, samples))
    print(
        "Jureckova-Picek on 400 values",
        rate(partial(tails.jureckova_picek, index=1 / 3), LAWS["pareto"], 400, samples),
    )
    print("Power: null, values, truth, published %, simplified, full")
    for null, size, truth, published in POWER:
        rates = (
            rate(gpd_test(null, simplified=s), LAWS[truth], size, samples // 5 + 1)
            for s in (True, False)
        )
        print(null, size, truth, published, *rates, flush=True)
    print("Power in the lower tail: null, truth, on 50, 100 and 500 values")
    for null, truth, law in LOWER:
        rates = (
            rate(gpd_test(null, False), law, size, samples // 5 + 1) for size in (50, 100, 500)
        )
        print(null, truth, *rates, flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
