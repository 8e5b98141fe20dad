import contextlib
import json
import math
import signal
import subprocess
import time
import types
from dataclasses import replace

import numpy as np
import pytest
import xarray
from distributed import LocalCluster
from scipy import stats
from support import COMMAND, near_rate, refused

from bayes_split import Estimate, InputError, Step
from bayes_split.studies import (
    Measured,
    Method,
    Study,
    Truth,
    grid,
    load_study,
    plan,
    presets,
    run_study,
    runner,
    score_rows,
    study_figure,
)
from bayes_split.studies.methods import KINDS
from bayes_split.studies.scores import cramer_rao, score

TOLD = {"family": "matching"}
QUICK = Study(
    grid(presets.WEIBULLS[:1], [Method("de-valk"), Method("crm", options=TOLD)], [50]), 70
)
STUDY_FILE = """
budgets = [30]
replicates = 3
[[truth]]
name = "=flawed"
mixture = [
  { weight = 0.9, law = "norm", parameters = { loc = 400, scale = 20 } },
  { weight = 0.1, law = "norm", parameters = { loc = 330, scale = 30 } },
]
[[truth]]
name = "measured"
table = "strengths.csv"
alpha = 0.05
[[method]]
name = "bayes"
family = "lognormal"
"""


def test_scores_by_hand():
    rows = np.array([[110, 90, 120, 95], [80, 70, 95, 75], [100, 101, 105, 102], [np.nan] * 4])
    found, errors = score(rows, 100), np.log([1.1, 0.8, 1])
    assert (found["replicates"], found["failed"]) == (4, 1)
    assert (found["bias"], found["bias_mcse"]) == pytest.approx((errors.mean(), stats.sem(errors)))
    assert found["rmse"] == pytest.approx(math.sqrt(np.mean(errors**2)))
    assert found["inverse_error"] == pytest.approx((1 / 1.1 + 1 / 0.8 + 1) / 3 - 1)
    assert (found["coverage"], found["safe"]) == (0.25, 0.5)
    ladder = score(np.array([[100, *[np.nan] * 4, level] for level in (50, 200)]), 100)
    assert ladder["last_level_rmse"] == pytest.approx(math.log(2))


def test_cramer_rao_matches_a_calculation_in_the_textbook_parameters():
    (case,) = grid(presets.GPDS[:1], [Method("bayes", options=TOLD)], [250])
    levels, p = stats.genpareto.isf(1e-3 ** (np.arange(6) / 5), 0.8, scale=1.5), 1e-3**0.2

    def outputs(c, a):
        shares = np.exp(np.diff(stats.genpareto.logsf(levels, c, scale=a)))
        return np.r_[shares, np.log(stats.genpareto.isf(1e-3, c, scale=a))]

    slopes = np.array([outputs(0.8 + 1e-6, 1.5), outputs(0.8, 1.5 + 1e-6)]) - outputs(0.8, 1.5)
    information = slopes[:, :5] @ slopes[:, :5].T * 50 / (p * (1 - p))
    expected = math.sqrt(slopes[:, 5] @ np.linalg.solve(information, slopes[:, 5]))
    assert cramer_rao(case, 5) == pytest.approx(expected, rel=1e-3)


def test_simulated_specimens_follow_the_conditional_law_and_the_cut_error():
    truth, rng = Truth("t", Measured(range(1, 101)), alpha=0.05), np.random.default_rng(0)
    for error, share in ((0, 10 / 40), (0.25, 10 / 50)):
        failures = replace(truth, cut_error=error).test(Step(2, 10, 40, 10**6), rng)
        assert failures / 10**6 == pytest.approx(share, abs=0.002)


@pytest.mark.slow
@pytest.mark.guard
def test_the_numbers_depend_neither_on_workers_nor_on_interruptions(tmp_path):
    expected = run_study(QUICK, workers=1)
    xarray.testing.assert_identical(run_study(QUICK, workers=2), expected)

    def interrupt(done, _):
        if done > 60:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_study(QUICK, folder=tmp_path, workers=1, progress=interrupt)
    kept = (tmp_path / "checkpoint.jsonl").read_text()
    (tmp_path / "checkpoint.jsonl").write_text(kept[:-9])
    xarray.testing.assert_identical(run_study(QUICK, folder=tmp_path, workers=1), expected)
    assert len((tmp_path / "checkpoint.jsonl").read_text().split("\n")) == 1 + 8 + 1
    other = run_study(replace(QUICK, seed=1), folder=tmp_path, workers=1)
    assert not np.isin(other["stress"].sel(method_name="de-valk"), expected["stress"]).any()


@pytest.mark.slow
@pytest.mark.guard
def test_a_dask_cluster_survives_the_loss_of_a_worker():
    study = replace(QUICK, replicates=600)
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        **options,
    ) as cluster:
        victims = [cluster.workers[0].process.process._process]

        def kill_one(done, total):
            if victims and done < total / 2:
                victims.pop().kill()

        found = run_study(study, scheduler=cluster.scheduler_address, progress=kill_one)
    assert not victims
    xarray.testing.assert_identical(found, run_study(study, workers=1))


def test_failed_replicates_are_counted_and_explained():
    (row,) = score_rows(
        run_study(Study(grid([presets.STEEL], [Method("staircase")], [6]), 30), workers=1)
    )
    assert 0 < row["failed"] <= row["replicates"] == 30
    assert "no overlap" in row["failure_reason"]


def test_a_study_file_runs_and_writes_its_outputs(cli, table, tmp_path):
    table("strength\n" + "\n".join(map(str, range(300, 400))), "strengths.csv")
    found = json.loads(
        cli("study", table(STUDY_FILE, "mine.toml"), "--out", "out", "--json", "--workers", 1).out
    )
    assert [(row["truth"], row["failed"]) for row in found["scores"]] == [
        ("=flawed", 0),
        ("measured", 0),
    ]
    assert found["scores"][1]["true_stress"] == 304
    assert xarray.load_dataset(tmp_path / "out" / "results.nc")["stress"].shape == (2, 1, 1, 3)
    assert "\n'=flawed," in (tmp_path / "out" / "scores.csv").read_text("utf-8")
    assert (tmp_path / "out" / "scores.png").stat().st_size > 1000


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"norm"', '"nrom"', "nrom"),
        ("budgets", "budget", "budget"),
        ('"bayes"', '"baes"', "baes"),
        ("0.9,", "0.5,", "adding to 1"),
        ('family = "l', 'famly = "l', "famly"),
    ],
)
def test_a_wrong_study_file_is_named(table, old, new, message):
    table("strength\n1\n2\n", "strengths.csv")
    with refused(message):
        load_study(table(STUDY_FILE.replace(old, new), "mine.toml"))


@pytest.mark.slow
@pytest.mark.guard
def test_ctrl_c_stops_a_study_cleanly(tmp_path):
    command = [*COMMAND, "study", "paper", "--out", tmp_path, "--workers", "2"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        checkpoint = tmp_path / "checkpoint.jsonl"
        while process.poll() is None and not (checkpoint.exists() and checkpoint.stat().st_size):
            time.sleep(0.2)
        process.send_signal(signal.SIGINT)
        assert "resume" in process.communicate()[1]
    assert process.returncode == 130


@pytest.mark.slow
@pytest.mark.guard
def test_the_planner_finds_a_budget_that_meets_the_precision():
    found = plan(0.05, specimens=4, stages=3, alpha=0.02, precision=0.2, replicates=6, workers=1)
    assert [outlook.design for outlook in found.outlooks] == ["splitting", "direct"]
    for first, smallest in zip(found.outlooks, found.smallest.values()):
        assert smallest.precision <= 0.2
        assert (smallest.specimens > 12) == (first.precision > 0.2)


@pytest.mark.parametrize(
    "fault", [PermissionError(13, "denied"), ImportError("arviz"), MemoryError()]
)
def test_a_fault_of_the_machine_stops_a_study_and_is_not_stored(fault, tmp_path, monkeypatch):
    def broken(lab):
        raise fault

    study = Study(grid([presets.STEEL], [Method("de-valk")], [50]), 3)
    with monkeypatch.context() as patch, pytest.raises(type(fault)):
        patch.setitem(KINDS, "de-valk", broken)
        run_study(study, folder=tmp_path, workers=1)
    assert score_rows(run_study(study, folder=tmp_path, workers=1))[0]["failed"] == 0


def test_a_family_that_a_worker_lacks_stops_a_study(tmp_path):
    study = Study(grid([presets.STEEL], [Method("bayes", options={"family": "mine"})], [50]), 3)
    with pytest.raises(InputError, match="Unknown family 'mine'"):
        run_study(study, folder=tmp_path, workers=1)
    assert not (tmp_path / "checkpoint.jsonl").read_text()


@pytest.mark.parametrize("name", ["../strengths.csv", "link.csv", "ABSOLUTE"])
def test_a_study_file_keeps_to_its_folder_unless_allowed(cli, table, tmp_path, name):
    outside = table("strength\n" + "\n".join(map(str, range(300, 400))), "strengths.csv")
    (tmp_path / "study").mkdir()
    (tmp_path / "study" / "link.csv").symlink_to(outside)
    text = STUDY_FILE.replace("strengths.csv", name.replace("ABSOLUTE", str(outside)))
    file = table(text, "study/mine.toml")
    assert "--allow-folder" in cli("study", file, status=2).err
    assert len(load_study(file, [tmp_path]).cases) == 2


def test_windows_gets_no_more_than_61_workers(monkeypatch):
    asked = []
    monkeypatch.setattr(runner, "sys", types.SimpleNamespace(platform="win32"))
    monkeypatch.setattr(
        runner, "_executor", lambda n, _: asked.append(n) or contextlib.nullcontext()
    )
    monkeypatch.setattr(runner, "_BATCH", 1)
    run_study(Study(QUICK.cases[:1], 70), workers=200)
    assert asked == [61]


@pytest.mark.parametrize("name", presets.LABS)
def test_each_lab_makes_parts_that_follow_its_own_law(name):
    lab = presets.LABS[name]
    strengths, _ = lab.make(400_000, np.random.default_rng(0))
    assert all(near_rate(strengths <= lab.ppf(share), share) for share in (0.001, 0.25))


def test_the_planner_compares_screening(cli):
    options = "--specimens 10 --stages 2 --alpha 0.02 --replicates 3 --workers 1 --json"
    found = json.loads(
        cli("plan", "--survey-size", 500, "--reading-quality", 0.9, *options.split()).out
    )
    assert [one["design"] for one in found["outlooks"]] == ["splitting", "direct", "screened"]


def test_an_estimator_that_goes_over_its_budget_gets_no_score():
    def greedy(lab):
        return lab.first_stress * (1 - lab.failures(lab.first_stress, specimens=5_000_000) / 5e6)

    def by_many_steps(lab):
        return lab.first_stress + sum(lab.failures(lab.first_stress, 1) for _ in range(61))

    methods = [Method("greedy", greedy), Method("steps", by_many_steps), Method("crm")]
    results = run_study(Study(grid([presets.STEEL], methods, [60]), 2), workers=1)
    assert [row["failed"] for row in score_rows(results)] == [2, 2, 0]
    assert study_figure(results).axes


def test_a_crm_is_aimed_where_it_does_best_unless_told():
    aims = [{}, {"target": 0.2}, {"target": 0.001}]
    methods = [Method(str(aim), "crm", {"true_skeleton": True, **aim}) for aim in aims]
    results = run_study(Study(grid([presets.STEEL], methods, [100]), 40), workers=1)
    usual, best, at_alpha = (row["rmse"] for row in score_rows(results))
    assert usual == best < at_alpha


def test_an_estimate_is_scored_only_on_what_it_answers():
    def answering(alpha):
        return lambda lab: Estimate(330.0, alpha, 60, 0, "mine", lower_bound=300.0)

    methods = [Method(str(alpha), answering(alpha)) for alpha in (0.001, 0.01)]
    right, wrong = score_rows(run_study(Study(grid([presets.STEEL], methods, [60]), 2), workers=1))
    assert (right["safe"], right["coverage"], wrong["failed"]) == (1, None, 2)
