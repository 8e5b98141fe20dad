import numpy as np
import pytensor.tensor as pt
import pytest
from scipy import special, stats

from bayes_split import Group
from bayes_split.batches.model import StrengthModel
from bayes_split.batches.trials import Trials
from bayes_split.families.registry import BUILT_IN_FAMILIES
from bayes_split.inference import fast
from bayes_split.inference.stage_model import build_stage_model
from bayes_split.sampling.mixture import Mixture
from bayes_split.sampling.tensor_ops import PYTENSOR

TRIALS = Trials.of([Group(400, 10, 6), Group(380, 20, 4), Group(350, 30, 9, 380), Group(100, 2, 0)])


@pytest.mark.parametrize("family", BUILT_IN_FAMILIES)
def test_pymc_and_numpy_give_the_same_density(family):
    model = StrengthModel.build(family, 380)
    log_density = build_stage_model(model, TRIALS, None).compile_logp(mode="FAST_COMPILE")
    points = fast.fit(model, TRIALS).thin().coordinates[:, ::200]
    expected = model.log_prior(points) + TRIALS.log_likelihood(model, model.law(points))
    expected += np.log(special.comb(TRIALS.specimens, TRIALS.failures)).sum()
    np.testing.assert_allclose(
        [log_density({"coordinates": p}) for p in points.T], expected, atol=1e-5
    )


def test_the_carried_prior_is_the_mixture():
    model = StrengthModel.build("gpd", 380)
    factors = np.array([[[1.0, 0], [0.5, 0.4]], [[0.3, 0], [-0.2, 0.7]]])
    mixture, point = (
        Mixture(np.array([0.3, 0.7]), np.array([[0.0, 1], [-1, 0]]), factors),
        np.array([-0.4, 0.3]),
    )
    parts = zip(mixture.weights, mixture.means, factors)
    expected = np.log(
        sum(w * stats.multivariate_t(m, f @ f.T, df=8).pdf(point) for w, m, f in parts)
    )
    stage = build_stage_model(model, TRIALS, mixture)
    log_density = stage.compile_logp(stage["coordinates"], mode="FAST_COMPILE")
    assert log_density({"coordinates": point}) == pytest.approx(expected)
    assert mixture.log_density(point[:, None]) == pytest.approx(expected)


def test_the_normal_functions_hold_far_into_both_tails():
    x, z = pt.dvector(), np.array([-300, -34, -20, -3.09, -0.1, 0.0, 2, 8, 25])
    np.testing.assert_allclose(
        PYTENSOR.log_ndtr(x).eval({x: z}, mode="FAST_COMPILE"), special.log_ndtr(z), rtol=1e-9
    )
    inverse = PYTENSOR.ndtri_exp(x).eval({x: special.log_ndtr(z[1:])}, mode="FAST_COMPILE")
    np.testing.assert_allclose(inverse, z[1:], atol=1e-7)
