"""How often does each warning come on real series, and how long are their answers?

    python benchmarks/wordiness.py

These are the scorecard's series, with ten specimens each. Sentences that differ only in their
figures are one. A *remark* is a note that the short answer prints.
"""

import re
from collections import Counter
from functools import partial

import numpy as np
import pandas
from real_series import MATERIAL_OF, groups_of, on_every_core, series
from scorecard import split

from bayes_split import fit


def kind(text: str) -> str:
    return getattr(text, "code", None) or " ".join(re.sub(r"[\d.,%]+", " ", text).split()[:9])


def said(material: str | None, rows: pandas.DataFrame) -> tuple[set[str], int]:
    life = float(np.exp(np.log(rows.cycles).mean()))
    estimate = fit(groups_of(rows), life=life, material=material, engine="fast").estimate()
    kinds = {f"warning: {kind(text)}" for text in estimate.warnings}
    kinds |= {f"remark: {kind(text)}" for text in estimate.answer.remarks}
    return kinds, len(str(estimate).split())


def main() -> None:
    cases = {name: list(filter(None, map(split, series(name, False)))) for name in MATERIAL_OF}
    for is_named in (True, False):
        found = []
        for name, material in MATERIAL_OF.items():
            tables = [fitted for fitted, _ in cases[name]]
            found += on_every_core(partial(said, material if is_named else None), tables)
        kinds, words = zip(*found)
        print(f"Material named: {is_named}. {len(found)} answers of {np.median(words):.0f} words")
        for text, count in Counter(one for own in kinds for one in own).most_common(8):
            print(f"  {count / len(found):.0%} {text}")


if __name__ == "__main__":
    main()
