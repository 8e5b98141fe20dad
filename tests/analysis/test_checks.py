import numpy as np
import pytest
from scipy import stats
from support import STAIRCASE_GROUPS, STEEL, bent_line, run_campaign

from bayes_split import Campaign, Group, fit
from bayes_split.analysis import checks
from bayes_split.inference import fast
from bayes_split.inference.sampling.diagnostics import Diagnostics, sampler_warning
from bayes_split.model.trials import Trials


def estimate(groups, **options):
    return fit(groups, engine="fast", **options).estimate()


def says(result, words):
    return any(words in text for text in (*result.warnings, *getattr(result, "notes", ())))


def test_a_sound_campaign_has_no_warning(finished):
    assert finished.estimate().warnings == ()


def test_a_bound_with_too_few_draws_beyond_it_says_so(finished):
    assert says(finished.estimate(confidence=0.9999), "The 99.99% bound is rough")
    assert not says(finished.estimate(confidence=0.99), "rough")


def test_a_short_staircase_is_mostly_prior_and_extrapolated():
    result = estimate(STAIRCASE_GROUPS)
    assert says(result, "mostly the prior")
    assert says(result, "extrapolation")
    assert not says(result, "out of line")
    assert not says(result, "flipped")


def test_no_results_give_the_prior_and_say_so():
    assert says(Campaign(380, engine="fast").estimate(), "mostly the prior")


@pytest.mark.parametrize(
    ("diagnostics", "words"),
    [
        (Diagnostics("pymc", 3000, 1.0, 4), "4 divergences"),
        (Diagnostics("pymc", 3000, 1.05, 0), "R-hat 1.050"),
        (Diagnostics("pymc", 3000, np.nan, 0), "R-hat nan"),
        (Diagnostics("fast", 90), "size of 90"),
    ],
)
def test_poor_sampling_is_named(diagnostics, words):
    assert words in sampler_warning(diagnostics)


def test_a_lone_low_run_out_changes_little_and_a_lone_low_failure_is_flagged(finished):
    groups = finished.groups
    before = estimate(groups)
    survived, failed = (estimate([*groups, Group(200, 1, k)]) for k in (0, 1))
    assert survived.stress == pytest.approx(before.stress, rel=0.002)
    assert not survived.warnings
    assert failed.stress < before.stress - (before.stress - before.lower_bound) / 2
    assert says(failed, "The failure at 200 is far out of line")


def test_a_lone_low_result_in_a_staircase():
    before = estimate(STAIRCASE_GROUPS * 3)
    survived, failed = (estimate([*STAIRCASE_GROUPS * 3, Group(100, 1, k)]) for k in (0, 1))
    assert survived.stress == pytest.approx(before.stress, rel=0.02)
    assert says(survived, "extrapolation")
    assert failed.stress < 0.8 * before.stress
    assert says(failed, "out of line")


def test_a_flipped_outcome_column_is_flagged():
    assert says(estimate([Group(g.stress, 1, 1 - g.failures) for g in STAIRCASE_GROUPS]), "flipped")


def test_gpd_is_flagged_on_steel_and_for_a_stated_small_scatter():
    assert says(run_campaign(STEEL, 386, family="gpd").estimate(), "contradict the gpd family")
    assert says(
        Campaign(380, family="gpd", scatter=0.05, engine="fast").recommend(), "cannot describe"
    )


def test_results_that_no_law_explains_are_flagged():
    groups = [Group(300, 60, 30), Group(320, 60, 2), Group(340, 60, 55), Group(360, 60, 40)]
    assert says(estimate(groups), "contradict the pareto-weibull family")


def test_loo_matches_refitting_without_each_specimen(finished):
    model, trials = finished.settings.model(), Trials.of(finished.groups)
    whole, expected = fast.fit(model, trials), 0.0
    for i in range(len(trials)):
        for failed, count in ((1, trials.failures[i]), (0, trials.runouts[i])):
            one = np.arange(len(trials)) == i
            if count:
                rest = Trials(
                    trials.stress,
                    trials.marks,
                    trials.specimens - one,
                    trials.failures - failed * one,
                )
                expected += count * (
                    fast.log_evidence(whole) - fast.log_evidence(fast.fit(model, rest))
                )
    # Each evidence has an error near 0.002, which a count of up to 40 multiplies.
    assert checks.specimen_loo(whole, trials)[0] == pytest.approx(expected, abs=0.6)


def test_a_stage_is_judged_by_what_was_known_before_it():
    campaign = Campaign(380, engine="fast", textbook=True)
    for failures in (12, 3, 12, 45):
        campaign.record(failures, specimens=campaign.recommend().specimens)
    stages = campaign.analysis.checks().stages
    assert stages[2].p_value > 0.1
    assert stages[3].p_value < 0.02
    prior_mean = stats.t(4, -1.1, 1.2).expect(
        lambda logit: 50 / (1 + np.exp(-logit)), lb=-60, ub=60
    )
    assert stages[0].expected == pytest.approx(prior_mean, abs=0.5)


def test_higher_cuts_lower_the_answer_and_families_are_ranked(finished):
    found = finished.analysis.checks()
    recorded, lower, higher = (variant.stress for variant in found.cuts)
    assert higher < recorded < lower
    assert found.families[-1].family == "gpd"
    assert sum(family.probability for family in found.families) == pytest.approx(1)
    assert all(abs(v.lower_bound / found.priors[0].lower_bound - 1) < 0.01 for v in found.priors)


def test_the_predictive_stress_solves_its_equation(finished):
    draws, stress = finished.idata["posterior"], finished.estimate().predictive_stress
    _, line, hazard_at = bent_line(draws["theta"], draws["bend"])
    shares = np.exp(-hazard_at(line(-np.log(draws["share"])) + np.log(stress / 380) / draws["g"]))
    assert float(shares.mean()) == pytest.approx(1e-3, rel=0.03)


def test_thinning_keeps_the_law_of_sobol_points():
    prior = fast.prior(Campaign(380).settings.model())
    errors = np.abs(prior.thin().coordinates.mean(axis=1) - prior.coordinates.mean(axis=1))
    assert (errors < 4 * prior.coordinates.std(axis=1) / 32).all()
