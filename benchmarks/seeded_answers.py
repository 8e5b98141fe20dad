"""Answers on fixed results, by which `mutants.py` tells whether a change to the source matters.

Each case is a function of the sampler's seed. Together they take every kind of batch, result and
question through the public interface.
"""

import contextlib
import io
import json
import tempfile
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas

from bayes_split import Campaign, Group, compare, fit, fit_conditions
from bayes_split.cli import main

RNG = np.random.default_rng(41)
PLAIN = [Group(400, 12, 6), Group(380, 20, 4), Group(360, 20, 1)]
CUT = [*PLAIN[:2], Group(362, 30, 8, 380), Group(350, 30, 9, 362)]
STRENGTHS = [
    Group.measured(round(value, 1), lot="ABC"[i % 3])
    for i, value in enumerate(RNG.normal(400, 20, 30) + np.tile([-15, 0, 15], 10))
]
RETESTS = [
    Group(stress, 1, int(stress >= strength), specimen_id=f"S{i}")
    for i, strength in enumerate(RNG.normal(400, 20, 16))
    for stress in range(360, int(strength) + 15, 15)
]
IN_LOTS = [
    Group(stress, 10, failures + i, lot=lot)
    for i, lot in enumerate("ABC")
    for stress, failures in ((400, 4), (375, 0))
]
FLAWS = np.sort(RNG.lognormal(-2.5, 0.5, 300)).round(4)
SCREENED = [
    Group(stress, 1, int(400 * (size / 0.08) ** -0.12 * RNG.normal(1, 0.03) < stress), reading=size)
    for stress, size in [*zip([400, 385] * 10, FLAWS[5::15]), *zip([350, 335] * 10, FLAWS[-20:])]
]
MACHINED = [*PLAIN, Group(350, 12, 5, flaw_size=0.25), Group(320, 12, 5, flaw_size=0.5)]
SURVEY = {"survey": FLAWS, "weak": "high"}


def lives(factor: float = 1.0) -> list[Group]:
    rng = np.random.default_rng(round(100 * factor))
    stresses = np.repeat([200.0, 160, 130, 110, 90], 4)
    cycles = 2e6 * (100 * factor / stresses) ** 3 * rng.lognormal(0, 0.35, len(stresses))
    return [
        Group(stress, 1, int(life < 3e6), cycles=min(life, 3e6), lot="AB"[i % 2])
        for i, (stress, life) in enumerate(zip(stresses, cycles))
    ]


WELD = {"life": 2e6, "material": "weld", "stress_is": "range", "ratio": 0.1}
FITS: dict[str, tuple[list[Group], dict[str, Any]]] = {
    "ordinary": (PLAIN, {"scatter": 0.05, "required": 280}),
    "upper tail": (PLAIN, {"alpha": 0.999, "family": "normal", "required": 520}),
    "falling": ([Group(g.stress, 20, 15 - g.failures * 2) for g in PLAIN], {"falling": True}),
    "cuts": (CUT, {"priors": {"spread": {"median": 0.2}}}),
    "own priors": (CUT, {"family": "weibull", "priors": {"scale": {}, "shape": {}}}),
    "uncertain cuts": (CUT, {"cut_error": 0.02}),
    "screened": (SCREENED, {**SURVEY, "reject": 0.05}),
    "machined": (MACHINED, {**SURVEY, "machined": True, "flaw_bias": 0.03}),
    "strengths": (STRENGTHS, {"alpha": 0.01, "size_ratio": 10}),
    "strong end": (STRENGTHS, {"alpha": 0.99}),
    "retests": (RETESTS, {}),
    "lots of strengths": (STRENGTHS, {"alpha": 0.1, "lots": True}),
    "lots of outcomes": (IN_LOTS, {"alpha": 0.01, "lots": True}),
    "lives": (lives(), {**WELD, "slope": 3}),
    "lots of lives": (lives(), {**WELD, "lots": True}),
}


def answer(name: str, seed: int) -> Any:
    groups, options = FITS[name]
    return fit(groups, engine="fast", seed=seed, **options).estimate().to_dict()


def by_pymc(name: str, seed: int) -> Any:
    groups, options = FITS[name]
    posterior = fit(groups, seed=seed, **options).fitted.posterior
    return posterior.allowable([0.05, 0.5, 0.95]).tolist()


def advice(seed: int, engine: str = "fast", **options: Any) -> Any:
    """Return the step that follows two stages, and the decision so far."""
    campaign = Campaign(380, engine=engine, seed=seed, **options)
    if "survey" in options and "machined" not in options:
        for stress, parts in ((395, range(5, 300, 15)), (350, range(281, 300, 2))):
            campaign.record(stress=stress, parts=list(parts), failed=parts[-4:], close_stage=True)
    else:
        mark = {"flaw_size": 0.25} if "machined" in options else {"weakened_to": 380}
        campaign.record(11, specimens=40, stress=380, close_stage=True)
        campaign.record(8, specimens=30, stress=362, close_stage=True, **mark)
    if "required" in options:
        return campaign.estimate().to_dict()
    step = asdict(campaign.recommend())
    return step | {"parts": step["parts"] and np.mean(list(map(float, step["parts"])))}


def service(seed: int) -> Any:
    welds = fit(lives(), engine="fast", seed=seed, **WELD)
    history = 70 + np.random.default_rng(0).normal(0, 22, 400)
    blocks = {"range": [170.0, 120, 60], "mean": [100.0, -20, 60], "count": [10, 300, 2e4]}
    curve = welds.design_curve()
    return [
        welds.safe_life(150),
        curve.to_frame().iloc[::10].to_dict("list"),
        curve.to_pylife().to_dict(),
        welds.service_life(history, required_passes=100).to_dict(),
        welds.service_life(3 * history, required_passes=1, walker=0.6).to_dict(),
        welds.service_life(pandas.DataFrame(blocks), miner="elementary").to_dict(),
    ]


def comparison(seed: int) -> Any:
    new, old = (fit(lives(factor), engine="fast", seed=seed, **WELD) for factor in (0.95, 1))
    weaker, usual = (fit(one, engine="fast", seed=seed) for one in (STRENGTHS[::3], STRENGTHS[1:]))
    return [compare(*pair, margin=0.2).to_dict() for pair in ((new, old), (weaker, usual))]


def programme(seed: int) -> Any:
    medians, stress = np.repeat([200, 140, 100], 6), np.tile(np.geomspace(0.9, 1.5, 6), 3)
    cycles = 1e6 * (np.random.default_rng(2).lognormal(0, 0.04, 18) / stress) ** 8
    table = {"stress amplitude": medians * stress, "cycles": cycles.round(), "failed": 1}
    table = pandas.DataFrame({"R": np.repeat([-1, 0.1, 0.5], 6), **table})
    found = fit_conditions(table, "R", life=1e6, engine="fast", seed=seed)
    loads = pandas.DataFrame({"amplitude": [150, 60], "mean": [60, 300], "count": [10, 100]})
    return [found.at(0.3).estimate().to_dict(), found.service_life(loads).to_dict()]


def staircase(method: str, seed: int) -> Any:
    rows, stress = ["stress,failed"], 400
    for strength in np.random.default_rng(1).normal(400, 20, 30):
        rows.append(f"{stress},{int(strength <= stress)}")
        stress += -15 if strength <= stress else 15
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()),
    ):
        (path := Path(folder, "staircase.csv")).write_text("\n".join(rows))
        with contextlib.suppress(SystemExit):
            main(["fit", str(path), "--method", method, "--json"])
    return json.loads(out.getvalue())


_BY_PYMC = "cuts", "strong end", "retests", "lots of outcomes", "lives"
CASES: dict[str, Callable[[int], Any]] = {
    **{name: partial(answer, name) for name in FITS},
    "next cut": advice,
    "next uncertain cut": partial(advice, cut_error=0.02),
    "next parts": partial(advice, total=100, **SURVEY),
    "next flaw": partial(advice, machined=True, **SURVEY),
    "early look": partial(advice, required=290),
    "service": service,
    "comparison": comparison,
    "programme": programme,
    **{method: partial(staircase, method) for method in ("mle", "dixon-mood")},
    "next cut by PyMC": partial(advice, engine="pymc"),
    **{f"{name} by PyMC": partial(by_pymc, name) for name in _BY_PYMC},
}
