"""A simulated rig and an independent posterior, shared by the tests."""

import contextlib
import math
import re
import subprocess
import sys
import time
from pathlib import Path
from urllib.request import urlopen

import numpy as np
import pytest
from scipy import special, stats

from bayes_split import Campaign, Group, InputError
from bayes_split.core.alarms import Alarm
from bayes_split.core.messages import in_flags

ROOT = Path(__file__).parents[1]
STEEL = stats.norm(400, 20)
COMMAND = [sys.executable, "-m", "bayes_split"]

#: A made-up staircase, as (stress, failed).
STAIRCASE = [
    (250.5, 0),
    (262.5, 0),
    (274.5, 1),
    (262.5, 1),
    (250.5, 0),
    (262.5, 0),
    (274.5, 0),
    (286.5, 1),
    (274.5, 1),
    (262.5, 0),
    (274.5, 1),
    (262.5, 1),
]
STAIRCASE_GROUPS = [Group(stress, 1, failed) for stress, failed in STAIRCASE]
STAIRCASE_CSV = "stress,failed\n" + "".join(f"{s},{k}\n" for s, k in STAIRCASE)


#: Ten made-up welds that all broke, as (stress range, thousands of cycles).
_WELDS = zip(
    np.repeat([200, 160, 130, 110, 95], 2).tolist(),
    [210, 340, 390, 720, 810, 1450, 1300, 2600, 2100, 3900],
)
WELDS = [Group(stress, 1, 1, cycles=1000 * life) for stress, life in _WELDS]
WELDS_CSV = "stress range (MPa),cycles,result\n" + "".join(
    f"{group.stress:g},{group.cycles:.0f},failed\n" for group in WELDS
)


@contextlib.contextmanager
def refused(match):
    """Expect bad input, whose message matches as the commands word it."""
    with pytest.raises(InputError) as caught:
        yield caught
    assert re.search(match, in_flags(caught.value.message)), in_flags(caught.value.message)


def true_share(law, step):
    return law.cdf(step.stress) / (1 if step.weakened_to is None else law.cdf(step.weakened_to))


def run_to_end(method, law, rng):
    while not method.done:
        step = method.recommend()
        method.record(rng.binomial(step.specimens, true_share(law, step)))
    return method


def run_campaign(law, first_stress, seed=0, engine="fast", **settings):
    campaign = Campaign(first_stress, engine=engine, seed=seed, **settings)
    return run_to_end(campaign, law, np.random.default_rng(seed))


def near_rate(hits, rate, errors=3.5):
    """Whether a share of hits is within so many binomial standard errors of a rate."""
    return abs(np.mean(hits) - rate) <= errors * math.sqrt(rate * (1 - rate) / len(hits))


def modules_after(*arguments, cwd):
    """Run the command in a new process and return the modules that it imported."""
    script = (
        "import sys, atexit; from bayes_split.cli import main\n"
        "atexit.register(lambda: print('\\n', *sys.modules)); main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments],
        cwd=cwd,
        capture_output=True,
        text=True,
        check=True,
    )
    return set(done.stdout.splitlines()[-1].split())


@contextlib.contextmanager
def served(folder, *flags, command=COMMAND):
    """Serve a folder on a free loopback port. Yield the page's address and the process."""
    line = [*command, "serve", folder, "--no-browser", *(flags or ("--engine", "fast"))]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().strip(), server
        finally:
            server.kill()


def fetch(address):
    """Return a page once its work is done."""
    while "data-pending" in (page := urlopen(address).read().decode()):
        time.sleep(0.1)
    return page


def codes(found, accepted=False):
    """Return the codes of the alarms that stand, of a result or of its JSON."""
    alarms = found["alarms"] if isinstance(found, dict) else [a.to_dict() for a in found.alarms]
    return sorted({alarm["code"] for alarm in alarms if alarm["accepted"] == accepted})


def endless():
    """Work for the page's processes that says it has begun, and then never ends."""
    yield "begun"
    time.sleep(3600)


def bent_line(theta, bend):
    """Return the manual's line for the default family, against -log F, and its inverse."""

    def body(hazard):
        return -np.log(np.expm1(hazard**theta))

    corner = body(-math.log(0.1))
    width = body(-math.log(0.15)) - corner

    def line(hazard):
        over = body(hazard) - corner
        return over + (bend - 1) * (over - np.hypot(over, width)) / 2

    def hazard_at(height):
        """Take the root of the quadratic that the line gives."""
        root = np.sqrt(height**2 + bend * width**2)
        over = ((bend + 1) * height + (bend - 1) * root) / (2 * bend)
        return np.logaddexp(0, -corner - over) ** (1 / theta)

    return body, line, hazard_at


def _on_grid(family, anchor, logit, second, third, fourth, cuts):
    """Return log F as a function of stress, the 0.1% point and the log prior, from the manual."""
    first = -np.log(special.expit(logit))
    quarter, tail = -math.log(0.25), -math.log(1e-3)
    prior = stats.t.logpdf(logit, 4, -1.1, 1.2)
    if family == "gpd":
        c = np.exp(second)
        a = c / anchor / np.expm1(c * first)
        prior = prior + stats.norm.logpdf(second, math.log(0.7), 0.8)
        return lambda s: -np.log1p(c / (a * s)) / c, c / a / np.expm1(c * tail), prior
    if family == "weibull":
        prior = prior + stats.norm.logpdf(second, math.log(0.44), 1.3)
        shape = math.log(tail / quarter) / np.exp(second)
        return (
            lambda s: -first * (anchor / s) ** shape,
            anchor * (first / tail) ** (1 / shape),
            prior,
        )
    shapes = stats.beta.logpdf(third, 2, 3)
    if cuts:
        shapes = stats.beta.logpdf(third, 3, 2) + stats.beta.logpdf(fourth, 1, 6)
    body, line, hazard_at = bent_line(0.05 + (2.95 if cuts else 1.15) * third, 0.7 + 4.3 * fourth)
    g, start = np.exp(second) / (body(quarter) - body(tail)), line(first)
    return (
        lambda s: -hazard_at(start + np.log(s / anchor) / g),
        anchor * np.exp(g * (line(tail) - start)),
        prior + stats.norm.logpdf(second, math.log(0.28), 1.2) + shapes,
    )


def brute_force(family, anchor, groups):
    """Return the allowable stress's 5/50/95% points, its s.d. and the log evidence, on a grid."""
    # Quasi-random points fill four dimensions far better than a lattice does.
    ends = ([-3.5, -4.5], [1.5, -1]) if family == "pareto-weibull" else ([-5, -4.5], [3, 2.5])
    cube = stats.qmc.Sobol(4, rng=0).random_base2(20 if family == "pareto-weibull" else 16)
    grid = [*stats.qmc.scale(cube[:, :2], *ends).T, *cube[:, 2:].T]
    with np.errstate(all="ignore"):
        log_cdf, allowable, log_weights = _on_grid(
            family, anchor, *grid, any(g.weakened_to for g in groups)
        )
        for group in groups:
            share = log_cdf(group.stress) - (log_cdf(group.weakened_to) if group.weakened_to else 0)
            log_weights = log_weights + special.xlogy(group.failures, np.exp(share))
            log_weights = log_weights + special.xlog1py(
                group.specimens - group.failures, -np.exp(share)
            )
    log_weights = np.nan_to_num(log_weights, nan=-np.inf)
    weights = special.softmax(log_weights)
    points = np.quantile(allowable, [0.05, 0.5, 0.95], weights=weights, method="inverted_cdf")
    sd = math.sqrt(weights @ (allowable - weights @ allowable) ** 2)
    return (
        points,
        sd,
        special.logsumexp(log_weights) + math.log(np.ptp(ends, axis=0).prod() / len(cube)),
    )


def codes_in(warnings):
    return [text.code for text in warnings if isinstance(text, Alarm)]
