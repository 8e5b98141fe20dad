"""Results that cannot be what the lab meant are questioned, and good ones are not."""

import json
import math
from dataclasses import replace

import numpy as np
import pandas
import pytest
from scipy import stats

from bayes_split import Campaign, Group, fit, read_trials
from bayes_split.analysis.plausibility import Results, doubts
from bayes_split.core.alarms import Alarm
from bayes_split.core.question import Question
from bayes_split.life import Lives, fit_curves, read_lives
from bayes_split.studies.fatigue_labs import LIVES
from bayes_split.tables.life_units import life_factor

RNG = np.random.default_rng(0)
TIMED = [LIVES["knee"].test(s, RNG) for s in (260, 280, 310, 330, 350, 370) for _ in range(3)]


def sheet(heading, factor=1.0, flip=False):
    rows = (f"{g.stress},{g.cycles * factor:.10g},{g.failures ^ flip}\n" for g in TIMED)
    return f'stress,"{heading}",failed\n' + "".join(rows)


def alarms(groups, life=1e7, **more):
    found = doubts(Results(groups, Question(life=life), **more))
    return [text for text in found if isinstance(text, Alarm)]


@pytest.mark.parametrize(
    ("factor", "headings"),
    [
        (1, ["cycles (run-out 1e7)", "cycles (max. 10 Mio)", "life, stop at 2 million", "Nf"]),
        (1, ["cycles (limit 10^6)", "cycles [runout = 2x10^6]", "cycles (>1e7 = run-out)"]),
        (1, ["cycles (up to one million)", "cycles (max 1000 kcycles)", "N (5E6 run-out)"]),
        (1e3, ["kilocycles", "life (k)", "cycles x1000", "N/10^3", "kcycles (run-out 1e4)"]),
        (1e3, ["cycles (thousands)", "Zyklen in Tsd", "cycles (1,000)", "cycles_1e3"]),
        (1e6, ["N (x10^6)", "cycles [1e6]", "fatigue life ×10⁶", "Mio. Zyklen", "10^6 cycles"]),
        (1e6, ["life (million cycles, stop at 10)", "Mcycles", "N (10**6)"]),
    ],
)
def test_a_multiple_in_a_heading_is_its_unit_but_a_limit_is_not(factor, headings):
    assert {heading: life_factor(heading) for heading in headings} == dict.fromkeys(
        headings, factor
    )


@pytest.mark.parametrize(
    ("heading", "factor", "stated"),
    [
        ("cycles (stop at 10 million)", 1, "Rows: 18 new"),
        ("cycles (1e7)", 1, "too long for that unit"),
        ("kilocycles", 1e-3, "multiplied by 1,000"),
        ("2Nf", 2, "halved"),
        ("reversals to failure", 2, "halved"),
        ("2Nf (x10^3)", 2e-3, "multiplied by 1,000"),
    ],
)
def test_a_campaign_stores_true_cycles_and_states_any_conversion(
    cli, table, heading, factor, stated
):
    cli("init", "c", "--first-stress", 300, "--life", 1e7)
    assert stated in cli("record", "c", "--from", table(sheet(heading, factor))).err
    assert [g.cycles for g in Campaign.open("c").groups] == pytest.approx([g.cycles for g in TIMED])


def test_an_old_journal_with_impossible_lives_gets_one_alarm():
    campaign = Campaign(300, life=1e7, engine="fast")
    campaign.record_table([replace(group, cycles=1e7 * group.cycles) for group in TIMED[::6]])
    (alarm,) = campaign.estimate().alarms
    assert ("No rig runs so long" in alarm, "entry 2.1" in alarm) == (True, True)


@pytest.mark.parametrize(
    ("life", "unit", "factor", "words"),
    [
        (1e4, "cycles", 1, "far below"),
        (10, "cycles", 1, "far below"),
        (1e7, "kilocycles", 1e-3, "far above"),
        (1e7, "cycles", 1e-3, "far above"),
    ],
)
def test_a_design_life_in_another_unit_is_one_alarm(life, unit, factor, words):
    groups = [replace(group, cycles=factor * group.cycles) for group in TIMED]
    (alarm,) = alarms(groups, life, life_unit=unit)
    assert words in alarm


@pytest.mark.slow
@pytest.mark.guard
def test_a_design_value_above_every_test_is_an_alarm():
    groups = [Group(s, 1, 1, cycles=2e6 * (s / 100) ** -3) for s in (100, 105, 110, 120) * 5]
    found = fit(groups, life=1.5e5, material="metal", engine="fast").estimate()
    assert found.design_value > 120
    assert "above every stress tested" in " ".join(found.alarms)


@pytest.mark.parametrize("factor", [1e-3, 1e3])
def test_a_life_far_from_its_fellows_is_named_once_with_its_row(table, factor):
    last = TIMED[-1]
    found = fit(
        table(f"{sheet('cycles')}370,{last.cycles * factor:.0f},1\n"), life=1e7, engine="fast"
    )
    (text,) = (text for text in found.estimate().warnings if "far out of line" in text)
    assert (isinstance(text, Alarm), "(row 20)" in text) == (True, True)


@pytest.mark.parametrize("command", ["fit", "fit --life 1e7", "life --material metal"])
def test_reversed_outcomes_are_an_alarm(cli, table, command):
    name, *flags = command.split()
    text = sheet("cycles", flip=True).replace("260,10000000", "260,12000000")
    printed = cli(name, table(text), *flags, "--engine", "fast").out
    assert printed.count("Check this first: The outcomes look reversed") == 1


def test_strengths_piled_at_the_top_are_an_alarm():
    values = np.sort(stats.norm(500, 25).rvs(40, random_state=3))
    tied, squeezed = values.clip(max=510), np.minimum(values, 480 + 0.1 * (values - 480))
    found = [alarms(list(map(Group.measured, own)), None) for own in (values, tied, squeezed)]
    assert [["piled at the top" in text for text in own] for own in found] == [[], [True], [True]]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("record c --failures 1 --cycles 6.4e7", "far beyond"),
        ("record c --failures 1 --cycles 1.25", "very short"),
        ("record c --failures 0 --specimens 300", "far more than"),
        ("record c --failures 0 --specimens 1 --cycles 6e5", "far short"),
        ("correct c --id A --failures 0 --reason x", "far short"),
        ("correct c --id A --cycles 6.02e8 --reason x", "far beyond"),
        ("correct c --id A --cycles 7e5 --reason x", None),
        ("record c --failures 1 --cycles 9e6", None),
        ("record c --failures 0 --specimens 1", None),
    ],
)
def test_what_is_typed_is_held_to_the_advice_and_the_design_life(cli, line, words):
    cli("init", "c", "--first-stress", 300, "--life", 1e7, "--group-size", 3, "--engine", "fast")
    cli("record", "c", "--failures", 1, "--cycles", 602_000, "--id", "A")
    warnings = json.loads(cli(*line.split(), "--json").out)["warnings"]
    assert [words in text for text in warnings] == ([True] if words else [])


def test_a_safe_life_takes_no_fatigue_limit_on_trust():
    stress = np.repeat([100, 110, 130, 170, 240], 4)
    cycles = 4e9 * (stress - 70.0) ** -2 * RNG.lognormal(0, 0.1, 20)
    blend = fit_curves(Lives(stress, cycles, np.ones(20)), ["stromeyer"], engine="fast")
    median, safe, _ = blend.life([40, 50], 1e-3)
    assert (median == math.inf).all()
    # Haibach's line from the longest test, with a slope that the failures bracket.
    k = -np.polyfit(np.log(stress), np.log(cycles), 1)[0]
    assert cycles.max() < safe[1] < safe[0] < cycles.max() * (100 / 40) ** (2 * k - 1)


def test_the_checks_are_quiet_on_real_series(shared):
    for name in ("welds", "printed_metals", "composites"):
        alarmed = []
        for _, rows in pandas.read_csv(shared / "materials" / f"{name}.csv").groupby("series"):
            groups = [Group(r.stress, 1, r.failed, cycles=r.cycles) for r in rows.itertuples()]
            alarmed.append(bool(alarms(groups, 2e6)))
        assert np.mean(alarmed) <= 0.02


def test_the_checks_are_quiet_on_the_public_tables(shared):
    data = shared / "data"
    for name in ("laminate_panel", "nelson_superalloy", "shen_inconel", "pylife_test_data"):
        flags = {"runout_cycles": 1e7} if "pylife" in name else {}
        lives = read_lives(data / f"{name}.csv", **flags)
        groups = read_trials(data / f"{name}.csv", lives=True, **flags).groups
        assert alarms(groups, lives.cycles.max(), life_unit=lives.cycles_name) == []
    for name in ("gorla2017_steel751", "smith_naylor_glass_fibre", "nist_ceramic_strength"):
        assert alarms(read_trials(data / f"{name}.csv").groups, None) == []
