import numpy as np
import pymc as pm
import pytensor.tensor as pt
import pytest
from scipy import special, stats

from bayes_split import Group
from bayes_split.core.question import Question
from bayes_split.families.registry import BUILT_IN_FAMILIES
from bayes_split.families.tensor_ops import PYTENSOR
from bayes_split.inference import fast
from bayes_split.model.as_trials import as_trials
from bayes_split.model.batches.cuts import UncertainCuts, UnsurveyedFlaws
from bayes_split.model.batches.machined import Machined
from bayes_split.model.batches.screened import Screened
from bayes_split.model.batches.survey import Survey
from bayes_split.model.carried import Carried
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.mixture import Mixture
from bayes_split.model.stage import build_stage_model
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

TRIALS = Trials.of([Group(400, 10, 6), Group(380, 20, 4), Group(350, 30, 9, 380), Group(100, 2, 0)])


def assert_same_density(model, trials):
    stage = build_stage_model(model, trials, None)
    log_density = stage.compile_logp(mode="FAST_COMPILE")
    points = fast.fit(model, trials).thin().coordinates[:, ::200]
    expected = model.log_prior(points) + Likelihood(model, trials).total(model.law(points))
    expected += np.log(special.comb(trials.specimens, trials.failures)).sum()
    names = [variable.name for variable in stage.value_vars]
    found = [log_density(dict(zip(names, point))) for point in points.T]
    np.testing.assert_allclose(found, expected, atol=1e-5)


@pytest.mark.parametrize("family", BUILT_IN_FAMILIES)
def test_pymc_and_numpy_give_the_same_density(family):
    assert_same_density(StrengthModel.build(family, 380), TRIALS)


def test_the_carried_prior_is_the_sheared_mixture():
    model = StrengthModel.build("gpd", 380)
    factors = np.array([[[1.0, 0], [0.5, 0.4]], [[0.3, 0], [-0.2, 0.7]]])
    mixture = Mixture(np.array([0.3, 0.7]), np.array([[0.0, 1], [-1, 0]]), factors)
    shear = np.array([[0.1, 0], [2, 1], [0, 0.2], [0, 0.5], [0, 0], [0, -0.3], [0, 0]])
    carried, point, even = Carried(mixture, shear), np.array([-0.4, 0.3]), np.sqrt(1.5)
    straight = [-0.4, 0.3 - 0.2 + 0.5 / even + 0.3 * even]
    parts = zip(mixture.weights, mixture.means, factors)
    expected = np.log(
        sum(w * stats.multivariate_t(m, f @ f.T, df=8).pdf(straight) for w, m, f in parts)
    )
    stage = build_stage_model(model, TRIALS, carried)
    log_density = stage.compile_logp(stage["carried_prior"], mode="FAST_COMPILE")
    assert log_density({"carried_prior": point}) == pytest.approx(expected)
    assert carried.log_density(point[:, None]) == pytest.approx(expected)


def test_the_normal_functions_hold_far_into_both_tails():
    x, z = pt.dvector(), np.array([-300, -34, -20, -3.09, -0.1, 0.0, 2, 8, 25])
    np.testing.assert_allclose(
        PYTENSOR.log_ndtr(x).eval({x: z}, mode="FAST_COMPILE"), special.log_ndtr(z), rtol=1e-9
    )
    inverse = PYTENSOR.ndtri_exp(x).eval({x: special.log_ndtr(z[1:])}, mode="FAST_COMPILE")
    np.testing.assert_allclose(inverse, z[1:], atol=1e-7)


SURVEY = Survey(range(40), np.arange(40) // 3 + 1, "high")
KINDS = {
    "screened": (
        Screened(survey=SURVEY),
        [Group(360, 1, 1, reading=14), Group(360, 2, 0, reading=9)],
    ),
    "machined": (
        Machined(survey=SURVEY),
        [Group(340, 5, 2, flaw_size=20), Group(360, 4, 1, flaw_size=9)],
    ),
    "uncertain cuts": (UncertainCuts(), [Group(370, 9, 3, 380), Group(372, 4, 3, 370)]),
    "unsurveyed flaws": (UnsurveyedFlaws(), []),
}


@pytest.mark.parametrize(("batches", "groups"), KINDS.values(), ids=KINDS)
def test_pymc_and_numpy_agree_on_every_kind_of_batch(batches, groups):
    trials = Trials.of([Group(380, 20, 4), *groups])
    assert_same_density(
        StrengthModel.build("pareto-weibull", 380, batches=batches).after(trials.marks), trials
    )


@pytest.mark.parametrize("falling", [False, True])
def test_pymc_and_numpy_agree_on_an_all_fire_point(falling):
    model = StrengthModel.build("pareto-weibull", 380, Question(alpha=0.999, falling=falling))
    assert_same_density(model, TRIALS[:2])


@pytest.mark.parametrize("life", [None, 1e7])
def test_brackets_have_the_same_density_in_both_libraries(life):
    model = StrengthModel.build("pareto-weibull", 380, Question(life=life))
    own = [Group(400, 1, 1, cycles=2e6), Group(350, 1, 0, cycles=4e6)]
    own = own if life else [Group.measured(371), Group(400, 3, 1, survived=370)]
    assert_same_density(model, as_trials([[*own, Group(360, 4, 1)]], model)[1])


@pytest.mark.parametrize(
    ("question", "groups"),
    [
        ({"alpha": 0.99}, [Group.measured(350 + 3 * i) for i in range(20)]),
        ({"alpha": 0.01}, [Group.measured(350 + 3 * i) for i in range(20)]),
        ({}, [Group(360, 1, 0, specimen_id="a"), Group(390, 1, 1, specimen_id="a", survived=360)]),
        ({"life": 1e6}, [Group(400, 1, 1, cycles=2e5), Group(380, 1, 1, cycles=4e5)]),
        ({"life": 1e6}, [Group(400, 3, 2), Group(380, 2, 0, cycles=4e5)]),
    ],
)
def test_tails_retests_and_untimed_tests_have_the_same_density_in_both(question, groups):
    model = StrengthModel.build("lognormal", 380, Question(**question))
    assert_same_density(model, as_trials([groups], model)[1])


def test_a_lots_score_moves_its_level_by_the_spread_between_lots():
    model = StrengthModel.build("lognormal", 380, Question(lots=True))
    groups = [Group(370, 6, 2, lot="A"), Group(390, 6, 5, lot="A"), Group(375, 7, 1, lot="B")]
    stage = build_stage_model(model, as_trials([groups], model)[1], None)
    point = {"share_logit": 0.0, "spread_log__": np.log(0.1), "lot_spread_log__": np.log(0.5)}
    log_density = stage.compile_logp(stage["failures"], mode="FAST_COMPILE")
    slope, scores = np.diff(special.ndtri([1e-3, 0.25]))[0] / 0.1, {"A": 0.8, "B": -1.3}
    expected = sum(
        stats.binom.logpmf(
            g.failures,
            g.specimens,
            special.ndtr(0.5 * scores[g.lot] + slope * np.log(g.stress / 380)),
        )
        for g in groups
    )
    found = log_density(point | {"lot_score": np.array([*scores.values()])})
    assert found == pytest.approx(expected, abs=2e-3)


def test_the_carried_prior_draws_what_its_density_says():
    factors = np.array([[[1.0, 0], [0.5, 0.4]], [[0.3, 0], [-0.2, 0.7]]])
    mixture = Mixture(np.array([0.3, 0.7]), np.array([[2.0, 1], [-1, 0]]), factors)
    carried = Carried(mixture, np.vstack([np.zeros(2), np.ones(2), np.zeros((5, 2))]))
    stage = build_stage_model(StrengthModel.build("gpd", 380), TRIALS, carried)
    first = pm.draw(stage["carried_prior"], 3000, random_seed=0, mode="FAST_COMPILE")[:, 0]

    def cdf(x):
        return 0.3 * stats.t.cdf(x, 8, 2, 1) + 0.7 * stats.t.cdf(x, 8, -1, 0.3)

    assert stats.kstest(first, cdf).pvalue > 1e-3
