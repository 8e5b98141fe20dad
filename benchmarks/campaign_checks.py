"""Do the engines agree on the studies' own campaigns, and how often is a family flagged?

Usage: campaign_checks.py [CAMPAIGNS]
"""

import sys

import numpy as np

from bayes_split import Campaign
from bayes_split.studies import Study, Truth, grid, presets
from bayes_split.studies.campaigns import simulate_campaign
from bayes_split.studies.methods import Method


def simulated(truth: Truth, family: str, specimens: int, replicate: int) -> Campaign:
    (case,) = grid([truth], [Method("bayes")], [specimens])
    return simulate_campaign(Study([case]).lab(case, replicate), family=family)


def replay(truth: Truth, family: str, specimens: int, campaigns: int) -> None:
    gaps, troubled = [], 0
    for replicate in range(campaigns):
        quick = simulated(truth, family, specimens, replicate)
        settings = {**vars(quick.settings), "engine": "pymc"}
        slow = Campaign(**settings)
        slow.record_table(quick.groups)
        first, second = quick.estimate(), slow.estimate()
        sd = np.log(quick.idata["posterior"]["allowable_stress"].values).std()
        points = [np.log([one.stress, *(one.interval or ())]) for one in (first, second)]
        gaps.append((points[1] - points[0]) / sd)
        troubled += any("sampler" in warning for warning in second.warnings)
    print(
        f"{truth.name}, {specimens} specimens, {campaigns} campaigns: PyMC minus fast, in s.d., "
        f"mean {np.mean(gaps):+.3f}, RMS {np.sqrt(np.mean(np.square(gaps))):.3f}, "
        f"worst {np.abs(gaps).max():.2f}; {troubled} sampler warnings"
    )


def flagged(truth: Truth, family: str, specimens: int, campaigns: int) -> None:
    estimates = (simulated(truth, family, specimens, n).estimate() for n in range(campaigns))
    count = sum(any("contradict" in warning for warning in e.warnings) for e in estimates)
    print(f"{family} on {truth.name}, {specimens} specimens: flagged in {count} of {campaigns}")


if __name__ == "__main__":
    size = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    for budget in (60, 250):
        for name in ("gpd", "normal", "pareto-weibull"):
            flagged(presets.STEEL, name, budget, size)
    flagged(presets.GPDS[0], "gpd", 250, size)
    replay(presets.STEEL, "pareto-weibull", 250, size // 20 + 1)
    replay(presets.FLAWED, "pareto-weibull", 60, size // 20 + 1)
    replay(presets.GPDS[0], "gpd", 250, size // 20 + 1)
    replay(presets.WEIBULLS[0], "weibull", 75, size // 20 + 1)
