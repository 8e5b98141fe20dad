"""Medians, all-fire points, falling responses, batches and the standard tests at the bench."""

import itertools
import json
import math

import numpy as np
import pytest
from scipy import stats
from support import STAIRCASE, STAIRCASE_CSV, STAIRCASE_GROUPS, refused, run_to_end

from bayes_split import Campaign, Group, fit, read_trials
from bayes_split.comparison import dixon_mood
from bayes_split.reporting.report import write_report

LAW = stats.norm(100, 8)


def exact(law, falling=False, count=20_000):
    shares = {s: law.sf(s) if falling else law.cdf(s) for s in (85, 92, 100, 108, 115)}
    return [Group(s, count, round(count * share)) for s, share in shares.items()]


@pytest.mark.parametrize("falling", [False, True])
@pytest.mark.parametrize("alpha", [0.001, 0.5, 0.999])
def test_any_share_is_found_and_bounded_on_its_safe_side(alpha, falling, tmp_path):
    analysis = fit(
        exact(LAW, falling), alpha=alpha, falling=falling, family="normal", engine="fast"
    )
    found, truth = analysis.estimate(), LAW.isf(alpha) if falling else LAW.ppf(alpha)
    assert found.lower_bound < truth < found.upper_bound < 1.01 * found.lower_bound
    assert (found.median[0], found.scatter[0]) == pytest.approx((100, 0.08), rel=3e-3)
    assert found.predictive_stress == pytest.approx(truth, rel=2e-3)
    words = {
        (0.001, False): "Design to 75.0",
        (0.001, True): "or more: 95% sure that at most",
        (0.999, False): "or more: 95% sure that at least",
        (0.999, True): "or less",
    }
    assert words.get((alpha, falling), "The median strength is 100")[:12] in str(found)
    assert not any("rarer" in warning for warning in found.warnings)
    if alpha > 0.5:
        write_report(analysis, tmp_path / "r.html")
        assert ("Upper bound" in (tmp_path / "r.html").read_text("utf-8")) != falling


def test_the_default_family_is_as_careful_in_the_upper_tail_as_in_the_lower():
    turned = [Group(262.5**2 / g.stress, 1, 1 - g.failures) for g in STAIRCASE_GROUPS] * 3
    low, high = fit(STAIRCASE_GROUPS * 3, engine="fast"), fit(turned, alpha=0.999, engine="fast")
    ours, theirs = np.log([low.estimate().lower_bound, 262.5**2 / high.estimate().upper_bound])
    assert ours == pytest.approx(theirs, abs=0.15 * math.log(262.5 / low.estimate().lower_bound))


@pytest.mark.parametrize(
    ("name", "flags", "stress"),
    [
        ("median-and-all-fire", "--alpha 0.5", 105.0),
        ("median-and-all-fire", "--alpha 0.999", 127.6),
        ("falling-response", "--falling", 14.73),
        ("falling-response", "--falling --alpha 0.5", 11.87),
    ],
)
def test_the_reference_questions(shared, cli, name, flags, stress):
    file, ml = shared / "field-cases" / f"{name}.csv", "--method mle --family normal --json"
    found = json.loads(cli("fit", file, *flags.split(), *ml.split()).out)
    assert found["stress"] == pytest.approx(stress, rel=4e-4)
    assert found["lower_bound"] < stress < found["upper_bound"]


def test_dixon_mood_on_geometric_steps_is_dixon_mood_on_logarithms():
    plain = dixon_mood(STAIRCASE_GROUPS).parameters
    found = dixon_mood([Group(math.exp(s / 100), 1, k) for s, k in STAIRCASE]).parameters
    assert (math.log(found["median"]), found["sigma_log"]) == pytest.approx(
        (plain["mu"] / 100, plain["sigma"] / 100)
    )


def test_a_real_staircase_gets_the_figures_that_a_lab_knows(shared):
    analysis = fit(shared / "data" / "gorla2017_steel751.csv", engine="fast")
    found = analysis.estimate()
    own, k = found.classical, stats.nct.ppf(0.95, 5, 3.0902 * 6**0.5) / 6**0.5
    # Run-outs are rarer: 1, 2 and 3 at 39, 40 and 41 kN. So N = 6, A = 8 and B = 14.
    sd = 1.62 * ((6 * 14 - 8**2) / 6**2 + 0.029)
    assert own["limit"] == pytest.approx(39 + 8 / 6 + 0.5 - k * sd, abs=1e-3)
    told = fit(analysis.groups, scatter=0.05, engine="fast").estimate()
    assert found.bound_by_scatter["0.05"] == pytest.approx(told.lower_bound, rel=0.02)
    assert found.lower_bound < min(found.bound_by_scatter.values())
    assert 5 <= found.more_specimens <= 40
    assert found.design_value is None
    assert fit(exact(LAW), engine="fast").estimate().classical is None


def test_batches_side_by_side_are_each_fitted_alone(cli, table, tmp_path):
    rows = "".join(f"{lot},{s * f},{k}\n" for lot, f in (("A", 1), ("$B", 2)) for s, k in STAIRCASE)
    file, run = table(f"lot,stress,failed\n{rows}"), ("--engine", "fast", "--json")
    found = json.loads(cli("fit", file, "--by", "lot", "--plot", "by.png", *run).out)["batches"]
    alone = json.loads(cli("fit", file, "--where", "lot=A", *run).out)
    assert [one["value"] for one in found] == ["A", "$B"]
    assert [one["stress"] for one in found] == pytest.approx([alone["stress"], 2 * alone["stress"]])
    assert (tmp_path / "by.png").stat().st_size > 5000


def test_every_command_that_reads_a_table_takes_where(cli):
    for command in (
        "init",
        "record",
        "fit",
        "report",
        "export",
        "flaws",
        "tail",
        "life",
        "life-test",
    ):
        text = cli(command, "--help").out
        assert text.index("Options:") < text.index("--where") < text.index("Running:")


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"textbook": True},
        {"design": "direct"},
        {"design": "staircase"},
        {"design": "langlie", "low": 50, "high": 150},
    ],
)
def test_advice_comes_only_from_the_rigs_levels(settings):
    levels = [63, 71, 80, 90, 100, 112, 125]
    campaign = Campaign(93, levels=levels, specimens=8, stages=4, engine="fast", **settings)
    groups = run_to_end(campaign, LAW, np.random.default_rng(0)).groups
    assert 1 < len({group.stress for group in groups}) <= len(levels)
    assert all(group.stress in levels for group in groups)


@pytest.mark.parametrize("falling", [False, True])
def test_a_campaign_can_aim_at_an_all_fire_point(falling):
    campaign, rng = (
        Campaign(100, alpha=0.99, falling=falling, specimens=24, engine="fast"),
        np.random.default_rng(0),
    )
    while not campaign.done:
        step = campaign.recommend()
        campaign.record(rng.binomial(step.specimens, abs(falling - LAW.cdf(step.stress))))
    assert campaign.estimate().stress == pytest.approx(LAW.ppf(0.01 if falling else 0.99), rel=0.12)


@pytest.mark.slow
@pytest.mark.guard
def test_a_neyer_campaign_at_the_command_line_gives_his_table(cli, shared):
    cli(
        *[
            "init",
            "n",
            "--design",
            "neyer",
            "--low",
            "0.6",
            "--high",
            "1.4",
            "--sigma",
            "0.1",
            "--resolution",
            "0.01",
            "--specimens",
            "20",
            "--engine",
            "fast",
        ]
    )
    for group in read_trials(shared / "data" / "neyer1994_table1.csv"):
        assert json.loads(cli("next", "n", "--json").out)["stress"] == group.stress
        cli("record", "n", "--failures", group.failures)
    found = json.loads(cli("status", "n", "--json", "--no-checks").out)
    assert found["done"]
    assert (found["classical"]["mean"], found["classical"]["sd"]) == pytest.approx(
        (5.39, 1.04), abs=0.005
    )


@pytest.mark.slow
@pytest.mark.guard
def test_a_staircase_at_the_bench_follows_undo_and_gives_dixon_mood(cli, table):
    cli(
        *[
            "init",
            "s",
            "--design",
            "staircase",
            "--first-stress",
            "250.5",
            "--step",
            "12",
            "--specimens",
            "12",
            "--engine",
            "fast",
        ]
    )
    for stress, failed in STAIRCASE:
        for outcome in (1 - failed, failed):
            assert f"at {stress}" in cli("next", "s").out
            cli("record", "s", "--failures", outcome)
            if outcome != failed:
                cli("undo", "s")
    own = cli("fit", table(STAIRCASE_CSV), "--method", "dixon-mood").out.splitlines()[6]
    assert own.split() in map(str.split, cli("status", "s", "--no-checks").out.splitlines())
    assert own.startswith("ISO 12107")


def test_a_3pod_campaign_gives_its_own_answer_too():
    campaign = Campaign(design="3pod", low=60, high=140, sigma=10, alpha=0.9, engine="fast")
    found = run_to_end(campaign, LAW, np.random.default_rng(0)).estimate()
    assert found.classical["approach"] == pytest.approx(LAW.ppf(0.9), abs=12)
    assert "3pod's last level" in str(found)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"design": "neyer", "low": 1}, "--high and --sigma"),
        ({"first_stress": 5, "step": 1}, "no --step"),
        ({"design": "langlie", "low": 5, "high": 2}, "below high"),
        ({"first_stress": 5, "levels": [5]}, "two different"),
    ],
)
def test_a_standard_test_says_what_it_lacks(settings, words):
    with refused(words):
        Campaign(**settings)


def test_a_vague_scatter_gets_ways_out_but_none_that_the_results_rule_out():
    def offered(levels, failures):
        groups = [Group(s, n, k) for s, n, k in zip(levels, (1, 3, 6, 4, 1), failures)]
        return list(fit(groups, engine="fast").estimate().bound_by_scatter)

    assert offered((236, 248, 260, 272, 284), (0, 1, 2, 3, 1)) == ["0.03", "0.05", "0.1"]
    assert "0.03" not in offered((150, 200, 260, 340, 440), (0, 1, 2, 3, 1))
    assert fit(exact(LAW), engine="fast").estimate().bound_by_scatter is None


@pytest.mark.parametrize(
    ("levels", "has_limit"), [((280, 290), False), ((280, 290, 300, 290), True)]
)
def test_dixon_moods_doubts_stand_beside_its_figures(levels, has_limit):
    stresses = [*levels * 4, levels[0]]
    groups = [
        Group(stress, 1, int(after < stress)) for stress, after in itertools.pairwise(stresses)
    ]
    text = fit(groups, engine="fast").estimate().in_full()
    assert ("validity ratio" in text, "ISO 12107 style limit" in text) == (True, has_limit)
