"""Is the new batch worse?"""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import stats
from support import WELDS_CSV, refused

from bayes_split import Campaign, Group, InputError, compare, fit

FAST = "--engine", "fast"
SCORES = stats.norm.ppf((np.arange(12) + 0.5) / 12)[np.argsort(np.arange(12) * 5 % 12)]


def lives(factor=1.0, k=5.0, stresses=(240, 300, 380), sd=0.2):
    """Twelve lives about a line through 200,000 cycles at `factor` times 300."""
    tests = zip(np.resize(stresses, 12), SCORES)
    return [
        Group(s, 1, 1, cycles=2e5 * (s / 300 / factor) ** -k * np.exp(sd * z)) for s, z in tests
    ]


@cache
def curve(life=2e5, **options):
    return fit(lives(**options), life=life, material="metal", engine="fast")


@cache
def broken(mean=400, sd=20, size=60, **options):
    values = stats.norm.ppf((np.arange(size) + 0.5) / size, mean, sd)
    return fit(map(Group.measured, values), engine="fast", **options)


def test_the_ratios_of_strength_and_of_life_are_those_that_were_built_in():
    both = compare(curve(factor=0.85), curve(), margin=0.05)
    for (estimate, low, high), truth in ((both.median_ratio, 0.85), (both.life_ratio, 0.85**5)):
        assert low < truth < high and estimate == pytest.approx(truth, rel=0.04)
    assert both.point_ratio[1] < 0.85 < both.point_ratio[2]
    assert (both.decision, both.life, both.warnings) == ("worse", 2e5, ())
    assert both.chance_weaker > 0.99 and "is worse than" in str(both)
    assert compare(curve(), curve(factor=0.85), margin=0).decision == "no worse"


def test_a_batch_against_itself_is_a_coin_toss_and_not_a_certainty():
    both = compare(curve(), curve(), margin=0)
    assert both.chance_weaker == pytest.approx(0.5, abs=4 * 0.5 / np.sqrt(4000))
    assert both.decision == "open" and both.median_ratio[1] < 0.99
    assert compare(curve(), curve()).decision is None


def test_the_interval_of_measured_medians_has_the_textbook_width():
    _, low, high = compare(broken(), broken()).median_ratio
    error = np.sqrt(2 * np.pi / 2 / 60) * 20 / 400
    assert np.log(high / low) / 2 == pytest.approx(1.645 * error, rel=0.2)


@pytest.mark.parametrize(
    ("mean", "margin", "word"),
    [(380, 0.01, "worse"), (380, 0.05, "open"), (380, 0.09, "no worse"), (420, 0, "no worse")],
)
def test_the_margin_decides(mean, margin, word):
    assert compare(broken(mean), broken(), margin=margin).decision == word


def test_at_an_all_fire_point_it_is_worse_to_need_more():
    both = compare(broken(440, alpha=0.99), broken(alpha=0.99), margin=0.02)
    assert both.decision == "worse" and both.chance_weaker > 0.99


def test_the_same_median_with_more_scatter_is_not_passed():
    both = compare(broken(sd=45, size=200), broken(size=200), margin=0.05)
    assert both.decision == "open" and both.chance_within_margin > 0.95
    assert "its scatter" in both.warnings[0] and "scatters differ" in both.warnings[1]
    assert compare(broken(size=200), broken(sd=45, size=200), margin=0.05).decision == "no worse"


def test_a_flatter_curve_is_not_passed_on_its_slope_alone():
    both = compare(curve(7e5, factor=0.93, k=11), curve(7e5), margin=0.05)
    assert both.decision == "open" and both.chance_within_margin > 0.95
    assert "different slope" in both.warnings[0] and "slopes differ" in " ".join(both.warnings)


def test_with_like_slopes_it_is_the_design_life_alone_that_decides():
    new, old = curve(7e5, factor=0.99, k=5.6), curve(7e5)
    among_the_lives = compare(curve(factor=0.99, k=5.6), curve()).median_ratio[1]
    margin = 1 - compare(new, old).median_ratio[1] + 0.002
    assert among_the_lives < 1 - margin
    assert compare(new, old, margin=margin).decision == "no worse"


def test_lives_that_hardly_overlap_and_the_shorter_design_life_are_named():
    both = compare(curve(1e5, stresses=(450, 520, 600)), curve())
    assert both.life == 1e5
    assert any("hardly overlap" in text for text in both.warnings)
    assert "life-beyond-tests" in [alarm.code for alarm in both.alarms]
    just_beyond = compare(curve(5e4, stresses=(450, 520, 600)), curve())
    assert "extrapolated" in just_beyond.warnings[-1] and not just_beyond.alarms


def test_lives_in_thousands_are_compared_in_cycles(table):
    rows = "".join(f"{group.stress},{group.cycles / 1000},1\n" for group in lives())
    thousands = fit(
        table("stress,kilocycles,failed\n" + rows), life=200, material="metal", engine="fast"
    )
    both = compare(thousands, curve())
    assert both.median_ratio[0] == pytest.approx(1, abs=0.01)
    assert both.life_ratio[0] == pytest.approx(1, abs=0.05) and both.life == 200
    assert compare(thousands, curve(), margin=0.15).decision == "no worse"
    assert compare(curve(), thousands, margin=0.15).decision == "no worse"


def test_a_slip_in_either_batch_is_named():
    slipped = [replace(lives()[0], cycles=300), *lives()[1:]]
    both = compare(curve(), fit(slipped, life=2e5, material="metal", engine="fast"))
    assert both.warnings[0].startswith("In the old batch: A life is far out of line")


def test_unlike_batches_are_refused():
    for new, old, words in (
        (broken(unit="ksi"), broken(unit="MPa"), "Convert one"),
        (broken(alpha=0.01), broken(), "differ in --alpha"),
        (broken(size_ratio=2), broken(), "differ in --size-ratio"),
        (curve(), broken(), "Only one batch"),
        ("new.csv", broken(), "not a str"),
        (Campaign(380), broken(), "both outcomes"),
    ):
        with refused(words):
            compare(new, old)
    with pytest.raises(InputError, match="is a share below 1"):
        compare(broken(), broken(), margin=5)


def test_ranges_are_not_compared_with_amplitudes(table):
    ranges, amplitudes = (
        fit(table(WELDS_CSV.replace("range", word), f"{word}.csv"), life=1e6, engine="fast")
        for word in ("range", "amplitude")
    )
    with pytest.raises(InputError, match="the range of its cycle, and the other the amplitude"):
        compare(ranges, amplitudes)
    assert compare(ranges, ranges).median_ratio[0] == pytest.approx(1, abs=0.02)


def rows(groups, supplier):
    return "".join(f"{group.stress},{group.cycles:.0f},1,{supplier}\n" for group in groups)


HEAD = "stress,cycles,failed,supplier\n"


def test_by_uses_one_life_and_the_baseline_that_is_named(cli, table):
    file = table(HEAD + rows(lives(0.85), "new") + rows(lives(), "old"))
    line = "life", file, "--by", "supplier", "--material", "metal", *FAST
    printed = cli(*line, "--baseline", "old", "--margin", 0.05, "--plot", "p.png", "--details").out
    assert printed.startswith("supplier new is worse than supplier old")
    assert printed.count(f"{max(group.cycles for group in lives(0.85)):,.0f} cycles") == 5
    assert "Unknown baseline 'x'" in cli(*line, "--baseline", "x", status=2).err
    assert "--by" in cli("fit", file, "--margin", 0.05, status=2).err
    assert (
        "own model" in cli("fit", file, "--by", 4, "--margin", 0, "--method", "mle", status=2).err
    )


def test_plain_by_gives_the_ratios_and_keeps_the_standards_rows(cli, table):
    values = 400 + 20 * SCORES
    text = "".join(f"{f * v:.1f},{name}\n" for name, f in (("a", 1), ("b", 1.2)) for v in values)
    line = "fit", table("strength,supplier\n" + text), "--by", "supplier", *FAST
    answer = json.loads(cli(*line, "--json").out)
    assert [batch["comparison"] is None for batch in answer["batches"]] == [True, False]
    assert (answer["baseline"], answer["decision"]) == ("a", None)
    assert answer["median_ratio"][0] == pytest.approx(1.2, abs=0.02)
    assert "B-basis (10%)" in cli(*line, "--details").out


@pytest.mark.slow
@pytest.mark.guard
def test_a_campaign_is_compared_with_a_table_in_a_report(cli, table, tmp_path):
    campaign = Campaign(270, life=2e5, total=12, material="metal")
    campaign.save(tmp_path / "new")
    campaign.record_table([replace(g, cycles=round(g.cycles)) for g in lives(1.15)], again=True)
    old = table(HEAD + rows(lives(), "old") + rows(lives(2), "other"), "old.csv")
    flags = "--life", 2e5, "--material", "metal", "--where", "supplier=old", "--margin", 0.02
    answer = json.loads(cli("compare", "new", old, *flags, *FAST, "-o", "r.html", "--json").out)
    assert (
        answer["decision"] == "no worse"
        and answer["median_ratio"][1] < 1.15 < answer["median_ratio"][2]
    )
    assert answer["verdict"] in (tmp_path / "r.html").read_text("utf-8")
    assert "one file" in cli("compare", old, old, status=2).err


def test_a_batch_whose_scatter_is_surely_larger_is_not_passed_however_wide_the_margin():
    both = compare(broken(sd=30, size=200), broken(size=200), margin=0.6)
    assert both.decision == "open" and "its scatter" in both.warnings[0]


def test_with_lives_a_ratios_interval_is_a_quarter_wider_than_the_two_posteriors_give():
    new, old = curve(factor=0.85), curve()
    rng = np.random.default_rng(0)
    new_points, old_points = (
        rng.choice(posterior.log_point, 40_000, p=posterior.weights)
        for posterior in (new.fitted.posterior, old.fitted.posterior)
    )
    plain = np.ptp(np.quantile(new_points - old_points, [0.05, 0.95]))
    _, low, high = compare(new, old).point_ratio
    assert np.log(high / low) == pytest.approx(1.25 * plain, rel=0.08)


def test_a_doubtful_new_tail_widens_the_ratio_downwards():
    """A 0.1% point is known less well below its estimate than above, and so is this ratio."""
    firm = fit(lives(), life=2e5, family="lognormal", scatter=0.04, slope=5, engine="fast")
    ratio, low, high = compare(fit(lives(), life=2e5, engine="fast"), firm).point_ratio
    assert ratio / low > (high / ratio) ** 1.5
