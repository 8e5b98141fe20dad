"""Are the bounds safe for lots to come, for larger parts and for inspected ones?

    python benchmarks/parts.py [lots] [size] [reject]

Each line gives how often the 95% bound was safe in 200 tests, and its mean log distance from the
truth. No lab here draws from the default family.
"""

import math
import sys
from functools import partial
from typing import Any

import numpy as np
import pandas
from real_series import FOLDER, on_every_core
from scipy import stats

from bayes_split import Group, fit
from bayes_split.analysis.standards.strength_laws import anova_bound, normal_bound
from bayes_split.core.question import weakest_link
from bayes_split.studies import MeasuredParts, Truth
from bayes_split.studies.campaigns import simulate_screening
from bayes_split.studies.lab import new_lab
from bayes_split.studies.presets import LABS

TESTS = range(200)


def bound(groups: list[Group], **options: Any) -> float:
    return fit(groups, engine="fast", **options).fitted.posterior.bound()


def show(case: str, names: list[str], bounds: list[list[float]], truth: Any) -> None:
    for name, own in zip(names, (np.array(bounds) / truth).T):
        # A normal bound can be negative, so its mean is taken before the logarithm.
        gap = math.log(own.mean()) if own.min() <= 0 else np.log(own).mean()
        print(f"{case}, {name}: safe {np.mean(own <= 1):.3f}, bound {gap:+.3f}", flush=True)


def of_lots(count: int, spread: float, seed: int) -> list[float]:
    """Test lots of 8, whose strengths are normal about 100 with a deviation of 5 within a lot."""
    rng = np.random.default_rng([count, seed])
    values = 100 + 5 * (spread * rng.standard_normal((count, 1)) + rng.standard_normal((count, 8)))
    groups = [Group.measured(v, lot=str(lot)) for lot, own in enumerate(values) for v in own]
    normal = [bound(groups, alpha=0.01, lots=True, family="normal")] if count < 10 else []
    anova = anova_bound(values.ravel(), 0.01, 0.95, lots=np.repeat(np.arange(count), 8))
    pooled = normal_bound(values.ravel(), 0.01, 0.95)
    return [bound(groups, alpha=0.01, lots=True), bound(groups, alpha=0.01), anova, pooled, *normal]


def lots() -> None:
    names = ["lots", "pooled", "ANOVA", "pooled normal A-basis", "lots, normal"]
    for count in (3, 5, 10):
        for spread in (0, 0.5, 1, 2):
            truth = stats.norm(100, 5 * math.hypot(1, spread)).ppf(0.01)
            found = on_every_core(partial(of_lots, count, spread), TESTS)
            show(f"{count} lots, spread {spread}", names, found, truth)


def of_sizes(specimens: int, alpha: float, seed: int) -> list[float]:
    strengths = 400 * np.random.default_rng(seed).weibull(10, specimens)
    groups = list(map(Group.measured, strengths))
    return [bound(groups, alpha=alpha, size_ratio=ratio) for ratio in (10, 100)]


def size() -> None:
    for specimens in (15, 30):
        for alpha in (0.1, 0.001):
            shares = [weakest_link(alpha, ratio) for ratio in (10, 100)]
            found = on_every_core(partial(of_sizes, specimens, alpha), TESTS)
            truth = stats.weibull_min(10, scale=400).ppf(shares)
            show(f"Weibull(10), {specimens} broken, alpha {alpha}", ["x10", "x100"], found, truth)
    fibres = dict(list(pandas.read_csv(FOLDER / "carbon_fibres.csv").groupby("length_mm")))
    for short in (1, 10):
        groups = list(map(Group.measured, fibres[short].strength_gpa))
        for long in (length for length in fibres if length > short):
            scaled = bound(groups, alpha=0.1, size_ratio=long / short)
            seen = fibres[long].strength_gpa.quantile(0.1)
            print(f"Fibres of {short} mm to {long}: 10% bound {scaled:.2f}, against {seen:.2f}")


def screened(truth: Truth, share: float, aimed: bool, seed: int) -> list[float]:
    lab = new_lab(truth, 100, 5, np.random.default_rng(seed))
    posterior = simulate_screening(lab, reject=share * aimed).analysis.fitted.posterior.thin(2000)
    return [posterior.asked(reject=own).bound() for own in (0, share)]


def reject() -> None:
    rows = pandas.read_csv(FOLDER.parent / "surveys" / "spruce.csv")
    spruce = Truth("spruce by moe", MeasuredParts(rows.strength, rows.moe, "low"), alpha=0.01)
    cases = [(Truth(name, LABS[name]), 0.05) for name in ("rare", "pores", "useless")]
    for truth, share in [*cases, (spruce, 0.1)]:
        strengths, readings = truth.law.make(4_000_000, np.random.default_rng(0))
        looks = readings if truth.law.weak == "low" else -readings
        passed = np.quantile(strengths[looks >= np.quantile(looks, share)], truth.alpha)
        truths = np.array([truth.allowable_stress, passed])
        for aimed in (False, True)[: 1 + (truth.name == "rare")]:
            found = on_every_core(partial(screened, truth, share, aimed), TESTS)
            case = f"{truth.name}{', aimed' * aimed}"
            show(case, ["all parts", f"{share:.0%} rejected"], found, truths)
            if not aimed:
                before = np.log(found)[:, 0].mean()
            rise = np.log(found)[:, 1].mean() - before
            print(
                f"  The bound rises by {rise:.3f}, and the truth by "
                f"{np.diff(np.log(truths))[0]:.3f}"
            )


if __name__ == "__main__":
    for name in sys.argv[1:] or ("lots", "size", "reject"):
        {"lots": lots, "size": size, "reject": reject}[name]()
