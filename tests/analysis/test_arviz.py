"""ArviZ's own functions on our containers, each checked by value."""

import numpy as np
import pytest
from scipy import stats
from support import STAIRCASE_GROUPS

from bayes_split import Group, fit
from bayes_split.core.weights import log_mean_exp
from bayes_split.inference import fast
from bayes_split.inference.sampling.compat import az
from bayes_split.model import lots
from bayes_split.model.as_trials import rows_of
from bayes_split.model.trials import Trials

OLD = az.__version__.startswith("0.")
pytestmark = pytest.mark.filterwarnings("ignore:Estimated shape parameter")


def lives(rng, count=24):
    """Lognormal lives on a straight S-N line, stopped at 3 million cycles."""
    stress = np.resize([200.0, 160, 130, 110], count)
    cycles = np.minimum(2e6 * (120 / stress) ** 4 * rng.lognormal(0, 0.4, count), 3e6).round()
    return [Group(s, 1, int(n < 3e6), cycles=n) for s, n in zip(stress, cycles)]


def strengths(rng, count=8, lots=4, between=0.0):
    logs = 0.04 * rng.standard_normal((lots, count)) + between * rng.standard_normal((lots, 1))
    return [
        Group.measured(400 * np.exp(value), lot=f"L{lot}")
        for lot, own in enumerate(logs)
        for value in own
    ]


def flat(array):
    return np.reshape(np.asarray(array), (-1, array.shape[-1]))


def pointwise_loo(data):
    found = az.loo(data, pointwise=True)
    return np.asarray(found.loo_i if OLD else found.elpd_i)


def loo_pit(data, name):
    return np.asarray(az.loo_pit(data, y=name) if OLD else az.loo_pit(data, var_names=name)[name])


def test_lives_are_replicated_as_failures_by_the_run_out_life():
    groups = lives(np.random.default_rng(0))
    analysis = fit(groups, life=2e6, engine="fast")
    failed = sum(group.failures for group in groups)
    for data, name in ((analysis.idata, "failures"), (analysis.specimen_idata, "failed")):
        assert data.observed_data[name].sum() == failed
        low, high = np.quantile(flat(data.posterior_predictive[name]).sum(axis=1), [0.05, 0.95])
        assert low <= failed <= high < len(groups)
    data = analysis.specimen_idata
    np.testing.assert_array_equal(data.observed_data["cycles"], [g.cycles for g in groups])
    np.testing.assert_array_equal(data.constant_data["censored"], [1 - g.failures for g in groups])
    assert data.posterior_predictive["cycles"].max() == pytest.approx(3e6)
    # The line gives 259,200 cycles at the first specimen's stress, to 0.4 / sqrt(6) in log.
    median = np.median(flat(data.posterior_predictive["cycles"])[:, 0])
    assert abs(np.log(median / 259_200)) < 0.5


def test_loo_leaves_out_specimens_and_not_stresses():
    analysis = fit(STAIRCASE_GROUPS, family="lognormal", engine="fast")
    each = pointwise_loo(analysis.specimen_idata)
    assert len(each) == sum(group.specimens for group in STAIRCASE_GROUPS)
    assert len(pointwise_loo(analysis.idata)) == analysis.idata.observed_data.sizes["group"]


def refitted(model, groups, left):
    """Return one result's log chance or density, from real fits with it and without."""
    rows = rows_of(groups, model)
    # Alone, a strength always counts by its value.
    own = rows_of([groups[left]], model)[0]._replace(lot=rows.pop(left).lot)
    fits = (fast.fit(model, Trials(*np.array(one, float).T)) for one in ([*rows, own], rows))
    whole, rest = (log_mean_exp(one.log_weights) for one in fits)
    if not (own.from_new and own.failures):
        return whole - rest
    ends = own.cycles / own.lower_cycles if model.question.life else own.stress / own.lower_stress
    return whole - rest - np.log(np.log(ends))


@pytest.mark.parametrize("kind", ["outcomes", "lives", "strengths", "lots"])
def test_loo_agrees_with_real_refits(kind):
    rng = np.random.default_rng(1)
    groups, options = {
        "outcomes": ([Group(s, 1, int(rng.normal(400, 20) < s)) for s in range(370, 430, 3)], {}),
        "lives": (lives(rng, 16), {"life": 2e6, "material": "metal"}),
        "strengths": (strengths(rng, 4), {"family": "lognormal"}),
        "lots": (strengths(rng, 4, between=0.06), {"family": "lognormal", "lots": True}),
    }[kind]
    analysis = fit(groups, engine="fast", **options)
    found = pointwise_loo(analysis.specimen_idata)
    for left in (0, 5, 10, 15):
        expected = refitted(analysis.fitted.posterior.model, groups, left)
        assert found[left] == pytest.approx(expected, abs=0.07)


@pytest.mark.parametrize(("between", "best"), [(0.1, "lots"), (0.0, None)])
def test_compare_tells_whether_lots_differ(between, best):
    groups = strengths(np.random.default_rng(2), lots=6, between=between)
    fits = {
        name: fit(groups, family="lognormal", lots=name == "lots", engine="fast").specimen_idata
        for name in ("pooled", "lots")
    }
    table, (pooled, by_lot) = az.compare(fits), (pointwise_loo(one).sum() for one in fits.values())
    if best:
        assert table.index[0] == best
        assert by_lot > pooled + 10
    else:
        assert abs(by_lot - pooled) < 3


def from_the_model(analysis, groups, rng):
    """Return new specimens, tested as these were, from one law that the posterior holds."""
    posterior = analysis.fitted.posterior
    model, law = (
        posterior.model,
        posterior.laws(rng.choice(len(posterior.weights), p=posterior.weights)),
    )
    if model.question.life:
        grid = np.geomspace(1e3, 3e6, 2000)
        made = []
        for group in groups:
            columns = model.columns(np.full(2000, group.stress), np.full(2000, np.inf), grid)
            shares, place = np.exp(model.log_shares(law, columns)).ravel(), rng.random()
            cycles = float(np.interp(place, shares, grid).round())
            made.append(Group(group.stress, 1, int(place < shares[-1]), cycles=cycles))
        return made
    moved = {group.lot: rng.standard_normal() for group in groups}
    made = []
    for group in groups:
        own = law
        if model.question.lots:
            own = lots.at_level(law, law.level + lots.between(law) * moved[group.lot])
        strength = model.stress(own.log_quantile(np.log(rng.random())))
        made.append(Group.measured(float(strength), lot=group.lot))
    return made


@pytest.mark.slow
@pytest.mark.guard
@pytest.mark.parametrize("kind", ["lives", "strengths", "lots"])
def test_loo_pit_is_uniform_on_data_from_the_model(kind):
    rng = np.random.default_rng(3)
    groups, options, name = {
        "lives": (lives(rng, 32), {"life": 2e6}, "cycles"),
        "strengths": (strengths(rng), {}, "strength"),
        "lots": (strengths(rng, between=0.06), {"lots": True}, "strength"),
    }[kind]
    first = fit(groups, engine="fast", **options)
    others = (fit(from_the_model(first, groups, rng), engine="fast", **options) for _ in range(8))
    values = np.concatenate([loo_pit(one.specimen_idata, name) for one in others])
    assert stats.kstest(values, "uniform").pvalue > 0.001
    assert np.mean((values < 0.1) | (values > 0.9)) == pytest.approx(0.2, abs=0.08)


def sensitivity(data, to):
    names = ["share_logit", "spread"]
    if OLD:
        return az.psens(data, var_names=names, component=to)
    return az.psense(data, var_names=names, group=to)


def test_power_scaling_finds_the_prior_that_the_results_cannot_overrule():
    groups = [Group(stress, 200, failures) for stress, failures in ((380, 40), (400, 100))]
    data = fit(groups, engine="fast").idata
    assert sensitivity(data, "likelihood")["share_logit"] > 0.05
    assert sensitivity(data, "prior")["share_logit"] < 0.05
    data = fit([Group(380, 4, 1), Group(400, 4, 2)], engine="fast").idata
    assert sensitivity(data, "prior")["spread"] > 0.05
