"""How often is the A-basis that we print safe, beside the other orders of the same tests?"""

import numpy as np
from scipy import stats

from bayes_split import Group
from bayes_split.analysis.standards import strength_laws as laws
from bayes_split.analysis.standards.basis import basis
from bayes_split.core.question import Question

LAWS = {
    "Weibull, shape 10": stats.weibull_min(10, scale=100),
    "Weibull, shape 25": stats.weibull_min(25, scale=100),
    "Normal(100, 6)": stats.norm(100, 6),
}
SAMPLES = 1000


def bases(values: np.ndarray) -> dict[str, float]:
    figures = basis(list(map(Group.measured, values)), Question()).classical
    normal, printed = laws.normal_bound(values, 0.01, 0.95), figures["a_basis"]
    normal_first = normal if figures["p_values"]["normal"] > 0.05 else printed
    return {"printed": printed, "normal if it passes": normal_first, "always normal": normal}


if __name__ == "__main__":
    for name, law in LAWS.items():
        for size in (30, 100):
            samples = law.rvs((SAMPLES, size), random_state=np.random.default_rng(size))
            found = list(map(bases, samples))
            for rule in found[0]:
                ratios = np.array([one[rule] for one in found]) / law.ppf(0.01)
                safe, distance = np.mean(ratios <= 1), np.log(ratios).mean()
                print(f"{name}, {size}, {rule}: safe {safe:.3f}, bound {distance:+.3f}", flush=True)
