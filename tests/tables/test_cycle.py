"""What the stress means is read from the table, and travels with the results."""

import json

import pytest
from support import WELDS, WELDS_CSV, codes, refused

from bayes_split import Campaign, compare, fit, read_trials
from bayes_split.core.measures import ratio_in

WELD = {"life": 2e6, "material": "weld", "engine": "fast"}
FLAGS = ["--life", 2e6, "--material", "weld", "--engine", "fast"]
MEANS = {"amplitude": 40, "mean": 50, "count": 100}


def lives(heading, **columns):
    """The welds under another heading, with columns that follow from the stress and the row."""
    rows = [
        [group.stress, group.cycles, "failed", *(f(group.stress, i) for f in columns.values())]
        for i, group in enumerate(WELDS)
    ]
    header = [heading, "cycles", "result", *(name.replace("_", " ") for name in columns)]
    return "".join(";".join(map(str, row)) + "\n" for row in [header, *rows])


@pytest.mark.parametrize(
    ("text", "ratio"),
    [
        ("R = -1", -1),
        ("R=−1 (fully reversed)", -1),
        ("axial, R: 0,1", 0.1),
        ("0.5", 0.5),
        ("R = 0.1 and -1", None),
        ("R = 0.15 to 0.5", None),
        ("R = 0.1, R = -1", None),
        ("tension", None),
        ("see sheet 3", None),
    ],
)
def test_a_ratio_is_read_from_text_only_if_it_is_just_one(text, ratio):
    assert ratio_in(text) == ratio


@pytest.mark.parametrize(
    ("heading", "columns", "ratio"),
    [
        ("stress range", {"R": lambda s, i: -1}, -1),
        ("stress range", {"stress_ratio": lambda s, i: "0,1" if i == 0 else ""}, 0.1),
        ("stress range at R=0.5", {}, 0.5),
        ("Pmax", {"Pmin": lambda s, i: round(s / 10)}, 0.1),
        ("stress amplitude", {"mean_stress": lambda s, i: 3 * s}, 0.5),
        ("stress range", {"max_stress": lambda s, i: s}, 0),
        ("stress range", {"R_(mm)": lambda s, i: 5, "time_(min)": lambda s, i: 7}, None),
    ],
)
def test_the_ratio_comes_from_a_column_a_heading_or_the_ends(table, heading, columns, ratio):
    found = read_trials(table(lives(heading, **columns)), lives=True, stress_column="1")
    assert found.ratio == ratio and not found.warnings


def test_columns_that_disagree_are_refused(table):
    with refused("'R' says R = -1, but the ratio of its stresses says R = 0.1"):
        columns = {"min_stress": lambda s, i: s / 10, "R": lambda s, i: -1}
        read_trials(table(lives("max stress", **columns)), stress_column="1")


@pytest.mark.parametrize(
    ("heading", "column", "weakest"),
    [
        ("Pmax", {"Pmin": lambda s, i: -s if i % 2 else s / 10}, "R = -1, which has the widest"),
        ("amplitude", {"mean_stress": lambda s, i: s * (i % 2)}, "R = 0, which has the highest"),
    ],
)
def test_pooled_ratios_are_an_alarm_that_names_the_weaker(table, heading, column, weakest):
    (alarm,) = read_trials(table(lives(heading, **column)), lives=True, stress_column="1").warnings
    assert alarm.code == "pooled-ratios" and f"too high for {weakest}" in alarm


def test_one_mean_stress_is_no_alarm_until_loads_are_converted_at_one_ratio(table):
    path = table(lives("stress amplitude", mean_stress=lambda s, i: 300))
    analysis = fit(read_trials(path, lives=True, stress_column="1"), **WELD)
    assert not analysis.estimate().alarms
    assert codes(analysis.service_life(MEANS, ratio=0.3)) == ["untested-ratio"]
    with refused("table says R = 0.2 to 0.519, but --ratio says R = -1"):
        analysis.service_life(MEANS, ratio=-1)


def test_the_tables_ratio_is_used_by_every_route_and_another_is_refused(cli, table, tmp_path):
    path = table(lives("stress range", R=lambda s, i: -1))
    campaign, described = Campaign(150, **WELD), Campaign(150, stress_is="range", **WELD)
    campaign.record_table(path)
    described.record_table(WELDS)
    described.set_details(stress_ratio="R = -1")
    cli("export", path, *FLAGS, "-o", "export.csv")
    expected = fit(WELDS, **WELD).service_life(MEANS, stress_is="range", ratio=-1).safe_passes
    routes = [fit(one, **WELD) for one in (path, tmp_path / "export.csv", campaign.to_frame())]
    for analysis in (*routes, campaign.analysis, described.analysis):
        assert analysis.service_life(MEANS).safe_passes == pytest.approx(expected, rel=0.35)
        with refused("says R = -1, but --ratio says R = 0.1"):
            analysis.service_life(MEANS, ratio=0.1)
        with refused("says range, but --stress-is says amplitude"):
            analysis.design_curve(stress_is="amplitude")
    with refused("details says R = 0.1"):
        campaign.set_details(stress_ratio="0.1")
    line = "report", path, *FLAGS, "-o", "r.html", "--detail", "stress_ratio=0.1"
    assert "details says R = 0.1" in cli(*line, status=2).err


def test_a_campaign_keeps_its_measure_until_that_import_is_undone(table):
    ranges, amplitudes = table(WELDS_CSV), table(lives("stress amplitude (MPa)"), "a.csv")
    campaign = Campaign(150, **WELD)
    campaign.record_table(ranges)
    with refused(r"campaign says range, but a\.csv says amplitude"):
        campaign.record_table(amplitudes, again=True)
    with refused("the range of its cycle, and the other the amplitude"):
        compare(campaign, fit(amplitudes, **WELD))
    campaign.undo()
    campaign.record_table(amplitudes)
    assert campaign.estimate().stress_is == "amplitude"


def test_a_campaign_of_peaks_gets_no_weld_class(cli, tmp_path):
    campaign = Campaign(150, unit="MPa", **WELD)
    campaign.record_table(WELDS)
    campaign.save(tmp_path / "c")
    for word, class_for in (("peak", None), ("range", "stated")):
        found = json.loads(cli("fit", "c", "--stress-is", word, "--json").out)
        assert found["sn_lines"]["fixed_slope"]["class_for"] == class_for


def test_batches_are_compared_only_at_one_ratio_and_in_one_measure():
    def batch(**told):
        return fit(WELDS, **WELD, **told)

    with refused("new batch was tested at R = -1, and the old one at R = 0.1"):
        compare(batch(ratio=-1), batch(ratio=0.1))
    both = compare(batch(stress_is="range"), batch(), margin=0.5)
    assert (both.decision, codes(both)) == ("open", ["unlike-cycles"])


def test_life_takes_a_campaign_to_the_answer_of_fit(cli, table):
    cli("init", "c", "--first-stress", 150, *FLAGS)
    assert "no result yet" in cli("life", "c", status=2).err
    cli("record", "c", "--from", table(WELDS_CSV))
    curve, plain = (json.loads(cli(name, "c", "--json").out) for name in ("life", "fit"))
    assert curve["design_value"] == plain["design_value"] and curve["lives"]
    cli("record", "c", "--failures", 1, "--specimens", 1, "--stress", 180)
    assert "entry 3: an S-N curve needs" in cli("life", "c", status=2).err


def test_a_column_that_gave_the_ratio_is_not_called_ignored(table):
    text = lives("stress range", R=lambda *_: 0.1, rig=lambda *_: "A")
    summary = read_trials(table(text), lives=True).summary
    assert "(at R = 0.1)" in summary and "ignored 'rig'." in summary
