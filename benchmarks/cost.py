"""Does the cost grow with the work, and how soon does the terminal show a number?

Part of `speed.py`. Each figure is a ratio of two times from this run, the median of three tables.
"""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from bayes_split import Group, fit
from bayes_split.studies.fatigue_labs import LIVES

LAB, STRESSES, SEEDS = LIVES["knee"], (290.0, 310.0, 340.0, 400.0), range(3)


def lives(size: int, seed: int) -> list[Group]:
    """Return tests at four stresses, on specimens from two lots in turn."""
    rng = np.random.default_rng([size, seed])
    tests = (LAB.test(STRESSES[i // 2 % 4], rng) for i in range(size))
    return [
        Group(test.stress, 1, test.failures, cycles=test.cycles, lot="AB"[i % 2])
        for i, test in enumerate(tests)
    ]


def seconds_to_fit(size: int, seed: int, lots: bool = False) -> float:
    groups, start = lives(size, seed), time.process_time()
    fit(groups, life=LAB.life, lots=lots, engine="fast").estimate()
    return time.process_time() - start


def growth() -> None:
    seconds_to_fit(10, 0)  # which loads the libraries
    times = {size: [seconds_to_fit(size, seed) for seed in SEEDS] for size in (30, 300, 3000)}
    in_lots = [seconds_to_fit(30, seed, lots=True) for seed in SEEDS]
    print(f"30 lives take {statistics.median(times[30]):.1f} s")
    for name, work, baseline, target in (
        ("300 lives over 30", times[300], times[30], 6),
        ("3,000 lives over 300", times[3000], times[300], 12),
        ("Two lots over the pooled fit", in_lots, times[30], 5),
    ):
        least, middle, most = sorted(np.divide(work, baseline))
        print(f"{name}: {middle:.1f}x, from {least:.1f} to {most:.1f} (target {target}x)")


def empty_caches(folder: Path) -> dict[str, str]:
    """Return the environment in which PyTensor and Numba have compiled nothing."""
    cache = folder / f"cache-{time.time_ns()}"
    return {"PYTENSOR_FLAGS": f"base_compiledir={cache}", "NUMBA_CACHE_DIR": str(cache)}


def seconds_to_first(words: str, folder: Path, *arguments: object) -> float:
    """Time a command, with empty caches, until it prints a line with these words."""
    empty = empty_caches(folder)
    line, start = [sys.executable, "-m", "bayes_split", *map(str, arguments)], time.perf_counter()
    with subprocess.Popen(
        line, env=os.environ | empty, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as command:
        try:
            next(printed for printed in command.stdout or () if words in printed)
            return time.perf_counter() - start
        finally:
            command.kill()


def write_table(path: Path, size: int, seed: int) -> Path:
    rows = (f"{group.stress},{group.cycles:.0f},{group.failures}\n" for group in lives(size, seed))
    path.write_text("stress,cycles,failed\n" + "".join(rows))
    return path


def terminal(folder: Path) -> None:
    for command in ("fit", "life"):
        ratios = []
        for seed in SEEDS:
            line = command, write_table(folder / "lives.csv", 30, seed), "--life", LAB.life
            fast = seconds_to_first("sure that", folder, *line, "--engine", "fast")
            ratios.append(seconds_to_first("Quick answer", folder, *line) / fast)
        print(f"{command}: the first number takes {statistics.median(ratios):.2f}x (target 1.5x)")
        line = command, write_table(folder / "lives.csv", 30_000, 0), "--life", LAB.life
        print(f"{command}: 30,000 are refused in {seconds_to_first('limit', folder, *line):.1f} s")
