"""The gate's rules for a bound that is shown, and for a requirement at several conditions."""

from dataclasses import replace

import pytest

from bayes_split import Group, fit
from bayes_split.analysis import gate
from bayes_split.core.alarms import Alarm, Code


@pytest.mark.parametrize(
    ("decisions", "overall"),
    [
        (["met", "met"], "met"),
        (["met", "open"], "open"),
        (["met", None], "open"),
        (["met", "open", "not met"], "not met"),
        ([], "open"),
    ],
)
def test_a_requirement_is_met_only_if_every_condition_meets_it(decisions, overall):
    assert gate.decide_all(decisions) == overall


def test_a_design_value_is_not_claimed_while_an_alarm_stands():
    lives = {300: 6e4, 280: 1.3e5, 260: 1.5e5, 230: 4e5, 200: 1.1e6, 180: 1.6e6}
    groups = [Group(stress, 1, 1, cycles=cycles) for stress, cycles in lives.items()]
    estimate = fit(groups, life=1e6, material="metal", engine="fast").estimate()
    assert gate.is_claimed(replace(estimate, warnings=()))
    doubted = replace(estimate, warnings=(Alarm(Code.UNKNOWN_HEADING, "a column is unread."),))
    assert doubted.design_value is not None
    assert not gate.is_claimed(doubted)
