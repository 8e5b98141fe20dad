"""Time bayes_split against the PyMC code that a user would write, in the same run.

The baseline builds a new model and calls a default `pm.sample` for each update, with the same
chains and draws. Both sides run once beforehand, so that both find PyTensor's disk cache warm.
"""

import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from bayes_split import Campaign, Group

STEEL = stats.norm(400, 20)


def baseline_update(groups: list[Group]) -> None:
    import pymc as pm

    from bayes_split.sampling.diagnostics import CHAINS, DRAWS

    x = np.log(380 / np.array([[g.stress, g.weakened_to or g.stress] for g in groups]))
    weakened = np.array([g.weakened_to is not None for g in groups])
    with pm.Model():
        first = pm.math.log1pexp(-pm.StudentT("logit_share", nu=4, mu=-1.1, sigma=1.2))
        spread = pm.LogNormal("spread", np.log(0.44), 1.3)
        theta = 0.05 + 1.6 * pm.Beta("theta", 2, 2)

        def link(hazard: Any) -> Any:
            return pm.math.log(pm.math.exp(hazard**theta) - 1)

        slope = (link(-np.log(1e-3)) - link(-np.log(0.25))) / spread
        hazard = pm.math.log1pexp(link(first) + slope * pm.Data("x", x)) ** (1 / theta)
        share = pm.math.exp(pm.Data("weakened", weakened) * hazard[:, 1] - hazard[:, 0])
        specimens, failures = np.array([(g.specimens, g.failures) for g in groups]).T
        pm.Binomial("y", pm.Data("n", specimens), share, observed=pm.Data("k", failures))
        pm.sample(DRAWS, chains=CHAINS, progressbar=False, random_seed=0)


def timed(work: Callable[..., object], *arguments: Any) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def campaign_updates(engine: str, seed: int = 0, path: str | None = None) -> list[float]:
    """Run a campaign, and return the time from each result to the next answer."""
    campaign, rng, times = Campaign(380, engine=engine, seed=seed), np.random.default_rng(seed), []
    if path:
        campaign.save(path)
    step = campaign.recommend()
    while not campaign.done:
        at_cut = STEEL.cdf(step.weakened_to or np.inf)
        campaign.record(rng.binomial(step.specimens, STEEL.cdf(step.stress) / at_cut))
        start = time.perf_counter()
        if campaign.done:
            campaign.estimate()
        else:
            step = campaign.recommend()
        times.append(time.perf_counter() - start)
    return times


def baseline_updates(path: str, first: int) -> list[float]:
    groups = Campaign.open(path).groups
    return [timed(baseline_update, groups[: n + 1]) for n in range(len(groups))[first:]]


def study(replicates: int) -> float:
    from bayes_split.studies import Method, Study, grid, presets, run_study

    cases = grid(presets.GPDS[:1], [Method("bayes", options={"family": "gpd"})], [60])
    run_study(Study(cases, 2), workers=1)
    return timed(lambda: run_study(Study(cases, replicates), workers=1))


def in_new_process(*call: Any) -> tuple[float, Any, float]:
    """Return the wall time, the result and the peak MB of one of this file's functions."""
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, __file__, json.dumps(call)], capture_output=True, check=True
    )
    return time.perf_counter() - start, *json.loads(done.stdout.splitlines()[-1])


def command(*arguments: str) -> float:
    line = [sys.executable, "-m", "bayes_split", *arguments]
    return timed(lambda: subprocess.run(line, capture_output=True, check=True))


def main(folder: Path) -> None:
    file = str(folder / "campaign")
    in_new_process("campaign_updates", "pymc", 0, str(folder / "warm-up"))
    whole, updates, memory = in_new_process("campaign_updates", "pymc", 0, file)
    in_new_process("baseline_updates", file, -1)
    base_whole, base_updates, _ = in_new_process("baseline_updates", file, 0)
    base_first = in_new_process("baseline_updates", file, -1)[0]
    command("undo", file)
    command("record", file, "--failures", "1", "--specimens", "5")
    first, again = command("next", file), command("next", file)
    campaign_updates("fast")
    quick = statistics.mean(timed(campaign_updates, "fast", seed) for seed in range(20))
    rows = {
        "Whole campaign, new process": (whole, base_whole, 4),
        "Later update, same process": (
            statistics.median(updates[1:]),
            statistics.median(base_updates[1:]),
            15,
        ),
        "First `next` after `record`": (first, base_first, 1),
        "Fast-engine campaign": (quick, base_whole, 500),
    }
    print(f"Python {sys.version.split()[0]}, {os.cpu_count()} cores, {len(updates)} updates")
    for name, (ours, base, target) in rows.items():
        print(f"{name}: {ours:.3g} s against {base:.3g} s, {base / ours:.1f}x (target {target}x)")
    print(f"Repeated `next`: {again:.2g} s. Peak memory of a PyMC campaign: {memory:.0f} MB")
    for replicates in (100, 400):
        _, seconds, memory = in_new_process("study", replicates)
        print(f"Study of {replicates}: {1000 * seconds / replicates:.0f} ms each, {memory:.0f} MB")


if __name__ == "__main__" and len(sys.argv) > 1:
    name, *given = json.loads(sys.argv[1])
    result = globals()[name](*given)
    print(json.dumps([result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024]))
elif __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
