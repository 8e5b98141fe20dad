"""The lots side by side, and what rejecting the worst-looking parts would gain."""

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.inspection import Gain, gains_by_rejection
from bayes_split.core.answer import Listing
from bayes_split.core.estimate import Estimate
from bayes_split.core.wording import amount_down, heading, percent
from bayes_split.reporting.page import Picture, picture
from bayes_split.reporting.side_by_side import side_by_side_plot
from bayes_split.reporting.style import BLUE, GREY, legend, literal, prepared


def lot_plot(estimate: Estimate, ax: Axes) -> Axes:
    """Plot each lot's median and alpha point, above those of lots to come."""
    each = {lot["lot"]: estimate.of_lot(lot) for lot in estimate.by_lot}
    return side_by_side_plot({**each, "Lots to come": estimate}, ax, "Lot")


def _gain_plot(gains: list[Gain], ax: Axes, label: str) -> Axes:
    ax, shares = prepared(ax), [gain.rejected for gain in gains]
    ax.plot(shares, [gain.bound for gain in gains], "o-", color=BLUE, label="Bound")
    cautious = [gain.cautious_bound for gain in gains]
    ax.plot(shares, cautious, "o--", color=GREY, mfc="white", label="Cautious bound")
    ax.set(xlabel="Worst-looking share that is rejected", ylabel=literal(label))
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    legend(ax)
    return ax


def inspection(analysis: Analysis, confidence: float) -> tuple[list[Listing], list[Picture]]:
    """Return the bound against the share rejected, if the parts were screened."""
    fitted = analysis.fitted.asked(confidence=confidence)
    survey, gains = fitted.model.batches.survey, gains_by_rejection(fitted.posterior, fitted.trials)
    if survey is None or not gains:
        return [], []
    rows = [
        [
            percent(gain.rejected, 2),
            gain.rule,
            amount_down(gain.bound, digits=3),
            amount_down(gain.cautious_bound, digits=3),
        ]
        for gain in gains
    ]
    header = [heading(name, analysis.unit) for name in ("Bound", "Cautious bound")]
    listing = Listing(
        "What inspection would gain",
        ["Rejected", heading(survey.name or "reading"), *header],
        rows,
        "Production must take the same reading, in the same way, on every part.",
    )
    label = heading(analysis.fitted.evidence.stress_name, analysis.unit)
    plot = picture(_gain_plot, gains, "The bound for the parts that pass.", label=label)
    return [listing], [plot]
