"""An estimate in words: its verdict, and the table under it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from bayes_split.core.alarms import alarms_first, contradictions, standing, while_they_stand
from bayes_split.core.answer import ENDLESS, Answer, Listing, figure, rounded
from bayes_split.core.measures import with_measure
from bayes_split.core.messages import Detail
from bayes_split.core.standard_rows import sn_line_listings, sn_line_text, standard_rows
from bayes_split.core.wording import (
    amount,
    chance_text,
    counted,
    one_line,
    percent,
)

if TYPE_CHECKING:
    from bayes_split.core.estimate import Estimate


def bound_text(estimate: Estimate, bound: float) -> str:
    """Write a bound to the digits of its interval."""
    stress = estimate.stress
    low, high = estimate.interval or (stress, stress)
    if estimate.question.safe_side > 0:
        _, _, text = rounded((stress, low, bound))
    else:
        _, text, _ = rounded((stress, bound, high))
    is_a_number = stress / ENDLESS < bound < stress * ENDLESS
    unit = one_line(estimate.unit) if is_a_number else ""
    return f"{text}%" if unit == "%" else f"{text} {unit}".rstrip()


def _why_no_design_value(estimate: Estimate) -> str:
    words = estimate.words
    if not estimate.specimens:
        return "No design value yet: there is no result."
    if estimate.between and not estimate.bracketed:
        return (
            f"No design value yet: it needs both outcomes at {' and at '.join(estimate.between)}."
        )
    if not estimate.bracketed:
        outcome = words.failed if estimate.failures else words.ran_out
        return f"No design value yet: every {words.specimen} {outcome}."
    if alarms := contradictions(estimate.warnings):
        return f"No design value {while_they_stand(alarms)}: the results contradict the model."
    if estimate.bound is None and estimate.classical:
        law = estimate.family
        return f"No design value: the limit below holds only if {words.strength} is exactly {law}."
    if estimate.bound is None:
        return "No design value: this method gives no bound."
    start, median, scatter = "Too few results for a design value", estimate.median, estimate.scatter
    if not (median and scatter and scatter[2] > 4 * scatter[1]):
        point = f"the {percent(estimate.alpha, 6)} point"
        return f"{start}: {point} still rests on the prior."
    they_fix = counted(estimate.specimens, words.specimen)
    they_fix += " fixes" if estimate.specimens == 1 else " fix"
    if median[2] < 1.5 * median[1]:
        return f"{start}: {they_fix} the median, but not the scatter."
    return f"{start}: {they_fix} neither the median nor the scatter."


def _point_row(estimate: Estimate) -> list[str]:
    name = f"{percent(estimate.alpha, 6)} point"
    if estimate.alpha == 0.5:
        name = f"Median {estimate.words.strength_in(estimate.quantity)}"
    return figure(name, (estimate.stress, *(estimate.interval or ())), estimate.unit)


def _measured(estimate: Estimate, stress: str) -> str:
    return with_measure(stress, estimate.stress_is)


def _life_and_condition(estimate: Estimate) -> str:
    life = f" for {estimate.life_text}" if estimate.life else ""
    return f"{life} at {estimate.condition}" if estimate.condition else life


def required_text(estimate: Estimate) -> str:
    """Write "120 MPa range for 2,000,000 cycles"."""
    required = _measured(estimate, amount(estimate.required or 0.0, estimate.unit, 6))
    return required + _life_and_condition(estimate)


def _verdict(estimate: Estimate) -> str:
    question, words, life = estimate.question, estimate.words, _life_and_condition(estimate)
    if estimate.alpha == 0.5 and estimate.bracketed:
        _, median, interval = _point_row(estimate)
        how_sure = f": {percent(estimate.level, 6)} sure of {interval}" if interval else ""
        median = _measured(estimate, median)
        return f"The median {words.strength_in(estimate.quantity)}{life} is {median}{how_sure}"
    if estimate.design_value is None:
        return _why_no_design_value(estimate)
    bound = bound_text(estimate, estimate.design_value)
    sure, share = f"{percent(estimate.confidence, 6)} sure", percent(estimate.alpha, 6)
    bound = _measured(estimate, bound)
    if question.safe_side > 0:
        bound += " or more"
    elif question.upper or estimate.firing:
        bound += " or less"
    bound += life
    if alarms := standing(estimate.warnings):
        bound += f", but not {while_they_stand(alarms)}"
    if question.upper:
        return f"Apply {bound}: {sure} that at least {share} {words.respond}"
    design_to = words.design_to.capitalize()
    return f"{design_to} {bound}: {sure} that at most {share} {words.fail} there"


def unchecked_verdict(estimate: Estimate) -> str:
    """Write an estimate that an alarm may yet follow: bad news as it is, and no claim."""
    if estimate.design_value is None or estimate.alpha == 0.5:
        return _verdict(estimate)
    bound = _measured(estimate, bound_text(estimate, estimate.design_value))
    return f"The {percent(estimate.confidence, 6)} bound is near {bound}. Do not use it yet."


def _decision(estimate: Estimate) -> str:
    question, chance = estimate.question, chance_text(estimate.chance_met or 0.0)
    required = required_text(estimate)
    state = state_text(estimate.decision, estimate.warnings)
    share = percent(estimate.alpha, 6)
    holds = f"at most {share} {estimate.words.fail}"
    if question.upper:
        holds = f"at least {share} {estimate.words.respond}"
    if not estimate.specimens:
        return f"The requirement of {required} is {state}: there is no result yet"
    text = f"The requirement of {required} is {state}: the chance that {holds} there is {chance}"
    cautious = estimate.cautious_bound
    is_bound_enough = question.is_met_by(estimate.design_value)
    if is_bound_enough and cautious is not None and not question.is_met_by(cautious):
        text += f". But the cautious bound, {bound_text(estimate, cautious)}, does not meet it"
    return text


def state_text(decision: str | None, warnings: Iterable[str]) -> str:
    """Write a decision, with any alarms that keep it open."""
    if decision != "open":
        return str(decision)
    alarms = standing(warnings)
    return f"still open {while_they_stand(alarms)}" if alarms else "still open"


def unclaimed_bound(estimate: Estimate) -> str:
    """Return what to call a bound that is no design value."""
    why = "of a contradicted model" if contradictions(estimate.warnings) else "too wide to use"
    return f"{percent(estimate.confidence, 6)} bound, {why}"


def _each_lot(estimate: Estimate) -> Listing:
    rows = []
    for lot in estimate.by_lot:
        its_estimate = estimate.of_lot(lot)
        median = rounded(lot["median"], estimate.unit)[0]
        point, bound = _point_row(its_estimate)[1], bound_text(its_estimate, lot["bound"])
        rows.append([lot["lot"], str(lot["specimens"]), median, point, bound])
    figures = f"{percent(estimate.alpha, 6)} point", f"{percent(estimate.confidence, 6)} bound"
    title = "Each lot's own answer, sharpened by the others"
    return Listing(title, ["Lot", "Specimens", "Median", *figures], rows)


def _as_tested(estimate: Estimate, rows: list[list[str]]) -> list[list[str]]:
    if not estimate.question.parts_differ:
        return rows
    return [[f"{label}, as tested", *cells] for label, *cells in rows]


def _standard_rows(estimate: Estimate) -> list[list[str]]:
    if not estimate.classical:
        return []
    rows = standard_rows(estimate.classical, estimate.question, estimate.unit, estimate.firing)
    return _as_tested(estimate, rows)


def _other_rows(estimate: Estimate) -> list[list[str]]:
    """Return the rows of every figure but the point asked for and its bounds."""
    unit = estimate.unit
    of_specimens, others = [], []
    if estimate.median and estimate.alpha != 0.5:
        of_specimens.append(
            figure(f"Median {estimate.words.strength_in(estimate.quantity)}", estimate.median, unit)
        )
    if estimate.scatter:
        of_specimens.append(figure("Scatter", [100 * share for share in estimate.scatter], "%"))
    if estimate.lot_spread:
        others.append(figure("Scatter between lots, over that within", estimate.lot_spread))
    if estimate.slope:
        label = "S-N slope k, if it were free" if estimate.fixed_slope else "S-N slope k"
        others.append(figure(label, estimate.slope))
    if estimate.fatigue_limit:
        others.append(figure("Median fatigue limit", estimate.fatigue_limit, unit))
    standard = _standard_rows(estimate) if estimate.shows_standard else []
    return [*_as_tested(estimate, of_specimens), *others, *standard]


def _table(estimate: Estimate) -> Listing:
    rows = _other_rows(estimate)
    if estimate.design_value is not None or estimate.alpha == 0.5 or estimate.bound is None:
        rows.insert(0, _point_row(estimate))
    else:
        label = unclaimed_bound(estimate)
        rows += [_point_row(estimate), [label, bound_text(estimate, estimate.bound), ""]]
    if estimate.cautious_bound is not None:
        rows.append(["Cautious bound", bound_text(estimate, estimate.cautious_bound), ""])
    interval = f"{percent(estimate.level, 6)} interval" if estimate.interval else ""
    return Listing("", ["", "Estimate", interval], rows)


def _standards_tables(estimate: Estimate) -> list[Listing]:
    tables = []
    if not estimate.shows_standard and (rows := _standard_rows(estimate)):
        tables.append(Listing("The standard's figures", ["", "Value"], [row[:2] for row in rows]))
    if estimate.sn_lines:
        tables += sn_line_listings(estimate.sn_lines, estimate.question, estimate.unit)
    return tables


def _standards_figure(estimate: Estimate) -> str:
    """Write the one figure that a standard gives to design to, unless the table has it."""
    if estimate.sn_lines:
        return sn_line_text(estimate.sn_lines, estimate.question, estimate.unit)
    rows = [] if estimate.shows_standard else _standard_rows(estimate)
    limits = [f"{name} {value}" for name, value, _ in rows if re.search("basis|limit|bound", name)]
    doubts = (estimate.classical or {}).get("doubts", ())
    return " ".join([f"{'; '.join(limits)}.", *doubts]) if limits else ""


def _bounds(estimate: Estimate) -> list[tuple[str, str]]:
    bounds, design_value = [], estimate.design_value
    if estimate.decision is not None:
        bounds.append(("Requirement", estimate.decision))
        bounds.append(("Chance", chance_text(estimate.chance_met or 0.0)))
    if estimate.alpha != 0.5:
        bounds.append(("Design to", bound_text(estimate, design_value) if design_value else "none"))
    if estimate.cautious_bound is not None:
        bounds.append(("Cautious bound", bound_text(estimate, estimate.cautious_bound)))
    return bounds


def _assumptions(estimate: Estimate) -> list[str]:
    assumptions, cautious = [estimate.assumes] if estimate.assumes else [], estimate.cautious_bound
    if cautious is not None and estimate.design_value is not None:
        otherwise = "there is no design value"
        if estimate.is_carried(cautious):
            otherwise = f"{estimate.words.design_to} {bound_text(estimate, cautious)}"
        assumptions.append(f"If you cannot vouch for that, {otherwise}.")
    return assumptions


def _basis(estimate: Estimate) -> str:
    basis = f"From {estimate.words.tested(estimate.specimens, estimate.failures)}."
    if _life_and_condition(estimate) and not estimate.design_value:  # the verdict names neither
        basis += f" Figures are{_life_and_condition(estimate)}."
    return basis


def answer_of(estimate: Estimate) -> Answer:
    """Return what a person is shown. Remedies lead if there is no design value."""
    if estimate.design_value is None:
        remedies, notes = estimate.remedies[:3], estimate.notes
    else:
        remedies, notes = (
            (),
            (*estimate.notes, *estimate.remedies[:1], *map(Detail, estimate.remedies[1:])),
        )
    if estimate.decision not in (None, "open"):  # then nothing more is needed
        notes = tuple(Detail(text) if text in estimate.remedies else text for text in notes)
    verdict, then = _verdict(estimate), list[str]()
    if estimate.decision is not None:
        verdict, then = _decision(estimate), [*estimate.reasons, f"{verdict.removesuffix('.')}."]
    return Answer(
        verdict=verdict,
        then=then,
        table=_table(estimate),
        assumptions=_assumptions(estimate),
        notes=notes,
        basis=_basis(estimate),
        details=_standards_tables(estimate),
        standard=_standards_figure(estimate),
        warnings=alarms_first(estimate.warnings),
        remedies=remedies,
        bounds=_bounds(estimate),
        scope=estimate.question.scope,
        more=[_each_lot(estimate)] if estimate.by_lot else [],
    )
