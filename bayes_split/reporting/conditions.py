"""A programme's plots, and its report."""

import itertools
import json
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from bayes_split.analysis import gate
from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.conditions.diagram import Diagram
from bayes_split.analysis.conditions.programme import ProgrammeFit
from bayes_split.analysis.questions.each_condition import EachCondition
from bayes_split.analysis.recipe import recipe_of
from bayes_split.core.answer import Listing
from bayes_split.core.arrays import Array
from bayes_split.core.estimate import Estimate
from bayes_split.core.measures import AMPLITUDE, named
from bayes_split.core.scales import LOG, RATIO, value_at
from bayes_split.core.specimens import counts
from bayes_split.core.wording import amount, heading, percent
from bayes_split.reporting.listings import sampler_line
from bayes_split.reporting.page import RESULTS_HASH, Picture, Report, picture
from bayes_split.reporting.record import (
    Record,
    data_hash,
    independent,
    pooled_listing,
    source_fact,
    specimens_listing,
)
from bayes_split.reporting.settings import labelled_settings, settings_of
from bayes_split.reporting.side_by_side import curves_plot, side_by_side_plot
from bayes_split.reporting.style import (
    BLUE,
    COLOURS,
    GREY,
    RED,
    legend,
    literal,
    prepared,
    stress_axis,
)
from bayes_split.tables.conditions import Condition
from bayes_split.tables.loads import Loads

_MOST_CURVES, _MOST_CYCLES_SHOWN = 4, 400


def _abscissa(scale: str, place: Array) -> Array:
    """Ratios are spaced by the angle of their cycle, in the plane of mean and amplitude."""
    if scale == RATIO:
        return np.arctan(place)
    return np.exp(place) if scale == LOG else place


def _mark_bound(ax: Axes, x: float, estimate: Estimate, marker: str, label: str) -> None:
    """A bound that may not be used is hollow."""
    is_claimed = gate.is_claimed(estimate)
    label = label if is_claimed else "Bound, not claimed"
    is_new = label not in ax.get_legend_handles_labels()[1]
    fill, size = RED if is_claimed else "white", 12 if marker == "*" else 6
    ax.plot(x, estimate.bound or 0, marker, c=RED, mfc=fill, ms=size, label=label if is_new else "")


def conditions_plot(
    programme: ProgrammeFit,
    ax: Axes,
    *,
    each: EachCondition,
    asked: tuple[Condition, Estimate] | None = None,
) -> Axes:
    """Plot the median and the bound against the condition, with any one that was `asked` for."""
    variable, estimates = programme.variable, each.estimates
    if not programme.can_interpolate:
        by_label = {condition.label: one for condition, one in estimates.items()}
        return side_by_side_plot(by_label, ax, variable.name)
    ax, first, shown = prepared(ax), next(iter(estimates.values())), list[float]()
    ticks = _abscissa(variable.scale, np.array([condition.place for condition in estimates]))
    for x, estimate in zip(ticks, estimates.values()):
        if estimate.median and estimate.bracketed:
            middle, low, high = estimate.median
            label = None if shown else f"Median, with {percent(first.level, 6)} interval"
            ax.errorbar(x, middle, [[middle - low], [high - middle]], fmt="o", c=BLUE, label=label)
            shown += [middle, min(high, 1.5 * middle), estimate.design_value or middle]
        _mark_bound(ax, x, estimate, "D", "Design value")
    places, draws = programme.along(lambda one: one.model.stress(one.posterior.log_point))
    bounds = np.quantile(draws, first.question.safe_point, axis=-1)
    ax.plot(_abscissa(variable.scale, places), bounds, color=RED, lw=1, label="Bound between them")
    shown += [bound for bound in bounds if bound > min(shown, default=0) / 2]
    if asked and asked[0] not in estimates:
        _mark_bound(ax, _abscissa(variable.scale, asked[0].place), asked[1], "*", "Asked for")
    if first.required:
        ax.axhline(first.required, color="black", linestyle=":", label="Required")
        shown.append(first.required)
    name = programme.first.evidence.stress_name
    stress_axis(ax, "y", name, first.unit, min(shown), max(shown))
    ax.set_xscale("log" if variable.scale == LOG else "linear")
    ax.set_xticks(ticks, [literal(condition.label) for condition in estimates])
    ax.xaxis.set_minor_locator(NullLocator())
    label = heading(variable.name, variable.unit)
    ax.set_xlabel("R, from compression to tension" if variable.scale == RATIO else literal(label))
    legend(ax)
    return ax


def _lives_to_show(programme: ProgrammeFit) -> Sequence[float | None]:
    """Return the design life, after a few powers of ten at which specimens broke."""
    design, fits = programme.first.design_cycles, programme.separate.values()
    if design is None or not all(one.trials.from_new.any() for one in fits):
        return [None]
    shortest = np.median(
        [one.trials.lasted[one.trials.from_new > 0].min() * one.model.life_factor for one in fits]
    )
    powers = range(math.floor(math.log10(design / 3)), math.ceil(math.log10(shortest)) - 1, -1)
    return [*(10.0**power for power in reversed(powers[: _MOST_CURVES - 1])), design]


def haigh_plot(diagram: Diagram, ax: Axes, *, loads: Loads | None = None) -> Axes:
    """Plot the bound by mean and amplitude, at a few lives, with any service cycles."""
    ax, programme, reach = prepared(ax), diagram.programme, []
    evidence = programme.first.evidence
    for life, colour in zip(_lives_to_show(programme), itertools.cycle(COLOURS)):
        directions, amplitudes = diagram.bound(life)
        label = "The bound" if life is None else f"{life:,.0f} cycles"
        ax.plot(directions * amplitudes, amplitudes, color=colour, label=label)
        reach.append(np.interp(diagram.directions, directions, amplitudes))
    for condition, amplitude in zip(programme.conditions, 1.1 * np.max(reach, axis=0)):
        end = (condition.place or 0.0) * amplitude, amplitude
        ax.plot([0, end[0]], [0, end[1]], color=GREY, linewidth=0.6, linestyle=":")
        ax.annotate(literal(programme.name(condition)), end, ha="center", va="bottom", size=7)
    if loads is not None and loads.mean is not None:
        largest = np.argsort(-loads.amplitude * loads.are_cycles)[:_MOST_CYCLES_SHOWN]
        largest = largest[loads.count[largest] > 0]
        ax.plot(loads.mean[largest], loads.amplitude[largest], ".", c="black", label="The loads")
    ax.margins(0.08, 0.1)
    ax.set_ylim(bottom=0)
    ax.set_xlabel(literal(heading(f"mean {evidence.quantity}", evidence.unit)))
    ax.set_ylabel(literal(heading(named(evidence.quantity, AMPLITUDE), evidence.unit)))
    legend(ax)
    return ax


def has_a_diagram(programme: ProgrammeFit) -> bool:
    return programme.variable.scale == RATIO and programme.can_interpolate


def programme_pictures(
    programme: ProgrammeFit,
    each: EachCondition,
    *,
    asked: tuple[Condition, Estimate] | None = None,
    loads: Loads | None = None,
) -> list[Picture]:
    first = next(iter(each.estimates.values()))
    life = f", for {first.life_text}" if first.life else ""
    caption = f"The bound against {programme.variable.name}{life}."
    pictures = [picture(conditions_plot, programme, caption, is_main=True, each=each, asked=asked)]
    if has_a_diagram(programme):
        caption = (
            "The constant-life (Haigh) diagram of the bound. It sags where nothing was tested."
        )
        diagram = Diagram(programme, first.confidence)
        pictures.append(picture(haigh_plot, diagram, caption, loads=loads))
    if first.life:
        analyses = {programme.name(one): Analysis(fit) for one, fit in programme.tested.items()}
        pictures.append(picture(curves_plot, analyses, "The lives, and the median curves."))
    return pictures


def _specimens(programme: ProgrammeFit) -> Listing:
    evidence, fits = programme.first.evidence, programme.separate
    each = {
        condition.label: specimens_listing(
            [fitted.evidence.tested],
            evidence.labels,
            evidence.stress_name,
            life_unit=evidence.life_unit,
        )
        for condition, fitted in fits.items()
    }
    return pooled_listing(heading(programme.variable.name, programme.variable.unit), each)


def _how_alike(programme: ProgrammeFit) -> list[Listing]:
    rows = [
        [name, *(amount(value, digits=2) for value in np.quantile(draws, [0.5, 0.05, 0.95]))]
        for name, draws in programme.joint.correlations.items()
    ]
    note = "At 0 they share nothing. The prior is uniform up to 0.7."
    header = ["Unknown", "Correlation", "5%", "95%"]
    return [Listing("How alike the conditions are", header, rows, note)] if rows else []


def programme_report(
    programme: ProgrammeFit, each: EachCondition, title: str, pictures: list[Picture]
) -> Report:
    first, fits = programme.first, programme.separate.values()
    groups = [group for fitted in fits for group in fitted.evidence.groups]
    facts = {
        "Results": first.words.tested(*counts(groups)),
        "Conditions": programme.variable.called(", ".join(c.label for c in programme.conditions)),
    }
    cycle, settings = first.evidence.cycle, recipe_of(first.evidence)
    if programme.variable.scale == RATIO:
        ends = [value_at(RATIO, programme.conditions[end].place or 0.0) for end in (0, -1)]
        cycle = replace(cycle, ratio=None, ratios=(ends[0], ends[1]))
        settings.pop("ratio", None)
    elif any(one.evidence.cycle != cycle for one in fits):
        cycle = replace(cycle, ratio=None, ratios=None)
    settings |= {"over": programme.variable.name, "scale": programme.variable.scale}
    return Report(
        title=title,
        answer=each.answer,
        record=Record([_specimens(programme)], facts, sources=source_fact(programme.source)),
        pictures=pictures[:1],
        result_pictures=pictures[1:],
        settings=settings_of(
            replace(
                first, evidence=replace(first.evidence, cycle=cycle), confidence=each.confidence
            )
        )
        | labelled_settings({"over": programme.variable.name, "scale": programme.variable.scale}),
        results=[],
        assumptions=[
            independent(first.words),
            f"These are the priors at {first.evidence.condition}. Each other condition has the "
            "same, about the middle of its own results.",
            *Analysis(first).describe_priors().splitlines(),
        ],
        checks=_how_alike(programme),
        stamps={
            "Sampler, at its worst": sampler_line(programme.diagnostics),
            "Engine and seed": f"{first.history.engine}, seed {first.history.seed}",
            RESULTS_HASH: data_hash(groups),
            "Settings": json.dumps(settings, ensure_ascii=False),
        },
        cycle=cycle,
    )
