"""Time bayes_split against the PyMC code that a user would write, in the same run.

A baseline builds a new model on all the data and calls a default `pm.sample` for each update, with
the same chains and draws, plain priors and the formulas written out. The plain one has the three
unknowns of an unbent tail; the bent one is the model that the product samples. The first run of
each is not counted, so that both find PyTensor's disk cache warm.

Usage, on Linux: speed.py [cold] [updates] [surveys] [page] [commands] [cost] [limits] [studies]
[histories]
"""

import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from bayes_split import Campaign, Group, InputError, Step, fit, read_trials

STEEL = stats.norm(400, 20)


def baseline_update(groups: list[Group], bent: bool, **options: Any) -> None:
    import pymc as pm

    from bayes_split.inference.sampling.diagnostics import CHAINS, DRAWS

    x = np.log(380 / np.array([[g.stress, g.weakened_to or g.stress] for g in groups]))
    weakened = np.array([g.weakened_to is not None for g in groups])
    specimens, failures = np.array([(g.specimens, g.failures) for g in groups]).T
    with pm.Model():
        level, slope = pm.Normal("level", 1, 1.5), pm.LogNormal("slope", 3, 1)
        theta, depth = pm.Uniform("theta", 0.05, 1.2 if bent else 1.65), level + slope * x
        if bent:
            corner, beside = (
                pm.math.log(pm.math.exp((-np.log(p)) ** theta) - 1) for p in (0.1, 0.15)
            )
            over, bend = depth - corner, pm.Uniform("bend", 0.7, 5)
            root = pm.math.sqrt(over**2 + bend * (beside - corner) ** 2)
            depth = corner + ((bend + 1) * over - (bend - 1) * root) / (2 * bend)
        hazard = pm.math.log1pexp(depth) ** (1 / theta)
        share = pm.math.exp(weakened * hazard[:, 1] - hazard[:, 0])
        pm.Binomial("y", specimens, share, observed=failures)
        pm.sample(DRAWS, chains=CHAINS, progressbar=False, random_seed=0, **options)


def timed(work: Callable[..., object], *arguments: Any) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def record_a_step(campaign: Campaign, step: Step, rng: np.random.Generator) -> None:
    at_cut = STEEL.cdf(step.weakened_to or np.inf)
    campaign.record(rng.binomial(step.specimens, STEEL.cdf(step.stress) / at_cut))


def campaign_updates(engine: str, seed: int = 0, path: str | None = None) -> list[float]:
    """Run a campaign, and return the time from each result to the next answer."""
    campaign, rng, times = Campaign(380, engine=engine, seed=seed), np.random.default_rng(seed), []
    if path:
        campaign.save(path)
    step = campaign.recommend()
    while not campaign.done:
        record_a_step(campaign, step, rng)
        start = time.perf_counter()
        if campaign.done:
            campaign.estimate()
        else:
            step = campaign.recommend()
        times.append(time.perf_counter() - start)
    return times


def baseline_updates(bent: bool, path: str, first: int) -> list[float]:
    groups = Campaign.open(path).groups
    return [timed(baseline_update, groups[: n + 1], bent) for n in range(len(groups))[first:]]


def survey_updates(engine: str, size: int = 2000, machined: bool = False) -> list[float]:
    """Return the time for each advice after the first stage, on castings with pores."""
    from bayes_split.studies.presets import LABS

    lab, rng, times = LABS["pores"], np.random.default_rng(0), []
    strengths, sizes = lab.make(size, rng)
    campaign = Campaign(385, survey=sizes, weak="high", machined=machined, total=100, engine=engine)
    while not campaign.done:
        start, step = time.perf_counter(), campaign.recommend()
        times.append(time.perf_counter() - start)
        if step.parts is None:
            campaign.record(
                int(sum(lab.machine(step.flaw_size, step.specimens, rng) <= step.stress))
            )
        else:
            campaign.record(failed=[part for part in step.parts if strengths[part] <= step.stress])
    return times[3:]


def least_ess(path: str) -> float:
    analysis = Campaign.open(path).analysis
    return min(analysis.fitted.posterior_after(stage).diagnostics.ess for stage in range(1, 6))


def study(replicates: int) -> float:
    from bayes_split.studies import Method, Study, grid, presets, run_study

    cases = grid(presets.GPDS[:1], [Method("bayes", options={"family": "gpd"})], [60])
    run_study(Study(cases, 2), workers=1)
    return timed(lambda: run_study(Study(cases, replicates), workers=1))


def in_new_process(
    *call: Any, environment: dict[str, str] | None = None
) -> tuple[float, Any, float]:
    """Return the wall time, the result and the peak MB of one of this file's functions."""
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, __file__, json.dumps(call)],
        capture_output=True,
        check=True,
        env=os.environ | (environment or {}),
    )
    return time.perf_counter() - start, *json.loads(done.stdout.splitlines()[-1])


def python(*arguments: object) -> float:
    line = [sys.executable, *map(str, arguments)]
    return timed(lambda: subprocess.run(line, capture_output=True, check=True))


def first_use(job: str) -> None:
    from cost import LAB, lives

    if job == "plain":
        groups = [Group(380, 12, 3), Group(376, 38, 6)]
        baseline_update(groups, bent=False, nuts_sampler="nutpie")
    elif job == "three stages":
        campaign, rng = Campaign(380, alpha=0.01, stages=3), np.random.default_rng(0)
        while not campaign.done:
            record_a_step(campaign, campaign.recommend(), rng)
        campaign.estimate()
    else:
        fit(lives(30, 0), life=LAB.life, lots=job == "lives in lots").estimate()


def cold(folder: Path) -> None:
    """Time whole processes with empty caches, beside a plain model of a stage under nutpie."""
    from cost import empty_caches

    def seconds(job: str) -> float:
        return in_new_process("first_use", job, environment=empty_caches(folder))[0]

    plain = seconds("plain")
    print(f"With empty caches, the plain model takes {plain:.1f} s")
    for job, target in (("three stages", 2), ("lives", 2), ("lives in lots", 4)):
        ours = seconds(job)
        print(f"  {job}: {ours:.1f} s, {ours / plain:.2f}x (target {target}x)")


def updates(folder: Path) -> None:
    """Alternate campaigns and their baselines, so that a slow spell cannot decide the ratio."""
    in_new_process("campaign_updates", "pymc", 0, str(folder / "warm-up"))
    ratios: dict[str, list[float]] = {"plain": [], "bent": []}
    for seed in range(3):
        file = str(folder / f"campaign-{seed}")
        _, times, memory = in_new_process("campaign_updates", "pymc", seed, file)
        ours, ess = statistics.median(times[1:]), least_ess(file)
        print(f"An update takes {ours:.3f} s, with ESS {ess:.0f} or more, in {memory:.0f} MB")
        for name, found in ratios.items():
            times = in_new_process("baseline_updates", name == "bent", file, -4)[1]
            found.append(statistics.median(times[1:]) / ours)
    for name, found in ratios.items():
        least, middle, most = sorted(found)
        print(f"  {name} baseline: {middle:.1f}x, from {least:.1f} to {most:.1f}")


def commands(folder: Path) -> None:
    file, times = folder / "bench", defaultdict(list)
    run = partial(python, "-m", "bayes_split")
    run("init", file, "--first-stress", 380)
    for _ in range(6):
        times["numpy"].append(python("-c", "import numpy, scipy.special"))
        times["pymc"].append(python("-c", "import pymc"))
        times["record"].append(run("record", file, "--failures", 1))
        times["undo"].append(run("undo", file))
        run("record", file, "--failures", 2)
        times["first next"].append(run("next", file))
        times["repeated next"].append(run("next", file))
        times["log"].append(run("log", file))
    usual = {name: statistics.median(own[1:]) for name, own in times.items()}
    for name in ("record", "log", "undo", "repeated next", "first next"):
        base, target = ("pymc", 1.3) if name == "first next" else ("numpy", 2.5)
        ratio = usual[name] / usual[base]
        print(f"{name}: {usual[name]:.2f} s, {ratio:.2f}x importing {base} (target {target}x)")


def surveys(folder: Path) -> None:
    for engine in ("pymc", "fast"):
        screened, machined = (survey_updates(engine, machined=own) for own in (False, True))
        usual, slowest = statistics.median(screened), max(machined)
        print(
            f"{engine}: a screened update takes {usual:.2f} s, and a machined one "
            f"{statistics.median(machined) / usual:.1f}x that (target 3x), "
            f"or {slowest:.1f} s at most",
            flush=True,
        )
    large, largest = (statistics.median(survey_updates("fast", size)) for size in (10**4, 10**5))
    print(f"A survey of 100,000 parts takes {largest / large:.2f}x one of 10,000 (target 2x)")


def page(folder: Path) -> None:
    import page_speed

    page_speed.first_numbers(folder)
    page_speed.next_forms(folder)


def cost(folder: Path) -> None:
    import cost

    cost.growth()
    cost.terminal(folder)


def limits(folder: Path) -> None:
    head, row = "<worksheet><sheetData>", "<row><c><v>1</v></c></row>"
    links = '<R><Relationship Id="a" Type="/{}" Target="{}"/></R>'
    parts = {
        "_rels/.rels": links.format("officeDocument", "book"),
        "_rels/book.rels": links.format("worksheet", "sheet"),
        "book": '<workbook><sheet name="S" id="a"/></workbook>',
    }
    for name, body in (
        ("wide", row.replace("</c>", "</c>" + "<c/>" * 10**7)),
        ("long", row * 7 * 10**6),
    ):
        with zipfile.ZipFile(folder / f"{name}.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
            for part, text in {**parts, "sheet": f"{head}{body}</sheetData></worksheet>"}.items():
                archive.writestr(part, text)
    (folder / "late.csv").write_text(
        "300,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1\n" * 999_000 + "1," * 600
    )
    for name in ("wide.xlsx", "long.xlsx", "late.csv"):
        _, (seconds, error), memory = in_new_process("refusal", str(folder / name))
        print(
            f"{name}: {error[-32:]} After {seconds:.1f} s, in {memory:.0f} MB (limits 5 s, 500 MB)"
        )


def refusal(path: str) -> tuple[float, str]:
    start = time.perf_counter()
    try:
        read_trials(path)
    except InputError as error:
        return time.perf_counter() - start, str(error)
    raise AssertionError(f"{path} was read")


def service_life(path: str, with_baseline: bool) -> tuple[float, float, str]:
    """Return the least times of `pandas.read_csv` and of a service life, and any refusal."""
    import pandas

    lives = [
        Group(s, 1, 1, cycles=2e6 * k * (100 / s) ** 3) for s in (120, 200, 400) for k in (1, 2, 3)
    ]
    welds = fit(lives, life=2e6, material="weld", stress_is="range", ratio=0.1, engine="fast")
    welds.service_life(np.sin(np.arange(200_000)))  # loads the compiled counter
    start = time.perf_counter()
    try:
        ours = min(timed(welds.service_life, path) for _ in range(3))
    except InputError as error:
        return 0, time.perf_counter() - start, str(error)
    return min(timed(pandas.read_csv, path) for _ in range(3)) if with_baseline else 0, ours, ""


def histories(folder: Path) -> None:
    import pandas

    noise = np.random.default_rng(0).normal(60, 30, 200_000).round(2)

    def written(points: int, is_timed: bool) -> str:
        path = folder / "history.csv"
        with path.open("w") as file:
            file.write("time (s)," * is_timed + "stress (MPa)\n")
            for start in range(0, points, len(noise)):
                piece = pandas.Series(noise, (start + np.arange(len(noise))) / 1000)
                piece.to_csv(file, header=False, index=is_timed)
        return str(path)

    for is_timed in (False, True):
        before = None
        for points in (200_000, 2_000_000, 20_000_000, 21_000_000):
            call = "service_life", written(points, is_timed), points <= 2_000_000
            _, (baseline, ours, error), memory = in_new_process(*call)
            text = f"{points:,} points{' with times' * is_timed}: {ours:.2f} s, {memory:.0f} MB"
            if baseline:
                text += f"; {ours / baseline:.1f} times read_csv (target 10 at two million)"
            if before and not error:
                text += f"; {ours / before:.1f} times a tenth as many (target 12)"
            print(text + "; refused" * bool(error))
            before = ours


def studies(folder: Path) -> None:
    for replicates in (100, 400):
        _, seconds, memory = in_new_process("study", replicates)
        print(f"Study of {replicates}: {1000 * seconds / replicates:.0f} ms each, {memory:.0f} MB")


if __name__ == "__main__" and sys.argv[1:2] and sys.argv[1].startswith("["):
    name, *given = json.loads(sys.argv[1])
    result = globals()[name](*given)
    peak = re.findall(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[0]
    print(json.dumps([result, int(peak) / 1024]))
elif __name__ == "__main__":
    print(f"Python {sys.version.split()[0]}, {os.cpu_count()} cores")
    every_part = (
        "cold",
        "updates",
        "surveys",
        "page",
        "commands",
        "cost",
        "limits",
        "studies",
        "histories",
    )
    for part in sys.argv[1:] or every_part:
        with tempfile.TemporaryDirectory() as temporary:
            globals()[part](Path(temporary))
