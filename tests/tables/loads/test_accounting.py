"""What the reader of loads does not know costs a question or an alarm, and never a longer life."""

import random

import numpy as np
import pytest
from support import WELDS

from bayes_split import InputError, fit

SIZES, MEANS, COUNTS = [180, 140, 100, 60], [40, 35, 60, 20], [10, 100, 1000, 20000]
HISTORY = np.round(np.random.default_rng(0).normal(60, 30, 90)).tolist()
GOOD = [
    {"range (MPa)": SIZES, "count": COUNTS},
    {"amplitude (MPa)": [50, 40, 30], "mean (MPa)": [60, 20, 45], "cycles (x1000)": [1, 9, 4]},
    {"max (MPa)": [130, 105, 110, 50], "min (MPa)": [-50, -35, 10, -10], "n": COUNTS},
    {"from (MPa)": [130, -35, 110], "to (MPa)": [-50, 105, 10], "cycles": [3, 50, 700]},
    {"range min (MPa)": [0, 40, 80], "range max (MPa)": [40, 80, 120], "count": [9000, 500, 40]},
    {"range (MPa)": SIZES, "full cycles": [0, 3, 90, 700], "half cycles": [1, 2, 0, 1]},
    {"range (MPa)": SIZES, "R": [0.1, 0.3, 0.5, 0.6], "count": COUNTS},
    {"time (s)": [i / 4 for i in range(90)], "stress (MPa)": HISTORY},
    {"stress (MPa)": HISTORY},
]


@pytest.fixture(scope="module")
def welds():
    return fit(
        WELDS, life=2e6, material="weld", unit="MPa", stress_is="range", ratio=0.1, engine="fast"
    )


def word(rng):
    letters = rng.choice(["bcdfgklrvz", "бвгджклпф", "力回数平均値"])
    return "".join(rng.choices(letters, k=rng.randint(4, 8)))


def renamed(rng, columns):
    old, new = rng.choice(list(columns)), word(rng)
    new += " (MPa)" * ("MPa" in old and rng.random() < 0.5)
    return {new if name == old else name: values for name, values in columns.items()}, new


def with_a_column(rng, columns):
    rows, new = len(next(iter(columns.values()))), word(rng)
    values = [round(rng.uniform(rng.choice([-50, 2]), 90), rng.choice([0, 2])) for _ in range(rows)]
    pairs = list(columns.items())
    pairs.insert(rng.randint(0, len(pairs)), (new, values))
    return dict(pairs), new


def with_a_word_in_a_unit(rng, columns):
    old = rng.choice([name for name in columns if not name.startswith("time")])
    new = old.replace(")", f" {word(rng)})") if ")" in old else f"{old} ({word(rng)})"
    return {new if name == old else name: values for name, values in columns.items()}, new


@pytest.mark.parametrize("change", [renamed, with_a_column, with_a_word_in_a_unit])
@pytest.mark.parametrize("columns", GOOD, ids=",".join)
def test_what_is_unknown_is_asked_or_named_in_an_alarm(welds, table, columns, change):
    def life_under(columns):
        rows = [columns, *zip(*columns.values())]
        return welds.service_life(table("\n".join(",".join(map(str, row)) for row in rows)))

    right, rng = life_under(columns), random.Random(",".join(columns))
    assert not any(alarm.code in ("unread-column", "unclear-loads") for alarm in right.alarms)
    for _ in range(6):
        changed, heading = change(rng, columns)
        try:
            life = life_under(changed)
        except InputError:
            continue
        is_named = any(heading in alarm for alarm in life.alarms)
        assert is_named or (change is renamed and life.safe_passes == right.safe_passes), changed


def test_an_unread_column_keeps_a_requirement_open_and_the_answer_says_what_was_taken(welds):
    loads = {"range": SIZES, "keskiarvo": MEANS, "count": COUNTS}
    asked = {"required_passes": 1, "accept": ["above-tests", "peak-beyond-tests"]}
    assert welds.service_life(loads, **asked).decision == "open"
    life = welds.service_life(loads, **asked, mean_column="keskiarvo")
    assert "4 blocks, with 21,110 cycles. The largest range is 180 MPa" in " ".join(
        str(life).split()
    )
    assert (life.largest_range, life.largest_peak, life.decision) == (180, 130, "met")
