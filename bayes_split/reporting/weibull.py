"""Strengths on Weibull paper, with the line of their modulus."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from bayes_split.core.arrays import Array
from bayes_split.core.estimate import Estimate
from bayes_split.core.records import Group
from bayes_split.core.wording import amount, percent
from bayes_split.reporting.style import BLUE, legend, literal, prepared, stress_axis

_SHARES = np.array([1e-4, 0.001, 0.01, 0.05, 0.1, 0.3, 0.632, 0.9, 0.99])


def _height(share: Array) -> Array:
    return np.log(-np.log1p(-share))


def has_weibull_fit(estimate: Estimate) -> bool:
    return "weibull_modulus" in (estimate.classical or {})


def weibull_plot(estimate: Estimate, ax: Axes | None = None, *, groups: Sequence[Group]) -> Axes:
    """Plot each strength at (rank - 0.5) / n, and the line fitted by maximum likelihood."""
    assert estimate.classical is not None
    modulus, scale = (estimate.classical[k] for k in ("weibull_modulus", "characteristic_strength"))
    values = np.sort([group.stress for group in groups for _ in range(group.specimens)])
    heights = _height((np.arange(len(values)) + 0.5) / len(values))
    ax, ends = prepared(ax), np.array([heights[0] - 0.5, heights[-1] + 0.3])
    label = f"Modulus {amount(modulus, digits=3)}, strength {amount(scale, estimate.unit, 4)}"
    line = scale * np.exp(ends / modulus)
    ax.plot(line, ends, color=BLUE, label=literal(label))
    ax.plot(values, heights, "o", color="black", ms=3, label="Measured")
    ax.set_yticks(_height(_SHARES), list(map(percent, _SHARES)))
    ax.set(ylim=ends, ylabel="Share that fails, on Weibull paper")
    low, high = min(values[0], line[0]), max(values[-1], line[1])
    stress_axis(
        ax, "x", estimate.words.strength_in(estimate.quantity), estimate.unit, low, high, log=True
    )
    legend(ax)
    return ax
