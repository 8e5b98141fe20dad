"""Would a lab follow the direct design's advice, on a steel with 5% scatter?"""

import numpy as np
from real_series import on_every_core
from scipy import stats

from bayes_split.studies import Truth
from bayes_split.studies.campaigns import simulate_campaign
from bayes_split.studies.lab import Lab

STEEL, GUESS = Truth("steel", stats.norm(400, 20)), 380


def campaign(case: tuple[float, int, int]) -> tuple[float, ...]:
    guess, specimens, seed = case
    found = simulate_campaign(
        Lab(STEEL, specimens, 5, guess, 0.05, np.random.default_rng(seed)), design="direct"
    )
    near = [abs(group.stress / 400 - 1) <= 0.3 for group in found.groups]
    tested, failed = np.cumsum([(g.specimens, g.failures) for g in found.groups], axis=0).T
    both = tested[np.argmax((failed > 0) & (failed < tested))]
    bound = found.analysis.fitted.posterior.bound()
    return sum(near), len(near), both, np.log(bound / STEEL.allowable_stress)


if __name__ == "__main__":
    for guess, specimens in [(GUESS, 30), (GUESS, 100), (GUESS / 3, 30), (GUESS * 3, 30)]:
        cases = [(guess, specimens, seed) for seed in range(100)]
        near, advised, both, bound = np.array(on_every_core(campaign, cases)).T
        print(
            f"From {guess:.0f}, {specimens} specimens: {near.sum() / advised.sum():.1%} of advice "
            f"within 30% of the median; both outcomes by specimen {both.max():.0f}; safe "
            f"{np.mean(bound <= 0):.2f}, bound {bound.mean():.3f}"
        )
