"""How often the checks of plausibility raise an alarm on real series, which are taken as good.

Each S-N series is asked about its longest test, and about two million cycles. Random samples of
real strengths stand for tables of them. Slips are then put in, to see how many are caught.
"""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas
from real_series import FOLDER, MATERIAL_OF, groups_of, series

from bayes_split import Group
from bayes_split.analysis.plausibility import Results, doubts
from bayes_split.core.alarms import Alarm
from bayes_split.core.question import Question

STRENGTHS = {
    "materials/carbon_fibres.csv": "strength",
    "materials/composite_lots.csv": "strength",
    "data/nist_ceramic_strength.csv": "strength",
    "surveys/spruce.csv": "strength",
    "surveys/femur.csv": "strength",
}


def alarms(groups: list[Group], life: float | None) -> list[str]:
    return [
        text for text in doubts(Results(groups, Question(life=life))) if isinstance(text, Alarm)
    ]


def with_slip(groups: list[Group], factor: float, rng: np.random.Generator) -> list[Group]:
    wrong = rng.integers(len(groups))
    return [replace(g, cycles=g.cycles * factor) if i == wrong else g for i, g in enumerate(groups)]


def main() -> None:
    rng = np.random.default_rng(0)
    for name in MATERIAL_OF:
        tables = [groups_of(rows) for rows in series(name)]
        print(f"{name}: {len(tables)} series")
        for label, life in (("the longest test", None), ("2e6 cycles", 2e6)):
            found = [alarms(own, life or max(g.cycles for g in own)) for own in tables]
            causes = Counter(" ".join(text.split()[:3]) for own in found for text in own)
            print(f"  alarms at {label}: {np.mean(list(map(bool, found))):.1%}", dict(causes))
        for factor in (1e-3, 1e3):
            caught = [bool(alarms(with_slip(own, factor, rng), 2e6)) for own in tables]
            print(f"  one life times {factor:g}, caught: {np.mean(caught):.0%}")
    for file, start in STRENGTHS.items():
        rows = pandas.read_csv(FOLDER.parent / file)
        values = rows[next(name for name in rows if name.lower().startswith(start))].to_numpy()
        shares = []
        for size in (15, 30, 100):
            samples = (rng.choice(values, size, replace=False).tolist() for _ in range(300))
            found = [bool(alarms(list(map(Group.measured, own)), None)) for own in samples]
            shares.append(f"{np.mean(found):.1%} of {size}")
        print(f"{file}: alarms on samples:", ", ".join(shares))


if __name__ == "__main__":
    main()
