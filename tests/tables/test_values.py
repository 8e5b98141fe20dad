"""What a table is, told by its values: summaries, traces, tallies, lots and odd headers."""

import numpy as np
import pytest
from scipy import stats

from bayes_split import Group, InputError, fit, read_trials
from bayes_split.core.alarms import Alarm
from bayes_split.core.errors import Ambiguity
from bayes_split.core.messages import in_flags
from bayes_split.core.specimens import counts
from bayes_split.tables import read_strengths

VALUES = stats.norm(212, 9).rvs(10, random_state=4).round(1)
LIVES = [(400, 21000), (400, 33000), (350, 81000), (350, 64000), (300, 310000), (300, 240000)]


def rows(*columns):
    return "".join(",".join(map(str, row)) + "\n" for row in zip(*columns))


def strengths(path, **options):
    return [g.stress for g in read_trials(path, **options) for _ in range(g.specimens)]


def answers(path, **options):
    """Return what each choice of the question gives."""
    with pytest.raises(Ambiguity) as doubt:
        read_trials(path, **options)
    return [
        counts(read_trials(path, **options | more).groups) for more in doubt.value.choices.values()
    ]


MEAN, SD = f"{VALUES.mean():.2f}", f"{VALUES.std(ddof=1):.2f}"


@pytest.mark.parametrize(
    "footer",
    [
        f"平均,{MEAN}\n標準偏差,{SD}\n",
        f"Pienin,{VALUES.min()}\nSuurin,{VALUES.max()}\nWeibull m,27.1\n",
        f"n,10\nMediana,{np.median(VALUES):.1f}\nV %,{100 * float(SD) / float(MEAN):.1f}\n",
        f",{MEAN}\n",
        f"11,{MEAN}\n12,{SD}\n",
    ],
)
@pytest.mark.parametrize("prefix", ["", "T-"])
def test_summary_rows_are_told_by_their_values(table, footer, prefix):
    text = "id,strength\n" + rows([f"{prefix}{i}" for i in range(1, 11)], VALUES) + footer
    assert strengths(table(text)) == read_strengths(table(text)).values == VALUES.tolist()


def test_each_lot_may_have_its_own_summary(table):
    blocks = (rows(range(5), own) + f"Ø,{own.mean():.1f}\n" for own in (VALUES[:5], VALUES[5:]))
    assert strengths(table("id,strength\n" + "".join(blocks))) == VALUES.tolist()


@pytest.mark.parametrize("last", [f"11,{MEAN}", f",{VALUES.min()}", "spare,170.5"])
def test_a_specimen_that_happens_to_equal_a_statistic_stays(table, last):
    assert len(strengths(table("id,strength\n" + rows(range(1, 11), VALUES) + last))) == 11


TIME = np.arange(120) / 10
NOISE = np.random.default_rng(0).normal(0, 2, 120)


@pytest.mark.parametrize(
    "text",
    [
        "t (s),force (N)\n" + rows(TIME, (900 + 300 * np.tanh(TIME / 3) + NOISE).round()),
        "force (N)\n" + rows((500 + 400 * np.sin(TIME / 4.5)).round(1)),
        "force (N)\n" + rows((1 + 80 * TIME - 2 * TIME**2).round(1)),
    ],
)
def test_one_specimens_trace_is_refused(table, text):
    with pytest.raises(InputError, match="one test"):
        read_trials(table(text), strength_column="force")
    with pytest.raises(InputError, match="one test"):
        read_strengths(table(text), column="force")


def test_sorted_strengths_are_no_trace(table):
    values = np.sort(stats.norm(400, 20).rvs((2, 60), random_state=0)).round(1).ravel()
    text = "rank,load (N),strength (MPa)\n" + rows(range(120), (50 * values).round(), values)
    assert len(strengths(table(text), strength_column="strength")) == 120


@pytest.mark.parametrize("header", ["UTS strength A,B,C", "Lot 1,Lot 2,Lot 3"])
def test_lots_side_by_side_are_asked_about(table, header):
    path = table(f"{header}\n" + rows(VALUES, VALUES - 9, [*VALUES[:7] - 30, "", "", ""]))
    assert answers(path) == [(27, 27), (10, 10), (10, 10), (7, 7)]
    assert len({g.lot for g in read_trials(path, lot_columns="1,2,3", lots=True)}) == 3


@pytest.mark.parametrize("heading", ["n", "frequency", "Stück"])
def test_a_tally_is_asked_about_and_may_have_an_empty_class(table, heading):
    path = table(f"strength,{heading}\n" + rows(range(50, 80, 5), [2, 0, 9, 14, 6, 1]))
    assert answers(path) == [(32, 32), (6, 6)]
    assert len(read_strengths(path, specimens_column=heading).values) == 32


@pytest.mark.parametrize(("heading", "marks"), [("kind", "FC"), ("x", "FS"), ("status", "10")])
def test_marks_that_could_be_censoring_are_asked_about(table, heading, marks):
    path = table(f"strength,{heading}\n" + rows(VALUES, marks[0] * 7 + marks[1] * 3))
    assert answers(path, strength_column="1") == [(10, 7), (10, 3), (10, 10)]


@pytest.mark.parametrize(
    ("header", "other"),
    [
        ("strength (MPa),strain at failure (%)", (VALUES / 70).round(2)),
        ("breaking load (N),failure probability", np.arange(0.05, 1, 0.1).round(2)),
        ("strength (MPa),result", np.where(VALUES > 205, "OK", "NOK")),
        ("strength (MPa),result", ["pass"] * 10),
    ],
)
def test_measurements_and_verdicts_are_no_outcomes(table, header, other):
    assert read_trials(table(f"{header}\n" + rows(VALUES, other))).groups == [
        Group.measured(value) for value in VALUES
    ]


def test_passes_at_the_rigs_limit_are_still_run_outs(table):
    text = "strength,result\n" + rows([*VALUES, 250, 250], ["fail"] * 10 + ["pass"] * 2)
    assert counts(read_trials(table(text), strength_column="1").groups) == (12, 10)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("stress,20,150,cycles\n" + "".join(f"{s},1,2,{n}\n" for s, n in LIVES), {}),
        ("stress,cycles,runout\n" + "".join(f"{s},{n},\n" for s, n in LIVES), {}),
        ("stress   cycles\n------   ------\n" + "".join(f"{s}   {n}\n" for s, n in LIVES), {}),
        (
            "load,cycles\nrig,four\n7,8\n" + "".join(f"{s},{n}\n" for s, n in LIVES),
            {"header_row": 3, "stress_column": "1", "cycles_column": "2"},
        ),
    ],
)
def test_headers_with_numbers_rules_and_empty_columns(table, text, options):
    found = read_trials(table(text), lives=True, **options)
    assert [(g.stress, g.cycles, g.failures) for g in found] == [(*row, 1) for row in LIVES]


def test_one_column_under_prose(table):
    text = "Pull tests on rivets, line 2\nThere were 10 in all, in N\n\nStrength\n=====\n"
    assert strengths(table(text + rows(VALUES))) == VALUES.tolist()


@pytest.mark.parametrize("word", ["inf", "∞"])
def test_an_endless_life_needs_the_run_outs_length(table, word):
    path = table("stress,cycles\n" + rows(*zip(*LIVES)) + f"250,{word}\n")
    assert set(answers(path, lives=True)) == {(7, 6)}
    assert read_trials(path, lives=True, runout_cycles=2e6).groups[-1] == Group(
        250, 1, 0, cycles=2e6
    )


def test_counts_whose_n_is_written_against_the_word(table):
    assert counts(read_trials(table("levels,ntests,nfail\n10,4,1\n12,6,5\n")).groups) == (10, 6)


def test_a_command_names_no_flag_that_it_lacks(cli, table):
    assert "--strength-column" not in cli("life", table("a,b\n1,2\n3,4\n"), status=2).err


@pytest.mark.parametrize("heading", ["mean stress", "σm (MPa)", "S_min"])
def test_a_mean_stress_that_varies_by_itself_is_warned_of(table, heading):
    stress, cycles = zip(*LIVES)

    def warned(means):
        found = read_trials(
            table(f"amplitude,cycles,{heading}\n" + rows(stress, cycles, means)),
            lives=True,
            stress_column="1",
        )
        return any(heading in text for text in found.warnings)

    assert warned([0, 150, 10, 170, -5, 210])
    assert not warned([1.2 * s + i for i, s in enumerate(stress)])


def test_one_cause_of_unlike_rows_is_one_alarm(shared):
    found = read_trials(shared / "materials" / "composite_lots.csv").warnings
    assert [(isinstance(text, Alarm), "--by batch" in in_flags(text)) for text in found] == [
        (True, True)
    ]


def test_tied_strengths_give_the_median_and_scatter_of_the_unrounded_ones():
    values = stats.norm(40.3, 1.5).rvs(400, random_state=0)
    exact, tied = (
        fit(map(Group.measured, own), engine="fast").estimate() for own in (values, values.round())
    )
    assert tied.median == pytest.approx(exact.median, abs=0.12)
    assert tied.scatter == pytest.approx(exact.scatter, rel=0.1)


def test_an_outlier_is_named_as_it_was_written_with_its_row(table):
    values = [*stats.norm(800, 30).rvs(25, random_state=1).round(), 290]
    warnings = fit(table("strength (N)\n" + rows(values)), engine="fast").estimate().warnings
    assert "The failure at 290 N (row 27)" in " ".join(warnings)
