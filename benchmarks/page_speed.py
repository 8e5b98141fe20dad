"""How long the page keeps a person waiting, with an empty compile cache: `speed.py page`."""

import contextlib
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import Request, urlopen

import numpy as np
from cost import empty_caches

from bayes_split import Campaign

COMMAND = [sys.executable, "-m", "bayes_split"]
#: How often the page asks, and how long a person takes to find a file to drop on it.
POLL, FINDING = 0.2, 5


def tables() -> dict[str, str]:
    rng, stress, steps = np.random.default_rng(0), 400, []
    for strength in rng.normal(400, 20, 24):
        steps.append(f"{stress},{int(strength <= stress)}\n")
        stress += -15 if strength <= stress else 15
    lives = (
        f"{s},{2e5 * (s / 350) ** -8 * rng.lognormal(0, 0.3):.0f}\n" for s in (400, 350, 300) * 6
    )
    return {"fit": "stress,failed\n" + "".join(steps), "life": "stress,cycles\n" + "".join(lives)}


@contextlib.contextmanager
def cold_server(folder: Path) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, **empty_caches(Path(cache))}
        line = [*COMMAND, "serve", str(folder), "--no-browser"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(line, env=environment, text=True, **pipes) as server:
            try:
                get(address := server.stdout.readline().strip())
                yield address
            finally:
                server.kill()
        time.sleep(1)  # for its workers to end


def get(address: str, form: dict[str, str] | None = None) -> str:
    return urlopen(address, form and urlencode(form).encode()).read().decode()


def until(text: str, address: str) -> None:
    while text not in get(address):
        time.sleep(POLL)


def drop(address: str, command: str) -> str:
    """Return the address of a table's answer."""
    part = '--b\r\nContent-Disposition: form-data; name="{}"{}\r\n\r\n{}\r\n'
    body = part.format("kind", "", "life" * (command == "life"))
    body += part.format("table", '; filename="t.csv"', tables()[command]) + "--b--\r\n"
    kind = {"Content-Type": "multipart/form-data; boundary=b"}
    return urlopen(Request(address + "tables", body.encode(), kind)).url


def first_numbers(folder: Path) -> None:
    for command, text in tables().items():
        (file := folder / "t.csv").write_text(text)
        runs, waits = [], {}
        for _ in range(3):
            start = time.perf_counter()
            subprocess.run(
                [*COMMAND, command, file, "--engine", "fast"], capture_output=True, check=True
            )
            runs.append(time.perf_counter() - start)
        for pause in (FINDING, 0):
            with cold_server(folder) as address:
                time.sleep(pause)
                start = time.perf_counter()
                until('class="verdict"', drop(address, command))
                waits[pause] = (time.perf_counter() - start) / statistics.median(runs)
        print(
            f"From a drop to the first number: {waits[FINDING]:.2f}x `{command} --engine fast`, "
            f"which takes {statistics.median(runs):.1f} s (target 1.5x); {waits[0]:.2f}x as the "
            "server starts",
            flush=True,
        )


def _results(address: str, idle: bool) -> list[float]:
    """Return the times from each result to the next form."""
    page, times = get(address), []
    for strength in np.random.default_rng(0).normal(400, 20, 20):
        form = dict(re.findall(r'name="(head|token|stress)"[^>]*? value="([^"]*)"', page))
        outcome, start = (
            "failed" if strength <= float(form["stress"]) else "ran-out",
            time.perf_counter(),
        )
        page = get(address, {**form, "do": outcome})
        times.append(time.perf_counter() - start)
        if idle:
            until("<figure>", address)
        else:
            time.sleep(0.5)
    return times


def next_forms(folder: Path) -> None:
    for name, engine in (("idle", "fast"), ("busy", "pymc")):
        Campaign(380, design="direct", total=30, engine=engine).save(folder / name)
    with cold_server(folder) as address:
        time.sleep(FINDING)
        idle = _results(address + "campaigns/idle", True)
        until("Sampling with PyMC", table := drop(address, "life"))
        busy = _results(address + "campaigns/busy", False)
        if "Sampling with PyMC" not in get(table):
            raise AssertionError("The other tab's fit ended too soon to count.")
    print(
        f"From a result to the next form: {statistics.median(idle):.3f} s on an idle server, and "
        f"{statistics.median(busy) / statistics.median(idle):.2f}x that with another tab fitting "
        f"(target 2x), or {max(busy):.2f} s at most"
    )
