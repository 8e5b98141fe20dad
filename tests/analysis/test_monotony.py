"""Making things worse never lengthens a safe life, nor turns a decision to "met"."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bayes_split import Group, fit

SEEDS, MATERIALS = st.integers(0, 3), st.sampled_from(["metal", "composite"])
STRESSES = np.repeat([400, 350, 300, 260, 230], 3)


pytestmark = [pytest.mark.slow, pytest.mark.guard]


@cache
def analysis(seed, material, early=None, **question):
    """`early` is one more failure: its stress, and its share of the median life there."""
    luck = np.random.default_rng(seed).lognormal(0, 0.35, len(STRESSES))
    tests = [*zip(STRESSES, luck), *([early] if early else [])]
    groups = [Group(s, 1, 1, cycles=2e5 * (s / 300) ** -8 * share) for s, share in tests]
    cycle = {"stress_is": "amplitude", "ratio": -1}
    return fit(groups, life=1e6, material=material, engine="fast", **cycle, **question)


def life(fitted, amplitude, mean=0.0, **more):
    loads = {"amplitude": [amplitude, amplitude / 2], "mean": [mean] * 2, "count": [10, 300]}
    return fitted.service_life(loads, **more)


def check(better, worse, error=1e-6):
    """Each gives a service life. Require just more than the better one can show."""
    safe = better().safe_passes
    assert worse().safe_passes <= safe * (1 + error)
    required = safe * (1 + error) * 1.001
    assert better(required_passes=required).decision != "met"
    assert worse(required_passes=required).decision != "met"


@given(
    SEEDS,
    MATERIALS,
    st.floats(100, 500),
    st.floats(1, 2),
    st.floats(-500, 500),
    st.floats(0, 300),
    st.sampled_from([None, 0.5, 1]),
)
@settings(max_examples=12)
def test_a_heavier_load_or_a_higher_mean(seed, material, amplitude, times, mean, rise, walker):
    fitted = analysis(seed, material)
    check(
        lambda **more: life(fitted, amplitude, mean, walker=walker, **more),
        lambda **more: life(fitted, amplitude * times, mean + rise, walker=walker, **more),
    )


@given(
    SEEDS,
    st.sampled_from([("alpha", 1e-4), ("alpha", 5e-4), ("size_ratio", 3), ("size_ratio", 50)]),
    st.floats(150, 400),
)
@settings(max_examples=6)
def test_a_smaller_alpha_or_a_larger_part(seed, change, amplitude):
    usual, harder = analysis(seed, "metal"), analysis(seed, "metal", **dict([change]))
    check(lambda **k: life(usual, amplitude, **k), lambda **k: life(harder, amplitude, **k))
    required = 1.001 * usual.estimate().lower_bound
    assert analysis(seed, "metal", required=required, **dict([change])).estimate().decision != "met"


@given(
    SEEDS,
    MATERIALS,
    st.sampled_from([230, 300, 400]),
    st.sampled_from([0.05, 0.15]),
    st.floats(230, 400),
)
@settings(max_examples=8)
def test_one_more_early_failure(seed, material, stress, share, amplitude):
    usual, with_it = analysis(seed, material), analysis(seed, material, (stress, share))
    check(lambda **k: life(usual, amplitude, **k), lambda **k: life(with_it, amplitude, **k))
    required = 1.001 * usual.estimate().lower_bound
    found = analysis(seed, material, (stress, share), required=required).estimate()
    assert found.decision != "met"
