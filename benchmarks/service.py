"""Score the safe life under service loads, on simulated labs and on real spectrum tests.

    python benchmarks/service.py [labs] [wisperx] [keyhole] [speed]

In the labs a part does not follow our rule for loads below its limit. Its limit falls as damage
grows, as (1 - D)^(1/7) (Haibach's "consequent" form of Miner's rule), and it breaks at D = 1.
The laminates are from the FACT database, and the steels from the SAE's keyhole tests (Tucker &
Bussa 1975), both in ../shared/spectra.
"""

import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas
from real_series import on_every_core

from bayes_split import Group, fit
from bayes_split.analysis.damage import passes
from bayes_split.analysis.sn_curves import FittedLives
from bayes_split.analysis.spectrum import Levels
from bayes_split.core.service_settings import Service
from bayes_split.studies.fatigue_labs import LIVES

SPECTRA = Path(__file__).parents[2] / "shared" / "spectra"
REPLICATES, PARTS = 200, 200_000
#: The shape of Gassner's eight blocks, mostly below the limit; and a fuller one, about it.
LOADS = {
    "peaked": Levels(
        480 * np.array([0.125, 0.275, 0.425, 0.575, 0.725, 0.85, 0.95, 1]),
        np.array([605_000, 280_000, 92_000, 20_000, 2_720, 280, 16, 2.0]),
    ),
    "full": Levels(np.array([200, 260, 320, 380, 440.0]), np.array([1e4, 5e3, 2e3, 500, 100])),
}


def true_passes(lab: str, loads: Levels) -> float:
    """Return the 0.1% life of a lab's parts."""
    rng, stress = np.random.default_rng(0), loads.stress[:, None]
    if lab == "line":
        lives = 1e7 * (stress / 300) ** -6 * rng.weibull(3, PARTS)
        return float(np.quantile(1 / (loads.count @ (1 / lives)), 0.001))
    first_limit = 300 * rng.lognormal(0, 0.08 if lab == "knee" else 0.06, PARTS)
    luck, total = rng.lognormal(0, 0.25, PARTS), np.zeros(PARTS)
    for damage in (np.arange(200) + 0.5) / 200:
        over = (stress - first_limit * (1 - damage) ** (1 / 7)).clip(0)
        rate = (over > 0) * (stress / 300) ** 8 / 1e6 if lab == "knee" else over**1.9 / np.exp(21)
        total += luck / (loads.count @ rate + 1e-300) / 200
    return float(np.quantile(total, 0.001))


def tested(lab: str, specimens: int, rng: np.random.Generator) -> list[Group]:
    """Test a sixth each at 380, 440 and 500, or a fifth of 15, and the rest as a staircase."""
    law, each, stress = LIVES[lab], 3 if specimens == 15 else 5, 300.0
    groups = [law.test(level, rng) for level in (380, 440, 500) for _ in range(each)]
    while len(groups) < specimens:
        groups.append(law.test(round(stress, 6), rng))
        stress *= 1 / 1.06 if groups[-1].failures else 1.06
    return groups


def safe_passes(lab: str, specimens: int, seed: int) -> list[float]:
    """Return the safe life under each spectrum, to a damage sum of 1."""
    groups = tested(lab, specimens, np.random.default_rng([specimens, seed]))
    fitted = FittedLives.of(fit(groups, life=1e7, material="metal", engine="fast").fitted)
    to_one = Service(damage_sum=1)
    return fitted.bound([passes(fitted, loads, to_one) for loads in LOADS.values()]).tolist()


def labs() -> None:
    for lab in LIVES:
        truths = np.array([true_passes(lab, loads) for loads in LOADS.values()])
        for specimens in (15, 30):
            found = on_every_core(partial(safe_passes, lab, specimens), range(REPLICATES))
            for name, ratios in zip(LOADS, (np.array(found) / truths).T):
                scores = (
                    f"at a sum of {total}: safe {np.mean(total * ratios <= 1):.3f}, "
                    f"{np.median(total * ratios):.3f} of the truth"
                    for total in (0.3, 1)
                )
                print(f"{lab}, {specimens}, {name}, {'; '.join(scores)}", flush=True)


def wisperx_failures() -> pandas.DataFrame:
    """Return each failure's passes over its safe life, and its Miner sum on the median curve."""
    rows, found = pandas.read_csv(SPECTRA / "fact_ca_and_spectrum.csv"), []
    history = (pandas.read_csv(SPECTRA / "wisperx_sequence.csv").level - 25) / 39
    for name, series in rows.groupby("series"):
        constant = series[series.loading == "constant"]
        broke = series[(series.loading.str.upper() == "WISPERX") & (series.failed == 1)]
        if not len(broke) or not len(constant):
            continue
        ratio = constant.R[constant.R < 1].mode().iloc[-1]
        if len(constant := constant[ratio == constant.R]) < 10:
            continue
        groups = [
            Group(row.s_max_mpa, 1, int(row.failed), cycles=row.cycles_as_listed)
            for row in constant.itertuples()
        ]
        analysis = fit(groups, life=1e6, material="composite", engine="fast")
        for peak, failures in broke.groupby("s_max_mpa"):
            life = analysis.service_life(history, stress_is="peak", ratio=ratio, loads_scale=peak)
            found += [
                (name, ratio, lasted / life.safe_passes, 0.3 * lasted / life.median_passes)
                for lasted in failures.passes
            ]
    return pandas.DataFrame(found, columns=["series", "ratio", "over_safe_life", "miner_sum"])


def wisperx() -> None:
    failures = wisperx_failures()
    print(f"{np.sum(failures.over_safe_life < 1)} of {len(failures)} broke before the safe life")
    figures = failures.groupby(["series", "ratio"]).agg(["size", "min", "median", "max"])
    print(figures.to_string(float_format="{:.3g}".format))


def keyhole_failures() -> pandas.DataFrame:
    """Return the same for two notched steels, each fitted as a metal on its tests at R = -1."""
    constant, tests, histories = (
        pandas.read_csv(SPECTRA / f"keyhole_{name}.csv")
        for name in ("constant", "spectrum", "histories")
    )
    reversed_tests, found = constant[constant["min load (kN)"] == -constant["max load (kN)"]], []
    for steel, rows in reversed_tests.groupby("steel"):
        groups = [
            Group(load, 1, 1, cycles=n) for load, n in zip(rows["max load (kN)"], rows.cycles)
        ]
        analysis = fit(
            groups, life=1e6, material="metal", stress_is="amplitude", ratio=-1, engine="fast"
        )
        broke = tests[(tests.steel == steel) & (tests.failed == 1)]
        for (name, largest), failures in broke.groupby(["history", "largest load (kN)"]):
            history = histories.level[histories.history == name].to_numpy() / 999
            life = analysis.service_life(history, loads_scale=largest)
            found += [
                (
                    steel,
                    bool(life.alarms),
                    lasted / life.safe_passes,
                    0.3 * lasted / life.median_passes,
                )
                for lasted in failures.passes
            ]
    return pandas.DataFrame(found, columns=["steel", "alarmed", "over_safe_life", "miner_sum"])


def keyhole() -> None:
    failures = keyhole_failures()
    print(f"{np.sum(failures.over_safe_life < 1)} of {len(failures)} broke before the safe life")
    figures = failures.groupby(["steel", "alarmed"]).agg(["size", "min", "median", "max"])
    print(figures.to_string(float_format="{:.3g}".format))


def speed() -> None:
    """Time a history from its file to its life."""
    groups, seconds = tested("knee", 30, np.random.default_rng(0)), []
    analysis = fit(groups, life=1e7, material="metal", engine="fast")
    for points in (1000, 100_000, 1_000_000):  # the first warms up
        with tempfile.TemporaryDirectory() as folder:
            path, history = Path(folder, "h.csv"), np.random.default_rng(0).normal(0, 80, points)
            np.savetxt(path, history, fmt="%.4f", header="stress", comments="")
            start = time.process_time()
            analysis.service_life(path, stress_is="amplitude", ratio=-1)
            seconds.append(time.process_time() - start)
    print(f"A million points take {seconds[2]:.0f} s: {seconds[2] / seconds[1]:.1f} times a tenth")


if __name__ == "__main__":
    for part in sys.argv[1:] or ("labs", "wisperx", "keyhole", "speed"):
        {"labs": labs, "wisperx": wisperx, "keyhole": keyhole, "speed": speed}[part]()
