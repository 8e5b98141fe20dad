"""A study's scores in one figure."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from bayes_split.reporting.style import COLOURS, GREY, MARKERS, literal, prepared, stress_axis

_PANELS = {
    "rmse": ("RMSE of log allowable stress", None),
    "coverage": ("90% interval holds the truth", 0.9),
    "safe": ("95% lower bound is safe", 0.95),
}


def study_figure(rows: list[dict[str, Any]]) -> Figure:
    """Plot each case's scores, with two Monte Carlo errors either side."""
    cells = list(dict.fromkeys((row["truth"], row["specimens"]) for row in rows))
    truths = [truth for truth, _ in cells]
    cells.sort(key=lambda cell: (truths.index(cell[0]), cell[1]))
    methods = list(dict.fromkeys(row["method"] for row in rows))
    inches = max(0.36 * len(cells), 0.09 * len(rows))
    figure = Figure(figsize=(11, 1.8 + inches), layout="constrained")
    axes = figure.subplots(1, len(_PANELS), sharey=True)
    for ax, (score, (title, nominal)) in zip(axes, _PANELS.items()):
        prepared(ax).set_xlabel(title)
        for i, method in enumerate(methods):
            own = [row for row in rows if row["method"] == method and row[score] is not None]
            height = np.array([cells.index((row["truth"], row["specimens"])) for row in own])
            ax.errorbar(
                [row[score] for row in own],
                height + 0.75 * ((i + 0.5) / len(methods) - 0.5),
                xerr=[2 * (row[f"{score}_mcse"] or 0) for row in own],
                fmt=MARKERS[i % len(MARKERS)],
                color=COLOURS[i % len(COLOURS)],
                markersize=4,
                label=literal(method),
            )
        if nominal:
            ax.axvline(nominal, color=GREY, linestyle="--")
    if errors := [row["rmse"] for row in rows if 0 < (row["rmse"] or 0) < np.inf]:
        stress_axis(axes[0], "x", _PANELS["rmse"][0], "", 0.8 * min(errors), 1.2 * max(errors))
    axes[0].set_yticks(range(len(cells)), [literal(f"{truth}, n = {n}") for truth, n in cells])
    axes[0].set_ylim(len(cells) - 0.5, -0.5)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    return figure
