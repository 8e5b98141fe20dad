"""What an answer says first, and how it writes its figures."""

import pytest
from support import STAIRCASE_GROUPS

from bayes_split import Estimate, Group, fit
from bayes_split.core.answer import figure
from bayes_split.core.messages import Message, S, in_flags
from bayes_split.reporting import plots
from bayes_split.reporting.fields import in_fields
from bayes_split.reporting.listings import check_listings


def estimate(low, high=400, alpha=1e-3, **more):
    return Estimate(338.26, alpha, 30, 9, "bayes", (low, high), low, upper_bound=high, **more)


def test_there_is_a_design_value_only_within_a_factor_of_two():
    assert [estimate(low).design_value for low in (170, 169, 0)] == [170, None, None]
    assert [estimate(300, high, 0.999).design_value for high in (676, 677)] == [676, None]
    assert estimate(300, bracketed=False).design_value is None
    assert str(estimate(331.9, 344.1, unit="MPa")).startswith("Design to 331 MPa: 95% sure")
    assert str(estimate(300, 350.1, 0.999)).startswith("Apply 351 or more")


def test_a_short_staircase_says_so_and_then_what_it_shows():
    lines = fit(STAIRCASE_GROUPS, unit="MPa", engine="fast").estimate().in_full().splitlines()
    assert lines[0].startswith("Too few results for a design value: 12 specimens fix the median")
    labels = [line.split("  ")[0] for line in lines]
    assert labels.index("Median strength") < labels.index("95% bound, too wide to use")
    assert labels.index("95% bound, too wide to use") < labels.index("ISO 12107 style limit")


def test_one_outcome_gives_no_design_value_whatever_the_scatter():
    found = fit([Group(300, 10, 10)], scatter=0.01, engine="fast").estimate()
    assert str(found).splitlines()[:2] == [
        "No design value yet: every specimen failed.",
        "Test lower, until both outcomes are seen.",
    ]


@pytest.mark.parametrize(
    ("values", "written"),
    [
        ((338.26, 331.9, 344.1), ["338", "331 to 345"]),
        ((338.26, 12.21, 391), ["340", "12 to 400"]),
        ((338.26, 5.143e-05, 1e9), ["not known", ""]),
        ((338.26, 5.143e-05, 391), ["340", "up to 400"]),
        ((338.26, 251, 1e9), ["340", "250 or more"]),
        ((5.143e-05, 5.01e-05, 5.3e-05), ["0.0000514", "0.0000501 to 0.000053"]),
    ],
)
def test_a_figure_has_the_digits_that_its_error_allows(values, written):
    assert figure("", values)[1:] == written


def test_each_warning_is_said_once_and_never_of_the_wrong_tail():
    groups = [Group(199, 4, 0), Group(430, 4, 4), Group(420, 2, 1)]
    estimate = fit(groups, engine="fast").estimate()
    assert not estimate.warnings
    assert estimate.in_full().count("only the middle") == 1


def test_the_checks_agree_with_the_answer_and_with_themselves():
    analysis = fit([*STAIRCASE_GROUPS, Group(230, 12, 4)], engine="fast", seed=3)
    found, checks = analysis.estimate(), analysis.checks()
    own = next(one for one in checks.families if one.family == found.family)
    assert own.lower_bound == checks.priors[0].lower_bound == found.lower_bound
    for _, seen, predicted, verdict in check_listings(analysis)[0].rows:
        low, high = map(int, predicted.split(" to "))
        assert (verdict == "as predicted") == (low <= int(seen.split()[0]) <= high)


def test_the_tests_keep_their_room_in_the_plot():
    ax = plots.failure_curve(fit(STAIRCASE_GROUPS[:6], engine="fast"))
    left, right = ax.transLimits.transform(ax.transScale.transform([[250.5, 1], [274.5, 1]]))[:, 0]
    assert right - left > 0.12
    assert "off the plot" in ax.get_legend().get_texts()[-1].get_text()


def test_a_message_is_worded_by_each_front_end_and_a_users_text_is_not():
    text = Message(f"Under '--scatter' give {S.scatter(0.05)}.")
    assert in_flags(text) == "Under '--scatter' give --scatter 0.05."
    assert in_fields(text) == "Under '--scatter' give “Known scatter” as 5%."
