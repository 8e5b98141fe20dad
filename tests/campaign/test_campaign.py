import pytest
from support import ROOT, STAIRCASE_GROUPS

from bayes_split import Campaign, Group, InputError
from bayes_split.campaign import read_model
from bayes_split.core.wording import amount_down


def second_stage():
    campaign = Campaign(380, engine="fast")
    campaign.record(13, specimens=50)
    return campaign, campaign.recommend()


def test_a_result_defaults_to_what_is_left_of_the_last_step():
    campaign, step = second_stage()
    assert campaign.record(1, specimens=5) == Group(step.stress, 5, 1, step.weakened_to)
    assert campaign.record(2, stress=300) == Group(300, 7, 2, step.weakened_to)
    assert campaign.record(0, specimens=1, weakened_to=None).weakened_to is None


def test_a_corrected_entry_goes_to_the_step_that_it_was_for():
    campaign, step = second_stage()
    campaign.record(9)
    assert campaign.recommend().stress != step.stress
    campaign.undo()
    assert campaign.record(2).stress == step.stress


def test_a_short_stage_can_be_closed():
    campaign = Campaign(380, engine="fast")
    campaign.record(10, specimens=47, close_stage=True)
    assert campaign.recommend().stage == 2


def test_a_table_is_not_imported_twice_even_reordered_or_grown():
    campaign = Campaign(260, engine="fast")
    campaign.record_table(STAIRCASE_GROUPS[:8], "a.csv")
    for again in (STAIRCASE_GROUPS[7::-1], STAIRCASE_GROUPS):
        with pytest.raises(InputError, match="already imported"):
            campaign.record_table(again, "b.csv")
    assert campaign.record_table(STAIRCASE_GROUPS, only_new=True) == STAIRCASE_GROUPS[8:]
    with pytest.raises(InputError, match="already imported"):
        campaign.record_table(STAIRCASE_GROUPS, only_new=True)
    campaign.record_table(STAIRCASE_GROUPS, again=True)
    assert campaign.groups == STAIRCASE_GROUPS * 2


def test_a_specimen_is_not_recorded_twice():
    campaign = Campaign(380, engine="fast")
    campaign.record(0, specimens=1, specimen_id="A7")
    with pytest.raises(InputError, match="'A7' is already recorded"):
        campaign.record(1, specimens=1, specimen_id="A7")


def test_two_handles_on_one_file_see_each_other(tmp_path):
    first = Campaign(380, engine="fast")
    first.save(tmp_path / "c")
    Campaign.open(tmp_path / "c").record(1, specimens=2)
    first.record(2, specimens=3)
    assert [group.failures for group in first.groups] == [1, 2]


def test_a_preview_leaves_the_campaign_alone():
    campaign, _ = second_stage()
    campaign.preview().record(3)
    assert len(campaign.groups) == 1


@pytest.mark.parametrize("file", sorted((ROOT / "models").glob("*.toml")), ids=lambda f: f.stem)
def test_every_model_file_starts_a_campaign(file):
    settings = {"first_stress": 300, **read_model(file)}
    assert Campaign(**settings, engine="fast").recommend().stress == settings["first_stress"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[model]\nfamly = 1", "famly"),
        ("[modle]", "modle"),
        ("model =", "not valid TOML"),
        ("[model]\nalpha = 'x'", "'x'"),
    ],
)
def test_a_wrong_model_file_is_named(table, text, message):
    with pytest.raises(InputError, match=message):
        Campaign(380, **read_model(table(text, "model.toml")))


@pytest.mark.parametrize(
    ("value", "text"),
    [(331.49, "331.4"), (331.4, "331.4"), (999.99, "999.9"), (3.3149e8, "331400000")],
)
def test_a_lower_bound_is_never_rounded_up(value, text):
    assert amount_down(value) == text
