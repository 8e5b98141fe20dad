"""From what a lab says about a step to the groups that are stored."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from bayes_split.campaign.journal import Entry
from bayes_split.campaign.state import State
from bayes_split.core.errors import InputError, whole
from bayes_split.core.messages import S
from bayes_split.core.names import STANDARD
from bayes_split.core.records import Group, Part, Step
from bayes_split.core.sequential import Cut, Default, result_of
from bayes_split.core.specimens import Specimen
from bayes_split.core.wording import listed
from bayes_split.model.as_trials import check_results
from bayes_split.model.batches.survey import Survey
from bayes_split.model.trials import Trials

Parts = Iterable[Part] | Part
#: One value, or one for each part by its id.
Cycles = float | Mapping[Any, float]
Strengths = Cycles | Iterable[float]


def part_ids(survey: Survey, parts: Parts | None) -> list[str]:
    """Return parts as the ids that results carry. Each must be in the survey, and named once."""
    named = [parts] if isinstance(parts, str | int) else [] if parts is None else list(parts)
    ids = [str(survey.ids[survey.place(part)]) for part in named]
    if len(set(ids)) < len(ids):
        raise InputError(f"Part {max(ids, key=ids.count)!r} is named twice.")
    return ids


def lost_ids(state: State, parts: Parts) -> list[str]:
    """Return the ids of parts that are newly lost."""
    if (survey := _screening(state)) is None:
        raise InputError(
            f"Only a screened campaign names parts. Use {S.specimens} or {S.close_stage}."
        )
    ids = part_ids(survey, parts)
    if known := [part for part in ids if part in state.lost]:
        raise InputError(f"{listed(known)} is lost already.")
    return ids


def _screening(state: State) -> Survey | None:
    return state.settings.survey if state.settings.screens else None


@dataclass(frozen=True)
class Reported:
    """The arguments of `Campaign.record` that describe a result."""

    failures: int | None = None
    specimens: int | None = None
    stress: float | None = None
    weakened_to: Cut = Default.AS_RECOMMENDED
    specimen_id: str = ""
    note: str = ""
    flaw_size: Cut = Default.AS_RECOMMENDED
    failed: Parts | None = None
    parts: Parts | None = None
    lost: Parts | None = None
    cycles: Cycles | None = None
    strengths: Strengths | None = None
    retest: bool = False
    lot: str = ""

    def groups(self, state: State, step: Step) -> tuple[list[Group], Entry]:
        """Return the results, and what the entry must note about lost parts."""
        if self.strengths is not None:
            return self._measured(state), {}
        if state.settings.measured and (self.stress is None or self.failures or self.failed):
            raise InputError(
                f"This campaign measures strengths: give {S.strength}. For a specimen that did not "
                f"break, give {S.failures(0)} and the {S.stress} that it reached."
            )
        if self.retest and not (self.specimen_id or self.parts):
            raise InputError(f"Say which specimen was retested, with {S.id}.")
        alone = self.retest or state.settings.measured or (self.cycles and self.failures == 1)
        groups, lost = self._outcomes(state, replace(step, specimens=1) if alone else step)
        groups = [replace(group, lot=self.lot) for group in groups]
        if self.retest:
            groups = [_retested(group, state) for group in groups]
        return self._timed(groups, state.settings.life), lost

    def _measured(self, state: State) -> list[Group]:
        said = (self.failures, self.stress, self.failed, self.parts, self.lost, self.cycles)
        if self.retest or any(value is not None for value in said):
            raise InputError(
                "A measured strength is the whole result: give only its id and a note."
            )
        given: Any = self.strengths
        if hasattr(given, "items"):
            pairs = list(given.items())
        else:
            pairs = [
                (self.specimen_id, strength)
                for strength in (given if isinstance(given, Iterable) else [given])
            ]
        if (
            not pairs
            or self.specimens not in (None, len(pairs))
            or (self.specimen_id and pairs[1:])
        ):
            raise InputError("Give one strength for each specimen.")
        return [
            Group.measured(strength, specimen_id=name, note=self.note, lot=self.lot)
            for name, strength in pairs
        ]

    def _timed(self, groups: list[Group], life: float | None) -> list[Group]:
        """Give each result its cycles. A run-out with none has reached the design life."""
        given: Any = self.cycles
        if hasattr(given, "items"):
            cycles_by_id = {str(part): cycles for part, cycles in given.items()}
            if strays := list(cycles_by_id.keys() - {group.specimen_id for group in groups}):
                raise InputError(f"{listed(strays)} has cycles, but is not among the parts tested.")
        elif given is not None and any(g.failures for g in groups) and summed(groups).specimens > 1:
            raise InputError("A life belongs to one specimen: record them one at a time.")
        else:
            cycles_by_id = {group.specimen_id: given for group in groups}
        usual = [life if group.failures < group.specimens else None for group in groups]
        lives = [cycles_by_id.get(group.specimen_id) for group in groups]
        return [
            replace(g, cycles=other if n is None else n)
            for g, n, other in zip(groups, lives, usual)
        ]

    def _outcomes(self, state: State, step: Step) -> tuple[list[Group], Entry]:
        if (survey := _screening(state)) is None:
            return [self._counted(state, step)], {}
        if not all(
            mark in (None, Default.AS_RECOMMENDED) for mark in (self.weakened_to, self.flaw_size)
        ):
            raise InputError(
                "Screened parts are tested as they are: they have no cut or machined flaw."
            )
        tested = part_ids(
            survey, self.parts if self.parts is not None else self.specimen_id or None
        )
        lost = [] if self.lost is None else lost_ids(state, self.lost)
        if self.parts is None and not tested:
            tested = [part for part in part_ids(survey, step.parts) if part not in lost]
        if not tested:
            raise InputError("No part was tested, so there is no result to record.")
        if self.specimens not in (None, len(tested)):
            raise InputError(f"Name the {self.specimens} parts that were tested, with {S.parts}.")
        step = step if self.stress is None else replace(step, stress=self.stress)
        groups = _screened(survey, step, tested, self.failed, self.failures)
        losses = {"lost": lost, "note": self.note} if lost else {}
        return [replace(group, note=self.note) for group in groups], losses

    def _counted(self, state: State, step: Step) -> Group:
        named = (self.failed, self.parts, self.lost)
        if self.failures is None or any(parts is not None for parts in named):
            raise InputError(
                f"This campaign names no parts: say how many failed, with {S.failures}."
            )
        group = result_of(step, self.failures, self.specimens, self.stress, self.weakened_to)
        size = step.flaw_size if isinstance(self.flaw_size, Default) else self.flaw_size or None
        # With a flaw curve and no survey the size is no evidence, so it is kept as a note.
        note = (
            f"{self.note} (flaw size {size:g})".strip() if size and state.flaw_curve else self.note
        )
        size = None if state.flaw_curve else size
        if note != self.note and group.weakened_to is None:
            raise InputError(
                f"A specimen with a machined flaw is not ordinary: give its {S.weakened_to}."
            )
        return replace(group, specimen_id=self.specimen_id, note=note, flaw_size=size)


def _results_for(group: Group, state: State) -> list[Group]:
    """Return the results that stand for this specimen, in any lot if it names none."""
    specimen = Specimen.of(group)
    return [other for other in state.progress.groups if specimen.may_be(Specimen.of(other))]


def _retested(group: Group, state: State) -> Group:
    earlier = _results_for(group, state)
    earlier = [other for other in earlier if other.lot == group.lot] or earlier
    if len(lots := {other.lot: None for other in earlier}) > 1:
        raise InputError(
            f"Lots {listed(list(lots))} each have a specimen {group.specimen_id!r}. Say which was "
            f"retested, with {S.lot}."
        )
    last = max(earlier, key=lambda other: other.stress, default=None)
    if group.specimens > 1 or last is None or last.specimens > 1:
        raise InputError(
            f"A retest is of one specimen that has its own run-out, and {Specimen.of(group)} has "
            "none."
        )
    if last.failures:
        raise InputError(f"{Specimen.of(last)} has failed, so it cannot be retested.")
    return replace(
        group,
        survived=last.stress,
        weakened_to=last.weakened_to,
        flaw_size=last.flaw_size,
        lot=last.lot,
    )


def summed(groups: Sequence[Group]) -> Group:
    """Return results at one stress as one."""
    if len(groups) == 1:
        return groups[0]
    return Group(groups[0].stress, *Trials.of(groups).totals)


def _screened(
    survey: Survey, step: Step, tested: list[str], failed: Parts | None, failures: int | None
) -> list[Group]:
    """Return one group for each part tested. A count serves only if it is none or all."""
    broken = part_ids(survey, failed)
    if failed is None and failures is not None and whole("failures", failures) in (0, len(tested)):
        broken = tested if failures else []
    elif failed is None:
        raise InputError(
            f"It matters which parts failed: name them, as in {S.failed} ID,ID, or give {S.failed} "
            "none."
        )
    elif failures not in (None, len(broken)):
        raise InputError(f"{failures} failures, but {len(broken)} parts are named as failed.")
    if strays := [part for part in broken if part not in tested]:
        raise InputError(
            f"{listed(strays)} failed, but the parts tested are taken to be {listed(tested)}. "
            f"Name all the parts tested at this stress with {S.parts}."
        )
    return [Group(step.stress, 1, int(part in broken), specimen_id=part) for part in tested]


def fit_to_store(state: State, groups: Sequence[Group]) -> list[Group]:
    """Return results as they are to be stored, unless this campaign cannot have given one."""
    settings, survey = state.settings, _screening(state)
    if survey:
        if not all(group.specimen_id for group in groups):
            raise InputError(f"Each screened result needs its part's id. Name the {S.id_column}.")
        part_ids(survey, (group.specimen_id for group in groups if not group.survived))
        ids = [part_ids(survey, group.specimen_id)[0] for group in groups]
        groups = [replace(g, specimen_id=part, reading=None) for g, part in zip(groups, ids)]
    if (settings.design in STANDARD or not settings.question.rises) and any(
        g.weakened_to for g in groups
    ):
        raise InputError("This campaign takes ordinary specimens only, with no weakened_to.")
    if not settings.measured and any(group.is_strength for group in groups):
        raise InputError(f"This campaign is pass/fail. Strengths need one with {S.measured}.")
    check_results(groups, settings.model(state.batches))
    groups = list(map(state.batches.named, groups))
    for group in groups:
        state.batches.check(group)
    return groups


def check_ids(state: State, groups: Sequence[Group], again: bool) -> None:
    """Ask what is meant by typing an id that has a result already."""
    for group in groups:
        if group.survived or not group.specimen_id:
            continue
        if _screening(state) and _results_for(replace(group, lot=""), state):
            raise InputError(
                f"Part {group.specimen_id!r} is already recorded, and a part counts once. "
                f"If that result is wrong, correct it; if it was tested higher, give {S.retest}."
            )
        earlier = [other for other in _results_for(group, state) if group.lot in ("", other.lot)]
        if earlier and not again:
            raise InputError(
                f"Specimen {Specimen.of(earlier[0])} is already recorded. Give {S.retest} if it "
                f"ran out and was tested higher, its {S.lot} if it is from another, or {S.again} "
                "to record it anyway."
            )
