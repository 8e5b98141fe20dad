"""Does the gate hold back the wrong claims, and only those?

    python benchmarks/gate.py [published] [series] [ratios]

published  How often the papers' settings get a design value, with 50 specimens a stage.
series     On the scorecard's real series: how many get an alarm, and how those fare that have a
           design value only because their scatter is wide.
ratios     Each ratio of a real programme is fitted in turn. The failures at its other ratios are
           set against the safe life there, at a damage sum of 1, as if each were a service load.
"""

import math
import sys
from collections import Counter
from functools import partial

import numpy as np
import pandas
from real_series import FOLDER, groups_of, on_every_core, series, shows_a_curve
from scorecard import split

from bayes_split import Campaign, InputError, fit
from bayes_split.core.measures import mean_in_amplitudes
from bayes_split.studies import presets

CAMPAIGNS = 100
NAMED = {"welds": "weld", "printed_metals": "metal", "composites": "composite"}


def has_a_design_value(family: str, place: int, seed: int) -> bool:
    truth = (presets.GPDS if family == "gpd" else presets.WEIBULLS)[place]
    first, rng = float(truth.law.ppf(0.25)), np.random.default_rng([place, seed])
    campaign = Campaign(first, family=family, textbook=True, engine="fast", seed=seed)
    while not campaign.done:
        campaign.record(truth.test(campaign.recommend(), rng))
    return campaign.estimate().design_value is not None


def published() -> None:
    for family, truths in (("gpd", presets.GPDS), ("weibull", presets.WEIBULLS)):
        for place, truth in enumerate(truths):
            found = on_every_core(partial(has_a_design_value, family, place), range(CAMPAIGNS))
            print(f"{truth.name}: a design value in {np.mean(found):.0%}", flush=True)


def one_series(material: str, parts: tuple[pandas.DataFrame, ...]) -> dict[str, object]:
    fitted, others = parts
    usual, broke = float(np.exp(np.log(fitted.cycles).mean())), others[others.failed == 1]
    analysis = fit(groups_of(fitted), life=usual, material=material, engine="fast")
    estimate, few = analysis.estimate(), analysis.fitted.posterior.thin(2000)
    bounds = np.array([few.asked(life=cycles).bound() for cycles in broke.cycles])
    kind = "none"
    if estimate.design_value is not None:
        kind = "within 2" if estimate.stress <= 2 * estimate.design_value else "gained"
    return {
        "material": material,
        "design_value": kind,
        "specimens": len(others),
        "below": int(np.sum(broke.stress < bounds)),
        "codes": sorted({alarm.code for alarm in estimate.alarms}),
    }


def real_series() -> None:
    rows = []
    for name, material in NAMED.items():
        cases = list(filter(None, map(split, series(name, False))))
        rows += on_every_core(partial(one_series, material), cases)
    found = pandas.DataFrame(rows).assign(alarmed=lambda frame: frame.codes.map(bool))
    print(found.groupby("material").alarmed.agg(["size", "mean"]).round(3))
    print(f"Any alarm: {found.alarmed.mean():.1%} of {len(found)}")
    print(Counter(code for codes in found.codes for code in codes).most_common())
    print(found.groupby("design_value").agg({"material": "size", "specimens": sum, "below": sum}))


def one_ratio(case: tuple[str, float, pandas.DataFrame]) -> list[tuple[str, bool, bool]]:
    """Return, for each failure at another ratio: its material, any alarm, and if it was early."""
    material, ratio, rows = case
    tested, others = rows[rows.value == ratio], rows[(rows.value != ratio) & (rows.failed == 1)]
    usual, found = float(np.exp(np.log(tested.cycles).mean())), []
    analysis = fit(
        groups_of(tested),
        life=usual,
        material=material,
        stress_is="amplitude",
        ratio=ratio,
        engine="fast",
    )
    for (other, amplitude), failures in others.groupby(["value", "stress"]):
        loads = {"amplitude": amplitude, "mean": amplitude * mean_in_amplitudes(other), "count": 1}
        try:
            life = analysis.service_life(loads, damage_sum=1)
        except InputError:  # tests wholly in compression are refused
            return []
        found += [(material, bool(life.alarms), n < life.safe_cycles) for n in failures.cycles]
    return found


def ratios() -> None:
    rows = pandas.read_csv(FOLDER / "programmes.csv").rename(columns={"amplitude": "stress"})
    rows = rows[(rows.condition == "ratio") & rows.value.map(math.isfinite) & (rows.value != 1)]
    cases = [
        (programme.material.iloc[0], ratio, programme)
        for _, programme in rows.groupby("programme")
        for ratio, tested in programme.groupby("value")
        if shows_a_curve(tested)
    ]
    checks = [check for some in on_every_core(one_ratio, cases) for check in some]
    found = pandas.DataFrame(checks, columns=["material", "alarmed", "early"])
    for material, some in (*found.groupby("material"), ("all", found)):
        claimed = some[~some.alarmed]
        print(
            f"{material}: {len(some):,} checks, {some.early.sum()} early; "
            f"{some.alarmed.mean():.0%} get an alarm; with none, {claimed.early.sum()} of "
            f"{len(claimed):,} are early"
        )


if __name__ == "__main__":
    for part in sys.argv[1:] or ("published", "series", "ratios"):
        {"published": published, "series": real_series, "ratios": ratios}[part]()
