"""What must hold for a seeded random campaign of every kind."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import stats

from bayes_split import Campaign, Group, fit
from bayes_split.analysis.exports import results_csv
from bayes_split.campaign.logbook import Logbook

SURVEYED = ("screened", "machined")
KINDS = {
    "splitting": {},
    "cut error": {"cut_error": 0.02},
    "flaw curve": {},
    "screened": {"weak": "high"},
    "machined": {"machined": True},
    "direct": {"design": "direct"},
    "all-fire": {"alpha": 0.99},
    "falling": {"falling": True},
    "staircase": {"design": "staircase", "step": 0.05},
    "neyer": {"design": "neyer", "low": 0.7, "high": 1.3, "sigma": 0.05},
}


@cache
def run(kind, unit=1.0):
    """Run a campaign on parts whose strength falls with a flaw, in any unit of stress and size."""
    rng = np.random.default_rng(list(KINDS).index(kind))
    median, scatter = unit * rng.lognormal(5, 1), rng.uniform(0.04, 0.1)
    law, sizes = stats.lognorm(scatter, scale=median), rng.lognormal(0, 0.5, 1200)

    def strength(size, count=None):
        return median * size ** (-1.6 * scatter) * rng.lognormal(0, 0.6 * scatter, count)

    parts, settings = strength(sizes, len(sizes)), dict(KINDS[kind])
    settings |= {
        k: median * settings[k] for k in settings.keys() & {"step", "low", "high", "sigma"}
    }
    settings |= {"survey": sizes * unit} if kind in SURVEYED else {}
    campaign = Campaign(0.95 * median, specimens=12, stages=3, engine="fast", **settings)
    if kind == "flaw curve":
        trials = [Group(median * s, 4, k) for s, k in ((0.9, 1), (1, 3), (0.7, 1), (0.8, 3))]
        campaign.calibrate_flaws([0.2, 0.2, 1, 1], trials)
    while not campaign.done:
        step = campaign.recommend()
        if step.parts:
            campaign.record(failed=[part for part in step.parts if parts[part] <= step.stress])
        elif step.flaw_size and kind == "machined":
            made = strength(step.flaw_size / unit, step.specimens)
            campaign.record(int(np.sum(made <= step.stress)))
        else:
            share = min(law.cdf(step.stress) / law.cdf(step.weakened_to or np.inf), 1)
            failed = rng.random(step.specimens) < abs((kind == "falling") - share)
            campaign.record(int(failed.sum()))
    return campaign


def refit(campaign, folder, change=lambda text: text):
    (folder / "out.csv").write_bytes(change(results_csv(campaign.analysis)))
    survey = campaign.settings.survey
    given = {"survey": dict(zip(survey.ids, survey.readings))} if survey else {}
    return fit(folder / "out.csv", engine="fast", **given).estimate()


def width(estimate):
    return math.log(estimate.interval[1] / estimate.interval[0])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
@pytest.mark.guard
def test_an_export_fits_to_its_campaigns_answer(kind, tmp_path):
    own, again = run(kind).estimate(), refit(run(kind), tmp_path)
    for name in ("lower_bound", "upper_bound", "cautious_bound", "assumes"):
        assert getattr(again, name) == getattr(own, name)


@pytest.mark.parametrize("kind", KINDS)
def test_a_change_of_unit_changes_nothing(kind):
    own, other = run(kind).estimate(), run(kind, 1000.0).estimate()
    for name in ("lower_bound", "upper_bound"):
        shift = math.log(getattr(other, name) / 1000 / getattr(own, name))
        assert abs(shift) < 0.02 * width(own)


@pytest.mark.parametrize("kind", list(KINDS)[:5])
def test_the_cautious_bound_is_on_the_safe_side(kind):
    found = run(kind).estimate()
    assert found.cautious_bound <= found.lower_bound < found.stress


@pytest.mark.parametrize("kind", ["splitting", "cut error", *SURVEYED, "direct", "falling"])
def test_a_small_change_in_the_results_is_a_small_change_in_the_bound(kind):
    campaign, rng = run(kind), np.random.default_rng(0)
    nudged = Campaign(
        **{**vars(campaign.settings), "survey": None, "weak": None, "machined": False}
    )
    nudged.logbook = Logbook(nudged.logbook.journal, settings=campaign.settings)

    def nudge(value):
        return value and value * (1 + 5e-4 * rng.standard_normal())

    groups = campaign.groups
    nudged.record_table(
        [replace(g, stress=nudge(g.stress), flaw_size=nudge(g.flaw_size)) for g in groups]
    )
    own = campaign.estimate()
    assert abs(math.log(nudged.estimate().bound / own.bound)) < 0.1 * width(own)


@pytest.mark.parametrize("kind", ["direct", "staircase"])
def test_mirroring_the_question_mirrors_the_answer(kind):
    groups = run(kind).groups
    inverted = [replace(group, stress=1 / group.stress) for group in groups]
    swapped = [replace(group, failures=group.specimens - group.failures) for group in groups]
    both = [replace(group, stress=1 / group.stress) for group in swapped]
    own = fit(groups, engine="fast").estimate()
    bounds = [
        1 / fit(inverted, falling=True, engine="fast").estimate().upper_bound,
        fit(swapped, falling=True, alpha=0.999, engine="fast").estimate().lower_bound,
        1 / fit(both, alpha=0.999, engine="fast").estimate().upper_bound,
    ]
    assert np.abs(np.log(np.array(bounds) / own.lower_bound)).max() < 0.1 * width(own)
