"""How long do parts last under service loads, and do they last as long as is required?"""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from bayes_split.analysis import coverage, damage, gate
from bayes_split.analysis.conditions.curves import lives_of
from bayes_split.analysis.findings.from_studies import MINER_SUMS
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.questions import point
from bayes_split.analysis.service_conditions import other_conditions
from bayes_split.analysis.sn_curves import FittedLives
from bayes_split.analysis.spectrum import Levels, Spectrum
from bayes_split.core.alarms import Alarm, Code, alarms_in, standing, while_they_stand
from bayes_split.core.answer import Answer, Listing
from bayes_split.core.arrays import Array
from bayes_split.core.measures import named
from bayes_split.core.messages import Detail, assuming
from bayes_split.core.scales import RATIO, value_at
from bayes_split.core.service_settings import HAIBACH, Service
from bayes_split.core.verdict import state_text
from bayes_split.core.wording import (
    amount,
    amount_up,
    chance_text,
    count_text,
    heading,
    percent,
)
from bayes_split.tables.loads import Loads

_MOST_BLOCKS, _FEWEST_PASSES = 12, 0.01


def _passes(count: str) -> str:
    return "1 pass" if count == "1" else f"{count} passes"


@dataclass(frozen=True, kw_only=True)
class Block:
    """Cycles from `low` to `high` in the tests' measure: how many a pass, and their damage."""

    low: float
    high: float
    count: float
    share_of_damage: float
    #: Their stress ratio, if they took the constant-life diagram and have only one.
    ratio: float | None = None

    @property
    def text(self) -> str:
        ends = " to ".join(dict.fromkeys(amount(end, digits=3) for end in (self.low, self.high)))
        return ends if self.ratio is None else f"{ends} at R = {amount(self.ratio, digits=2)}"


@dataclass(frozen=True, kw_only=True, repr=False)
class ServiceLife:
    """How long parts last under a spectrum. Printing it gives the verdict.

    Attributes
    ----------
    safe_passes, safe_cycles : float
        It is `confidence` sure that at most `alpha` of parts reach the `damage_sum` sooner.
    median_passes, median_cycles : float
        When half of them reach it.
    blocks : tuple of Block
        Which loads do the damage, at the safe life, from the highest down.
    loads_taken : str
        What one pass was taken to be, with its `largest_range`, and its `largest_peak` if the
        loads have means.
    share_below_tests, share_above_tests : float
        The damage from loads beyond those tested.
    chance_of_failure : float or None
        With `required_passes`: the probability that one part reaches the damage sum by then.
    chance_met, decision
        Then also: the probability that at most `alpha` do, and "met", "not met" or "open".
    alarms : tuple of Alarm
        While one stands, the life is not called safe, and a requirement is not met.
    reasons : tuple of str
        Why not, as sentences.
    """

    safe_passes: float
    safe_cycles: float
    median_passes: float
    median_cycles: float
    cycles_per_pass: float
    blocks: tuple[Block, ...]
    share_below_tests: float
    share_above_tests: float
    required_passes: float | None
    chance_of_failure: float | None
    chance_met: float | None
    decision: str | None
    alpha: float
    confidence: float
    damage_sum: float
    miner: str
    stress_is: str
    quantity: str
    unit: str
    scope: str
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    reasons: tuple[str, ...] = ()
    chance_needed: float | None = None
    ratio: float | None = None
    loads_taken: str = ""
    largest_range: float | None = None
    largest_peak: float | None = None

    @property
    def alarms(self) -> tuple[Alarm, ...]:
        return alarms_in(self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain values for JSON.

        Returns
        -------
        dict

        Examples
        --------
        >>> from bayes_split import Group, fit
        >>> lives = {300: 6e4, 280: 1.3e5, 260: 1.5e5, 230: 4e5, 200: 1.1e6, 180: 1.6e6}
        >>> groups = [Group(stress, 1, 1, cycles=n) for stress, n in lives.items()]
        >>> analysis = fit(groups, life=1e6, material="metal", engine="fast")
        >>> history = [0, 260, 0, 200, 0]
        >>> service = analysis.service_life(history, stress_is="range", ratio=0)
        >>> service.to_dict()["damage_sum"]
        0.3
        """
        alarms = [alarm.to_dict() for alarm in self.alarms]
        return asdict(self) | {"alarms": alarms, "verdict": self.answer.verdict}

    def to_frame(self) -> Any:
        """Return the blocks as a DataFrame.

        Returns
        -------
        DataFrame
            Each block's `low` and `high` stress, its `count` in a pass, and its `share_of_damage`.

        Examples
        --------
        >>> import pandas as pd
        >>> from bayes_split import Group, fit
        >>> lives = {300: 6e4, 280: 1.3e5, 260: 1.5e5, 230: 4e5, 200: 1.1e6, 180: 1.6e6}
        >>> groups = [Group(stress, 1, 1, cycles=n) for stress, n in lives.items()]
        >>> analysis = fit(groups, life=1e6, material="metal", engine="fast")
        >>> loads = pd.DataFrame({"range": [260, 200], "count": [10, 1000]})
        >>> analysis.service_life(loads, stress_is="range").to_frame()["count"].tolist()
        [10.0, 1000.0]
        """
        import pandas

        return pandas.DataFrame(list(map(asdict, self.blocks))).dropna(axis=1, how="all")

    def _verdicts(self) -> list[str]:
        """Return the verdict, then the lines under it."""
        share = percent(self.alpha, 6)
        how_long = _passes(count_text(self.safe_passes, _FEWEST_PASSES))
        if self.safe_passes < _FEWEST_PASSES:
            how_long = f"{count_text(self.safe_cycles)} cycles"
        life = (
            f"The safe life is {how_long} of the loads: {percent(self.confidence, 6)} sure that at "
            f"most {share} fail sooner"
        )
        if self.safe_cycles < 1:
            life = "No safe life under these loads: the weakest parts may break at once"
        if alarms := standing(self.warnings):
            life = f"No safe life under these loads {while_they_stand(alarms)}"
        if self.decision is None:
            return [life, *self.reasons]
        state = state_text(self.decision, self.warnings)
        chance = self.chance_of_failure or 0.0
        one_part = amount_up(100 * chance, "%", 2) if chance >= 1e-5 else "under 0.001%"
        required = _passes(f"{self.required_passes:,.12g}")
        verdict = (
            f"The requirement of {required} is {state}: the chance that at most {share} fail by "
            f"then is {chance_text(self.chance_met or 0.0)}"
        )
        if alarms:
            return [verdict, *self.reasons]
        of_one = f"With all doubt averaged in, one part's chance of failing by then is {one_part}."
        return [verdict, *self.reasons, of_one, f"{life}."]

    def _lives(self) -> Listing:
        name = "Bound, not claimed" if standing(self.warnings) else "Safe life"
        rows = [
            [label, count_text(passes, _FEWEST_PASSES), count_text(cycles)]
            for label, passes, cycles in (
                (name, self.safe_passes, self.safe_cycles),
                ("Median life", self.median_passes, self.median_cycles),
            )
        ]
        title = f"Under the loads, to a damage sum of {self.damage_sum:g}"
        return Listing(title, ["", "Passes", "Cycles"], rows, self.loads_taken)

    def _damage(self) -> Listing:
        rows = [
            [block.text, f"{block.count:,.12g}", f"{block.share_of_damage:.1%}"]
            for block in self.blocks
        ]
        stress = heading(named(self.quantity, self.stress_is), self.unit)
        header = [f"{stress}, as tested", "Cycles a pass", "Damage"]
        note = f"{self.share_below_tests:.0%} of the damage comes from below the loads tested."
        if _peaks_beyond_tests(self.warnings) or self.share_below_tests < 0.005:
            note = ""
        return Listing("Which loads do the damage", header, rows, note)

    @property
    def answer(self) -> Answer:
        verdict, *then = self._verdicts()
        return Answer(
            verdict=verdict,
            then=then,
            table=self._lives(),
            more=[self._damage()],
            assumptions=self.assumptions,
            warnings=self.warnings,
            scope=self.scope,
        )

    def __str__(self) -> str:
        return self.answer.printed()

    def __repr__(self) -> str:
        return f"<ServiceLife: {self._verdicts()[0]}>"

    def _repr_html_(self) -> str:
        return self.answer.html()


def _peaks_beyond_tests(warnings: Iterable[str]) -> bool:
    """Whether that is so of any loads. However small their cycles, they are then not below."""
    return any(alarm.code == Code.PEAK_BEYOND_TESTS for alarm in alarms_in(warnings))


def _blocks(levels: Levels, shares: Array) -> tuple[Block, ...]:
    """Return each level, or many of them in ten classes of equal width."""
    stress, classes = levels.stress, np.arange(len(shares))
    if len(stress) > _MOST_BLOCKS:
        classes = np.minimum((10 * (stress - stress[0]) / np.ptp(stress)).astype(int), 9)

    def ratio_of(chosen: Array) -> float | None:
        if levels.direction is None or np.ptp(levels.direction[chosen]):
            return None
        return round(value_at(RATIO, float(levels.direction[chosen][0])), 6) + 0.0

    members = (classes == number for number in np.unique(classes)[::-1])
    return tuple(
        Block(
            low=float(stress[chosen].min()),
            high=float(stress[chosen].max()),
            count=float(levels.count[chosen].sum()),
            share_of_damage=float(shares[chosen].sum()),
            ratio=ratio_of(chosen),
        )
        for chosen in members
    )


def _miners_rule(service: Service) -> str:
    beyond = "Haibach's slope, 2k - 1" if service.miner == HAIBACH else "its first slope"
    return assuming(
        "Miner's rule, which is rough, and no fatigue limit",
        f"A part is taken to fail at a Miner sum of {service.damage_sum:g}, whatever the order of "
        f"the loads. There is no fatigue limit: beyond the knee the curve goes on with {beyond}, "
        "or the fitted one if that is steeper.",
    )


def _loads_taken(loads: Loads, unit: str) -> str:
    largest = f"The largest range is {amount(loads.largest_range, unit, 3)}"
    if (peak := loads.largest_peak) is not None:
        largest += f", and the largest peak {amount(peak, unit, 3)}"
    return " ".join([f"One pass is {loads.size_text}.", f"{largest}.", *loads.taken_as])


def _mostly_from_below(lowest: Array, unit: str) -> str:
    where = (
        f"the lowest test, at {amount(lowest, unit, 3)}" if np.ndim(lowest) == 0 else "the tests"
    )
    return (
        f"Most of the damage comes from below {where}. There the life rests on the rule for the "
        "slope, and not on results."
    )


def _tied_to(loads: Loads, warnings: Iterable[str]) -> list[str]:
    """A campaign accepts such an alarm by its text, so other loads must make it read otherwise."""
    columns = [loads.amplitude, loads.count, *([] if loads.mean is None else [loads.mean])]
    mark = hashlib.sha256(np.array(columns, dtype=np.float32).tobytes()).hexdigest()[:6]
    return [
        text.rewritten(f"{text.template} (Loads {mark}.)") if isinstance(text, Alarm) else text
        for text in warnings
    ]


def _with_decision(
    life: ServiceLife, fitted: Fitted, curves: FittedLives, levels: Levels, service: Service
) -> ServiceLife:
    assert service.required_passes is not None
    evidence, draws = fitted.evidence, damage.passes(curves, levels, service)
    chance = float(min(curves.posterior.weights @ (draws >= service.required_passes), 1))
    doubts = filter(None, [*life.warnings, coverage.uncounted_looks(evidence)])
    warnings = gate.weighed(doubts, evidence.accepted)
    decision = gate.decide_requirement(
        point.estimate(fitted),
        chance=chance,
        is_within_bound=life.safe_passes >= service.required_passes,
        looks=evidence.looks,
        warnings=warnings,
    )
    return replace(
        life,
        chance_of_failure=damage.chance_of_failure(curves, levels, service),
        chance_met=chance,
        chance_needed=decision.chance_needed,
        decision=decision.word,
        reasons=decision.reasons,
        warnings=warnings,
    )


def service_life(fitted: Fitted, spectrum: Spectrum, service: Service) -> ServiceLife:
    curves = lives_of(fitted)
    slope = float(curves.posterior.quantile(curves.slope, 0.5))
    return summed(
        fitted,
        curves,
        spectrum,
        service,
        tested=fitted.stress_range,
        outside=coverage.of_loads(fitted, spectrum, slope),
        of_the_fit=point.doubts_for_lives(point.estimate(fitted)),
    )


def summed(
    fitted: Fitted,
    curves: FittedLives,
    spectrum: Spectrum,
    service: Service,
    *,
    tested: tuple[Array, Array],
    outside: Sequence[str],
    of_the_fit: Sequence[str],
) -> ServiceLife:
    """Sum the damage on these curves, and put the life through the gate.

    `tested` is the lowest and the highest test, for all the levels or for each. `outside` has the
    alarms for where the loads leave the tests.
    """
    levels, evidence, material = spectrum.levels, fitted.evidence, fitted.model.material
    coarse, (lowest, highest) = levels.coarse(), tested
    of_a_cycle = damage.damage_of_a_cycle(curves, coarse, service.miner)
    safe = float(curves.bound([damage.passes_by(of_a_cycle, coarse, service)])[0])
    median = damage.median_passes(curves, coarse, service)
    shares = damage.shares_of_damage(curves, levels, coarse, of_a_cycle)
    below = float(shares[levels.stress < lowest * (1 - 1e-9)].sum())
    is_said = any(alarm.code == Code.FAR_BELOW_TESTS for alarm in alarms_in(outside))
    if below > 0.5 and not (is_said or _peaks_beyond_tests(outside)):
        outside = [*outside, _mostly_from_below(lowest, evidence.unit)]
    of_the_loads = [*outside, *other_conditions(evidence, spectrum.loads), *spectrum.loads.warnings]
    if evidence.is_of_a_campaign:
        of_the_loads = _tied_to(spectrum.loads, of_the_loads)
    warnings = gate.weighed([*of_the_loads, *of_the_fit], evidence.accepted)
    real_sums = MINER_SUMS[material.name if material else None]
    life = ServiceLife(
        safe_passes=safe,
        safe_cycles=safe * spectrum.cycles,
        median_passes=median,
        median_cycles=median * spectrum.cycles,
        cycles_per_pass=spectrum.cycles,
        blocks=_blocks(levels, shares),
        share_below_tests=below,
        share_above_tests=float(shares[levels.stress > highest * (1 + 1e-9)].sum()),
        required_passes=service.required_passes,
        chance_of_failure=None,
        chance_met=None,
        decision=None,
        alpha=fitted.question.alpha,
        confidence=fitted.confidence,
        damage_sum=service.damage_sum,
        miner=service.miner,
        stress_is=spectrum.stress_is,
        ratio=evidence.cycle.ratio,
        loads_taken=_loads_taken(spectrum.loads, evidence.unit),
        largest_range=spectrum.loads.largest_range,
        largest_peak=spectrum.loads.largest_peak,
        quantity=evidence.quantity,
        unit=evidence.unit,
        scope=fitted.scope,
        assumptions=(_miners_rule(service), *spectrum.assumptions, Detail(real_sums)),
        warnings=warnings,
        reasons=gate.why_not_safe(warnings),
    )
    if service.required_passes is None:
        return life
    return _with_decision(life, fitted, curves, coarse, service)
