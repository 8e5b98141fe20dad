"""Results and checks as rows of text, for the terminal and the report alike."""

from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.checks import Checks, CountCheck, FamilyFit, Variant
from bayes_split.core.answer import Listing, rounded
from bayes_split.core.records import Step
from bayes_split.core.settings import Labels
from bayes_split.core.wording import (
    amount,
    counted,
    heading,
    life_text,
    percent,
)
from bayes_split.families.registry import get_family
from bayes_split.inference.sampling.diagnostics import USERS, Diagnostics

_SURPRISING = 0.02


def cut_text(weakened_to: float | None) -> str:
    return "ordinary" if weakened_to is None else amount(weakened_to, digits=6)


def step_lines(step: Step, labels: Labels) -> list[str]:
    """Return the instruction, what is predicted, and the flaw to machine."""
    lines = [step.describe(labels.unit, firing=labels.firing)]
    if step.predicted_share is not None and step.predicted_interval is not None:
        low, high = (f"{share:.0%}" for share in step.predicted_interval)
        expected = f"About {step.predicted_share:.0%} should {labels.words.fail}"
        lines.append(f"{expected} (90% interval {low} to {high})")
    if step.parts is not None:
        lines.insert(1, f"Parts: {', '.join(map(str, step.parts))}")
    if step.flaw_size is not None and step.flaw_interval is not None:
        size, low, high = (amount(v, digits=3) for v in (step.flaw_size, *step.flaw_interval))
        lines.append(f"Machine flaws of size {size} (90% interval {low} to {high})")
    return lines


def _counts(check: CountCheck) -> list[str]:
    low, high = check.expected_range
    verdict = "as predicted"
    if not low <= check.failures <= high:
        verdict = "many" if check.failures > high else "few"
        verdict = f"{'surprisingly' if check.p_value < _SURPRISING else 'rather'} {verdict}"
    return [f"{check.failures} of {check.specimens}", f"{low} to {high}", verdict]


def _answer_header(checks: Checks, unit: str) -> list[str]:
    bound = "Upper bound" if checks.safe_above else "Lower bound"
    return [heading("Estimate", unit), heading(bound, unit)]


def _bound(variant: Variant | FamilyFit, checks: Checks) -> float:
    return variant.upper_bound if checks.safe_above else variant.lower_bound


def _figures(variant: Variant | FamilyFit, checks: Checks) -> list[str]:
    """Write the estimate and the bound as the answer does."""
    estimate, *ends = rounded((variant.stress, variant.lower_bound, variant.upper_bound))
    return [estimate, ends[checks.safe_above]]


def _variants(title: str, variants: list[Variant], checks: Checks, unit: str) -> Listing:
    base = _bound(variants[0], checks)
    rows = [
        [
            variant.change,
            *_figures(variant, checks),
            f"{_bound(variant, checks) / base - 1:+.0%}" if row else "",
        ]
        for row, variant in enumerate(variants)
    ]
    return Listing(title, ["", *_answer_header(checks, unit), "Change in the bound"], rows)


def check_listings(analysis: Analysis, confidence: float = 0.95) -> list[Listing]:
    """Return a table for each kind of check that applies."""
    if not len(analysis.fitted.trials):
        return []
    checks, unit, quantity = (
        analysis.checks(confidence),
        analysis.unit,
        analysis.fitted.evidence.quantity,
    )
    words = analysis.fitted.words
    counts = [f"{words.failure.capitalize()}s", "Predicted (90%)", "Verdict"]
    by_then = list(counts)
    if analysis.fitted.question.life and len(at_one_life := analysis.fitted.counts):
        life = life_text(at_one_life.cycles.max() * analysis.fitted.model.life_factor)
        by_then[0] = f"{words.failed.capitalize()} by {life}"
    first = int(not analysis.fitted.trials.marked.any())
    listings = [
        Listing(
            "Each group against the fitted model",
            [checks.batch_heading, heading(words.quantity(quantity), unit), *by_then][first:],
            [
                [c.batch, amount(c.stress or 0, digits=6), *_counts(c)][first:]
                for c in checks.groups
            ],
            f"Chance alone would miss by this much {checks.fit_p_value:.0%} of the time. Below 1%, "
            "the model does not fit.",
        )
    ]
    if len(checks.stages) > 1:
        rows = [[str(check.stage), *_counts(check)] for check in checks.stages]
        listings.append(
            Listing("Each stage against what was predicted before it", ["Stage", *counts], rows)
        )
    listings.append(_variants("If the priors were different", checks.priors, checks, unit))
    if checks.cuts:
        listings.append(
            _variants("If the specimens were not weakened as recorded", checks.cuts, checks, unit)
        )
    families = [
        [
            fit.family,
            *(["ruled out", ""] if fit.ruled_out else _figures(fit, checks)),
            percent(round(fit.probability, 2)),
            get_family(fit.family).summary,
        ]
        for fit in checks.families
    ]
    header = ["Family", *_answer_header(checks, unit), "Support", "Which assumes"]
    note = "Support is each family's chance of being the right one, had all started equal."
    return [*listings, Listing(f"If {words.strength} had another shape", header, families, note)]


def sampler_line(diagnostics: Diagnostics) -> str:
    """Return the engine's diagnostics as a sentence."""
    if diagnostics.engine == USERS:
        r_hat = "" if diagnostics.r_hat is None else f"R-hat {diagnostics.r_hat:.3f}, "
        return f"Your own draws: {r_hat}bulk ESS {diagnostics.ess:.0f}"
    if diagnostics.r_hat is None:
        return f"Importance sampling: effective sample size {diagnostics.ess:.0f}"
    text = (
        f"NUTS: {counted(diagnostics.divergences or 0, 'divergence')}, "
        f"R-hat {diagnostics.r_hat:.3f}, "
        f"bulk ESS {diagnostics.ess:.0f}"
    )
    if diagnostics.confirmed:
        text += ", and the fast engine's draws agree"
    if diagnostics.refitted:
        return f"{text}; the carried prior was poor, so all results were fitted at once"
    return text if diagnostics.pareto_k is None else f"{text}, Pareto k {diagnostics.pareto_k:.2f}"
