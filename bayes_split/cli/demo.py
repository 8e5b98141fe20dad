"""A whole campaign on simulated specimens."""

import itertools
from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Option

from bayes_split.campaign import Campaign
from bayes_split.cli import options as o
from bayes_split.cli.output import show, tell, working
from bayes_split.families.registry import DEFAULT_FAMILY
from bayes_split.reporting.listings import cut_caveat, sampler_line
from bayes_split.wording import amount


def demo(
    out: Annotated[Path, Option(metavar="DIR", help="Where to write.")] = Path("bayes-split-demo"),
    family: Annotated[
        str, Option(help="gpd or weibull simulate the papers' settings.")
    ] = DEFAULT_FAMILY,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Run a five-stage campaign on a simulated steel, and write its report."""
    from bayes_split.reporting.report import write_report
    from bayes_split.studies import presets

    truth = {"gpd": presets.GPDS[0], "weibull": presets.WEIBULLS[0]}.get(family, presets.STEEL)
    steel = truth is presets.STEEL
    rig = {"unit": "MPa", "resolution": 0.5} if steel else {}
    first = 380 if steel else float(truth.law.ppf(0.25))
    campaign = Campaign(first, family=family, **o.given(engine=engine, seed=seed, **rig))
    unit, rng = campaign.settings.unit, np.random.default_rng(campaign.settings.seed)
    out.mkdir(parents=True, exist_ok=True)
    names = (f"campaign{'' if n == 1 else f'-{n}'}.jsonl" for n in itertools.count(1))
    path = next(out / name for name in names if not (out / name).exists())
    campaign.save(path)
    say = tell if as_json else lambda text: print(text, flush=True)
    say("Simulated steel, strength Normal(400, 20) MPa" if steel else f"1/strength is {truth.name}")
    if campaign.settings.engine == "pymc":
        tell("(PyMC compiles its model once on each machine, which can take a minute.)")
    while not campaign.done:
        with working():
            step = campaign.recommend()
        say(f"{step.describe(unit)}: {campaign.record(truth.test(step, rng)).failures} failed")
    report = path.with_name(path.stem.replace("campaign", "report") + ".html")
    with working("Writing the report"):
        estimate, diagnostics = campaign.estimate(), campaign.analysis.diagnostics
        write_report(campaign, report, title="simulated campaign")
    files = {"campaign": str(path), "report": str(report)}
    show(
        as_json,
        {
            **estimate.to_dict(),
            "truth": truth.allowable_stress,
            "diagnostics": vars(diagnostics),
            **files,
        },
        f"\n{estimate}",
        f"The truth, which the campaign was not told: {amount(truth.allowable_stress, unit)}",
        cut_caveat(campaign.analysis.checks(), unit),
        sampler_line(diagnostics),
        f"Wrote {path} and {report}",
    )
