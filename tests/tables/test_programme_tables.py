"""Which rows of a table were tested at which condition."""

import numpy as np
import pandas
import pytest
from programmes import QUICK, RATIOS, STRESS, TEMPERATURES, codes, lives
from support import refused

from bayes_split import fit, fit_conditions, read_trials

WITH_COMPRESSION = {10: 120, -1: 200, 0.1: 140}


def read(table, over="R", **options):
    """Return each condition's label and its stresses. Nothing is sampled."""
    fits = fit_conditions(table, over, **QUICK | options).fitted.separate
    return {one.label: [g.stress for g in own.evidence.groups] for one, own in fits.items()}


def as_ends(table):
    mean = table[STRESS] * (1 + table.R) / (1 - table.R)
    ends = {"max stress (MPa)": mean + table[STRESS], "min stress (MPa)": mean - table[STRESS]}
    return table.assign(**ends).round(2).drop(columns=STRESS)


def assert_same(found, expected):
    assert list(found) == list(expected)
    for label, stresses in expected.items():
        assert found[label] == pytest.approx(stresses, rel=1e-3)


def test_ratios_run_from_compression_to_tension():
    assert list(read(lives({0.5: 100, -1: 200, 10: 120, -2: 190}))) == ["10", "-2", "-1", "0.5"]


def test_maxima_and_minima_give_the_ratios_and_the_amplitudes():
    table = lives(WITH_COMPRESSION)
    assert_same(read(as_ends(table)), read(table))
    assert_same(read(as_ends(table).drop(columns="R")), read(table))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_peak_in_compression_is_its_larger_end(sign):
    table = lives(WITH_COMPRESSION)
    ends = as_ends(table)
    peaks = np.where(table.R > 1, sign * ends["min stress (MPa)"], ends["max stress (MPa)"])
    found = read(table.drop(columns=STRESS).assign(**{"max stress (MPa)": peaks}))
    assert_same(found, read(table))


def test_negative_peaks_below_a_ratio_of_minus_one_are_the_compression():
    table = lives({-2: 190, 0.1: 140})
    ends = as_ends(table)
    peaks = np.where(table.R < -1, ends["min stress (MPa)"], ends["max stress (MPa)"])
    found = read(table.drop(columns=STRESS).assign(**{"max stress (MPa)": peaks}))
    assert_same(found, read(table))


def test_one_condition_may_be_written_in_several_ways():
    table = lives(TEMPERATURES, "temperature").astype({"temperature": str})
    table.loc[:2, "temperature"] = ["20 °C", "20°C", "20.0"]
    assert [len(own) for own in read(table, "temperature").values()] == [6, 6, 6]
    table = lives(RATIOS)
    table.loc[7:8, "R"] = [0.098, 0.102]
    assert list(read(table)) == ["-1", "0.1", "0.5"]


@pytest.mark.parametrize("word", ["RT", "400 K"])
def test_a_word_or_another_unit_gets_its_row_and_no_line(word):
    table = lives({word: 300, "100 °C": 270, "200 °C": 220}, "temperature (°C)")
    found = fit_conditions(table, "temperature (°C)", **QUICK)
    assert found.at(word).estimate().design_value > found.at(200).estimate().design_value
    with refused(f"holds '{word}'"):
        found.at(150)


def test_a_condition_that_cannot_be_read_is_named_and_holds_claims_back():
    table = lives(TEMPERATURES, "T")
    table.loc[7, STRESS] = -5
    found = fit_conditions(table, "T", required=50, **QUICK)
    assert "T = 100 has no answer" in str(found)
    assert "still open while an alarm stands (rows-left-out)" in str(found)
    assert list(found.to_frame().alarms) == ["", "rows-left-out", ""]
    assert codes(found.at(150).estimate()) == {"untested-condition"}
    with refused("T = 100 has no answer"):
        found.at(100)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.assign(R=0.1), "there is no programme"),
        (lambda t: t.assign(R=np.linspace(-1, 0.8, len(t))), "write the nominal values"),
        (lambda t: t.assign(R=t.R.where(t.index != 3)), "no value under 'R' in row"),
        (lambda t: t.assign(R=t.R.replace(0.5, 1)), "is no stress ratio"),
        (lambda t: t.drop(columns="R"), "--over"),
    ],
)
def test_a_column_that_gives_no_conditions_is_refused(change, message):
    with refused(message):
        read(change(lives(RATIOS)))


def test_a_scale_that_does_not_suit_the_column_is_refused():
    with refused("their own scale"):
        read(lives(RATIOS), scale="linear")
    with refused("no logarithm"):
        read(lives({-20: 300, 20: 280}, "T"), "T", scale="log")
    with pytest.raises(TypeError, match="materal"):
        read(lives(RATIOS), materal="metal")


def test_strengths_and_outcomes_make_programmes_too():
    rng, values = np.random.default_rng(0), np.repeat([20, 120], 20)
    strength = (520 - values) * rng.lognormal(0, 0.03, 40)
    found = fit_conditions(
        pandas.DataFrame({"T": values, "strength": strength}), "T", engine="fast"
    )
    assert found.at(70).estimate().median[0] == pytest.approx(np.sqrt(500 * 400), rel=0.02)
    stress = (520 - values) * np.tile([0.94, 0.98, 1.02, 1.06], 10)
    table = pandas.DataFrame({"T": values, "stress": stress, "failed": (strength < stress) * 1})
    found = fit_conditions(table, "T", material="metal", engine="fast")
    assert 200 < found.at(70).estimate().design_value < np.sqrt(500 * 400) * np.exp(-3.09 * 0.03)


def test_the_alarm_on_pooled_conditions_advises_a_programme():
    for table, over in ((lives(RATIOS), "R"), (lives(TEMPERATURES, "temperature"), "temperature")):
        alarms = fit(table, **QUICK).estimate().alarms
        assert any(f'fit_conditions(..., over="{over}")' in alarm for alarm in alarms)


def test_conditions_are_read_as_other_numbers_are():
    assert list(read(lives({"-1E+00": 200, "1E-01": 140}))) == ["-1", "0.1"]
    assert list(read(lives({"40-": 300, "20": 290, "1 200": 50}, "T"), "T")) == [
        "20",
        "1200",
        "40-",
    ]


def test_near_ratios_that_matter_stay_apart():
    assert list(read(lives({0.7: 60, 0.72: 58, 0.9: 25, 0.92: 20}))) == [
        "0.7",
        "0.72",
        "0.9",
        "0.92",
    ]


def test_negative_peaks_are_never_taken_for_tension():
    table = lives(RATIOS).rename(columns={STRESS: "peak stress (MPa)"})
    table.loc[table.R == 0.1, "peak stress (MPa)"] *= -1
    found = fit_conditions(table, "R", **QUICK)
    assert "its stresses are negative, as they are at R = 10" in str(found)
    assert codes(found) == {"rows-left-out"}
    assert fit(table[table.R == 0.1], **QUICK).estimate().ratio == 10


def test_rows_whose_ends_contradict_their_ratio_raise_an_alarm():
    table = as_ends(lives(RATIOS))
    table.loc[[12, 14], "R"] = 0.1
    assert "pooled-ratios" in codes(fit_conditions(table, "R", **QUICK).at(0.1).estimate())
    one = read_trials(table[table.R == 0.1], lives=True, stress_column="max stress (MPa)")
    assert "pooled-ratios" in codes(fit(one, **QUICK).estimate())


@pytest.mark.parametrize(("usual", "other"), [("MPa", "ksi"), ("amplitude", "range")])
def test_a_column_of_units_or_measures_must_agree(usual, other):
    table = lives(TEMPERATURES, "T")
    assert not codes(fit_conditions(table.assign(kind=usual), "T", **QUICK))
    with refused(f"more than one .*: {usual}, {other}"):
        read(table.assign(kind=np.where(table["T"] == 200, other, usual)), "T")
    one = table[table["T"] == 200].assign(kind=other)
    assert codes(fit(one, **QUICK).estimate()) == {"unknown-heading"}


def test_conditions_take_the_tables_decimal_mark(table):
    text = lives({"-40": 300, "20": 290, "1.000": 60}, "T").to_csv(
        sep=";", decimal=",", index=False
    )
    assert list(read(table(text), "T")) == ["-40", "20", "1000"]
