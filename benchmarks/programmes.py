"""Score `fit_conditions` on real programmes, and on labs whose conditions differ in scatter.

    python benchmarks/programmes.py [real] [as_metals] [laminates] [scatter] [cost]

The real ones are those of ../shared/materials/programmes.csv with three conditions or more. Five
specimens are drawn at each condition, in each of ten draws. Of the others, those are counted that
broke below the bound on the 0.1% strength at their own life. Height is the bound over the median
strength at the programme's usual life. That median is from all of the condition's specimens.
The material is named as the file names it; `as_metals` takes the welds for any metal instead.
"""

import itertools
import math
import sys
import time
from collections.abc import Iterable, Iterator
from functools import cache, partial

import numpy as np
import pandas
from real_series import FOLDER, on_every_core
from scipy import special

from bayes_split import InputError, fit, fit_conditions
from bayes_split.analysis.conditions.curves import lives_of
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.programme import Programme
from bayes_split.core.scales import RATIO

EACH, DRAWS, REPEATS = 5, 10, 200
HEADINGS = {"amplitude": "stress amplitude (MPa)"}


@cache
def programmes() -> dict[int, pandas.DataFrame]:
    rows = pandas.read_csv(FOLDER / "programmes.csv")
    return {number: own for number, own in rows.groupby("programme") if own.value.nunique() >= 3}


def options_for(rows: pandas.DataFrame) -> dict:
    whole = programmes()[rows.programme.iloc[0]]
    life = float(f"{np.exp(np.log(whole.cycles).mean()):.3g}")
    return {"life": life, "material": whole.material.iloc[0], "engine": "fast"}


def table_of(rows: pandas.DataFrame) -> pandas.DataFrame:
    names = HEADINGS | {"value": rows.condition.iloc[0]}
    return rows[["value", "amplitude", "cycles", "failed"]].rename(columns=names)


def fitted(rows: pandas.DataFrame, **changes: object) -> Programme:
    return fit_conditions(table_of(rows), rows.condition.iloc[0], **options_for(rows) | changes)


@cache
def median_at(number: int, value: float) -> float:
    rows = programmes()[number].query("value == @value")
    alone = fit(table_of(rows).iloc[:, 1:], **options_for(rows)).fitted
    return float(alone.posterior.as_tested(alpha=0.5).allowable(0.5))


def scored(at: Fitted, others: pandas.DataFrame, number: int, value: float) -> list[float]:
    """Return the specimens, those that broke below the bound, and its height."""
    broke, few = others[others.failed == 1], at.posterior.thin(2000)
    bounds = [few.asked(life=life).bound() for life in broke.cycles]
    height = at.posterior.bound() / median_at(number, value)
    return [len(others), np.sum(broke.amplitude < bounds), height]


def score_real(case: tuple[int, int], **changes: str) -> Iterator[tuple[str, list[float]]]:
    number, draw = case
    rows = programmes()[number]
    mixed = rows.iloc[np.random.default_rng([number, draw]).permutation(len(rows))]
    chosen = mixed.groupby("value").head(EACH)
    others, whole = mixed.drop(chosen.index), fitted(chosen, **changes).fitted
    for condition, at in whole.tested.items():
        own = others[others.value == condition.value]
        yield "Tested, each alone", scored(at.alone, own, number, condition.value)
        yield "Tested, sharing", scored(at, own, number, condition.value)
    for condition in whole.conditions[1:-1]:
        without = fitted(chosen[chosen.value != condition.value], **changes).fitted
        at, own = without.at(without.locate(condition.value)), rows[rows.value == condition.value]
        yield "Left out", scored(at, own, number, condition.value)


def listed(case: tuple[int, int], **changes: str) -> list[tuple[str, list[float]]]:
    try:
        return list(score_real(case, **changes))
    except InputError as error:
        print(f"Programme {case[0]}, draw {case[1]}, is refused: {error}")
        return []


def show_scores(numbers: Iterable[int], **changes: str) -> None:
    found: dict[str, list[list[float]]] = {}
    cases = list(itertools.product(numbers, range(DRAWS)))
    for name, row in itertools.chain(*on_every_core(partial(listed, **changes), cases)):
        found.setdefault(name, []).append(row)
    for name, rows in found.items():
        specimens, below, height = np.transpose(rows)
        middle, lowest = np.quantile(height, [0.5, 0.1])
        print(
            f"{name}: {below.sum():.0f} of {specimens.sum():.0f} below "
            f"({below.sum() / specimens.sum():.2%}), height {middle:.3f} and {lowest:.3f}"
        )


def real() -> None:
    show_scores(programmes())


def as_metals() -> None:
    welds = [number for number, rows in programmes().items() if rows.material.iloc[0] == "weld"]
    show_scores(welds, material="metal")


def score_laminate(case: tuple[int, int]) -> list[float]:
    """Return the other coupons, those that broke before their safe life, and life over that."""
    rows = programmes()[case[0]]
    mixed = rows.iloc[np.random.default_rng(case).permutation(len(rows))]
    chosen = mixed[mixed.groupby("value").cumcount() % 2 == 0]
    others, programme = mixed.drop(chosen.index), fitted(chosen).fitted
    margins = []
    for value, own in others[others.failed == 1].groupby("value"):
        curves = lives_of(programme.at(programme.locate(value)))
        safe = curves.bound(curves.at_one_stress.life(own.amplitude.to_numpy()[:, None]))
        margins += list(own.cycles / safe)
    return [len(others), np.sum(np.less(margins, 1)), np.median(margins)]


def laminates() -> None:
    numbers = [
        number
        for number, rows in programmes().items()
        if rows.condition.iloc[0] == RATIO and options_for(rows)["material"] == "composite"
    ]
    cases = list(itertools.product(numbers, range(DRAWS)))
    coupons, early, margin = np.transpose(on_every_core(score_laminate, cases))
    print(
        f"{len(numbers)} laminates: {early.sum():.0f} of {coupons.sum():.0f} broke before their "
        f"safe life ({early.sum() / coupons.sum():.2%}); the median lasted {np.median(margin):.0f} "
        "times as long"
    )
    loads = pandas.DataFrame({"min (MPa)": [-862], "max (MPa)": [-86], "count": [1]})
    life = fitted(programmes()[263]).service_life(loads, damage_sum=1)
    codes = [alarm.code for alarm in life.alarms]
    print(f"Programme 263, from -86 to -862 MPa: {life.safe_cycles:.3g} cycles, alarms {codes}")


#: Each law's scores, whose standard deviation is 1, at a uniform number.
LAWS = {
    "lognormal": special.ndtri,
    "Weibull": lambda share: (np.log(-np.log1p(-share)) + np.euler_gamma) * math.sqrt(6) / math.pi,
}
NARROW = 0.04


def simulated(kind: str, law: str, widths: tuple[float, ...], seed: int) -> pandas.DataFrame:
    """Return strengths, or lives on a line of slope 8, with a median near 300 at 1e6 cycles."""
    rng, temperature = np.random.default_rng(seed), np.repeat(range(len(widths)), EACH) * 50
    scatter = NARROW * np.repeat(widths, EACH)
    strength = 300 * np.exp(scatter * LAWS[law](rng.random(len(scatter))))
    if kind == "strengths":
        return pandas.DataFrame({"temperature": temperature, "strength": strength.round(2)})
    stress = np.tile(np.geomspace(300, 480, EACH), len(widths)).round()
    cycles = (1e6 * (strength / stress) ** 8).round()
    columns = {"stress": stress, "cycles": cycles.clip(max=1e7), "failed": (cycles < 1e7) * 1}
    return pandas.DataFrame({"temperature": temperature, **columns})


def score_widest(case: tuple[str, str, tuple[float, ...], int]) -> list[float]:
    kind, law, widths, _ = case
    life = 1e6 if kind == "lives" else None
    programme = fit_conditions(simulated(*case), "temperature", life=life, engine="fast").fitted
    widest = programme.tested[programme.conditions[-1]]
    truth = 300 * math.exp(NARROW * widths[-1] * LAWS[law](1e-3))
    return [widest.posterior.bound() / truth, widest.alone.posterior.bound() / truth]


def scatter() -> None:
    for lab in itertools.product(("lives", "strengths"), LAWS, [(1, 2, 3), (1, 1, 1, 1, 1, 3)]):
        heights = np.array(on_every_core(score_widest, [(*lab, seed) for seed in range(REPEATS)]))
        safe, middle = (heights <= 1).mean(axis=0), np.median(heights, axis=0)
        print(
            f"{lab}: safe {safe[0]:.3f} at {middle[0]:.2f} of the truth; alone, {safe[1]:.3f} at "
            f"{middle[1]:.2f}",
            flush=True,
        )


def cost() -> None:
    for engine in ("fast", "pymc"):
        options, seconds = {"life": 1e6, "engine": engine}, np.zeros(2)
        for seed in range(4):  # the first only warms up
            table = simulated("lives", "lognormal", (1,) * 6, seed)
            start = time.perf_counter()
            for _, rows in table.groupby("temperature"):
                fit(rows, seed=1, **options).estimate()
            middle = time.perf_counter()
            fit_conditions(table, "temperature", seed=2, **options).to_frame()
            seconds += np.array([middle - start, time.perf_counter() - middle]) * (seed > 0)
        print(f"Six conditions by {engine}: {seconds[1] / seconds[0]:.2f} times six separate fits")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (real, as_metals, laminates, scatter, cost)}
    for name in sys.argv[1:] or parts:
        parts[name]()
