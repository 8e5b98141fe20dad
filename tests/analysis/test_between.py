"""Answers between tested conditions, and on the constant-life diagram."""

import numpy as np
import pandas
import pytest
from programmes import QUICK, RATIOS, STRESS, TEMPERATURES, codes, cycles_at, lives
from scipy import stats
from support import refused

from bayes_split import fit_conditions
from bayes_split.analysis.conditions import diagram
from bayes_split.analysis.conditions.line import Line, error_half_way


@pytest.fixture(scope="module")
def ratios():
    return fit_conditions(lives(RATIOS), "R", **QUICK)


@pytest.fixture(scope="module")
def heat():
    return fit_conditions(lives(TEMPERATURES, "temperature (°C)"), "temperature (°C)", **QUICK)


def test_the_line_between_ratios_is_goodmans():
    # From an amplitude of 200 at no mean, to 100 at a mean of 300. At R = 0 both are 150.
    line = Line(scale="ratio", low=0, high=3, here=1, stress_is="amplitude")
    assert line.straight(200, 100) == pytest.approx(150)
    as_peaks = Line(scale="ratio", low=0, high=3, here=1, stress_is="peak")
    assert as_peaks.straight(200, 400) == pytest.approx(300)


def test_the_line_between_thicknesses_is_a_power_law():
    table = lives({10: 300, 40: 300 * 4**-0.25}, "thickness (mm)", scatter=0.01)
    found = fit_conditions(table, "thickness (mm)", **QUICK)
    ends = found.to_frame()["median"]
    assert found.at(20).estimate().median[0] == pytest.approx(np.sqrt(ends.prod()), rel=0.002)
    linear = fit_conditions(table, "thickness (mm)", scale="linear", **QUICK)
    expected = ends[10] ** (2 / 3) * ends[40] ** (1 / 3)
    assert linear.at(20).estimate().median[0] == pytest.approx(expected, rel=0.002)


def test_the_bound_has_the_error_of_interpolation(heat):
    draws = heat.idata.posterior["allowable_stress"].to_numpy().reshape(-1, 3)
    errors = stats.t.rvs(4, size=(50, len(draws)), random_state=0)
    on_the_line = draws[:, 1] ** 0.75 * draws[:, 2] ** 0.25
    expected = np.quantile(on_the_line * np.exp(0.1 * np.sqrt(4 * 0.25 * 0.75) * errors), 0.05)
    estimate = heat.at(125).estimate()
    assert estimate.design_value == pytest.approx(expected, rel=0.015)
    assert estimate.design_value < 0.97 * np.quantile(on_the_line, 0.05)
    assert estimate.between == ("temperature = 100 °C", "temperature = 200 °C")
    assert "at temperature = 125 °C: 95% sure" in str(estimate)
    assert "rests on temperature = 100 °C and temperature = 200 °C" in str(estimate)


def test_it_joins_the_tested_answers(heat):
    beside, tested = (heat.at(value).estimate().design_value for value in (100.001, "100 °C"))
    assert beside == pytest.approx(tested, rel=0.003)


def test_a_programme_that_bends_gets_a_wider_error():
    assert error_half_way([0, 0.01]) == 0.1
    assert error_half_way([0.4]) == pytest.approx(np.sqrt((4 * 0.01 + 0.16) / 5))
    bent = fit_conditions(lives({20: 300, 100: 180, 180: 300}, "T"), "T", **QUICK)
    assert bent.fitted.error_half_way == pytest.approx(error_half_way([np.log(0.6)]), rel=0.1)
    assert "T = 100: Its median lies about" in str(bent)
    assert bent.at(60).fitted.line.error == bent.fitted.error_half_way


def test_there_is_no_answer_beyond_the_tests(heat, ratios):
    for programme, value in ((heat, 19), (heat, 201), (ratios, 0.6), (ratios, -2), (ratios, 10)):
        with refused("no answer beyond the tests"):
            programme.at(value)
    with refused("takes a number in °C"):
        heat.at("300 K")
    with refused("a stress ratio other than 1"):
        ratios.at(1)


def test_the_safe_life_and_the_curve_agree_with_the_design_value(ratios):
    at = ratios.at(0.3)
    bound = at.estimate().design_value
    curve = at.design_curve()
    assert curve.stress[curve.cycles.index(1e6)] == pytest.approx(bound, rel=0.002)
    assert (curve.ratio, curve.scope) == (0.3, "This is for R = 0.3.")
    assert at.safe_life(bound) == pytest.approx(1e6, rel=0.02)


def test_a_requirement_is_met_only_where_the_bound_bears_it_out(heat):
    table, bound = lives(TEMPERATURES, "T"), heat.at(150).estimate().design_value
    for share, decision in ((0.97, "met"), (1.03, "open"), (2.5, "not met")):
        found = fit_conditions(table, "T", required=share * bound, **QUICK)
        assert found.at(150).estimate().decision == decision
    assert "is not met at T = 20, 100, 200" in str(found)
    lowest = heat.to_frame().design_value.min()
    assert "is met at each" in str(fit_conditions(table, "T", required=0.97 * lowest, **QUICK))
    assert "shown at 2 of 3" in str(fit_conditions(table, "T", required=1.03 * lowest, **QUICK))


def test_a_neighbours_alarm_holds_the_claim_back():
    table = lives(TEMPERATURES, "T", each=10)
    table.loc[25, "cycles"] *= 1e-4
    found = fit_conditions(table, "T", required=5 * 5, **QUICK)
    assert "stray-life" in codes(found.at(150).estimate())
    assert found.at(150).estimate().decision == "open"
    assert found.at(60).estimate().decision == "met"


def test_what_else_changes_with_the_condition_is_an_alarm_between_them():
    table = lives(TEMPERATURES, "temperature").assign(R=np.repeat([0.1, 0.1, -1], 6))
    found = fit_conditions(table, "temperature", **QUICK)
    assert codes(found.at(150).estimate()) == {"unlike-tests", "unlike-cycles"}
    assert not codes(found.at(100).estimate())


def test_a_laminate_gets_no_claim_between_two_directions():
    table, options = lives({0: 300, 90: 200}, "angle"), {"life": 1e6, "engine": "fast"}
    for material, expected in (("composite", {"untested-condition"}), ("metal", set())):
        found = fit_conditions(table, "angle", material=material, **options)
        assert codes(found.at(45).estimate()) == expected


@pytest.mark.parametrize("ratio", [0.1, 0.3])
def test_cycles_on_the_diagram_last_as_long_as_tests_at_their_ratio(ratios, ratio):
    loads = cycles_at(ratio, [140, 110, 70], [10, 200, 5000])
    on_the_diagram = ratios.service_life(loads)
    at_the_ratio = ratios.at(ratio).service_life(loads.drop(columns="mean"))
    assert on_the_diagram.safe_passes == pytest.approx(at_the_ratio.safe_passes, rel=0.01)
    assert on_the_diagram.median_passes == pytest.approx(at_the_ratio.median_passes, rel=0.01)
    assert not codes(on_the_diagram)
    assert ratios.at(-1).service_life(loads).safe_passes == on_the_diagram.safe_passes


def test_the_damage_of_several_ratios_adds_up_to_the_truth():
    found = fit_conditions(lives(RATIOS, each=12, scatter=0.01), "R", **QUICK)
    ratio, amplitude, count = np.array([-1, 0.1, 0.5]), np.array([260, 180, 120]), [5, 10, 20]
    damage = count / (1e6 * (np.array(list(RATIOS.values())) / amplitude) ** 8)
    life = found.service_life(cycles_at(ratio, amplitude, count), damage_sum=1, required_passes=10)
    assert life.median_passes == pytest.approx(1 / damage.sum(), rel=0.1)
    assert life.safe_passes < np.exp(8 * 0.01 * stats.norm.ppf(0.001)) / damage.sum()
    shares = [block.share_of_damage for block in life.blocks]
    assert shares == pytest.approx(damage / damage.sum(), abs=0.1)
    assert life.chance_met > 0.95
    assert life.chance_of_failure < 0.001


def test_gathering_many_directions_shortens_the_life_a_little(ratios, monkeypatch):
    rng = np.random.default_rng(0)
    loads = cycles_at(rng.uniform(-1, 0.5, 8), rng.uniform(60, 130, 8), 100)
    exact = ratios.service_life(loads).safe_passes
    monkeypatch.setattr(diagram, "_MOST_DIRECTIONS", 5)
    assert 0.7 * exact < ratios.service_life(loads).safe_passes < 1.01 * exact


def test_cycles_beyond_the_ratios_follow_the_rule_for_a_single_one(ratios):
    loads = cycles_at(0.7, 60)
    # Walker's rule with 0.5, from R = 0.7 to R = 0.5.
    walker = pandas.DataFrame({"amplitude": [60 * np.sqrt(0.5 / 0.3)], "count": [1]})
    expected = ratios.at(0.5).service_life(walker).safe_passes
    assert ratios.service_life(loads).safe_passes == pytest.approx(expected, rel=0.001)
    assert "peak-beyond-tests" in codes(ratios.service_life(cycles_at(0.9, 60)))
    assert "above-tests" in codes(ratios.service_life(cycles_at(0.5, 170)))
    laminate = fit_conditions(lives(RATIOS), "R", **QUICK | {"material": "composite"})
    assert "untested-ratio" in codes(laminate.service_life(cycles_at(10, 100)))
    assert not codes(laminate.service_life(cycles_at(-0.5, 150)))


def test_deeper_in_compression_is_never_safer():
    found = fit_conditions(lives({3: 150, -1: 200}), "R", **QUICK)
    tested, deeper = (found.service_life(cycles_at(r, 100)).safe_passes for r in (3, 1.8))
    assert deeper < 0.5 * tested


def test_loads_that_do_not_say_where_they_act_are_refused(ratios, heat):
    with refused("no means"):
        ratios.service_life(pandas.DataFrame({"amplitude": [100], "count": [1]}))
    with refused("at which temperature"):
        heat.service_life(cycles_at(0.1, 100))
    with refused("leave out --walker 1"):
        ratios.service_life(cycles_at(0.1, 100), walker=1)
    with refused("leave out --ratio"):
        ratios.service_life(cycles_at(0.1, 100), ratio=0.1)


def test_a_real_laminate_in_compression_outlasts_its_safe_life(shared):
    rows = pandas.read_csv(shared / "materials" / "programmes.csv").query("programme == 263")
    table = rows[["value", "amplitude", "cycles", "failed"]]
    table = table.rename(columns={"value": "R", "amplitude": STRESS})
    found = fit_conditions(table, "R", life=1e5, material="composite", engine="fast")
    life = found.service_life(cycles_at(862 / 86, 388), damage_sum=1)
    assert life.safe_cycles < 1350 < life.median_cycles * 2
    assert "untested-ratio" not in codes(life)


def test_a_service_life_does_not_depend_on_the_design_life():
    table = lives({-1: 200, 0.1: 90, 0.5: 100})
    table.loc[table.R == 0.1, "cycles"] = (table.cycles[table.R == 0.1] ** 0.6 * 100).round()
    first, second = (
        fit_conditions(table, "R", **QUICK | {"life": life}).service_life(cycles_at(0.3, 90))
        for life in (1e5, 1e7)
    )
    assert first.safe_passes == pytest.approx(second.safe_passes, rel=0.15)
