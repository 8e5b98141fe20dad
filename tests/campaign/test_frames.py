"""DataFrames in and out, what a notebook shows, and a user's own estimator."""

import numpy as np
import pandas as pd
import pytest
from support import STAIRCASE_GROUPS, STEEL, run_campaign

from bayes_split import Campaign, Estimate, Group, InputError, fit
from bayes_split.studies import Method, Study, Truth, grid, run_study


def test_a_frame_is_read_as_its_file_is(tmp_path):
    frame = pd.DataFrame(
        {
            "stress": [300.0, 280, 260, 240, 240, 220],
            "cycles": [1.1e5, 3e5, 9e5, 2e6, 1.5e6, 2e6],
            "failed": [True, True, True, False, True, False],
            "note": ["a", None, np.nan, "", "e", "f"],
        },
        index=[10, 7, 8, 3, 2, 1],
    )
    frame.to_csv(tmp_path / "t.csv", index=False)
    from_frame, from_file = (
        fit(one, life=2e6, engine="fast") for one in (frame, tmp_path / "t.csv")
    )
    assert from_frame.groups == from_file.groups
    assert [(g.stress, g.failures, g.cycles) for g in from_frame.groups][3] == (240, 0, 2e6)


def test_a_bad_cell_in_a_frame_is_named():
    frame = pd.DataFrame({"stress": [300, 280, 290], "outcome": ["failure", "perhaps", "runout"]})
    with pytest.raises(InputError, match="perhaps"):
        fit(frame, engine="fast")


def test_a_campaigns_frame_gives_its_answer_again():
    campaign = run_campaign(STEEL, 385)
    frame = campaign.to_frame()
    assert frame["failures"].tolist() == [group.failures for group in campaign.groups]
    again = fit(frame, engine="fast").estimate()
    assert again.lower_bound == pytest.approx(campaign.estimate().lower_bound, rel=0.005)
    assert again.to_frame().loc["lower_bound", "estimate"] == again.lower_bound


def test_a_frame_is_recorded_once():
    campaign = Campaign(380, design="direct", engine="fast")
    frame = pd.DataFrame({"id": ["A", "B"], "stress": [380, 370], "outcome": ["failure", "runout"]})
    campaign.record_table(frame)
    with pytest.raises(InputError, match="no new row"):
        campaign.record_table(frame)
    assert [(g.specimen_id, g.failures) for g in campaign.groups] == [("A", 1), ("B", 0)]


def test_reprs_are_short_and_users_text_stays_text():
    campaign = Campaign(380, engine="fast", unit="<b>N")
    campaign.record(5)
    estimate = campaign.estimate()
    assert repr(Group(380, 10, 3)) == "Group(stress=380.0, specimens=10, failures=3)"
    for shown in (campaign, campaign.analysis, estimate, campaign.recommend()):
        assert len(repr(shown)) < 300
    for shown in (campaign, campaign.analysis, estimate):
        assert "&lt;b&gt;N" in shown._repr_html_()
        assert "<b>N" not in shown._repr_html_()
    assert "specimens" in repr(fit(STAIRCASE_GROUPS))


def weakest_of_all(lab, margin):
    """Test at one stress after another, and take the lowest failure."""
    stresses = np.linspace(340, 420, lab.specimens)
    lowest = min(stress for stress in stresses if lab.failures(stress, 1))
    return Estimate(lowest, lab.truth.alpha, lab.specimens, 1, "mine", lower_bound=margin * lowest)


def test_a_users_estimator_is_scored_in_a_study():
    methods = [Method(f"{m}", weakest_of_all, {"margin": m}) for m in (0.5, 1.0)]
    study = Study(grid([Truth("steel", STEEL)], methods, [40]), replicates=20)
    safe = run_study(study, workers=1)["safe"].squeeze()
    assert (safe.sel(method_name="0.5"), safe.sel(method_name="1.0")) == (1, 0)
