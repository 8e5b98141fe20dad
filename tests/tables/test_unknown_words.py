"""Over results that are used, a word or a factor that is not understood is an alarm."""

import pytest
from support import codes_in

from bayes_split import read_trials


def read(table, stress="stress", cycles="cycles", **options):
    text = f'"{stress}","{cycles}",failed,zzz (x7)\n300,1e5,1,4\n250,4e5,1,9\n200,2e6,0,2\n'
    return read_trials(table(text), lives=True, **options)


@pytest.mark.parametrize(
    "headings",
    [
        {"stress": "Stress x10"},
        {"stress": "Stress/10"},
        {"stress": "Stress (MPa rms)"},
        {"stress": "stress (thousands)"},
        {"stress": "Stress swing"},
        {"cycles": "cycles (lakh)"},
        {"cycles": "cycles x 50"},
        {"cycles": "циклы (тыс.)", "cycles_column": "2"},
    ],
    ids=str,
)
def test_what_is_not_understood_is_an_alarm(table, headings):
    assert codes_in(read(table, **headings).warnings) == ["unknown-heading"]


@pytest.mark.parametrize(
    ("stress", "cycles", "unit"),
    [
        ("ksi stress", "Cycles to failure, Nf", "ksi"),
        ("Stress (R=0.1) [MPa]", "cycles (run-out at 1e7)", "MPa"),
        ("Nominal stress range at 20 °C (MPa)", "No. of cycles", "MPa"),
        ("stress (hbar)", "Lastspielzahl N [-]", "hbar"),
        ("Δσ/2 (N/mm²)", "2Nf", "N/mm²"),
    ],
)
def test_usual_headings_raise_none_and_keep_their_unit(table, stress, cycles, unit):
    found = read(table, stress, cycles)
    assert (codes_in(found.warnings), found.unit) == ([], unit)


def test_a_column_that_is_named_may_be_called_anything(table):
    found = read(
        table, "naprężenie próbki (MPa)", "liczba cykli", stress_column="1", cycles_column="2"
    )
    assert found.warnings == ()


def test_counts_are_held_to_it_too(table):
    found = read_trials(table("stress,tested,failed (cumulative)\n200,10,1\n250,10,6\n"))
    assert codes_in(found.warnings) == ["unknown-heading"]
