import json

from support import STAIRCASE_CSV

from bayes_split.core.firing import fired


def test_our_words_change_and_a_users_own_do_not():
    assert fired("Test 2 ordinary specimens at a stress where 1% fail") == (
        "Test 2 shots at a level where 1% fire"
    )
    theirs = "From 'failed' and “stress”. Reason: specimen failed at the grip"
    assert fired(theirs) == theirs


def test_firing_changes_the_words_and_no_figure(cli, table):
    line = "fit", table(STAIRCASE_CSV), "--alpha", "0.3", "--engine", "fast"
    plain, firing = (json.loads(cli(*line, "--json", *flag).out) for flag in ((), ["--firing"]))
    assert plain["lower_bound"] == firing["lower_bound"]
    assert "30% fail" in plain["verdict"] and "30% fire" in firing["verdict"]
