"""A campaign's stages as a statistician takes them: one prior, and a history that stays."""

from dataclasses import replace

import numpy as np
import pymc as pm
import pytest
from support import STAIRCASE_GROUPS, STEEL, WELDS, codes, refused, true_share

from bayes_split import Campaign, Group, fit, log_failure_probability
from bayes_split.inference.sampling.compat import az

GROUPS = ("prior", "posterior", "posterior_predictive", "log_likelihood", "constant_data")


def same(first, second):
    return all(first[group].equals(second[group]) for group in GROUPS)


@pytest.mark.parametrize(
    ("first_stress", "settings"),
    [
        (380, {}),
        (380, {"material": "metal"}),
        (380, {"cut_error": 0.02}),
        (60, {"design": "direct", "group_size": 4}),  # whose anchor is refuted in a later stage
        pytest.param(380, {"engine": "pymc"}, marks=[pytest.mark.slow, pytest.mark.guard]),
    ],
)
def test_a_complete_stage_never_changes(first_stress, settings):
    campaign = Campaign(first_stress, specimens=12, stages=3, **{"engine": "fast", **settings})
    rng, kept, printed = np.random.default_rng(0), {}, campaign.analysis.describe_priors()
    while not campaign.done:
        step = campaign.recommend()
        campaign.record(rng.binomial(step.specimens, min(true_share(STEEL, step), 1)))
        if sum(group.specimens for group in campaign.groups) == 12 * step.stage:
            kept[step.stage] = campaign.analysis.stage_idata(step.stage)
    assert [same(data, campaign.analysis.stage_idata(n)) for n, data in kept.items()] == [True] * 3
    assert (campaign.analysis.describe_priors() == printed) == (first_stress == 380)


def test_a_stages_prior_is_the_posterior_that_chose_its_stress():
    campaign = Campaign(380, textbook=True, engine="fast")
    before = campaign.idata.prior["theta"].median().item()
    campaign.record(13)
    step = campaign.recommend()
    campaign.record(12)
    assert campaign.analysis.stage_idata(1).prior["theta"].median().item() == before
    prior = campaign.analysis.stage_idata(2).prior
    draws = {name: prior[name].values for name in ("scale", "g", "theta", "bend")}
    shares = np.exp(log_failure_probability("pareto-weibull", step.stress, cut=380, **draws))
    assert shares.mean() == pytest.approx(step.aimed_share, abs=0.03)
    assert step.aimed_share == pytest.approx((1e-3 / 0.26) ** (1 / 4), rel=0.03)


@pytest.mark.parametrize("settings", [{}, {"material": "composite"}, {"scatter": 0.05}])
def test_with_no_cut_the_design_value_is_that_of_ordinary_tests(settings):
    bounds = []
    for design in ("splitting", "direct"):
        campaign = Campaign(260, design=design, engine="fast", **settings)
        campaign.record_table(STAIRCASE_GROUPS)
        bounds.append(campaign.estimate().lower_bound)
        assert ("Until one is recorded" in campaign.analysis.describe_priors()) == (
            len(bounds) == 1
        )
    assert bounds[0] == bounds[1]


@pytest.mark.parametrize(
    "settings", [{}, {"life": 1e6}, {"survey": np.arange(400.0), "weak": "low"}], ids=list
)
def test_the_model_and_its_prior_predictive_exist_before_any_result(settings):
    campaign = Campaign(380, engine="fast", **settings)
    model, step = campaign.analysis.pymc_model(), campaign.recommend()
    assert "failures" in [variable.name for variable in model.free_RVs]
    assert "log_failure_probability" in model.str_repr()
    assert (model["specimens"].get_value().sum(), model["stress"].get_value()[0]) == (
        step.specimens,
        380,
    )
    theirs = pm.draw(model["failures"], 300, random_seed=0, mode="FAST_COMPILE").sum(axis=1)
    ours = campaign.idata.prior_predictive["failures"].sum("group").values
    assert theirs.mean() == pytest.approx(ours.mean(), abs=4 * ours.std() / np.sqrt(300))


def test_each_result_is_mapped_to_its_group():
    campaign = Campaign(260, specimens=6, design="direct", engine="fast")
    campaign.record_table(STAIRCASE_GROUPS)
    analysis = campaign.analysis
    for data, model, results in (
        (analysis.idata, analysis.pymc_model("all"), range(1, 13)),
        (analysis.stage_idata(2), analysis.pymc_model(2), range(7, 13)),
    ):
        groups = data.constant_data["group_of_result"]
        assert list(groups["result"]) == list(results) == list(model.coords["result"])
        assert list(groups) == list(model["group_of_result"].get_value())
        own = [STAIRCASE_GROUPS[number - 1] for number in results]
        assert list(data.constant_data["stress"].sel(group=groups)) == [g.stress for g in own]
        failures = np.bincount(groups - 1, [g.failures for g in own])
        assert list(failures) == list(model["observed_failures"].get_value())


def test_loo_is_the_same_in_any_unit():
    def loo(groups, **settings):
        found = az.loo(fit(groups, engine="fast", material="weld", **settings).specimen_idata)
        return getattr(found, "elpd_loo", None) or found.elpd

    thousands = [replace(group, cycles=group.cycles / 1000) for group in WELDS]
    # Only the prior on the knee knows what a single cycle is.
    knee = {"knee": {"median": 0.5}}
    assert loo(thousands, life=2e3, priors=knee) == pytest.approx(
        loo(WELDS, life=2e6, priors=knee), abs=0.3
    )
    strengths = STEEL.rvs(20, np.random.default_rng(0))
    mpa, ksi = (loo(map(Group.measured, strengths / unit)) for unit in (1, 6.895))
    assert mpa == pytest.approx(ksi, abs=0.1)


def from_the_prior(model):
    """Return draws as `pm.sample` would name them. Their likelihood shows without NUTS."""
    names = [variable.name for variable in model.free_RVs + model.deterministics]
    values = pm.draw([model[name] for name in names], 40, random_seed=0, mode="FAST_COMPILE")
    groups = {
        "posterior": {name: v.reshape(2, 20, *v.shape[1:]) for name, v in zip(names, values)},
        "observed_data": {"failures": model["observed_failures"].get_value()},
        "constant_data": {"specimens_seen": model["specimens_seen"].get_value()},
    }
    return az.from_dict(**groups) if az.__version__.startswith("0.") else az.from_dict(groups)


def test_draws_from_another_likelihood_are_refused_and_those_with_a_hyperprior_are_not():
    analysis = fit(STAIRCASE_GROUPS, family="lognormal", engine="fast")
    model = analysis.pymc_model("all")
    with model:
        effect = pm.Normal("effect", 0, 0.1)
    stress = model["stress"].get_value()
    for changed in (stress * pm.math.exp(effect), stress * 1.1):
        with refused("another likelihood than ours. They also have effect"):
            analysis.with_posterior(from_the_prior(pm.do(model, {"stress": changed})))
    draws = from_the_prior(pm.do(model, {"spread_mu": effect - 2}))
    assert analysis.with_posterior(draws).diagnostics.engine == "user"
    del draws["constant_data"]["specimens_seen"]  # as from a model that a user wrote
    with refused("do not show that their likelihood is ours"):
        analysis.with_posterior(draws)


@pytest.mark.parametrize("change", [{"failures": 1}, {"stress": 255.5}])
def test_draws_from_before_a_correction_are_refused(change):
    campaign = Campaign(260, design="direct", engine="fast")
    campaign.record_table(STAIRCASE_GROUPS)
    draws = campaign.idata
    assert campaign.analysis.with_posterior(draws).diagnostics.engine == "user"
    draws["log_likelihood"]["failures"] = 0.9 * draws["log_likelihood"]["failures"]
    with refused("another likelihood"):
        campaign.analysis.with_posterior(draws)
    campaign.correct(entry="2.1", reason="misread", **change)
    with refused("before a correction"):
        campaign.recommend(posterior=draws)


def test_a_vague_prior_does_not_contradict_its_family():
    groups = [Group(390, 50, 13), Group(368, 50, 12, 390), Group(355, 50, 12, 368)]
    priors = {"scale": pm.Uniform.dist(0, 1), "shape": pm.Uniform.dist(0, 100)}
    assert codes(fit(groups, family="weibull", priors=priors, engine="fast").estimate()) == []


def test_the_sampler_takes_its_settings_and_a_journal_keeps_them(tmp_path):
    sampler = {"draws": 300, "chains": 3, "target_accept": 0.97}
    campaign = Campaign(380, textbook=True, sampler=sampler)
    campaign.save(tmp_path / "c")
    for failures in (13, 12):
        campaign.recommend()
        campaign.record(failures)
    for one in (campaign, Campaign.open(tmp_path / "c")):
        assert one.idata.posterior["share"].shape == (3, 300)
        assert one.idata.sample_stats["acceptance_rate"].mean() > 0.94
    assert fit(campaign.groups, sampler=sampler).idata.posterior["share"].shape == (3, 300)
    assert Campaign.open(tmp_path / "c", engine="fast").estimate().bound > 0
    for wrong, words in (({"tune": 5}, "draws, chains"), ({"chains": 1}, "2 or more")):
        with refused(words):
            fit(campaign.groups, sampler=wrong)
    with refused("fast engine does not run"):
        Campaign(380, engine="fast", sampler=sampler)
