"""Loads that name a temperature are held to that of the tests."""

import pytest
from programmes import QUICK, RATIOS, TEMPERATURES, codes, lives

from bayes_split import fit, fit_conditions
from bayes_split.core.temperatures import Temperature, temperatures_in

BLOCKS = "amplitude,mean,count\n200,0,10\n"


@pytest.mark.parametrize(
    ("text", "degrees", "unit"),
    [
        ("Duty at 300 °C", 300, "C"),
        ("Hot day, 572°F", 572, "F"),
        ("cold soak −40 ℃", -40, "C"),
        ("Run 7-300 degC", 300, "C"),
        ("Betriebstemperatur: 1.000 °C", 1000, "C"),
        ("Température (°C); 22,5", 22.5, "C"),
        ("Temp. 573 K", 573, "K"),
        ("spectrum @ 300C", 300, "C"),
        ("T=650 C", 650, "C"),
        ("temperature = 300", 300, ""),
    ],
)
def test_a_temperature_is_found_in_a_title(text, degrees, unit):
    assert temperatures_in(text) == [Temperature(degrees, unit)]


@pytest.mark.parametrize(
    "text",
    ["Rev 3 C", "45° ply, 30 deg chamfer", "Template 12", "T = 300 s", "at 20 kN", "at 5 cycles"],
)
def test_other_numbers_are_no_temperatures(text):
    assert not temperatures_in(text)


@pytest.mark.parametrize(
    "loads",
    [
        f"Duty at 200 °C\n{BLOCKS}",
        f"{BLOCKS}# at 392 °F\n",
        "amplitude,mean,count,case\n200,0,10,cruise at 473 K\n",
    ],
)
def test_hot_loads_are_met_only_by_the_hot_tests(table, loads):
    results = lives(TEMPERATURES, "T (°C)").assign(R=-1)
    programme, path = fit_conditions(results, "T (°C)", **QUICK), table(loads)
    cold, hot = (programme.at(t).service_life(path, required_passes=1) for t in (20, 200))
    assert (cold.decision, codes(cold)) == ("open", {"untested-condition"})
    assert "but this life is for 20 °C" in str(cold)
    assert (hot.decision, codes(hot)) == ("met", set())


@pytest.mark.parametrize(
    ("tested", "in_service", "is_unlike"),
    [
        ({}, "23 °C", False),
        ({}, "70 °F", False),
        ({}, "35 °C", True),
        ({}, "20 °C to 150 °C", True),
        ({"temperature": 150}, "155 °C", False),
        ({"temperature": -50}, "23 °C", True),
    ],
)
def test_one_series_is_at_its_columns_temperature_or_a_rooms(table, tested, in_service, is_unlike):
    analysis = fit(lives({-1: 200}).assign(**tested), **QUICK)
    life = analysis.service_life(table(f"Loads at {in_service}\n{BLOCKS}"))
    assert codes(life) == ({"untested-condition"} if is_unlike else set())


def test_a_temperature_of_curing_is_not_that_of_the_tests(table):
    results = lives(TEMPERATURES, "cure temperature").assign(R=-1)
    cured_hot = fit_conditions(results, "cure temperature", **QUICK).at(200)
    assert "untested-condition" in codes(cured_hot.service_life(table(f"At 200 °C\n{BLOCKS}")))


def test_the_diagram_raises_it_too_and_it_can_be_accepted(table):
    programme, path = fit_conditions(lives(RATIOS), "R", **QUICK), table(f"At 300 °C\n{BLOCKS}")
    assert programme.service_life(path, required_passes=1).decision == "open"
    accepted = programme.service_life(path, required_passes=1, accept=["untested-condition"])
    assert accepted.decision == "met"


def test_loads_that_are_chosen_by_their_temperature_are_at_it(cli, table):
    results = table(lives({-1: 200}).to_csv(index=False))
    loads = table("amplitude,count,temperature\n200,10,200\n200,10,20\n", "loads.csv")
    line = ["life", results, "--engine", "fast", "--material", "metal", "--loads", loads]
    hot, cold = (cli(*line, "--loads-where", f"temperature={t}") for t in (200, 20))
    assert "names 200 degrees" in hot.out + hot.err and cold.out.startswith("The safe life is")
