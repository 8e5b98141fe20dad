"""The real S-N series in ../shared/materials, split by source for learning and scoring.

From Deng et al. 2025 (welds), Zhang & Xu 2023 (printed metals), Mandell & Samborsky (laminates).
"""

import multiprocessing
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas
from threadpoolctl import threadpool_limits

from bayes_split import Group

FOLDER = Path(__file__).parents[2] / "shared" / "materials"
MATERIAL_OF = {"welds": "metal", "printed_metals": "metal", "composites": "composite"}
#: A series of this size can be scored. No source with one is learnt from.
LARGE = 14


def series(name: str, learning: bool | None = None) -> Iterator[pandas.DataFrame]:
    """Yield each series of a file: all, those to learn from, or those to score."""
    rows = pandas.read_csv(FOLDER / f"{name}.csv")
    large = rows.groupby("series").stress.transform("size") >= LARGE
    if learning is not None:
        rows = rows[~rows.source.isin(rows.source[large])] if learning else rows[large]
    return (own for _, own in rows.groupby("series"))


def shows_a_curve(rows: pandas.DataFrame) -> bool:
    """Whether there are five failures or more, over 10% in stress."""
    broke = rows.stress[rows.failed == 1]
    return len(broke) >= 5 and broke.max() >= 1.1 * broke.min()


def groups_of(rows: pandas.DataFrame) -> list[Group]:
    return [Group(row.stress, 1, row.failed, cycles=row.cycles) for row in rows.itertuples()]


def on_every_core(work: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
    with multiprocessing.Pool(initializer=threadpool_limits, initargs=(1,)) as pool:
        return pool.map(work, items, 4)
