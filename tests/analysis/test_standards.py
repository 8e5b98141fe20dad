"""The standards' figures, against their worked examples and against simulation."""

import json
import math

import numpy as np
import pytest
from scipy import stats
from support import WELDS, WELDS_CSV, near_rate

from bayes_split import Group, InputError, fit
from bayes_split.analysis.standards import strength_laws as laws
from bayes_split.analysis.standards import strength_tests as tests
from bayes_split.analysis.standards.basis import basis
from bayes_split.analysis.standards.sn_lines import FreeLine, characteristic_factors, weld_class
from bayes_split.comparison import fit_mle
from bayes_split.core.question import Question

WEIBULL = stats.weibull_min(10, scale=100)


def evenly(law, size):
    return law.ppf((np.arange(size) + 0.5) / size)


def figures_of(values, lots=None):
    groups = [Group.measured(v, lot=lot) for v, lot in zip(values, lots or [""] * len(values))]
    return basis(groups, Question(lots=bool(lots)))


@pytest.mark.parametrize(
    ("failures", "factors"),
    [
        (5, [2.381, 3.581, 2.463, 2.335, 2]),
        (10, [2.165, 2.713, 2.104, 1.923, 2]),
        (30, [1.945, 2.168, 1.869, 1.727, 2]),
    ],
)
def test_the_factors_are_those_of_the_codes(failures, factors):
    assert list(characteristic_factors(failures).values()) == pytest.approx(factors, abs=6e-4)


def test_the_worked_welds_give_each_rules_strength_and_class(cli, table):
    path, flags = table(WELDS_CSV), ["--life", 2e6, "--material", "weld", "--engine", "fast"]
    line = json.loads(cli("fit", path, *flags, "--json").out)["sn_lines"]["fixed_slope"]
    assert (line["intercept"], line["sd"]) == pytest.approx((12.36434, 0.14042), abs=1e-5)
    rules = line["characteristic"].values()
    assert [round(rule["strength"], 1) for rule in rules] == [83.1, 78.4, 83.7, 85.3, 84.6]
    assert [rule["class"] for rule in rules] == [80, 71, 80, 80, 80]
    printed = " ".join(cli("fit", path, *flags, "--details").out.split())
    assert "IIW, long formula 2.713 78.4 71" in printed and "Our bound is no class" in printed
    assert "MPa range for 2,000,000 cycles" in printed
    assert [weld_class(one) for one in (35.9, 36, 79.9, 500)] == [None, 36, 71, 160]


@pytest.mark.parametrize(
    ("heading", "its_class"),
    [
        ("stress amplitude (MPa)", 160),
        ("stress (MPa)", 80),
        ("max stress (MPa)", None),
        ("stress range (ksi)", None),
        ("load range (kN)", None),
    ],
)
def test_a_class_is_only_for_ranges_in_mpa(table, heading, its_class):
    path = table(WELDS_CSV.replace("stress range (MPa)", heading))
    found = fit(path, life=2e6, slope=3, engine="fast").estimate()
    assert found.sn_lines["fixed_slope"]["characteristic"]["iiw_short"]["class"] == its_class
    assert ("Class, if ranges in MPa" in found.in_full()) == (heading == "stress (MPa)")


def test_other_materials_get_the_free_line_alone_and_lives_that_do_not_fall_get_none():
    lines = fit(WELDS, life=2e6, material="metal", engine="fast").estimate().sn_lines
    x, y = np.log10([(group.stress, group.cycles) for group in WELDS]).T
    theirs = stats.linregress(x, y)
    sd = np.std(y - theirs.intercept - theirs.slope * x, ddof=2)
    k = stats.nct.ppf(0.95, 8, stats.norm.isf(0.001) * 10**0.5) / 10**0.5
    limit = 10 ** ((math.log10(2e6) - theirs.intercept + k * sd) / theirs.slope)
    assert lines["fixed_slope"] is None and lines["free_line"]["limit"] == pytest.approx(limit)
    flat = [Group(g.stress, 1, 1, cycles=WELDS[7 * i % 10].cycles) for i, g in enumerate(WELDS)]
    assert fit(flat, life=2e6, engine="fast").estimate().sn_lines is None


def test_the_free_line_gives_the_example_of_e739():
    x = [-1.78622, -1.79344, -2.1707, -2.16622, -2.74715, -2.79588, -2.78252, -3.27252, -3.26761]
    y = [2.22531, 2.30103, 3.0, 3.07188, 3.67486, 3.90499, 3.72049, 4.45662, 4.51388]
    line = FreeLine.of(10 ** np.array(x), 10 ** np.array(y))
    found = line.intercept, -line.slope, line.sd, line.median_band(10**-1.9964)
    assert found == pytest.approx((-0.2477, -1.4528, 0.1055, 0.1522), abs=2e-4)


def test_a_bound_above_the_standards_says_so_and_why():
    few = fit(WELDS[::2][:2] + WELDS[-3:-1], life=1e6, material="metal", slope=3, engine="fast")
    found = few.estimate()
    assert found.design_value > found.sn_lines["fixed_slope"]["limit"]
    assert "Our bound is higher than the fixed slope's" in str(found)
    tight = [Group.measured(value) for value in (96, 99, 101, 104)]
    found = fit(tight, family="normal", scatter=0.02, engine="fast").estimate()
    assert found.design_value > found.classical["limit"]
    assert "Our bound is higher than the standard's" in str(found)
    assert "draws on the scatter that you gave" in found.in_full()
    assert "Ours allows for" not in found.in_full()


def test_the_weibull_fit_is_scipys_and_its_bound_has_its_confidence():
    samples = WEIBULL.rvs((600, 6), random_state=0)
    shape, _, scale = stats.weibull_min.fit(samples[0], floc=0)
    assert laws.weibull_fit(samples[0]) == pytest.approx((shape, scale), rel=1e-4)
    bounds = np.array([laws.weibull_bound(values, 0.1, 0.8) for values in samples])
    assert near_rate(bounds <= WEIBULL.ppf(0.1), 0.8)


def test_the_distribution_free_bound_has_the_published_factors_and_ranks():
    factors = [laws.hanson_koopmans_factor(size, 0.01, 0.95, size) for size in (2, 3, 10)]
    assert factors == pytest.approx([80.0038, 16.9122, 3.57267], rel=1e-4)
    for size, share, rank in ((29, 0.1, 1), (46, 0.1, 2), (299, 0.01, 1), (473, 0.01, 2)):
        assert laws.distribution_free_bound(np.arange(1.0, size + 1), share, 0.95) == rank
    # Its worst case is a uniform law.
    samples = np.random.default_rng(0).uniform(size=(4000, 8))
    ratios = samples.min(axis=1) / samples.max(axis=1)
    assert near_rate(
        samples.max(axis=1) * ratios ** laws.hanson_koopmans_factor(8, 0.1, 0.9, 8) < 0.1, 0.9
    )
    assert laws.distribution_free_bound(np.array([50.0, 100]), 0.01, 0.95) == pytest.approx(
        100 / 2**80.0038, rel=0.01, abs=0
    )


def test_each_test_rejects_its_own_law_one_time_in_twenty():
    normal, weibull = (law.rvs((800, 20), random_state=1) for law in (stats.norm(9), WEIBULL))
    assert near_rate([tests.normal_p_value(values) <= 0.05 for values in normal], 0.05)
    assert near_rate([tests.weibull_p_value(values) <= 0.05 for values in weibull], 0.05)
    assert near_rate([bool(tests.outliers(values)) for values in normal], 0.05)


@pytest.mark.parametrize(
    ("values", "method", "why"),
    [
        (evenly(stats.norm(100, 5), 200), "normal-tolerance", "rejects the Weibull law"),
        (evenly(WEIBULL, 300), "weibull", "rejects the normal law"),
        (evenly(stats.norm(100, 5), 15), "weibull", "the lower of the two"),
        (np.r_[np.arange(60, 75), np.arange(100, 115)], "distribution-free", "rejects the normal"),
    ],
)
def test_the_tests_choose_the_basis_and_the_answer_says_which(values, method, why):
    found = figures_of(values)
    assert found.classical["method"] == method and why in found.notes[0]
    assert found.classical["a_basis"] < found.classical["b_basis"] < np.quantile(values, 0.1)


def test_lots_are_pooled_unless_they_differ_and_an_outlier_is_named_and_kept():
    values, lots = evenly(stats.norm(100, 5), 24), list("ABC" * 8)
    assert "lets the lots be pooled" in figures_of(values, lots).notes[0]
    assert figures_of(values, lots).classical["a_basis"] == figures_of(values).classical["a_basis"]
    apart = figures_of(values, sorted(lots))
    assert apart.classical["method"] == "anova" and "under 5 lots" in apart.notes[0]
    stray = figures_of([*values, 60])
    assert stray.classical["outliers"] == [60] and "flags 60" in stray.notes[1]
    assert stray.classical["a_basis"] < figures_of(values).classical["a_basis"]


def test_the_a_basis_of_thirty_weibull_strengths_is_safe():
    samples = WEIBULL.rvs((150, 30), random_state=2)
    safe = [figures_of(values).classical["a_basis"] <= WEIBULL.ppf(0.01) for values in samples]
    assert np.mean(safe) > 0.8


def test_maximum_likelihood_takes_strengths_and_run_outs_as_scipy_does():
    values = WEIBULL.rvs(25, random_state=3)
    groups = [Group.measured(v) if v < 100 else Group(100, 1, 0) for v in values]
    censored = stats.CensoredData.right_censored(values.clip(max=100), values >= 100)
    shape, _, scale = stats.weibull_min.fit(censored, floc=0)
    found = fit_mle(groups, family="weibull-strength", bounds=False)
    assert found.stress == pytest.approx(stats.weibull_min(shape, scale=scale).ppf(1e-3), rel=2e-3)


def test_the_ceramic_has_its_modulus_and_a_weibull_plot(cli, shared, tmp_path):
    path = next((shared / "data").glob("*ceramic*.csv"))
    flags = ["--where", "batch=1", "--method", "mle", "--plot", "w.svg", "--json"]
    found = json.loads(cli("fit", path, *flags).out)
    assert found["family"] == "weibull-strength" and found["lower_bound"] < found["stress"]
    assert round(found["classical"]["weibull_modulus"], 1) == 14.0
    assert found["parameters"]["shape"] == pytest.approx(14.0, abs=0.06)
    assert "Weibull paper" in (tmp_path / "w.svg").read_text()


def test_the_distribution_free_b_basis_is_the_handbooks(shared):
    published = {2: (2, 35.177), 5: (4, 4.101), 10: (6, 2.137), 17: (8, 1.434), 28: (12, 1.010)}
    for size, (rank, factor) in published.items():
        values = np.linspace(90, 110, size)
        expected = values[rank - 1] * (values[0] / values[rank - 1]) ** factor
        assert laws.distribution_free_bound(values, 0.1, 0.95) == pytest.approx(expected, rel=1e-4)
    found = fit(shared / "materials" / "basis_example_etw.csv", engine="fast").estimate().classical
    assert (found["method"], round(found["b_basis"], 1)) == ("distribution-free", 37.9)


def test_whoever_asks_for_weibull_is_told_of_weibull_strength():
    groups = list(map(Group.measured, evenly(WEIBULL, 12)))
    for found in (
        fit(groups, family="weibull", engine="fast").estimate(),
        fit_mle(groups, family="weibull"),
    ):
        assert '`family="weibull-strength"`' in str(found)


def test_outliers_are_sought_among_all_the_values_only_if_the_lots_are_pooled():
    values = evenly(stats.norm(100, 5), 24)
    in_a_lot_of_its_own = figures_of([*values, 60], [*"ABC" * 8, "D"])
    assert in_a_lot_of_its_own.classical["method"] != "anova"
    assert in_a_lot_of_its_own.classical["outliers"] == [60]
    lots_differ = figures_of([*values, 40], [*sorted("ABC" * 8), "D"])
    assert (lots_differ.classical["method"], lots_differ.classical["outliers"]) == ("anova", [])


@pytest.mark.parametrize(("names", "is_warned"), [("ABCD", True), ("ABCDE", False)])
def test_anova_is_warned_against_with_under_five_lots(names, is_warned):
    found = figures_of(evenly(stats.norm(100, 5), 5 * len(names)), sorted(names * 5))
    assert found.classical["method"] == "anova"
    assert ("under 5 lots" in found.notes[0]) == is_warned


def test_maximum_likelihood_takes_three_different_strengths_and_no_fewer():
    values = [90, 100, 110]
    found = fit_mle(list(map(Group.measured, values)), family="normal", bounds=False)
    assert found.parameters["sigma"] == pytest.approx(np.std(values), rel=0.01)
    with pytest.raises(InputError, match="three different strengths"):
        fit_mle(list(map(Group.measured, [90, 100, 100])), family="normal")


def test_the_classes_rise_by_twentieths_of_a_decade():
    classes = sorted({weld_class(strength) for strength in range(36, 200)})
    assert classes == pytest.approx(160 * 10 ** (np.arange(-13, 1) / 20), rel=0.02)
