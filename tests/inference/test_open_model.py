"""What a PyMC user does with `pymc_model()`, each checked by value."""

import numpy as np
import pymc as pm
import pytest
from scipy import stats
from support import STAIRCASE_GROUPS, STEEL, run_campaign

from bayes_split import Campaign, Group, InputError, fit

SLOWLY = {"mode": "FAST_COMPILE"}
QUIETLY = {"random_seed": 1, "progressbar": False}


def predicting():
    return {"random_seed": 1, "compile_kwargs": dict(SLOWLY)}  # PyMC adds to that dict


def sample(model, draws):
    """With short steps, as the manual advises: some of these posteriors are narrow ridges."""
    with model:
        return pm.sample(draws, tune=500, chains=2, cores=1, target_accept=0.95, **QUIETLY)


@pytest.fixture(scope="module")
def staircase():
    return fit(STAIRCASE_GROUPS, engine="fast")


@pytest.fixture(scope="module")
def ladder():
    return run_campaign(STEEL, 385).analysis


def test_the_first_stage_prints_as_named_distributions(staircase):
    lines = [" ".join(line.split()) for line in staircase.pymc_model().str_repr().splitlines()]
    for start in (
        "share_logit ~ StudentT(4, 0, 2)",
        "spread ~ LogNormal(-1.27, 1.2)",
        "theta ~ ScaledBeta(0.05, 1.2, 2, 3)",
        "failures ~ Binomial(",
    ):
        assert any(line.startswith(start) for line in lines), lines


@pytest.mark.parametrize("name", ["staircase", "ladder"])
def test_do_sets_the_answer_and_the_likelihood(name, request):
    analysis = request.getfixturevalue(name)
    model = analysis.pymc_model()
    anchor = float(model["anchor"].get_value())
    # With a quarter failing at the anchor and no bend, the spread is the way to the 0.1% point.
    fixed = pm.do(model, {"share": 0.25, "spread": 0.05, "theta": 0.5, "bend": 1.0})
    assert pm.draw(fixed["allowable_stress"], **SLOWLY) == pytest.approx(anchor * np.exp(-0.05))
    fixed = pm.do(model, {"share": 1e-9, "spread": 0.001})
    with fixed:
        pm.set_data({"stress": 0.9 * np.full(len(model.coords["group"]), anchor)})
        pm.set_data({"weakened_to": np.full(len(model.coords["group"]), np.inf)})
    assert not pm.draw(fixed["failures"], 20, **SLOWLY).any()


def test_set_data_changes_a_first_prior(staircase):
    with staircase.pymc_model():
        pm.set_data({"spread_mu": np.log(0.05), "spread_sigma": 0.1, "theta_upper": 0.5})
        prior = pm.sample_prior_predictive(500, **predicting()).prior
    spread, theta = (np.ravel(prior[name]) for name in ("spread", "theta"))
    assert stats.kstest(spread, stats.lognorm(0.1, scale=0.05).cdf).pvalue > 1e-3
    assert stats.kstest(theta, stats.beta(2, 3, 0.05, 0.45).cdf).pvalue > 1e-3


def assert_same_means(found, expected):
    found, expected = (np.reshape(np.asarray(x), (-1, x.shape[-1])) for x in (found, expected))
    error = np.sqrt(found.var(0) / len(found) + expected.var(0) / len(expected))
    assert (np.abs(found.mean(0) - expected.mean(0)) <= 4.5 * error + 1e-9).all()


@pytest.mark.filterwarnings("ignore:The effect of Potentials")
@pytest.mark.parametrize("name", ["staircase", "ladder"])
def test_pymc_predicts_from_our_posterior_and_from_the_stages_prior(name, request):
    analysis = request.getfixturevalue(name)
    ours = analysis.stage_idata(len(analysis.fitted.stages))
    with analysis.pymc_model():
        some = analysis.idata.isel(draw=slice(100), missing_dims="ignore")
        after = pm.sample_posterior_predictive(some, progressbar=False, **predicting())
        before = pm.sample_prior_predictive(400, **predicting())
    for theirs, group in ((after, "posterior_predictive"), (before, "prior_predictive")):
        assert_same_means(theirs[group]["failures"], ours[group]["failures"])


def test_set_data_predicts_at_new_stresses(staircase):
    some = staircase.idata.isel(draw=slice(100), missing_dims="ignore")
    new = {"stress": [240.0, 270.0], "specimens": [100, 100], "weakened_to": [np.inf, np.inf]}
    with staircase.pymc_model():
        pm.set_data({**new, "observed_failures": [0, 0]}, coords={"group": [1, 2]})
        drawn = pm.sample_posterior_predictive(some, progressbar=False, **predicting())
    found = np.reshape(np.asarray(drawn.posterior_predictive["failures"]), (-1, 2))
    expected = [100 * staircase.fitted.posterior.predictive_share(one) for one in new["stress"]]
    assert (np.abs(found.mean(0) - expected) < 4 * found.std(0) / np.sqrt(len(found))).all()


def test_our_log_prior_is_pymcs(staircase):
    some = staircase.idata.isel(draw=slice(5), missing_dims="ignore")
    options = {"extend_inferencedata": False, "progressbar": False, "compile_kwargs": dict(SLOWLY)}
    theirs = pm.stats.compute_log_prior(some, model=staircase.pymc_model(), **options)
    assert set(theirs.data_vars) == {"share_logit", "spread", "theta", "bend"}
    for name in theirs.data_vars:
        np.testing.assert_allclose(some.log_prior[name], theirs[name], atol=1e-6)


def test_a_later_stage_has_the_density_of_all_the_results_at_once(ladder):
    staged, whole = ladder.pymc_model(), ladder.pymc_model("all")
    of_staged, of_whole = (model.compile_logp(**SLOWLY) for model in (staged, whole))
    names = [variable.name for variable in whole.value_vars]
    for point in ladder.fitted.posterior.thin(3).coordinates.T:
        expected = of_whole(dict(zip(names, point)))
        assert of_staged({"carried_prior": point}) == pytest.approx(expected, abs=1e-6)


_SURVEY = {f"P{part}": part // 3 + 1 for part in range(60)}
_ORDINARY = [Group(380, 20, 4), Group(400, 10, 6)]


def _lives(lots):
    rng = np.random.default_rng(5)
    stress = np.tile([200.0, 160, 130, 110], 4)
    cycles = np.minimum(2e6 * (120 / stress) ** 4 * rng.lognormal(0, 0.4, 16), 3e6).round()
    names = np.repeat(list("abcd"), 4) if lots else [""] * 16
    each = zip(stress, cycles, names)
    return [Group(s, 1, int(n < 3e6), cycles=n, lot=str(lot)) for s, n, lot in each]


def _strengths(lots):
    rng = np.random.default_rng(5)
    values = 400 + 15 * rng.standard_normal((4, 8)) + lots * 10 * rng.standard_normal((4, 1))
    each = zip(values.ravel(), np.repeat(list("abcd"), 8))
    return [Group.measured(value, lot=str(lot) * lots) for value, lot in each]


_CUTS = [*_ORDINARY, Group(360, 20, 6, 380), Group(345, 20, 5, 360)]
_SCREENED = [Group(400 - 3 * r, 1, int(r % 3 > 0), reading=r) for r in range(1, 21)]
KINDS = {
    "ordinary": lambda: fit(STAIRCASE_GROUPS),
    "exact cuts": lambda: fit(_CUTS),
    "a later stage": lambda: run_campaign(STEEL, 385, engine="pymc").analysis,
    "uncertain cuts": lambda: fit(_CUTS, cut_error=0.02),
    "screened": lambda: fit(_SCREENED, survey=_SURVEY, weak="high"),
    "machined": lambda: fit(
        [*_ORDINARY, Group(340, 5, 2, flaw_size=25), Group(360, 4, 1, flaw_size=15)],
        survey=_SURVEY,
        machined=True,
    ),
    "retests": lambda: fit([*_ORDINARY, Group(410, 16, 12, survived=380)]),
    "strengths": lambda: fit(_strengths(False)),
    "all-fire": lambda: fit(_strengths(False), alpha=0.999),
    "lives": lambda: fit(_lives(False), life=2e6),
    "lots of strengths": lambda: fit(_strengths(True), lots=True),
    "lots of lives": lambda: fit(_lives(True), life=2e6, lots=True),
}
GUARDED = ("a later stage", "lives", "lots of strengths")


def assert_same_posterior(analysis, idata):
    """Our 5%, 50% and 95% points hold those shares of the other draws, to Monte Carlo error."""
    points = np.array([0.05, 0.5, 0.95])
    theirs = analysis.with_posterior(idata)
    draws = np.ravel(idata.posterior["allowable_stress"])
    shares = (draws[:, None] <= analysis.fitted.posterior.allowable(points)).mean(axis=0)
    counts = 1 / theirs.diagnostics.ess + 1 / analysis.diagnostics.ess
    assert theirs.diagnostics.ess > 100
    assert (np.abs(shares - points) < 4 * np.sqrt(points * (1 - points) * counts)).all()
    assert theirs.estimate().stress == pytest.approx(np.median(draws), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind", [pytest.param(kind, marks=[pytest.mark.guard] * (kind in GUARDED)) for kind in KINDS]
)
def test_plain_sampling_gives_our_posterior(kind):
    analysis = KINDS[kind]()
    assert_same_posterior(analysis, sample(analysis.pymc_model(), 2000))


@pytest.mark.slow
@pytest.mark.guard
def test_an_altered_model_gives_the_estimate_and_the_advice(tmp_path):
    campaign = Campaign(380, engine="fast")
    campaign.save(tmp_path / "c.jsonl")
    campaign.record(5)
    ours = campaign.recommend()
    idata = sample(pm.do(campaign.analysis.pymc_model(), {"spread": 0.05}), 300)
    estimate = campaign.analysis.with_posterior(idata).estimate()
    draws = np.ravel(idata.posterior["allowable_stress"])
    assert estimate.lower_bound == pytest.approx(np.quantile(draws, 0.05), rel=1e-3)
    assert "your own draws" in " ".join(estimate.notes)
    assert "yours is less cautious" in " ".join(estimate.warnings)
    step = campaign.recommend(posterior=idata)
    assert ours.stress < step.stress < 380
    campaign.record(4)
    again = Campaign.open(tmp_path / "c.jsonl")
    assert again.groups[-1].stress == step.stress
    assert '"engine": "user"' in (tmp_path / "c.jsonl").read_text().replace('":"', '": "')
    with pytest.raises(InputError, match="Sample pymc_model"):
        again.recommend(posterior=idata)


def test_draws_of_another_model_are_refused(staircase):
    with pytest.raises(InputError, match="need a scalar variable theta"):
        staircase.with_posterior(fit(STAIRCASE_GROUPS, family="lognormal", engine="fast").idata)
    with pytest.raises(InputError, match="another family or question"):
        staircase.with_posterior(fit(STAIRCASE_GROUPS, alpha=0.1, engine="fast").idata)
    with pytest.raises(InputError, match="no posterior group"):
        staircase.with_posterior({"spread": [0.1]})
