"""Loads outside the tests: their true peaks, and other ratios."""

import numpy as np
import pandas
import pytest
from support import codes, refused

from bayes_split import Group, fit
from bayes_split.analysis.mean_stress import at_the_tests_ratio
from bayes_split.core.service_settings import Service
from bayes_split.tables.loads import read_loads

LIVES = [
    Group(stress, 1, 1, cycles=1e5 * (stress / 300) ** -9 * luck)
    for stress in (220, 260, 300, 350, 400)
    for luck in (0.7, 1, 1.4)
]


def tested(material, ratio):
    return fit(
        LIVES, life=1e6, material=material, stress_is="amplitude", ratio=ratio, engine="fast"
    )


tested.__test__ = False


def alarms(analysis, amplitude, mean, count=1, **more):
    return codes(
        analysis.service_life({"amplitude": amplitude, "mean": mean, "count": count}, **more)
    )


def test_a_small_cycle_on_a_huge_mean_is_never_met():
    steel, loads = tested("metal", -1), {"amplitude": 20, "mean": 2500, "count": 1000}
    life = steel.service_life(loads, required_passes=1)
    assert (life.chance_met > 0.99, life.decision, codes(life)) == (
        True,
        "open",
        ["peak-beyond-tests"],
    )
    assert "2520 in tension" in str(life) and "below the lo" not in str(life)
    assert steel.service_life(loads, required_passes=1, accept=codes(life)).decision == "met"
    assert steel.service_life(loads, required_passes=1e9).decision == "not met"


@pytest.mark.parametrize("walker", [None, 0.5, 1])
def test_the_peak_is_checked_in_tension_and_compression_by_any_rule(walker):
    steel = tested("metal", -1)
    found = [alarms(steel, 200, mean, walker=walker) for mean in (190, 210, -190, -210)]
    assert found == [[], ["peak-beyond-tests"], [], ["peak-beyond-tests"]]


def test_a_peak_counts_even_with_no_cycle_or_no_ratio():
    assert alarms(tested("metal", -1), [250, 0], [0, 900], [1, 1]) == ["peak-beyond-tests"]
    assert alarms(tested("metal", -1), [250, 10], [0, 900], [1, 0]) == []
    assert alarms(tested("metal", None), 200, 300, walker=1) == ["peak-beyond-tests"]


@pytest.mark.parametrize("material", ["composite", None, "metal"])
def test_other_ratios_are_an_alarm_unless_it_is_a_metal(material):
    analysis, far = tested(material, 0), [] if material == "metal" else ["untested-ratio"]
    assert alarms(analysis, 250, 260) == []
    assert far == alarms(analysis, 100, 500)
    assert alarms(analysis, [300, 5], [300, 100], [1, 1000]) == []  # a ripple does no damage
    assert alarms(analysis, 250, 0) == ["peak-beyond-tests", *far]  # no test had compression


def test_each_material_is_quoted_its_own_real_tests():
    def said(material):
        return tested(material, -1).service_life({"amplitude": 250, "count": 1}).assumptions[-1]

    found = [("steels" in said(m), "laminates" in said(m)) for m in ("metal", "composite", "weld")]
    assert found == [(True, False), (False, True), (False, False)]


@pytest.mark.parametrize("ratio", [-3, -1, 0.1])
@pytest.mark.parametrize("walker", [None, 0.5, 0.8])
def test_the_damage_rises_with_the_mean_without_a_leap(ratio, walker):
    loads = read_loads(
        {"amplitude": [330] * 1201, "mean": np.arange(-600, 601), "count": [1] * 1201}
    )
    steps = np.diff(equivalent := at_the_tests_ratio(loads, ratio, Service(walker=walker))[0])
    assert equivalent.min() > 200 and steps.min() >= 0 and steps.max() < 1.1


def test_loads_of_unlike_lengths_are_refused_by_name():
    with refused("lists of one length"):
        tested("metal", -1).service_life({"range": [100, 200], "count": 5})


def test_a_real_laminate_in_compression_gets_an_alarm(shared):
    rows = pandas.read_csv(shared / "materials" / "programmes.csv").query("programme == 263")
    groups = [
        Group(row.amplitude, 1, row.failed, cycles=row.cycles)
        for row in rows[rows.value == -1].itertuples()
    ]
    analysis = fit(groups, life=1e6, material="composite", stress_is="amplitude", engine="fast")
    life = analysis.service_life(
        {"max": -86, "min": -862, "count": 1}, ratio=-1, required_passes=1e3
    )
    assert life.decision == "open" and "untested-ratio" in codes(life)


def test_small_cycles_on_a_high_mean_are_weighed_by_their_peak():
    laminate = tested("composite", -1)
    assert alarms(laminate, [250, 20], [0, 240], [1, 1]) == ["untested-ratio"]
    assert alarms(laminate, [250, 20], [0, 60], [1, 1]) == []


def test_tests_in_tension_cover_compression_up_to_a_tenth_of_their_peak():
    steel = tested("metal", 0)  # its highest test ran from 0 to 800
    assert [alarms(steel, 200, mean) for mean in (125, 115)] == [[], ["peak-beyond-tests"]]
