import csv
import json

import pytest
from support import ROOT, STAIRCASE, STAIRCASE_CSV, modules_after

from bayes_split import Campaign, read_trials
from bayes_split.inference import history

RESULT_KEYS = {
    "stress",
    "interval",
    "lower_bound",
    "predictive_stress",
    "specimens",
    "failures",
    "warnings",
}


@pytest.fixture
def started(cli):
    cli(
        "init",
        "c",
        "--first-stress",
        380,
        "--specimens",
        8,
        "--stages",
        2,
        "--unit",
        "MPa",
        "--engine",
        "fast",
    )
    return cli


def test_a_campaign_from_start_to_finish(started):
    cli = started
    while not (step := json.loads(cli("next", "c", "--json").out))["done"]:
        cli("record", "c", "--failures", 1)
        last = json.loads(cli("log", "c", "--json").out)["groups"][-1]
        assert all(
            last[key] == step[key] for key in ("stage", "stress", "weakened_to", "specimens")
        )
    status = json.loads(cli("status", "c", "--json").out)
    assert status.keys() >= RESULT_KEYS
    assert status["specimens"] == 16
    assert "every cut 2% higher" in cli("status", "c", "--details").out
    cli("extend", "c")
    assert json.loads(cli("next", "c", "--json").out)["stage"] == 3
    cli("undo", "c")
    assert "1 more stage (undone)" in cli("log", "c").out
    cli("finish", "c", "--precision", 0.1)
    assert Campaign.open("c").logbook.state().precision == 0.1


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("record c --failures 9 --specimens 4", "9 failures among 4"),
        ("record c --failures -1", "-1"),
        ("record c --failures 0 --specimens 0", "not 0"),
        ("record c --failures 1 --stress nan", "nan"),
        ("record c --failures 1 --stress 0", "not 0"),
        ("record c --failures 1 --stress 390 --weakened-to 350", "390"),
        ("record c", "--failures"),
        ("record c --from missing.csv", "missing.csv"),
        ("undo c", "nothing"),
        ("next c --engine slow", "slow"),
        ("status c --level 90", "90"),
        ("status c --seed -1", "-1"),
        ("next missing", "missing"),
        ("init c --first-stress 100", "already exists"),
        ("init d --first-stress 100 --alpha 1.5", "1.5"),
        ("init d --first-stress inf", "inf"),
        ("init d --first-stress 100 --family weibul", "weibul"),
        ("init d --first-stress 100 --engine x", "'x'"),
        ("init d --first-stress 100 --min-stress 200", "200"),
        ("init d --first-stress 100 --scatter 5", "not 5"),
        ("init d", "--first-stress"),
        ("export c -o c", ".csv"),
        ("export c -o c.nc", "No result"),
        ("report c -o nowhere/r.html", "nowhere"),
    ],
)
def test_bad_input_exits_2_names_the_value_and_changes_nothing(started, tmp_path, arguments, named):
    def files():
        return {
            file.name: file.read_bytes() for file in tmp_path.iterdir() if file.suffix != ".lock"
        }

    before, printed = files(), started(*arguments.split(), status=2)
    assert named in printed.err
    assert (printed.out, len(printed.err.splitlines()), files()) == ("", 1, before)


def test_bookkeeping_never_imports_pymc(tmp_path):
    for arguments in (
        "--help",
        "init c --first-stress 380",
        "record c --failures 2",
        "log c",
        "undo c",
    ):
        modules = modules_after(*arguments.split(), cwd=tmp_path)
        assert "bayes_split" in modules
        assert modules.isdisjoint({"pymc", "pytensor", "arviz", "matplotlib", "scipy.stats"})


def test_flags_override_a_model_file(cli):
    settings = json.loads(
        cli(
            "init", "c", "--model", ROOT / "models" / "published-gpd.toml", "--stages", 4, "--json"
        ).out
    )
    assert (settings["family"], settings["textbook"], settings["stages"]) == ("gpd", True, 4)


def test_a_table_must_match_the_campaign(started, table):
    started("record", "c", "--failures", 2, "--specimens", 8)
    started("next", "c")
    assert (
        "ksi"
        in started("record", "c", "--from", table("stress (ksi),failed\n50,1\n"), status=2).err
    )
    file = table("stress (N/mm²),failed\n350,1\n")
    assert "--weakened-to none" in started("record", "c", "--from", file, status=2).err
    started("record", "c", "--from", file, "--weakened-to", 375)
    assert Campaign.open("c").groups[-1].weakened_to == 375
    assert (
        "already imported"
        in started("record", "c", "--from", file, "--weakened-to", 375, status=2).err
    )


def test_likely_slips_are_recorded_with_a_warning(started):
    assert not started("record", "c", "--failures", 1).err
    assert "already complete" in started("record", "c", "--failures", 1).err
    assert "3800 MPa is far" in started("record", "c", "--failures", 1, "--stress", 3800).err


def test_exported_text_stays_text_and_reads_back(started, tmp_path):
    for note in ("=1+1", "@SUM(A1)", "-2", "+3", "[red]plain"):
        started(
            "record", "c", "--failures", 0, "--specimens", 1, "--stress", 1234.567, f"--note={note}"
        )
    started("export", "c", "-o", "c.csv")
    with (tmp_path / "c.csv").open(encoding="utf-8-sig") as file:
        assert [row["note"] for row in csv.DictReader(file)] == [
            "'=1+1",
            "'@SUM(A1)",
            "'-2",
            "'+3",
            "[red]plain",
        ]
    assert read_trials("c.csv").groups == Campaign.open("c").groups
    assert "[red]plain" in started("log", "c").out
    assert "not overwritten" in started("export", "c.csv", "-o", "c.csv", status=2).err


@pytest.mark.parametrize("method", ["bayes", "mle", "dixon-mood"])
def test_fit_gives_the_same_keys_by_every_method(cli, table, method):
    printed = cli(
        "fit",
        table(STAIRCASE_CSV),
        "--method",
        method,
        "--family",
        "normal",
        "--engine",
        "fast",
        "--json",
    )
    found = json.loads(printed.out)
    assert found.keys() >= RESULT_KEYS
    assert found["parameters"]["mu"] == pytest.approx(266.5, abs=2)
    assert "12 specimens, 6 failures" in printed.err


def test_backward_replays_a_textbook_campaign_file(cli):
    cli("init", "c", "--model", ROOT / "models" / "published-weibull.toml", "--engine", "fast")
    for failures in (12, 14, 11, 13, 12):
        cli("next", "c")
        cli("record", "c", "--failures", failures)
    backward, bayes = (
        json.loads(cli(*a, "--json").out)
        for a in (("fit", "c", "--method", "backward"), ("status", "c"))
    )
    assert backward["family"] == "weibull"
    assert bayes["interval"][0] < backward["stress"] < bayes["interval"][1]


def test_flaws_calibrates_a_campaign(started, table):
    rows = [
        (d, round(400 / (1 + d) ** 0.5 * f), k)
        for d in (0, 0.2, 0.6)
        for f, k in ((0.95, 1), (1.05, 5))
    ]
    file = table(
        "flaw size (mm),stress,specimens,failures\n"
        + "".join(f"{d},{s},6,{k}\n" for d, s, k in rows)
    )
    curve = json.loads(started("flaws", file, "--campaign", "c", "--engine", "fast", "--json").out)[
        "curve"
    ]
    assert curve[0]["interval"][0] < 400 < curve[0]["interval"][1]
    started("record", "c", "--failures", 2, "--specimens", 8)
    printed = started("next", "c")
    assert "Machine flaws of size" in printed.out
    assert "--survey" in printed.err


@pytest.mark.parametrize("line", ["fit t.csv", "report t.csv -o r.html", "fit t.csv --by rig"])
def test_a_quick_answer_comes_before_pymc_is_asked(cli, table, monkeypatch, capsys, line):
    rows = "".join(f"{stress},{failed},A\n" for stress, failed in STAIRCASE)
    table("stress,failed,rig\n" + rows, "t.csv")
    verdict = json.loads(cli("fit", "t.csv", "--scatter", 0.04, "--engine", "fast", "--json").out)
    assert "Quick answer" not in cli(*line.split(), "--engine", "fast").err
    usual = history._engine

    def interrupted(name, sampler):
        if name == "pymc":
            raise KeyboardInterrupt
        return usual(name, sampler)

    monkeypatch.setattr(history, "_engine", interrupted)
    printed = cli(*line.split(), "--scatter", 0.04, "--json", status=130)
    assert printed.out == ""
    bound = verdict["verdict"].removeprefix("Design to ").split(":")[0]
    assert f"while PyMC samples: The 95% bound is near {bound}. Do not use it" in printed.err
    assert "Design to" not in printed.err  # an alarm may yet follow
