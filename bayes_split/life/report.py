"""The report of rival S-N curves that were asked for by name."""

import hashlib
import json

from bayes_split.core.answer import Listing
from bayes_split.core.estimate import Estimate
from bayes_split.core.wording import amount, heading
from bayes_split.core.words import FATIGUE
from bayes_split.life.blend import Blend
from bayes_split.life.plot import residual_plot, sn_plot
from bayes_split.life.summary import curve_listings
from bayes_split.life.table import LifeTable
from bayes_split.reporting.listings import sampler_line
from bayes_split.reporting.page import RESULTS_HASH, Report, picture
from bayes_split.reporting.record import Record, independent, source_fact
from bayes_split.reporting.settings import labelled_settings


def rivals_report(blend: Blend, estimate: Estimate, table: LifeTable, title: str) -> Report:
    lives, best = blend.lives, blend.kept[0]
    results = list(zip(*(c.tolist() for c in (lives.stress, lives.cycles, lives.failed))))
    rows = [
        [str(row), amount(stress, digits=6), amount(cycles, digits=9), "failed" if k else "run-out"]
        for row, (stress, cycles, k) in zip(lives.row, results)
    ]
    header = [
        "Row",
        heading(lives.stress_name, lives.unit),
        f"Life ({lives.cycles_name})",
        "Outcome",
    ]
    facts = {
        "Results": FATIGUE.tested(len(rows), int(lives.failed.sum())),
    }
    lines = {"alpha": estimate.alpha, "long_life": table.long_life, "estimate": estimate}
    curves = [
        f"Scatter of life is lognormal unless stated. The curves that count: {blend.name}.",
        "One of the curves fitted is close to the truth, even in its lowest tail. Each interval "
        "spans those of all the curves that are not ruled out.",
    ]
    return Report(
        title=f"S-N curve: {title}",
        answer=estimate.answer,
        pictures=[
            picture(
                sn_plot,
                blend,
                "The lives, and the fitted curves with 90% bands.",
                is_main=True,
                **lines,
            ),
            picture(residual_plot, blend, "How far each life lies from the best curve."),
        ],
        record=Record(
            [Listing("Specimens", header, rows)], facts, sources=source_fact(lives.summary)
        ),
        settings=labelled_settings(
            {
                "alpha": estimate.alpha,
                "confidence": estimate.confidence,
                "life": estimate.life,
                "stress_is": estimate.stress_is,
                "curves": blend.name,
            }
        ),
        results=[table.listing(estimate)],
        assumptions=[
            independent(FATIGUE),
            *curves,
            "A run-out would have lasted at least as long as it was tested.",
        ],
        checks=curve_listings(blend, estimate.alpha, estimate.life or 0),
        stamps={
            "Sampler": sampler_line(best.diagnostics),
            "Engine and seed": f"{best.diagnostics.engine}, seed {best.seed}",
            RESULTS_HASH: hashlib.sha256(json.dumps(results).encode()).hexdigest(),
        },
    )
