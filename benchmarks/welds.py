"""Score the priors of `--material weld` on the scorecard's welds, beside those of `metal`.

    python benchmarks/welds.py [MATERIAL ...]

The method is that of `scorecard.py`. It adds the point that weld codes use: 5% at 75% confidence.
The priors for welds were set with every second source in view, so the others are the true test.
"""

import sys
from functools import partial

import numpy as np
import pandas
from real_series import groups_of, on_every_core, series
from scorecard import line, split

from bayes_split import fit


def score(material: str, parts: tuple[pandas.DataFrame, pandas.DataFrame]) -> list[float]:
    fitted, others = parts
    broke, usual = others[others.failed == 1], np.exp(np.log(fitted.cycles).mean())
    analysis = fit(groups_of(fitted), life=usual, material=material, engine="fast")
    draws = analysis.fitted.posterior.thin(2000)

    def below(**question: float) -> int:
        bounds = [draws.asked(life=life, **question).bound() for life in broke.cycles]
        return int(np.sum(broke.stress < bounds))

    height = draws.bound() / line(fitted, [usual], 0.5)[0]
    return [len(others), below(alpha=0.05, confidence=0.75), below(), height]


def show(name: str, rows: np.ndarray) -> None:
    specimens, characteristic, default = rows[:, :3].sum(axis=0)
    print(
        f"{name}: {len(rows)} series, {specimens:.0f} specimens, "
        f"{characteristic / specimens:.2%} below the 5% point at 75%, "
        f"{default / specimens:.3%} below the default bound, height {np.median(rows[:, 3]):.3f}",
        flush=True,
    )


def main(materials: list[str]) -> None:
    cases = list(filter(None, map(split, series("welds", False))))
    sources = [fitted.source.iloc[0] for fitted, _ in cases]
    is_learnt = np.isin(sources, sorted(set(sources))[::2])
    for material in materials:
        rows = np.array(on_every_core(partial(score, material), cases))
        show(f"{material}, learnt from", rows[is_learnt])
        show(f"{material}, other sources", rows[~is_learnt])
        show(f"{material}, all", rows)


if __name__ == "__main__":
    main(sys.argv[1:] or ["weld", "metal"])
