"""The default tail on real strengths, and the priors of a named material."""

import json
import math

import numpy as np
import pandas
import pytest
from scipy import stats
from support import STAIRCASE_CSV, STAIRCASE_GROUPS, near_rate, refused

from bayes_split import Campaign, Group, InputError, fit, life
from bayes_split.core.alarms import Alarm
from bayes_split.core.question import Question
from bayes_split.families.materials import MATERIALS
from bayes_split.model.strength import StrengthModel
from bayes_split.studies import plan
from bayes_split.studies.fatigue_labs import LIVES

RNG = np.random.default_rng(0)
TIMED = [LIVES["knee"].test(stress, RNG) for stress in (280, 300, 320, 350, 400, 450) * 2]
WILD = [Group.measured(value) for value in stats.lognorm(0.9, scale=300).ppf(np.arange(1, 31) / 31)]


def lives_of(groups):
    return "stress,cycles,failed\n" + "".join(
        f"{g.stress},{g.cycles},{g.failures}\n" for g in groups
    )


@pytest.mark.slow
@pytest.mark.guard
def test_the_default_tail_is_safe_on_real_timber_where_the_unbent_one_says_that_it_is_not(shared):
    strengths = pandas.read_csv(shared / "surveys" / "spruce.csv").strength
    truth, rng, safe = strengths.quantile(0.01), np.random.default_rng(0), []
    for _ in range(100):
        groups = list(map(Group.measured, rng.choice(strengths, 15)))
        both = [fit(groups, alpha=0.01, engine="fast", priors=p) for p in (None, {"theta": {}})]
        safe.append([one.fitted.posterior.bound() <= truth for one in both])
    bent, unbent = np.array(safe).T
    assert near_rate(bent, 0.95)
    assert unbent.mean() < 0.85
    assert ["long weak tails" in str(one.estimate().warnings) for one in both] == [False, True]


def test_a_real_gear_steel_gets_a_design_value_as_metal(shared):
    path = shared / "data" / "gorla2017_steel751.csv"
    plain, metal = (fit(path, engine="fast", material=m).estimate() for m in (None, "metal"))
    assert plain.design_value is None
    assert '`material="metal"`' in plain.remedies[0]
    assert 19 <= metal.lower_bound < metal.classical["limit"]
    assert metal.material == "metal"
    assert "a usual metal" in str(metal) and "723 real fatigue series" in metal.in_full()
    assert metal.cautious_bound is None


@pytest.mark.parametrize(
    ("material", "scatter", "k"), [("metal", 0.059, 5.7), ("composite", 0.044, 9.8)]
)
@pytest.mark.parametrize("family", ["pareto-weibull", "lognormal", "weibull-strength"])
def test_the_priors_hold_the_manuals_scatter_and_slope(family, material, scatter, k):
    model = StrengthModel.build(family, 1, Question(life=1e6), material=material)
    law = model.law(model.prior_coordinates(np.full(len(model.priors), 0.5)))
    found = np.ptp(law.of_exposure.log_quantile(np.log([0.1587, 0.8413]))) / 2
    assert found == pytest.approx(scatter, rel=0.15)
    assert law.values["slope_k"] == pytest.approx(k)


def test_results_that_disagree_bring_an_alarm_and_the_bound_without_the_material():
    plain, told = (fit(WILD, engine="fast", material=m).estimate() for m in (None, "composite"))
    assert isinstance(told.warnings[0], Alarm)
    assert "disagree with the priors for composite" in told.warnings[0]
    assert told.cautious_bound == pytest.approx(plain.lower_bound, rel=0.2)
    assert told.cautious_bound < told.lower_bound


@pytest.mark.slow
@pytest.mark.guard
def test_life_with_a_material_gives_what_fit_gives(cli, table):
    path, flags = table(lives_of(TIMED)), ["--material", "metal", "--engine", "fast", "--json"]
    curve = json.loads(cli("life", path, "--cycles", 1e7, *flags, "-o", "sn.html").out)
    fitted = json.loads(cli("fit", path, "--life", 1e7, *flags).out)
    assert (curve["best"], curve["material"]) == ("two-slope", "metal")
    spread = math.log(fitted["interval"][1] / fitted["interval"][0])
    assert abs(math.log(curve["lower_bound"] / fitted["lower_bound"])) < 0.12 * spread


def test_life_warns_of_a_slope_that_no_composite_has(cli, table):
    steep = [
        Group(s, 1, 1, cycles=1e6 * (s / 100) ** -2 * RNG.lognormal(0, 0.1))
        for s in range(60, 300, 20)
    ]
    printed = cli("life", table(lives_of(steep)), "--material", "composite", "--engine", "fast")
    assert "disagree with the priors for composite" in printed.out + printed.err
    assert "Cautious bound" in printed.out


def test_a_campaign_keeps_its_material_in_its_file_and_its_export(cli, table):
    cli("init", "c.jsonl", "--first-stress", 260, "--material", "metal", "--engine", "fast")
    cli("record", "c.jsonl", "--from", table(STAIRCASE_CSV))
    cli("export", "c.jsonl", "-o", "out.csv")
    own = Campaign.open("c.jsonl").estimate()
    again = fit("out.csv", engine="fast").estimate()
    assert (own.material, own.lower_bound) == (again.material, again.lower_bound)
    assert again.material == "metal"


def test_a_campaign_without_one_is_offered_a_fit_that_works(cli, table):
    cli("init", "c.jsonl", "--first-stress", 260, "--engine", "fast")
    cli("record", "c.jsonl", "--from", table(STAIRCASE_CSV))
    before = Campaign.open("c.jsonl").estimate()
    assert "`material=" in before.remedies[0]
    after = cli("fit", "c.jsonl", "--material", "metal", "--engine", "fast", "--json").out
    assert json.loads(after)["lower_bound"] > before.lower_bound


@pytest.mark.parametrize(
    "other",
    [
        {"scatter": 0.05},
        {"family": "normal"},
        {"priors": {"theta": {"a": 3}}},
        {"alpha": 0.999},
        {"alpha": 0.5},
        {"cut_error": 0.02},
        {"life": 1e7},
        {"measured": True},
        {"design": "staircase", "step": 20},
        {"survey": list(range(1, 201)), "weak": "low"},
        {"survey": list(range(1, 201)), "machined": True},
    ],
    ids=str,
)
def test_a_material_works_with_each_other_setting(other):
    campaign = Campaign(380, material="metal", engine="fast", specimens=4, **other)
    step = campaign.recommend()
    if step.measured:
        campaign.record(strengths=[380, 400, 410, 430])
    else:
        campaign.record(**({"failed": step.parts[:1]} if step.parts else {"failures": 1}))
    assert campaign.estimate().material == "metal"
    assert campaign.recommend().stress > 0
    assert campaign.analysis.checks().families


def test_what_cannot_take_a_material_says_so(cli, table):
    for other, cause in (({"falling": True}, "--falling"), ({"family": "gpd"}, "gpd")):
        with refused(cause):
            fit(STAIRCASE_GROUPS, material="metal", **other)
    with pytest.raises(InputError, match="metal, weld, composite"):
        Campaign(380, material="steel")
    with refused("--curve"):
        life.fit_curves(life.read_lives(table(lives_of(TIMED))), ["knee"], material="metal")
    flags = "--material", "metal", "--method", "mle"
    assert "material" in cli("fit", table(STAIRCASE_CSV), *flags, status=2).err


@pytest.mark.slow
@pytest.mark.guard
def test_a_plan_with_a_material_promises_more_of_few_specimens():
    plain, metal = (
        plan(0.05, specimens=3, replicates=6, workers=1, material=m).outlooks[1].precision
        for m in (None, "metal")
    )
    assert metal < plain


def test_a_design_value_from_few_specimens_carries_its_measured_risk():
    def warned(count, **options):
        groups = map(Group.measured, stats.norm(400, 20).ppf(np.arange(1, count + 1) / (count + 1)))
        return "so few" in str(fit(groups, engine="fast", **options).estimate())

    assert [warned(15), warned(30), warned(15, material="metal")] == [True, False, False]


@pytest.mark.parametrize(
    ("material", "file"), [("metal", "welds.csv"), ("composite", "composites.csv")]
)
def test_the_prior_on_scatter_spans_that_of_real_series(shared, material, file):
    """Its 90% range holds most of the scatters that least squares finds in long series."""
    found = []
    for _, rows in pandas.read_csv(shared / "materials" / file).groupby("series"):
        broken = rows[rows.failed == 1]
        if len(broken) >= 12 and broken.stress.nunique() > 2:
            x, y = np.log(broken.stress), np.log(broken.cycles)
            line = stats.linregress(x, y)
            found.append(np.std(y - line.slope * x, ddof=2) / abs(line.slope))
    prior = MATERIALS[material].scatter
    low, high = prior.value(prior.coordinate(np.array([0.05, 0.95])))
    assert np.mean((low < np.array(found)) & (np.array(found) < high)) > 2 / 3


def test_fatigue_priors_are_neither_advised_nor_used_in_silence_for_breaking_strengths():
    groups = list(map(Group.measured, 500 * np.random.default_rng(1).weibull(10, 5)))
    plain, told = (fit(groups, engine="fast", material=m).estimate() for m in (None, "metal"))
    assert (plain.design_value, "--material" in " ".join(plain.remedies)) == (None, False)
    (alarm,) = told.alarms
    assert "come from fatigue tests" in alarm
    assert told.cautious_bound == pytest.approx(plain.lower_bound, rel=0.25)


@pytest.mark.parametrize(("share", "factor"), [(0.95, 2.355), (0.9, 2.066), (0.99, 3.048)])
def test_the_tolerance_bound_follows_the_confidence(share, factor):
    """The published one-sided factors for 10 specimens and 10% failing."""
    values = stats.norm(400, 20).rvs(10, random_state=0)
    found = fit(map(Group.measured, values), alpha=0.1, engine="fast").estimate(confidence=share)
    expected = values.mean() - factor * values.std(ddof=1)
    assert found.classical["normal"]["limit"] == pytest.approx(expected, abs=0.02)
