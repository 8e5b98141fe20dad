"""Does `compare` find a difference between random halves of one real series, where there is none?

    python benchmarks/halves.py [EVERY]

Each series of 20 or more is split at random, and both halves are fitted with their material's
priors at the series' usual life. The margin is zero, so that any "worse" is wrong. Then the new
half is made 15% weaker. EVERY takes only every so many series.

The series of 14 to 19 are not scored: they give the factor by which ratios of lives are widened.
"""

import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pandas
from real_series import LARGE, MATERIAL_OF, groups_of, on_every_core, series, shows_a_curve

from bayes_split import compare, fit
from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.questions.comparison import LIVES_WIDENING

LEAST, WEAKER, MARGIN = 20, 0.85, 0.05
COLUMNS = (
    "holds 1",
    "wrongly worse",
    "no worse within 5%",
    "15% weaker: interval below 1",
    "worse by over 5%",
    "wrongly no worse",
)


Halves = tuple[pandas.DataFrame, pandas.DataFrame]


def halves(rows: pandas.DataFrame) -> Halves | None:
    mixed = rows.iloc[np.random.default_rng(rows.series.iloc[0]).permutation(len(rows))]
    both = mixed[::2], mixed[1::2]
    return both if all(map(shows_a_curve, both)) else None


def fitter(material: str, both: Halves) -> partial[Analysis]:
    life = float(np.exp(np.log(pandas.concat(both).cycles).mean()))
    return partial(fit, life=life, material=material, engine="fast")


def widening_needed(material: str, both: Halves) -> float:
    """Return the factor at which the interval would just reach 1."""
    new, old = (fitter(material, both)(groups_of(half)) for half in both)
    middle, low, high = np.log(compare(new, old).median_ratio)
    return LIVES_WIDENING * abs(middle) / (middle - low if middle > 0 else high - middle)


def score(material: str, both: Halves) -> list[bool]:
    fitted = fitter(material, both)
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
    scores, needed = {}, []
    for name, material in MATERIAL_OF.items():
        large = [halves(rows) for rows in series(name) if len(rows) >= LEAST]
        small = [halves(rows) for rows in series(name) if LARGE <= len(rows) < LEAST]
        scores[name] = on_every_core(partial(score, material), list(filter(None, large))[::every])
        needed += on_every_core(
            partial(widening_needed, material), list(filter(None, small))[::every]
        )
    print(f"{len(needed)} smaller series need a widening of {np.quantile(needed, 0.9):.2f}")
    scores["all"] = [row for rows in scores.values() for row in rows]
    for name, rows in scores.items():
        shares = ", ".join(f"{what} {share:.3f}" for what, share in zip(COLUMNS, np.mean(rows, 0)))
        print(f"{name}, {len(rows)} series: {shares}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
