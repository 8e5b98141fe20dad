"""Does `compare` find a difference between random halves of one real series, where there is none?

    python benchmarks/halves.py [EVERY]

Each series of 20 or more is split at random, and both halves are fitted with their material's
priors at the series' usual life. The margin is zero, so that any "worse" is wrong. Then the new
half is made 15% weaker. EVERY takes only every so many series.
"""

import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pandas
from real_series import MATERIAL_OF, groups_of, on_every_core, series, shows_a_curve

from bayes_split import compare, fit

LEAST, WEAKER, MARGIN = 20, 0.85, 0.05
COLUMNS = (
    "holds 1",
    "wrongly worse",
    "no worse within 5%",
    "15% weaker: interval below 1",
    "worse by over 5%",
    "wrongly no worse",
)


def halves(rows: pandas.DataFrame) -> tuple[pandas.DataFrame, pandas.DataFrame] | None:
    mixed = rows.iloc[np.random.default_rng(rows.series.iloc[0]).permutation(len(rows))]
    both = mixed[::2], mixed[1::2]
    return both if len(rows) >= LEAST and all(map(shows_a_curve, both)) else None


def score(material: str, both: tuple[pandas.DataFrame, pandas.DataFrame]) -> list[bool]:
    life = float(np.exp(np.log(pandas.concat(both).cycles).mean()))
    fitted = partial(fit, life=life, material=material, engine="fast")
    new, old = (fitted(groups_of(half)) for half in both)
    weaker = fitted([replace(group, stress=WEAKER * group.stress) for group in new.groups])
    alike, unlike = compare(new, old, margin=0), compare(weaker, old, margin=MARGIN)
    return [
        alike.median_ratio[1] <= 1 <= alike.median_ratio[2],
        alike.decision == "worse",
        compare(new, old, margin=MARGIN).decision == "no worse",
        unlike.median_ratio[2] < 1,
        unlike.decision == "worse",
        unlike.decision == "no worse",
    ]


def main(every: int = 1) -> None:
    scores = {}
    for name, material in MATERIAL_OF.items():
        cases = list(filter(None, map(halves, series(name))))[::every]
        scores[name] = on_every_core(partial(score, material), cases)
    scores["all"] = [row for rows in scores.values() for row in rows]
    for name, rows in scores.items():
        shares = ", ".join(f"{what} {share:.3f}" for what, share in zip(COLUMNS, np.mean(rows, 0)))
        print(f"{name}, {len(rows)} series: {shares}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
