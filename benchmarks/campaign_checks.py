"""Do the engines agree on the studies' own campaigns, and how often is a family flagged?

Usage: campaign_checks.py [CAMPAIGNS] [PART ...], of the parts families, cuts, screened, others
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np

from bayes_split import Campaign
from bayes_split.studies import Method, Study, Truth, grid, presets
from bayes_split.studies.campaigns import simulate_campaign, simulate_machining, simulate_screening
from bayes_split.studies.lab import Lab


def labs(truth: Truth, specimens: int, count: int) -> list[Lab]:
    (case,) = grid([truth], [Method("bayes")], [specimens])
    return [Study([case]).lab(case, replicate) for replicate in range(count)]


def replay(name: str, simulate: Callable[[Lab], Campaign], chosen: list[Lab]) -> None:
    gaps, troubled, refitted = [], 0, 0
    for lab in chosen:
        quick = simulate(lab)
        slow = Campaign(**{**vars(quick.settings), "engine": "pymc"})
        slow.record_table(quick.groups)
        first, second = (one.analysis.fitted.posterior for one in (quick, slow))
        points = [np.log(one.allowable([0.5, 0.05, 0.95])) for one in (first, second)]
        gaps.append((points[1] - points[0]) / second.log_point.std())
        troubled += any("sampler" in warning for warning in slow.estimate().warnings)
        refitted += second.diagnostics.refitted
    close = np.sum(np.abs(gaps).max(axis=1) < 0.15)
    print(
        f"{name}, {len(chosen)} campaigns: PyMC minus fast, in s.d., mean {np.mean(gaps):+.3f}, "
        f"RMS {np.sqrt(np.mean(np.square(gaps))):.3f}, worst {np.abs(gaps).max():.2f} (median "
        f"{np.abs(gaps)[:, 0].max():.2f}); {close} within 0.15 at all three points; "
        f"{troubled} sampler warnings; {refitted} refitted",
        flush=True,
    )


def families(size: int) -> None:
    names = ("gpd", "normal", "pareto-weibull")
    cases = [(presets.STEEL, name, budget) for budget in (60, 250) for name in names]
    for truth, family, budget in [*cases, (presets.GPDS[0], "gpd", 250)]:
        found = (
            simulate_campaign(lab, family=family).estimate() for lab in labs(truth, budget, size)
        )
        count = sum(any("contradict" in warning for warning in e.warnings) for e in found)
        print(f"{family} on {truth.name}, {budget} specimens: flagged in {count} of {size}")


def cuts(size: int) -> None:
    for truth, family, budget in (
        (presets.STEEL, "pareto-weibull", 250),
        (presets.FLAWED, "pareto-weibull", 60),
        (presets.GPDS[0], "gpd", 250),
        (presets.WEIBULLS[0], "weibull", 75),
    ):
        simulate = partial(simulate_campaign, family=family)
        replay(f"{truth.name}, {budget} specimens", simulate, labs(truth, budget, size // 20 + 1))


def _on(names: tuple[str, ...], each: int) -> list[Lab]:
    return [lab for name in names for lab in labs(Truth(name, presets.LABS[name]), 100, each)]


def screened(size: int) -> None:
    replay(
        "screened", simulate_screening, _on(("tight", "useless", "pores", "rare"), -(-size // 40))
    )


def others(size: int) -> None:
    replay("machined", simulate_machining, _on(("pores", "rare"), -(-size // 70)))
    uncertain = partial(simulate_campaign, cut_error=0.02)
    replay("uncertain cuts", uncertain, labs(presets.STEEL, 250, -(-size // 35)))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (families, cuts, screened, others)}
    for part in sys.argv[2:] or parts:
        parts[part](int(sys.argv[1]) if len(sys.argv) > 1 else 200)
