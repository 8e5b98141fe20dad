"""The S-N diagram."""

import numpy as np
from matplotlib.axes import Axes

from bayes_split.life.em import basquin_ml
from bayes_split.life.fitting import LifeFit
from bayes_split.plot_style import BLUE, GREY, RED, literal, prepared, stress_axis
from bayes_split.wording import percent


def sn_plot(fit: LifeFit, ax: Axes | None = None, *, alpha: float = 1e-3) -> Axes:
    """Plot the lives, the median and `alpha` curves with 90% bands, and the mean - 3 sigma rule."""
    ax, lives = prepared(ax), fit.lives
    stress = np.geomspace(lives.stress.min(), lives.stress.max(), 30)
    shortest = lives.cycles.min()
    for share, colour, label in ((0.5, BLUE, "Median"), (alpha, RED, f"{percent(alpha)} fail")):
        median, low, high = fit.life(stress, share)
        ax.fill_betweenx(stress, low, high, color=colour, alpha=0.2, linewidth=0)
        ax.plot(median, stress, color=colour, label=f"{label} ({fit.name})")
        shortest = min(shortest, median.min())
    rule = basquin_ml(lives).minus_three_sigma(stress)
    ax.plot(rule, stress, "--", color=GREY, label="Basquin mean − 3σ")
    for chosen, marker, fill, label in (
        (lives.failed, "o", "black", "Failure"),
        (~lives.failed, ">", "white", "Run-out"),
    ):
        if chosen.any():
            ax.plot(
                lives.cycles[chosen],
                lives.stress[chosen],
                marker,
                color="black",
                mfc=fill,
                markersize=4,
                label=label,
            )
    ax.set(
        xscale="log",
        xlim=(shortest / 3, lives.cycles.max() * 3),
        xlabel=literal(f"Life ({lives.cycles_name})"),
    )
    stress_axis(ax, "y", "Stress", lives.unit, stress[0], stress[-1])
    ax.legend(fontsize=8)
    return ax
