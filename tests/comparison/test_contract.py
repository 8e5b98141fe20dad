"""What a study relies on, for every sequential method."""

import numpy as np
import pytest
from scipy import stats
from support import run_to_end

from bayes_split import Campaign, InputError
from bayes_split.comparison import (
    Crm,
    ExponentialCrm,
    FrequentistSplitting,
    Langlie,
    Neyer,
    Staircase,
    ThreePod,
    TwoParameterCrm,
)

LAW = stats.lognorm(0.3, scale=100)
METHODS = {
    "splitting": lambda: Campaign(82, specimens=12, engine="fast"),
    "direct": lambda: Campaign(82, specimens=12, design="direct", group_size=4, engine="fast"),
    "backward": lambda: FrequentistSplitting(82, family="weibull", specimens=12),
    "stagewise": lambda: FrequentistSplitting(82, estimator="hellinger", specimens=12),
    "crm": lambda: Crm([40, 60, 80], [0.001, 0.04, 0.25], group_size=7, specimens=60),
    "crm-exponential": lambda: ExponentialCrm([20, 50, 80], 82, group_size=7, specimens=60),
    "staircase": lambda: Staircase(100, 20, specimens=60, family="lognormal"),
    "dixon-mood": lambda: Staircase(100, 20, specimens=60, analysis="dixon-mood"),
    "langlie": lambda: Langlie(30, 300, specimens=60, family="lognormal"),
    "3pod": lambda: ThreePod(50, 200, 0.2, specimens=60, family="lognormal"),
    "crm-two": lambda: TwoParameterCrm(82, group_size=7, specimens=60),
    "bench staircase": lambda: Campaign(
        100, design="staircase", step=20, specimens=60, engine="fast"
    ),
    "neyer": lambda: Neyer(50, 200, 0.2, specimens=60, family="lognormal"),
}
pytestmark = pytest.mark.parametrize("make", METHODS.values(), ids=METHODS)


def test_it_spends_its_budget_repeatably_and_then_stops(make):
    first, second = (run_to_end(make(), LAW, np.random.default_rng(0)) for _ in range(2))
    estimate = first.estimate()
    assert estimate == second.estimate()
    assert (estimate.specimens, estimate.failures) == (60, sum(g.failures for g in first.groups))
    assert 0 <= estimate.stress < LAW.median()
    with pytest.raises(InputError, match="done"):
        first.recommend()


def test_asking_twice_or_a_refused_result_changes_nothing(make):
    method = make()
    step = method.recommend()
    with pytest.raises(InputError, match="failures among"):
        method.record(step.specimens + 1)
    assert (method.recommend(), method.groups) == (step, [])


def test_the_stress_really_applied_is_recorded(make):
    method = make()
    assert method.record(0, stress=77.0).stress == method.groups[0].stress == 77


@pytest.mark.parametrize("fails", [False, True])
@pytest.mark.slow
@pytest.mark.guard
def test_one_outcome_throughout_still_gives_steps(make, fails):
    method = make()
    while not method.done:
        step = method.recommend()
        assert 0 < step.stress < (step.weakened_to or np.inf)
        method.record(step.specimens * fails)
