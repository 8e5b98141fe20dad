"""What lives add on real S-N series with four run-outs or more, and how NUTS fares on them.

    python benchmarks/real_lives.py [SERIES THROUGH NUTS]

The design life is that of the usual run-out. Height is the bound over the median strength.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas

from bayes_split import Group, fit
from bayes_split.inference.posterior import Posterior
from bayes_split.sampling.diagnostics import sampler_warning

FOLDER = Path(__file__).parents[2] / "shared" / "materials"
POINTS = [0.05, 0.5, 0.95]


def series(name: str) -> Iterator[tuple[list[Group], float]]:
    for _, rows in pandas.read_csv(FOLDER / f"{name}.csv").groupby("series"):
        if (rows.failed == 0).sum() >= 4 and rows.failed.sum() >= 4:
            groups = [Group(r.stress, 1, r.failed, cycles=r.cycles) for r in rows.itertuples()]
            yield groups, float(rows.cycles[rows.failed == 0].median())


def median(posterior: Posterior) -> float:
    return posterior.model.stress(posterior.quantile(posterior.law.log_quantile(np.log(0.5)), 0.5))


def main(through_nuts: int = 20) -> None:
    every = []
    for name in ("welds", "printed_metals"):
        heights = []
        for groups, life in series(name):
            both = [fit(groups, life=own, engine="fast")._posterior() for own in (None, life)]
            heights.append([one.bound() / median(both[1]) for one in both])
            every.append((groups, life, both[1]))
        outcomes, lives = np.median(heights, axis=0)
        print(f"{name}, {len(heights)} series: {outcomes:.2f} by outcomes, {lives:.2f} with lives")
    warned, gaps = 0, []
    for place in np.random.default_rng(0).permutation(len(every))[:through_nuts]:
        groups, life, fast = every[place]
        nuts = fit(groups, life=life)._posterior()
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
