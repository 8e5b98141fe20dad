"""`demo`: a whole campaign on simulated specimens."""

import itertools
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Option

from bayes_split.app.cli import options as o
from bayes_split.app.cli.output import show, tell, working
from bayes_split.app.subjects.fits import Bayesian
from bayes_split.campaign import Campaign
from bayes_split.core.errors import one_of, valid_seed
from bayes_split.core.names import DEFAULT_FAMILY
from bayes_split.core.records import Step
from bayes_split.core.wording import amount, life_text

_SURVEY = 2000
_RIG = {"unit": "MPa", "resolution": 0.5}

#: A lab in words, its true allowable stress, the campaign's settings, and how a step turns out.
Setting = tuple[str, float, dict[str, Any], Callable[[Step], dict[str, Any]]]


def _cuts(family: str, rng: np.random.Generator) -> Setting:
    from bayes_split.studies import presets

    truth = {"gpd": presets.GPDS[0], "weibull": presets.WEIBULLS[0]}.get(family, presets.STEEL)
    text, settings = "Simulated steel, strength Normal(400, 20) MPa", {"first_stress": 380, **_RIG}
    if truth is not presets.STEEL:
        text, settings = f"1/strength is {truth.name}", {"first_stress": float(truth.law.ppf(0.25))}
    return text, truth.allowable_stress, settings, lambda step: {"failures": truth.test(step, rng)}


def _pores(machined: bool, rng: np.random.Generator) -> Setting:
    import pandas

    from bayes_split.studies.presets import LABS

    parts: Any = LABS["pores"]
    strengths, sizes = parts.make(_SURVEY, rng)
    ids = [f"P{number:04}" for number in range(1, _SURVEY + 1)]
    strength, survey = (
        dict(zip(ids, strengths)),
        pandas.Series(sizes.round(4), ids, name="pore (mm)"),
    )

    def test(step: Step) -> dict[str, Any]:
        if step.parts is not None:
            return {"failed": [part for part in step.parts if strength[str(part)] <= step.stress]}
        made = parts.machine(step.flaw_size, step.specimens, rng)
        return {"failures": int(np.sum(made <= step.stress))}

    text = f"Simulated castings: {_SURVEY:,} were scanned for their largest pore, in mm"
    settings = {"first_stress": 385, "specimens": 20, "survey": survey, "weak": "high", **_RIG}
    return text, float(parts.ppf(1e-3)), {**settings, "machined": machined}, test


def _lives(rng: np.random.Generator) -> Setting:
    from bayes_split.studies.fatigue_labs import LIVES

    steel = LIVES["knee"]

    def test(step: Step) -> dict[str, Any]:
        group = steel.test(step.stress, rng)
        return {"failures": group.failures, "cycles": float(f"{group.cycles:.3g}")}

    settings = {"first_stress": 290, "specimens": 6, "life": steel.life, **_RIG}
    return (
        "Simulated steel, with a fatigue limit of about 300 MPa",
        float(steel.ppf(1e-3)),
        settings,
        test,
    )


def demo(
    lab: Annotated[
        str, Option(help="cuts (as in the papers), lives, screened or machined.")
    ] = "cuts",
    out: Annotated[Path, Option(metavar="DIR", help="Where to write.")] = Path("bayes-split-demo"),
    family: Annotated[
        str, Option(help="With cuts, gpd or weibull simulate the papers' settings.")
    ] = DEFAULT_FAMILY,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Run a five-stage campaign in a simulated lab, and write its report."""
    from bayes_split.reporting.report import write_report

    one_of("lab", lab, ("cuts", "lives", "screened", "machined"))
    rng = np.random.default_rng(valid_seed(seed or 0))
    own: dict[str, Any] = {"cuts": partial(_cuts, family), "lives": _lives}
    setting = own.get(lab, partial(_pores, lab == "machined"))(rng)
    description, truth, settings, test = setting
    campaign = Campaign(family=family, **settings, **o.given(engine=engine, seed=seed))
    unit = campaign.settings.unit
    out.mkdir(parents=True, exist_ok=True)
    names = (f"campaign{'' if n == 1 else f'-{n}'}.jsonl" for n in itertools.count(1))
    path = next(out / name for name in names if not (out / name).exists())
    campaign.save(path)
    say = tell if as_json else lambda text: print(text, flush=True)
    say(description)
    while not campaign.done:
        with working():
            step = campaign.recommend()
        result = campaign.record(**test(step))
        after = f" after {life_text(result.cycles)}" if result.cycles and result.failures else ""
        say(f"{step.describe(unit)}: {result.failures} failed{after}")
    report = path.with_name(path.stem.replace("campaign", "report") + ".html")
    with working("Writing the report"):
        estimate = campaign.estimate()
        write_report(campaign, report, title="simulated campaign")
    files = {"campaign": str(path), "report": str(report)}
    show(
        as_json,
        {**Bayesian(campaign, {}).data, "truth": truth, **files},
        "",
        estimate.answer,
        f"The truth, which the campaign was not told: {amount(truth, unit)}",
        f"Wrote {path} and {report}",
    )
