"""`--over` on the commands, with each of the other options."""

import json
import re

import pytest
import xarray
from programmes import QUICK, RATIOS, TEMPERATURES, cycles_at, lives

from bayes_split import fit_conditions
from bayes_split.reporting.report import write_report

OVER = ("ratios.csv", "--over", "R", "--material", "metal", "--engine", "fast")
LIFE = (*OVER, "--life", "1e6")


@pytest.fixture
def cli(cli):
    lives(RATIOS).assign(lot=["A", "B"] * 9).to_csv("ratios.csv", index=False)
    cycles_at([-1, 0.3], [200, 110], [10, 1000]).to_csv("loads.csv", index=False)
    return cli


@pytest.fixture(scope="module")
def programme():
    return fit_conditions(lives(RATIOS), "R", **QUICK)


def data(cli, *arguments):
    return json.loads(cli(*arguments, "--json").out)


def test_the_commands_give_what_python_does(cli, programme):
    expected = programme.to_frame().design_value
    for command in ("fit", "life"):
        found = data(cli, command, *LIFE)
        assert {row["value"]: row["design_value"] for row in found["conditions"]} == dict(expected)
    found = data(cli, "fit", *LIFE, "--for", "0.3", "--at", "120", "--loads", "loads.csv")
    assert (found["for"], found["between"]) == (0.3, ["R = 0.1", "R = 0.5"])
    assert found["design_value"] == programme.at(0.3).estimate().design_value
    assert found["safe_life"] == programme.at(0.3).safe_life(120)
    assert found["service_life"]["safe_passes"] == programme.service_life("loads.csv").safe_passes


def test_the_answer_is_one_table_for_a_life_that_all_conditions_reached(cli):
    printed = cli("life", *OVER, "-o", "draws.nc", "--plot", "plot.svg")
    reached = lives(RATIOS).groupby("R").cycles.max().min()
    life = re.match(r"A design value for ([\d,]+) cycles at 3 of 3 conditions", printed.out)[1]
    assert 0.9 * reached < int(life.replace(",", "")) <= reached
    assert re.findall(r"(?m)^(\S+) +6 +\d+ MPa", printed.out) == ["-1", "0.1", "0.5"]
    assert printed.err.count("Read ") == 1
    with xarray.open_dataset("draws.nc", group="posterior", engine="h5netcdf") as draws:
        assert draws.sizes["condition"] == 3


def test_one_report_has_every_specimen_once_and_the_diagram(cli, tmp_path, programme):
    cli("report", *LIFE, "--for", "0.3", "--loads", "loads.csv", "-o", "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count("<td>failed</td>") == 18
    for text in ("Haigh", "The bound against R", "The tested conditions", "rests on R = 0.1 and"):
        assert text in page
    write_report(programme, tmp_path / "own.html")
    assert "at 3 of 3 conditions" in (tmp_path / "own.html").read_text("utf-8")


def test_a_curve_file_says_which_condition_it_is_for(cli, tmp_path):
    lives(TEMPERATURES, "<b>T").to_csv("heat.csv", index=False)
    flags = ("--over", "<b>T", "--for", "60", "--curve-out", "curve.csv", "-o", "report.html")
    cli("life", "heat.csv", *flags, "--material", "metal", "--engine", "fast")
    assert "T = 60" in (tmp_path / "curve.csv").read_text("utf-8")
    assert "<b>T" not in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "side"),
    [
        (("--alpha", "0.01"), 1),
        (("--confidence", "0.99"), -1),
        (("--size-ratio", "50"), -1),
        (("--family", "lognormal"), 1),
        (("--scatter", "0.15"), -1),
        (("--slope", "8", "--life", "1e5"), 1),
        (("--where", "lot=A"), -1),
    ],
)
def test_an_option_moves_the_bound_between_conditions_as_it_should(cli, programme, flags, side):
    bound = data(cli, "fit", *LIFE, "--for", "0.3", *flags)["lower_bound"]
    assert side * (bound / programme.at(0.3).estimate().bound - 1) > 0.01


def test_lots_to_come_are_asked_about_between_conditions_too(cli):
    table = lives(RATIOS).assign(lot=["A", "B"] * 9)
    table.loc[table.lot == "B", "cycles"] //= 5
    table.to_csv("lots.csv", index=False)
    found = data(cli, "fit", "lots.csv", *LIFE[1:], "--for", "0.3", "--lots", "lot")
    beside = [row["lower_bound"] for row in found["conditions"][1:]]
    assert found["lots"]
    assert 0.7 * min(beside) < found["lower_bound"] < max(beside)


@pytest.mark.parametrize(
    ("command", "flags", "message"),
    [
        ("fit", ("--by", "lot"), "--by does not go with --over"),
        ("fit", ("--margin", "0.05"), "--margin does not go with --over"),
        ("fit", ("--checks",), "--checks does not go with --over"),
        ("fit", ("--method", "mle"), "leave out --method"),
        ("fit", ("--survey", "loads.csv"), "leave out --survey"),
        ("fit", ("--cut-error", "0.02"), "leave out --cut-error"),
        ("life", ("--curve", "basquin"), "--curve does not go with --over"),
        ("life", ("--cycles", "5"), "give one"),
        ("fit", ("--ratio", "0.1"), "leave out --ratio"),
        ("fit", ("--stress-is", "range"), "says amplitude"),
        ("fit", ("--at", "100"), "say which with --for"),
        ("fit", ("--curve-out", "curve.csv"), "say which with --for"),
        ("fit", ("--required-passes", "5"), "give --loads too"),
        ("fit", ("--for", "0.8"), "no answer beyond the tests"),
    ],
)
def test_an_option_that_does_not_go_with_it_is_refused(cli, command, flags, message):
    assert message in cli(command, *LIFE, *flags, status=2).err


def test_it_needs_a_table_and_its_column(cli):
    assert "give --over too" in cli("fit", "ratios.csv", "--for", "0.3", status=2).err
    cli("init", "one.jsonl", "--first-stress", "100")
    assert "this is a campaign" in cli("fit", "one.jsonl", "--over", "R", status=2).err
