"""The plot of a life under service loads."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from bayes_split.analysis.questions.service_life import ServiceLife
from bayes_split.core.measures import named
from bayes_split.core.wording import heading
from bayes_split.reporting.style import GREY, RED, legend, literal, prepared


def damage_plot(life: ServiceLife, ax: Axes | None = None) -> Axes:
    """Plot each block's share of the cycles beside its share of the damage."""
    ax, blocks = prepared(ax), life.blocks[::-1]
    places = np.arange(len(blocks))
    cycles = [block.count / life.cycles_per_pass for block in blocks]
    damage = [block.share_of_damage for block in blocks]
    ax.barh(places + 0.2, damage, 0.4, color=RED, label="Of the damage, at the safe life")
    ax.barh(places - 0.2, cycles, 0.4, color=GREY, label="Of the cycles")
    ax.set_yticks(places, [block.text for block in blocks])
    ax.set_ylabel(literal(heading(named(life.quantity, life.stress_is), life.unit)))
    ax.set_xlabel("Share")
    ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    legend(ax)
    return ax
