"""What lives add on real S-N series with four run-outs or more, and how NUTS fares on them.

    python benchmarks/real_lives.py [SERIES THROUGH NUTS]

The design life is that of the usual run-out. Height is the bound over the median strength.
"""

import sys
from collections.abc import Iterator

import numpy as np
from real_series import groups_of, series

from bayes_split import Group, fit
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.sampling.diagnostics import sampler_warning

POINTS = [0.05, 0.5, 0.95]


def with_runouts(name: str) -> Iterator[tuple[list[Group], float]]:
    for rows in series(name):
        if (rows.failed == 0).sum() >= 4 and rows.failed.sum() >= 4:
            yield groups_of(rows), float(rows.cycles[rows.failed == 0].median())


def median(posterior: Posterior) -> float:
    return posterior.model.stress(posterior.quantile(posterior.law.log_quantile(np.log(0.5)), 0.5))


def main(through_nuts: int = 20) -> None:
    every = []
    for name in ("welds", "printed_metals"):
        heights = []
        for groups, life in with_runouts(name):
            ways = {}, {"life": life}, {"life": life, "material": "metal"}
            each = [fit(groups, **way, engine="fast").fitted.posterior for way in ways]
            heights.append([one.bound() / median(each[1]) for one in each])
            every.append((groups, life, each[2]))
        print(
            f"{name}, {len(heights)} series, by outcomes, with lives, and as metal:",
            *np.median(heights, axis=0).round(2),
        )
    warned, gaps = 0, []
    for place in np.random.default_rng(0).permutation(len(every))[:through_nuts]:
        groups, life, fast = every[place]
        nuts = fit(groups, life=life, material="metal").fitted.posterior
        warned += bool(sampler_warning(nuts.diagnostics))
        gap = np.abs(np.log(nuts.allowable(POINTS) / fast.allowable(POINTS))).max()
        gaps.append(gap / nuts.log_point.std())
    if gaps:
        print(f"NUTS warned on {warned} of {len(gaps)} series")
        print(
            f"The engines differ by {np.median(gaps):.2f} posterior s.d., at most {max(gaps):.2f}"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
