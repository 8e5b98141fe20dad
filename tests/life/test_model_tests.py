import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from support import near_rate

from bayes_split.life import ComponentTest, noisy_test, propagation_test
from bayes_split.life.mechanisms.noise import NOISES, noise_law


def rejections(test, samples):
    return [test.p_value(sample) <= 0.05 for sample in samples]


@pytest.mark.parametrize("noise", NOISES)
def test_noises_share_one_scale(noise):
    assert np.diff(noise_law(noise, 0.4).cdf([-0.4, 0.4])).item() == pytest.approx(0.682689)


def test_with_one_gaussian_noise_size_it_is_the_z_test():
    test = noisy_test(stats.norm(), stats.norm(0.3), "gaussian", [0.5], 100, replicates=9999)
    sample = stats.norm(0.15, math.sqrt(1.25)).rvs(100, random_state=0)
    assert test.p_value(sample) == pytest.approx(
        stats.norm.sf(sample.mean() / math.sqrt(0.0125)), abs=0.012
    )


@pytest.mark.parametrize(
    ("noise", "gamma"), [("gaussian", 0.5), ("laplace", 1), ("weibull", 2), ("cauchy", 1)]
)
def test_the_noisy_test_holds_its_level_and_has_power(noise, gamma):
    test, rng = (
        noisy_test(stats.norm(), stats.norm(0.3), noise, [0.1, 0.4, 0.7], 100, gamma=gamma),
        np.random.default_rng(1),
    )
    samples = rng.standard_normal((500, 100)) + noise_law(noise, 0.7).rvs(
        (500, 100), random_state=rng
    )
    assert np.mean(rejections(test, samples)) < 0.05 + 3.5 * 0.011
    assert np.mean(rejections(test, samples + 0.3)) > 0.4


def test_the_propagation_test_holds_its_level_and_has_power():
    life, rng = stats.lognorm(1), np.random.default_rng(1)
    test = propagation_test(life, [stats.uniform(0, size) for size in (0.4, 0.8, 1.6)], 50)
    samples = life.rvs((800, 50), random_state=rng)
    assert near_rate(rejections(test, samples), 0.05)
    assert np.mean(rejections(test, samples + rng.uniform(0, 0.8, samples.shape))) > 0.9


@pytest.mark.parametrize("statistic", ["chi-square", "kl"])
def test_the_dual_statistic_matches_its_definition(statistic):
    first, second, rng = stats.norm(), stats.norm(1.5), np.random.default_rng(0)
    sample = rng.standard_normal(200) + 1.5 * (rng.random(200) < 0.2)

    def phi(x):
        y = x + math.e - 1
        return (
            (x - 1) ** 2 / 2 if statistic == "chi-square" else math.e * (y * np.log(y) + 1 - y - x)
        )

    def slope(x):
        return (phi(x + 1e-6) - phi(x - 1e-6)) / 2e-6

    def cost(weight):
        def ratio(x):
            return first.pdf(x) / ((1 - weight) * first.pdf(x) + weight * second.pdf(x))

        r = ratio(sample)
        return (
            np.mean(r * slope(r) - phi(r))
            - integrate.quad(lambda x: slope(ratio(x)) * first.pdf(x), -8, 8)[0]
        )

    expected = -400 * optimize.minimize_scalar(cost, bounds=(0, 0.9)).fun
    # The weight is searched on a grid, whose coarseness costs up to 2%.
    assert ComponentTest([first], [second], 200, statistic=statistic).statistic(
        sample
    ) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("statistic", ["chi-square", "kl", "chen"])
def test_the_component_test_holds_its_level_with_unknown_parameters(statistic):
    firsts = [stats.norm(mean) for mean in np.linspace(-0.4, 0.4, 9)]
    test, rng = (
        ComponentTest(
            firsts, [stats.norm(2), stats.norm(3)], 100, statistic=statistic, replicates=199
        ),
        np.random.default_rng(0),
    )
    samples = 0.03 + rng.standard_normal((300, 100))
    assert near_rate(rejections(test, samples), 0.05)
    assert np.mean(rejections(test, samples[:50] + 3 * (rng.random((50, 100)) < 0.15))) > 0.8
