"""Loads that name a temperature or another condition are held to that of the tests."""

import numpy as np
import pandas
import pytest
from programmes import QUICK, RATIOS, TEMPERATURES, codes, lives

from bayes_split import fit, fit_conditions, read_trials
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
        ("# temp_degC=400", 400, "C"),
        ("temperature_F: 400", 400, "F"),
        ("Tmax = 400", 400, ""),
        ("Service: 400 Celsius", 400, "C"),
        ("Oil 400 oC", 400, "C"),
        ("Temperature of the part on 2026-12-01: 400", 400, ""),
        ("minus 20 °C", -20, "C"),
        ("loads_400C", 400, "C"),
        ("Tempered at 600 °C, and used at 150 °C", 150, "C"),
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
        ({}, "-40 to 20 °C", True),
        ({}, "a temperature of 20 to 150", True),
        ({"temperature (°F)": 300}, "150 °C", False),
        ({"temperature (°F)": 300}, "300 °C", True),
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


@pytest.fixture(scope="module")
def in_a_room():
    return fit(lives({-1: 200}), **QUICK)


def test_a_loggers_channel_is_read_to_its_end_though_it_is_set_aside(in_a_room, table):
    history = pandas.DataFrame({"stress": np.tile([-200, 200], 1000), "Temp 1 (°C)": 21.5})
    for last, expected in (
        (24, set()),
        (400, {"untested-condition"}),
        (-40, {"untested-condition"}),
    ):
        history.iloc[-1, 1] = last
        path = table(history.to_csv(index=False))
        life = in_a_room.service_life(path, loads_column="stress", loads_ignore="2")
        assert codes(life) == expected


def test_the_names_of_a_file_and_of_its_sheet_count(in_a_room, table, tmp_path):
    named = table(BLOCKS, "duty_400C.csv")
    pandas.read_csv(named).to_excel(tmp_path / "duty.xlsx", sheet_name="400 °C", index=False)
    pandas.read_csv(named).to_excel(tmp_path / "day.xlsx", sheet_name="Day's 400 °C", index=False)
    for path in (named, tmp_path / "duty.xlsx", tmp_path / "day.xlsx"):
        assert codes(in_a_room.service_life(path)) == {"untested-condition"}
    assert not codes(in_a_room.service_life(table(BLOCKS, "temp_2.csv")))


def test_tests_that_are_chosen_by_their_temperature_are_at_it(table):
    results = lives(TEMPERATURES, "temperature").assign(R=-1)
    hot = fit(read_trials(results, where="temperature=200", lives=True), **QUICK)
    assert not codes(hot.service_life(table(f"At 200 °C\n{BLOCKS}")))
    assert codes(hot.service_life(table(f"At 20 °C\n{BLOCKS}"))) == {"untested-condition"}


@pytest.mark.parametrize(
    ("over", "values", "title", "is_unlike"),
    [
        ("thickness (mm)", (10, 50), "Plate thickness: 50", True),
        ("thickness (mm)", (10, 50), "Flange t = 100 mm", True),
        ("thickness (mm)", (10, 50), "Thickness 10.0 mm on run 7", False),
        ("thickness (mm)", (10, 50), "Run 7", False),
        ("environment", ("air", "seawater"), "Environment: seawater", True),
        ("environment", ("air", "seawater"), "Environment: Air", False),
    ],
)
def test_any_other_condition_of_a_programme_is_looked_for(table, over, values, title, is_unlike):
    results = lives(dict(zip(values, (200, 180))), over).assign(R=-1)
    first = fit_conditions(results, over, **QUICK).at(values[0])
    life = first.service_life(table(f"{title}\n{BLOCKS}"))
    assert codes(life) == ({"untested-condition"} if is_unlike else set())


@pytest.mark.parametrize(
    ("title", "is_unclear"),
    [
        ("R=0,5", True),
        ("Lastkollektiv, R = 0,5", True),
        ("Factor 1,5", True),
        ("Preload 250 MPa", True),
        ("Dead load 250 MPa superimposed", True),
        ("All stresses in ksi", True),
        ("Lastkollektiv, R = -1", False),
        ("Factor 1,0", False),
        ("Preload 0 MPa", False),
        ("Units: N/mm2", False),
    ],
)
def test_a_title_that_may_change_the_loads_is_an_alarm(in_a_room, table, title, is_unclear):
    life = in_a_room.service_life(table(f"{title}\namplitude (MPa),count\n200,10\n150,100\n"))
    assert codes(life) == ({"unclear-loads"} if is_unclear else set())
