"""The tape against PyTensor's own values and gradients."""

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from kinds_of_stage import KINDS, PLAIN

from bayes_split.core.question import Question
from bayes_split.families.distributions import _KINDS
from bayes_split.families.papers import InverseWeibull
from bayes_split.families.registry import BUILT_IN_FAMILIES
from bayes_split.inference import fast, pymc_engine
from bayes_split.inference.retries import agree
from bayes_split.inference.sampling.frame import fit_frame, place
from bayes_split.inference.sampling.nuts import Sampler, building
from bayes_split.inference.sampling.recording import CannotRecordError, record
from bayes_split.inference.sampling.tape import Tape
from bayes_split.inference.stage_sampler import sampler_for
from bayes_split.model.as_trials import trials_of
from bayes_split.model.carried import Carried
from bayes_split.model.stage import build_stage_model
from bayes_split.model.strength import StrengthModel

ROWS = np.array([2, 0, 2, -1, 2])
FORMULAS = {
    "arithmetic": lambda x: (x + x[0] * x[1] * 3 - 2 / x) / -x[2],
    "powers": lambda x: x**2 + x**3 + pt.abs(x) ** 0.5 + pt.abs(x) ** x[1] + 2.0**x + pt.sqr(x),
    "logs": lambda x: pt.log(x * x) + pt.log1p(x * x) + pt.expm1(x / 9) + pt.exp(x / 9),
    "log1mexp": lambda x: pt.log1mexp(-pt.abs(x)) + pt.log1mexp(-1e-12 * x * x),
    "logistic": lambda x: pt.softplus(x) + pt.sigmoid(x) + pt.softplus(900 * x) / 900,
    "others": lambda x: pt.erfc(x) + pt.sin(x) + pt.sqrt(1 + x * x) + pt.reciprocal(x),
    "limits": lambda x: pt.clip(x, -0.5, x[1] ** 2) + pt.maximum(x, 0.2) * pt.minimum(x, x[0]),
    "choices": lambda x: pt.switch((x > 0) & (x <= 1) | ~(x >= -1), x, 3 * x) + (x < x[0]),
    "tests": lambda x: x * pt.isnan(pt.log(x)) + x * x * pt.isinf(pt.exp(900 * x)),
    "indexing": lambda x: x[ROWS] * x[::-1][np.array([0, 1, 1, 3, 2])] + x[1:].prod(),
    "shapes": lambda x: (
        (x.reshape((2, 2)).T * x[:2]).sum(axis=1) * (x[:, None] * x).max(axis=0)[:2]
    ),
    "joining": lambda x: pt.concatenate([x, [1.5], pt.stack([x[0], 2.0])]) * pt.alloc(x[1], 7),
    "sums by row": lambda x: pt.inc_subtensor(x[ROWS], x[ROWS] * np.arange(5)) ** 2,
    "nothing to sum": lambda x: x + x[:0].sum(),
}


@pytest.mark.parametrize("name", FORMULAS)
def test_each_operation_has_pytensors_value_and_gradient(name):
    x = pt.dvector()
    terms = FORMULAS[name](x)
    total = (terms * pt.arange(1, terms.shape[0] + 1)).sum()
    theirs = pytensor.function([x], [total, pt.grad(total, x)], mode=pytensor.Mode("py", None))
    tape = record(total, x, 4, {})
    for point in np.random.default_rng(0).normal(0, 1.5, (20, 4)):
        with np.errstate(all="ignore"):
            expected = np.r_[tuple(theirs(point))]
        known = np.isfinite(expected)  # PyTensor has no slope through an overflow
        assert known[0]
        np.testing.assert_allclose(np.r_[tape(point)][known], expected[known], atol=1e-6, rtol=1e-9)


def test_a_failed_check_is_no_density_and_a_limit_hides_no_nan():
    x = pt.dvector()
    normal = record(pm.logp(pm.Normal.dist(0, x[0]), 1.0), x, 1, {})
    assert normal([1.0])[0] == pytest.approx(-0.5 - np.log(2 * np.pi) / 2, abs=1e-6)
    assert normal([-1.0])[0] == -np.inf
    assert np.isnan(record(pt.clip(pt.log(x[0]), 0, 1), x, 1, {})([-1.0])[0])


@pytest.mark.parametrize(
    "formula",
    [
        pt.arctan,
        pt.cumsum,
        lambda x: x[(x[0] > 0).astype("int64")],
        lambda x: pt.set_subtensor(x[np.array([0])], 1.0),
        lambda x: x.astype("float32"),
    ],
)
def test_what_has_no_step_is_refused(formula):
    x = pt.dvector()
    with pytest.raises(CannotRecordError):
        record(formula(x).sum(), x, 2, {})


def assert_is_the_models_own(stage, sampler, data, guide):
    """Compare with `compile_logp`, and the gradient with the tape's own finite differences."""
    frame, whites = fit_frame(guide)
    tape = sampler.density(data, frame)
    assert isinstance(tape, Tape)
    own = stage.compile_logp(mode="FAST_COMPILE")
    for white in whites[:: len(whites) // 3]:
        position, log_jacobian = place(frame, white, len(white))
        values = [position] if stage.value_vars[0].ndim else position
        expected = own({v.name: value for v, value in zip(stage.value_vars, values)})
        assert tape(white)[0] - log_jacobian == pytest.approx(expected, abs=1e-5)
        steps = 1e-3 * np.eye(len(white))
        slopes = [(tape(white + step)[0] - tape(white - step)[0]) / 2e-3 for step in steps]
        np.testing.assert_allclose(tape(white)[1], slopes, atol=0.02, rtol=0.02)


# Our sampler sums over the lots' scores, which test_parts.py checks.
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "lots"])
def test_what_is_sampled_is_the_density_of_the_model_that_users_get(kind):
    settings, groups = KINDS[kind]
    model = StrengthModel.build(**{"family": "pareto-weibull", "anchor": 380, **settings})
    trials = trials_of(groups, model)
    posterior = fast.fit(model := model.after(trials.marks), trials)
    carried = Carried.fit(posterior.coordinates, posterior.weights) if kind == "carried" else None
    stage, guide = build_stage_model(model, trials, carried), posterior.thin().coordinates
    assert_is_the_models_own(stage, *sampler_for(model, trials, carried), guide)


@pytest.mark.parametrize(
    "family, lots", [*((name, False) for name in BUILT_IN_FAMILIES), ("pareto-weibull", True)]
)
def test_no_family_of_ours_waits_for_a_compiler(family, lots):
    model = StrengthModel.build(family, 380, Question(lots=lots))
    sampler, data = sampler_for(model, trials_of(KINDS["lots"][1] if lots else PLAIN, model))
    frame = fit_frame(fast.prior(model).coordinates)[0]
    assert isinstance(sampler.density(data, frame), Tape)


def test_nor_does_any_prior_that_a_user_may_give():
    numbers = {"lower": 0.2, "c": 0.7, "upper": 1.9}
    with building(), pm.Model() as model:
        for name, kind in _KINDS.items():
            getattr(pm, name)(name, **{key: numbers.get(key, 1.7) for key in kind.parameters})
        sampler = Sampler(model, [1] * len(_KINDS))
    guide = np.random.default_rng(0).normal(0, 0.5, (len(_KINDS), 2000))
    assert_is_the_models_own(model, sampler, {}, guide)


class WithOtherFunctions(InverseWeibull):
    """A law whose formula has a function for which there is no step."""

    def log_share(self, score, values, xp):
        return super().log_share(score + np.arctan(score) / 9, values, xp)


@pytest.mark.slow
@pytest.mark.guard
def test_a_users_family_with_other_functions_is_left_to_pytensor():
    model = StrengthModel.build(WithOtherFunctions(), 380)
    trials = trials_of(PLAIN, model)
    sampler, data = sampler_for(model, trials)
    quick = fast.fit(model, trials)
    assert not isinstance(sampler.density(data, fit_frame(quick.thin().coordinates)[0]), Tape)
    slow = pymc_engine.update(fast.prior(model), trials[:0], trials, np.random.default_rng(0))
    assert agree(slow, quick)
