"""Both engines against brute force."""

import json
import shutil
from dataclasses import replace

import arviz as az
import numpy as np
import pymc as pm
import pytest
from scipy import stats
from support import STAIRCASE_GROUPS, STEEL, brute_force, modules_after, run_campaign

from bayes_split import Campaign, Group, fit, read_trials
from bayes_split.inference import fast, pymc_engine
from bayes_split.inference.sampling import compat, native
from bayes_split.inference.sampling.diagnostics import Effort, sampler_warning
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials
from bayes_split.studies import Reciprocal

TRUTHS = {
    "pareto-weibull": STEEL,
    "gpd": Reciprocal(stats.genpareto(0.8, scale=1.5)),
    "weibull": Reciprocal(stats.weibull_min(0.9, scale=3)),
}
GROUPS = {
    "posterior",
    "sample_stats",
    "prior",
    "posterior_predictive",
    "log_likelihood",
    "observed_data",
}


@pytest.mark.parametrize("engine", ["pymc", "fast"])
@pytest.mark.parametrize("family", TRUTHS)
def test_a_whole_campaign_matches_brute_force(family, engine):
    first = float(TRUTHS[family].ppf(0.25))
    campaign = run_campaign(TRUTHS[family], first, engine=engine, family=family)
    points, sd, _ = brute_force(family, first, campaign.groups)
    estimate = campaign.estimate()
    errors = np.abs([estimate.interval[0], estimate.stress, estimate.interval[1]] - points) / sd
    print(family, engine, errors.round(3))
    # With 2,000 effective draws a 5% point has a Monte Carlo error of about 0.05 s.d.
    assert errors.max() < 0.15


def test_cuts_on_a_long_tail_match_brute_force():
    law = stats.t(3, 700, 7)
    first = float(law.ppf(0.25))
    campaign = run_campaign(law, first)
    points, sd, _ = brute_force("pareto-weibull", first, campaign.groups)
    found = campaign.analysis.fitted.posterior.allowable([0.05, 0.5, 0.95])
    assert np.abs(found - points).max() < 0.15 * sd


def test_the_fast_engine_gives_the_evidence(finished):
    posterior = fast.fit(finished.analysis.fitted.model, Trials.of(finished.groups))
    expected = brute_force("pareto-weibull", 380, finished.groups)[2]
    assert fast.log_evidence(posterior) == pytest.approx(expected, abs=0.05)


@pytest.mark.slow
@pytest.mark.guard
def test_the_demo_converges_and_its_answers_come_from_a_disposable_cache(cli, tmp_path):
    result = json.loads(cli("demo", "--out", ".", "--json").out)
    diagnostics = result["diagnostics"]
    assert diagnostics["divergences"] == 0
    assert diagnostics["r_hat"] <= 1.01
    assert diagnostics["ess"] >= 1000
    assert result["specimens"] == 250
    assert "pymc" not in modules_after("status", "campaign.jsonl", cwd=tmp_path)

    cli("undo", "campaign.jsonl")
    first = cli("next", "campaign.jsonl", "--json").out
    assert "pymc" not in modules_after("next", "campaign.jsonl", cwd=tmp_path)
    for file in (tmp_path / "campaign.jsonl.cache").iterdir():
        file.write_bytes(file.read_bytes()[:100])
    assert cli("next", "campaign.jsonl", "--json").out == first
    before = cli("status", "campaign.jsonl", "--json", "--no-checks").out
    shutil.rmtree(tmp_path / "campaign.jsonl.cache")
    assert cli("status", "campaign.jsonl", "--json", "--no-checks").out == before

    cli("export", "campaign.jsonl", "-o", "draws.nc")
    summary = az.summary(az.from_netcdf("draws.nc", engine="h5netcdf"), round_to=6)
    stress = json.loads(before)["stress"]
    assert (
        abs(summary.loc["allowable_stress", "mean"] - stress)
        < summary.loc["allowable_stress", "sd"] / 3
    )


@pytest.mark.parametrize("engine", ["pymc", "fast"])
@pytest.mark.slow
@pytest.mark.guard
def test_the_unit_changes_nothing(engine):
    answers, own = [], {"engine": engine, "stages": 2, "alpha": 0.05}
    for factor in (1, 1e6, 0.1450377):
        campaign = run_campaign(
            stats.norm(400 * factor, 20 * factor), 380 * factor, resolution=factor, **own
        )
        estimate = campaign.estimate()
        answers.append(
            np.array([estimate.stress, estimate.lower_bound, estimate.predictive_stress]) / factor
        )
    np.testing.assert_allclose(answers[1:], [answers[0]] * 2, rtol=1e-8)


@pytest.mark.parametrize("engine", ["pymc", "fast"])
def test_idata_is_complete_for_the_campaign_and_each_stage(engine):
    campaign = run_campaign(STEEL, 380, engine=engine, stages=2, alpha=0.05, unit="MPa")
    whole, second = campaign.idata, campaign.analysis.stage_idata(2)
    for data, specimens in ((whole, 100), (second, 50)):
        assert all(len(data[name].data_vars) for name in GROUPS)
        assert data["log_likelihood"]["failures"].dims == ("chain", "draw", "group")
        assert data["constant_data"]["specimens"].sum() == specimens
    allowable = whole["posterior"]["allowable_stress"]
    assert allowable.attrs["units"] == "MPa"
    assert float(allowable.median()) == pytest.approx(
        campaign.estimate().stress, abs=0.1 * float(allowable.std())
    )
    carried = second["prior"]["allowable_stress"].median()
    assert carried == pytest.approx(
        campaign.analysis.stage_idata(1)["posterior"]["allowable_stress"].median()
    )
    ordinary = whole["constant_data"].isel(
        group=int(np.argmax(np.isnan(whole["constant_data"]["weakened_to"].values)))
    )
    law = campaign.analysis.fitted.posterior.law
    if engine == "pymc":
        failures = whole["observed_data"]["failures"].sel(group=ordinary["group"]).item()
        share = np.exp(law.log_cdf(np.log(ordinary["stress"].item() / 380)))
        expected = stats.binom.logpmf(failures, ordinary["specimens"].item(), share)
        ours = whole["log_likelihood"]["failures"].sel(group=ordinary["group"]).values.ravel()
        np.testing.assert_allclose(ours, expected, atol=1e-6)
    assert "allowable_stress" in az.summary(whole).index


def test_a_poor_carried_prior_leads_to_a_refit_on_all_results(finished):
    model, everything = finished.analysis.fitted.model, Trials.of(finished.groups)
    right = fast.fit(model, everything[:-1])
    shifted = replace(right, coordinates=right.coordinates + np.array([[0.0], [0.5], [0.0], [0.0]]))
    posterior = pymc_engine.update(
        shifted, everything[:-1], everything[-1:], np.random.default_rng(0)
    )
    points, sd, _ = brute_force("pareto-weibull", 380, finished.groups)
    assert posterior.diagnostics.refitted
    assert np.abs(posterior.allowable([0.05, 0.5, 0.95]) - points).max() < 0.2 * sd


def test_both_ways_of_calling_nutpie_give_the_same_draws(monkeypatch):
    model, trials = StrengthModel.build("pareto-weibull", 262.5), Trials.of(STAIRCASE_GROUPS)
    sampler, data = pymc_engine.sampler_for(model, trials)
    guide, runs = fast.fit(model, trials).thin().coordinates, []
    for missing in ("through_python", "through_pointer"):
        with monkeypatch.context() as patch:
            patch.setattr(native, missing, None)
            runs.append(sampler.sample(data, guide, np.random.default_rng(0), Effort(draws=100)))
    np.testing.assert_array_equal(runs[0].draws, runs[1].draws)


@pytest.mark.parametrize("failures", [0, 12])
def test_one_outcome_only_moves_the_next_stress_the_right_way(failures):
    campaign = Campaign(380)
    campaign.record(failures)
    step = campaign.recommend()
    assert step.weakened_to is None
    assert (step.stress > 380) == (failures == 0)
    assert np.isfinite(campaign.estimate().interval).all()


def test_a_stage_model_draws_from_the_carried_prior(finished):
    model = finished.analysis.pymc_model(3)
    assert type(model["failures"].owner.op).__name__ == "BinomialRV"
    draws = pm.draw(model["allowable_stress"], 600, random_seed=0, mode="FAST_COMPILE")
    low, high = finished.analysis.fitted.posterior_after(2).allowable([0.25, 0.75])
    assert low < np.median(draws) < high
    assert np.isfinite(model.compile_logp(mode="FAST_COMPILE")(model.initial_point()))


def test_smoothing_finds_a_heavy_tail_of_weights_under_either_arviz():
    log_weights = np.log1p(stats.genpareto.ppf((np.arange(4000) + 0.5) / 4000, 0.8))
    smoothed, k = compat.smooth_weights(log_weights)
    assert k == pytest.approx(0.8, abs=0.1)
    assert stats.spearmanr(smoothed, log_weights).statistic > 0.99
    # arviz-stats does not document the sign it takes. Negated, these weights have no heavy tail.
    assert compat.smooth_weights(-log_weights)[1] < 0.2
    assert np.ptp((smoothed - log_weights)[:3000]) < 1e-9


@pytest.mark.slow
@pytest.mark.guard
def test_the_real_staircase_and_real_strengths_run(shared):
    estimate = fit(shared / "data" / "gorla2017_steel751.csv").estimate()
    assert estimate.unit == "kN"
    assert 0 < estimate.lower_bound < estimate.stress < estimate.interval[1] < 40.8
    rows = np.genfromtxt(shared / "data" / "nist_ceramic_strength.csv", delimiter=",", names=True)
    strengths, rng = rows["strength"][rows["batch"] == 1], np.random.default_rng(0)
    campaign = Campaign(650, alpha=0.02, stages=3)
    while not campaign.done:
        step = campaign.recommend()
        specimens = rng.choice(strengths[strengths <= (step.weakened_to or np.inf)], step.specimens)
        campaign.record(np.sum(specimens <= step.stress))
    print(estimate, campaign.estimate(), np.quantile(strengths, 0.02), sep="\n")
    # Five of the 240 strengths lie below their 2% point, with a gap of 58 after the third. Tests
    # that land just above that gap cannot tell the 2% point from the 1% point.
    low, high = campaign.estimate(level=0.99).interval
    assert low < np.quantile(strengths, 0.02) and high > np.quantile(strengths, 0.01)


@pytest.mark.slow
@pytest.mark.parametrize("family", ["weibull-strength", "lognormal", "normal", "gpd-exponential"])
def test_the_engines_agree_on_the_other_families(family):
    groups = [Group(400, 40, 20), Group(350, 40, 6), Group(300, 40, 12, 350)]
    slow, quick = (fit(groups, family=family, engine=e).estimate() for e in ("pymc", "fast"))
    width = quick.interval[1] - quick.interval[0]
    np.testing.assert_allclose(
        [slow.stress, *slow.interval], [quick.stress, *quick.interval], atol=0.06 * width
    )


@pytest.mark.slow
def test_real_lots_run_through_nuts_without_a_warning_and_agree_with_the_fast_engine(shared):
    path = shared / "materials" / "composite_lots.csv"
    table = read_trials(path, where="form=1", lots="batch", strength_column="strength_ksi")
    slow, quick = (fit(table, alpha=0.01, lots=True, engine=e) for e in ("pymc", "fast"))
    assert sampler_warning(slow.diagnostics) is None
    points = [one.fitted.posterior.allowable([0.05, 0.5]) for one in (slow, quick)]
    assert np.abs(np.log(points[0] / points[1])).max() < 0.3 * slow.fitted.posterior.log_point.std()
    assert slow.idata["posterior"]["lot_spread"].shape == slow.idata["posterior"]["bend"].shape
