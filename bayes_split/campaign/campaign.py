"""A Bayesian campaign: ask what to test, tell it what happened, read the allowable stress."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.exports import results_table
from bayes_split.analysis.surveys import as_survey
from bayes_split.campaign import corrections
from bayes_split.campaign.design.flaws import check_calibration
from bayes_split.campaign.header import header_of
from bayes_split.campaign.imports import Changed, Import
from bayes_split.campaign.journal import Entry, FileJournal, Journal
from bayes_split.campaign.ledger import groups_in
from bayes_split.campaign.logbook import Logbook
from bayes_split.campaign.reported import (
    Cycles,
    Parts,
    Reported,
    Strengths,
    lost_ids,
    summed,
)
from bayes_split.campaign.settings import Budget, Settings
from bayes_split.campaign.sheets import read_sheet
from bayes_split.campaign.state import State
from bayes_split.core.alarms import checked_codes
from bayes_split.core.answer import paragraphs_html
from bayes_split.core.design_settings import MOST_STAGES
from bayes_split.core.details import checked_details, with_details
from bayes_split.core.errors import InputError, between, whole
from bayes_split.core.estimate import Estimate
from bayes_split.core.names import DEFAULT_FAMILY, STANDARD
from bayes_split.core.records import Group, Step, stored_group
from bayes_split.core.sequential import Cut, Default, Sequential
from bayes_split.core.specimens import counts
from bayes_split.core.wording import percent
from bayes_split.core.words import FATIGUE
from bayes_split.families.distributions import as_tables
from bayes_split.tables import TrialTable
from bayes_split.tables.exported import HEADING
from bayes_split.tables.source import Tabular, is_frame, path_of


class Campaign(Sequential):
    """A sequence of pass/fail tests that closes in on the allowable stress.

    Parameters
    ----------
    first_stress : float
        Your guess at the stress where a quarter of ordinary specimens fail.
    alpha : float
        The share of parts that may fail at the allowable stress. From 0.5 up, and for a `falling`
        response, the direct design stands in for splitting.
    specimens, stages : int
        Specimens in each stage, and the stages: 50 and 5, or in a standard test 30 and 1.
    family : str
        The family of strength laws.
    scatter : float, optional
        A known coefficient of variation of strength, such as 0.05.
    priors : dict, optional
        Other priors by name: PyMC distributions, as in ``{"spread": pm.Gamma.dist(2, 10)}``, or
        changes to ours, as in ``{"spread": {"median": 0.2, "sd": 0.8}}``.
    unit : str
        A label for stresses. It changes no number.
    resolution, min_stress, max_stress : float, optional
        The step and the range of the rig.
    design : {"splitting", "direct", "staircase", "langlie", "neyer", "3pod"}
        "direct" uses ordinary specimens only. The rest are standard tests.
    group_size : int, optional
        Specimens at a time, in a direct or a screened campaign.
    textbook : bool
        No pilots, and each cut is the previous stress, as in the papers.
    precision : float, optional
        Finish after any stage that brings the 95% lower bound within this share of the estimate.
    engine : {"pymc", "fast"}
    seed : int
    survey : dict, Series, list or file, optional
        One reading for each part, by its id. The campaign then names the parts to test.
    weak : {"low", "high"}
        Which readings look weak.
    reading_column : str, optional
        The column of a survey's file that holds the readings.
    machined : bool
        The survey holds natural flaw sizes, and the campaign names flaws to machine.
    flaw_bias, flaw_error : float, optional
        How much stronger a machined flaw leaves a part than a natural one of its size, in log
        strength: the mean and standard deviation before any test. Both are 0.2 by default.
    cut_error : float
        The standard deviation of the error that all cuts share, such as 0.02.
    falling : bool
        Fewer fail as the stress rises, as with a gap.
    levels : list of float, optional
        The only stresses that the rig can apply.
    step : float
        The staircase's step. It starts at `first_stress`, your guess at the median.
    low, high, sigma : float
        For the other standard tests: a range that holds the median, and a guess at the standard
        deviation of strength, which Langlie's does not need.
    search : int, optional
        The specimens in 3pod's first two phases; by default half of them.
    life : float, optional
        The cycles that parts must last. Each specimen's own cycles are then evidence.
    measured : bool
        Each specimen is loaded until it breaks. `first_stress` is a guess at the strength.
    material : {"metal", "weld", "composite"}, optional
        Take the priors on scatter, tail and S-N slope that real series of that kind give.
    size_ratio : float
        The parts have this many times the specimens' stressed volume, area or length.
    reject : float
        With a survey: the worst-looking share of parts that inspection will reject.
    total : int, optional
        The specimens in all, in place of `specimens`. They are shared evenly among the stages.
    required : float, optional
        The stress that parts must bear. Tests are aimed at that decision, and end once it is made.
    slope : float, optional
        With a `life`: fix the S-N slope, such as 3 for welds.
    firing : bool
        Answers and records speak of shots that fired. Record a shot that fired as a failure.
    stress_is : {"range", "amplitude", "peak"}, optional
        What the stress of a test is. Without it, the first table that says so settles it.
    ratio : float, optional
        The tests' stress ratio, likewise.
    accept : list of str
        The codes of alarms that are not to keep a requirement open. See also the method `accept`.
    sampler : dict, optional
        For NUTS: any of `draws` in each chain, `chains` and `target_accept`.

    Examples
    --------
    >>> from bayes_split import Campaign
    >>> campaign = Campaign(first_stress=380, unit="MPa", engine="fast")
    >>> campaign.recommend().stress
    380.0
    >>> campaign.record(failures=13, specimens=50)
    Group(stress=380.0, specimens=50, failures=13)
    >>> campaign.recommend().weakened_to
    380.0
    """

    def __init__(
        self,
        first_stress: float | None = None,
        *,
        alpha: float = 1e-3,
        specimens: int | None = None,
        stages: int | None = None,
        family: str = DEFAULT_FAMILY,
        scatter: float | None = None,
        priors: dict[str, Any] | None = None,
        unit: str = "",
        resolution: float | None = None,
        min_stress: float | None = None,
        max_stress: float | None = None,
        design: str = "splitting",
        textbook: bool = False,
        group_size: int | None = None,
        precision: float | None = None,
        engine: str = "pymc",
        seed: int = 0,
        survey: Any = None,
        weak: str | None = None,
        reading_column: str | None = None,
        machined: bool = False,
        flaw_bias: float | None = None,
        flaw_error: float | None = None,
        cut_error: float = 0.0,
        falling: bool = False,
        levels: Sequence[float] | None = None,
        step: float | None = None,
        low: float | None = None,
        high: float | None = None,
        sigma: float | None = None,
        search: int | None = None,
        life: float | None = None,
        measured: bool = False,
        material: str | None = None,
        size_ratio: float = 1.0,
        reject: float = 0.0,
        total: int | None = None,
        required: float | None = None,
        slope: float | None = None,
        firing: bool = False,
        stress_is: str | None = None,
        ratio: float | None = None,
        accept: Sequence[str] = (),
        sampler: dict[str, Any] | None = None,
    ) -> None:
        surveyed = as_survey(survey, weak, machined, reading_column)
        budget = Budget.of(design, specimens, stages, total)
        settings = Settings(
            first_stress=cast(float, first_stress),
            alpha=alpha,
            specimens=budget.specimens,
            stages=budget.stages,
            family=family,
            scatter=scatter,
            priors=as_tables(priors or {}),
            unit=unit,
            resolution=resolution,
            min_stress=min_stress,
            max_stress=max_stress,
            design=design,
            textbook=textbook,
            group_size=group_size,
            precision=precision,
            engine=engine,
            seed=seed,
            survey=surveyed,
            weak=surveyed.weak if surveyed else None,
            machined=machined,
            flaw_bias=flaw_bias,
            flaw_error=flaw_error,
            cut_error=cut_error,
            falling=falling,
            levels=cast(Any, levels),
            step=step,
            low=low,
            high=high,
            sigma=sigma,
            search=search,
            life=life,
            measured=measured,
            material=material,
            size_ratio=size_ratio,
            reject=reject,
            total=budget.total,
            required=required,
            slope=slope,
            firing=firing,
            stress_is=stress_is,
            ratio=ratio,
            accept=cast(Any, accept),
            sampler={} if sampler is None else sampler,
        )
        settings.check_new()
        self.logbook = Logbook(
            Journal([Journal.stamped(header_of(settings), 1)]), settings=settings
        )

    @classmethod
    def _of(cls, logbook: Logbook) -> "Campaign":
        campaign = cls.__new__(cls)
        campaign.logbook = logbook
        return campaign

    @classmethod
    def open(
        cls, path: str | Path, *, engine: str | None = None, seed: int | None = None
    ) -> "Campaign":
        """Open a saved campaign.

        Parameters
        ----------
        path : str or Path
            The campaign's file. Later entries are written to it.
        engine : {"pymc", "fast"}, optional
            Use this engine in place of the saved one, for this object only.
        seed : int, optional
            Likewise the seed.

        Returns
        -------
        Campaign

        Examples
        --------
        >>> from bayes_split import Campaign
        >>> Campaign(380, unit="MPa").save("steel.jsonl")
        >>> Campaign.open("steel.jsonl", engine="fast").settings.unit
        'MPa'
        """
        return cls._of(Logbook(FileJournal(Path(path)), engine=engine, seed=seed))

    def save(self, path: str | Path) -> None:
        """Write the campaign to a new file, to which every later entry then goes at once.

        Parameters
        ----------
        path : str or Path
            A file that does not exist yet.

        Examples
        --------
        >>> from bayes_split import Campaign
        >>> campaign = Campaign(380, unit="MPa", engine="fast")
        >>> campaign.save("steel.jsonl")
        >>> group = campaign.record(failures=13, specimens=50)
        >>> Campaign.open("steel.jsonl").groups == [group]
        True
        """
        self.logbook = self.logbook.saved_as(Path(path))

    @property
    def settings(self) -> Settings:
        """The arguments that it was started with."""
        return self.logbook.settings

    @property
    def file_warnings(self) -> list[str]:
        """What was found wrong with the file and worked around, such as a torn last line."""
        return self.logbook.file_warnings

    @property
    def analysis(self) -> Analysis:
        """The results so far with their model: checks, each stage's draws and PyMC model."""
        return self.logbook.analysis

    def _append(self, entry: Entry) -> None:
        self.logbook.write(lambda _: [entry])

    @property
    def groups(self) -> list[Group]:
        """The results that stand, in order."""
        return self.logbook.state().progress.groups

    @property
    def done(self) -> bool:
        """Whether every stage is over, the requirement is decided, or it was finished early."""
        return self.logbook.is_done()

    def preview(self) -> "Campaign":
        """Return a copy in memory, on the fast engine, on which to try outcomes.

        Returns
        -------
        Campaign
            What is recorded in it changes neither this campaign nor its file.

        Examples
        --------
        >>> from bayes_split import Campaign
        >>> campaign = Campaign(380, unit="MPa", engine="fast")
        >>> trial = campaign.preview()
        >>> group = trial.record(failures=13, specimens=50)
        >>> len(trial.groups), len(campaign.groups)
        (1, 0)
        """
        return self._of(self.logbook.copy_in_memory())

    def recommend(
        self, *, note: bool = True, aim_again: bool = False, posterior: Any = None
    ) -> Step:
        """Return what to test next, with the fraction predicted to fail.

        Parameters
        ----------
        note : bool
            Note the step in the journal, for `record` to default to. It then stands until all its
            specimens are recorded, since they may be on the rig.
        aim_again : bool
            Replace a step that stands by a new one, from the results so far.
        posterior : InferenceData or DataTree, optional
            Aim again by your own draws, as `Analysis.with_posterior` takes them. The record says
            that this advice came from them.

        Returns
        -------
        Step

        Raises
        ------
        InputError
            If the campaign is `done`.

        Examples
        --------
        >>> from bayes_split import Campaign
        >>> campaign = Campaign(380, unit="MPa", engine="fast")
        >>> step = campaign.recommend()
        >>> step.stage, step.stress, step.weakened_to
        (1, 380.0, None)
        """
        if posterior is not None and self.settings.design in STANDARD:
            raise InputError(
                f"A {self.settings.design} test follows its own rule, not a posterior."
            )
        aim_again = aim_again or posterior is not None
        step = None if aim_again else self.logbook.kept_advice()
        if step is None and self.done:
            raise InputError("The campaign is done. Read its estimate, or extend it.")
        step = step or self.logbook.advise(note, aim_again, posterior)
        return replace(step, unit=self.settings.unit, firing=self.settings.firing)

    def record(
        self,
        failures: int | None = None,
        *,
        specimens: int | None = None,
        stress: float | None = None,
        weakened_to: Cut = Default.AS_RECOMMENDED,
        specimen_id: str = "",
        note: str = "",
        close_stage: bool = False,
        again: bool = False,
        failed: Parts | None = None,
        parts: Parts | None = None,
        lost: Parts | None = None,
        flaw_size: Cut = Default.AS_RECOMMENDED,
        cut_error: float | None = None,
        cycles: Cycles | None = None,
        strengths: Strengths | None = None,
        retest: bool = False,
        lot: str = "",
    ) -> Group:
        """Add a result and return it as stored; for screened parts, return their total.

        What is not given is taken from the last recommendation.

        Parameters
        ----------
        failures : int, optional
            How many failed. With `failed` or `strengths` it is not needed.
        specimens : int, optional
            How many were tested.
        stress : float, optional
            The stress really applied.
        specimen_id, note : str
            Free text, kept with the result.
        weakened_to, flaw_size : float or None
            The cut, or the flaw really machined. None means ordinary specimens.
        close_stage : bool
            End a stage that is short of specimens.
        again : bool
            Accept a `specimen_id` that is already recorded.
        failed, parts, lost : list of ids
            In a screened campaign: the parts that failed, all the parts tested, and any that could
            not be tested.
        cut_error : float, optional
            Adopt this cut error first, as `allow_cut_error` does.
        cycles : float or dict, optional
            When the specimen failed or was stopped; for several screened parts, by their ids.
        strengths : list or dict, optional
            In a `measured` campaign, where each specimen broke; for screened parts, by their ids.
        retest : bool
            The specimen with this id ran out earlier, at a lower stress. It uses up no specimen.
        lot : str
            The lot that it came from. Each lot may number its specimens anew.

        Returns
        -------
        Group

        Examples
        --------
        >>> from bayes_split import Campaign
        >>> campaign = Campaign(380, unit="MPa", engine="fast")
        >>> campaign.record(failures=3, specimens=10, stress=385)
        Group(stress=385.0, specimens=10, failures=3)
        """
        reported = Reported(
            failures=failures,
            specimens=specimens,
            stress=stress,
            weakened_to=weakened_to,
            specimen_id=specimen_id,
            note=note,
            flaw_size=flaw_size,
            failed=failed,
            parts=parts,
            lost=lost,
            cycles=cycles,
            strengths=strengths,
            retest=retest,
            lot=lot,
        )
        return summed(self.logbook.record(reported, again, close_stage, cut_error))

    def record_table(
        self,
        groups: Sequence[Group] | TrialTable | Tabular,
        source: str = "",
        *,
        again: bool = False,
        only_new: bool = False,
        cut_error: float | None = None,
        changed: Changed = None,
    ) -> list[Group]:
        """Add a table's new results as one step, and return those added.

        Each row is set beside the record, and one that its id shows to be there is left out.

        Parameters
        ----------
        groups : file, DataFrame, TrialTable or list of Group
            The results.
        source : str
            Where they came from, for the log. By default, the file's name.
        again : bool
            Every row is a further test.
        only_new : bool
            Also leave out rows that repeat recorded results with no id to prove it.
        cut_error : float, optional
            Adopt this cut error first, as `allow_cut_error` does.
        changed : {"correct", "skip", "new"} or dict, optional
            What to do with rows that differ from recorded results: the same for all, or by their
            numbers, as in ``{3: "correct", 7: "new"}``. To correct by an invalid row is to void.

        Returns
        -------
        list of Group

        Examples
        --------
        >>> import pandas as pd
        >>> from bayes_split import Campaign
        >>> campaign = Campaign(380, unit="MPa", engine="fast")
        >>> table = pd.DataFrame({"id": ["A1", "A2"], "stress": [380, 380], "failed": [1, 0]})
        >>> [group.specimen_id for group in campaign.record_table(table)]
        ['A1', 'A2']
        """
        if isinstance(groups, str | Path) or is_frame(groups):
            source = source or path_of(groups).name
            state = self.logbook.state()
            groups = read_sheet(state, self.logbook.pending(state), groups, {}, {}, cut_error)
            for text in groups.warnings:
                warnings.warn(str(text), stacklevel=2)
        rows = groups if isinstance(groups, TrialTable) else list(groups)
        sheet, before = Import(rows, source, again, only_new, changed), self.logbook.state()
        entries = self.logbook.record_sheet(sheet, cut_error)
        if isinstance(rows, TrialTable):
            adopted = [entry for entry in entries if entry["type"] == "cut_error"]
            for text in sheet.reconciled(before.after(adopted)).doubts:
                warnings.warn(text, stacklevel=2)
        return groups_in(entries)

    def allow_cut_error(self, cut_error: float) -> None:
        """Take every cut, made or to come, as uncertain.

        Parameters
        ----------
        cut_error : float
            The standard deviation of the relative error that all cuts share, such as 0.02.

        Examples
        --------
        >>> from bayes_split import Campaign
        >>> campaign = Campaign(380, unit="MPa", engine="fast")
        >>> group = campaign.record(failures=13, specimens=50)
        >>> campaign.allow_cut_error(0.02)
        """
        self.logbook.write(lambda _: self.logbook.adopting(cut_error))

    def lose(self, parts: Parts, *, note: str = "") -> None:
        """Note screened parts that cannot be tested, and why, so that they are not advised again.

        A part that turns up is found again by recording its result.

        Parameters
        ----------
        parts : list of ids
            The parts, by their ids in the survey.
        note : str
            Why they cannot be tested.

        Examples
        --------
        >>> from bayes_split import Campaign
        >>> hardness = {f"P{n}": 300 + n / 10 for n in range(400)}
        >>> campaign = Campaign(380, survey=hardness, weak="low", total=20, engine="fast")
        >>> part = campaign.recommend().parts[0]
        >>> campaign.lose([part], note="dropped")
        >>> part in campaign.recommend().parts
        False
        """
        self.logbook.write(
            lambda state: [{"type": "lost", "lost": lost_ids(state, parts), "note": note}]
        )

    def correct(
        self,
        specimen_id: str | int | None = None,
        *,
        reason: str,
        entry: int | str | None = None,
        void: bool = False,
        failures: int | None = None,
        specimens: int | None = None,
        stress: float | None = None,
        strength: float | None = None,
        cycles: Cut = Default.AS_RECORDED,
        weakened_to: Cut = Default.AS_RECORDED,
        flaw_size: Cut = Default.AS_RECORDED,
        new_id: str | None = None,
        note: str | None = None,
        lot: str | None = None,
    ) -> Group | None:
        """Change what is given of one result and return it, or `void` it. Later results stand.

        Parameters
        ----------
        specimen_id, entry : str or int, optional
            Which result: by its id, or by its entry in the log, such as 7. A row of an entry with
            several is "7.2", and `void` takes them all. Correcting a voided result restores it.
            A lost part's id and note can be corrected too, and the loss voided.
        reason : str
            Why. The journal and the report keep it, with the result as it was.
        void : bool
            Leave the result out of the analysis.
        failures, specimens : int, optional
            The right counts.
        stress, strength : float, optional
            The right stress, or the right breaking strength.
        cycles, weakened_to, flaw_size : float or None
            The right values. None takes the value away.
        new_id, note, lot : str, optional
            The right id, note and lot.

        Returns
        -------
        Group or None
            The result as it now is. None if it was voided, or is a lost part.

        Examples
        --------
        >>> from bayes_split import Campaign
        >>> campaign = Campaign(380, unit="MPa", engine="fast")
        >>> group = campaign.record(failures=1, specimens=1, specimen_id="A1")
        >>> campaign.correct("A1", stress=385, reason="misread the dial").stress
        385.0
        >>> campaign.correct("A1", void=True, reason="broke in the grip")
        >>> campaign.groups
        []
        """
        plain = {"failures": failures, "specimens": specimens, "stress": stress, "note": note}
        plain |= {"strength": strength, "new_id": new_id, "lot": lot}
        marks = {"cycles": cycles, "weakened_to": weakened_to, "flaw_size": flaw_size}
        changes: Entry = {name: value for name, value in plain.items() if value is not None}
        changes |= {name: value for name, value in marks.items() if not isinstance(value, Default)}
        (made,) = self.logbook.write(
            lambda state: [corrections.correction(state, specimen_id, entry, changes, void, reason)]
        )
        return None if void or not made["changes"] else Group(**made["changes"][0]["now"])

    @property
    def details(self) -> dict[str, str]:
        """What was tested, how and by whom, as the report states it."""
        return self.logbook.state().details

    def set_details(self, **details: str | None) -> None:
        """Change the details that are named; None or "" clears one.

        Parameters
        ----------
        **details : str or None
            Any of `material`, `lot`, `specimen`, `loading`, `stress_ratio`, `runout_life`, `rig`,
            `standard` and `tested_by`. Only a `stress_ratio` such as "R = -1" bears on any figure.

        Examples
        --------
        >>> from bayes_split import Campaign
        >>> campaign = Campaign(380, unit="MPa", engine="fast")
        >>> campaign.set_details(material="42CrMo4", rig="Resonance 2")
        >>> campaign.set_details(rig=None)
        >>> campaign.details
        {'material': '42CrMo4'}
        """
        given = checked_details(details)

        def entries_for(state: State) -> list[Entry]:
            if "stress_ratio" in given:
                with_details(state.recorded_cycle, given, "The campaign")
            changed = {
                name: text for name, text in given.items() if text != state.details.get(name, "")
            }
            return [{"type": "details", "details": changed}] if changed else []

        self.logbook.write(entries_for)

    def undo(self) -> dict[str, Any]:
        """Take back the last entry, with any other that the same import made.

        The undo is itself an entry.

        Returns
        -------
        dict
            The last entry taken back, as the journal has it.

        Examples
        --------
        >>> from bayes_split import Campaign
        >>> campaign = Campaign(380, unit="MPa", engine="fast")
        >>> group = campaign.record(failures=13, specimens=50)
        >>> entry = campaign.undo()
        >>> campaign.groups
        []
        """
        return dict(self.logbook.undo()[-1])

    def extend(self, stages: int = 1) -> None:
        """Add stages. In splitting, each repeats the rung that then sharpens the answer most.

        Parameters
        ----------
        stages : int
            How many to add.

        Examples
        --------
        >>> from bayes_split import Campaign
        >>> campaign = Campaign(380, design="direct", specimens=10, stages=1, engine="fast")
        >>> group = campaign.record(failures=3, specimens=10)
        >>> campaign.done
        True
        >>> campaign.extend(2)
        >>> campaign.done
        False
        """
        most = MOST_STAGES - self.logbook.state().total_stages
        self._append({"type": "extend", "stages": whole("stages", stages, 1, most)})

    def replace_voided(self) -> None:
        """Make room for one more specimen, in place of one that was voided in an earlier stage.

        Examples
        --------
        >>> from bayes_split import Campaign
        >>> campaign = Campaign(380, design="direct", specimens=1, stages=2, engine="fast")
        >>> first = campaign.record(failures=1, stress=380, specimen_id="A1")
        >>> second = campaign.record(failures=0, stress=360, specimen_id="A2")
        >>> campaign.correct("A1", void=True, reason="broke in the grip")
        >>> campaign.replace_voided()
        >>> campaign.recommend().specimens
        1
        """

        def entries_for(state: State) -> list[Entry]:
            if not state.unreplaced:
                raise InputError("No voided specimen is left to replace.")
            return [{"type": "replace"}]

        self.logbook.write(entries_for)

    def finish_at(self, precision: float | None) -> None:
        """Set the precision at which to finish early.

        Parameters
        ----------
        precision : float or None
            Finish after any stage that brings the 95% lower bound within this fraction of the
            estimate. None runs every stage.

        Examples
        --------
        >>> from bayes_split import Campaign
        >>> campaign = Campaign(380, unit="MPa", engine="fast")
        >>> campaign.finish_at(0.05)
        """
        precision = None if precision is None else between("precision", precision, 0, 1)
        self._append({"type": "precision", "precision": precision})

    def require(self, stress: float | None) -> None:
        """Set or change the stress that parts must bear.

        Parameters
        ----------
        stress : float or None
            Tests are then aimed at that decision. None takes the requirement away.

        Examples
        --------
        >>> from bayes_split import Campaign
        >>> campaign = Campaign(380, unit="MPa", engine="fast")
        >>> group = campaign.record(failures=13, specimens=50)
        >>> campaign.require(400)
        >>> campaign.estimate().decision
        'not met'
        """
        checked = replace(self.settings.question, required=stress).required
        self._append({"type": "required", "required": checked})

    def accept(self, *codes: str) -> None:
        """Record that you have looked into alarms that stand, such as "missing-results".

        Parameters
        ----------
        *codes : str
            The `code` of each alarm. One that the campaign does not have raises `InputError`.

        Examples
        --------
        >>> from bayes_split import Campaign, Group
        >>> campaign = Campaign(380, design="direct", material="metal", engine="fast")
        >>> added = campaign.record_table([Group(340, 20, 15), Group(400, 20, 2)])
        >>> campaign.accept("reversed-outcomes")
        >>> [alarm.code for alarm in campaign.estimate().alarms if alarm.accepted]
        ['reversed-outcomes']
        """
        alarms = self.estimate().alarms
        codes = checked_codes("accept", codes)
        for code in codes:
            if code not in (alarm.code for alarm in alarms):
                raise InputError(f"The campaign has no alarm {code}.")
        self.logbook.accept([alarm for alarm in alarms if alarm.code in codes])

    def finish(self) -> None:
        """End the campaign with the results that it has. `finish_at` or `extend` opens it again.

        Examples
        --------
        >>> from bayes_split import Campaign
        >>> campaign = Campaign(380, unit="MPa", engine="fast")
        >>> group = campaign.record(failures=13, specimens=50)
        >>> campaign.finish()
        >>> campaign.done
        True
        """
        self._append(
            {"type": "precision", "precision": self.logbook.state().precision, "now": True}
        )

    def calibrate_flaws(self, sizes: Sequence[float], groups: Sequence[Group]) -> None:
        """Store trials on flawed specimens, in place of any stored before.

        With a survey of natural flaws they are evidence like any other result. Without one, each
        step also gives a flaw size, and the answer then rests on the ordinary specimens alone.

        Parameters
        ----------
        sizes : list of float
            Each group's flaw size, or 0 for no flaw. Two sizes or more are needed.
        groups : list of Group
            The trials, with both failures and run-outs among them.

        Examples
        --------
        >>> from bayes_split import Campaign, Group
        >>> campaign = Campaign(380, engine="fast")
        >>> trials = [Group(380, 20, 5), Group(340, 20, 9), Group(280, 20, 11)]
        >>> campaign.calibrate_flaws([0, 0.1, 0.3], trials)
        >>> group = campaign.record(failures=13, specimens=50)
        >>> campaign.recommend().flaw_size > 0
        True
        """
        settings = self.settings
        has_values = settings.life or settings.measured
        if settings.screens or settings.design in STANDARD or has_values or settings.falling:
            raise InputError("This campaign tests parts as they are: it has no use for flaws.")
        check_calibration(sizes, groups)
        sizes = [float(size) for size in sizes]
        if settings.machined:
            for size, group in zip(sizes, groups):
                self.logbook.state().batches.check(replace(group, flaw_size=size or None))
        self._append({"type": "flaws", "sizes": sizes, "groups": list(map(stored_group, groups))})

    def estimate(self, level: float = 0.9, confidence: float = 0.95) -> Estimate:
        """Return the allowable stress, with its interval and its bound.

        Parameters
        ----------
        level : float
            The probability within the central interval.
        confidence : float
            The confidence of the one-sided bound.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> from bayes_split import Campaign
        >>> campaign = Campaign(380, unit="MPa", engine="fast")
        >>> group = campaign.record(failures=13, specimens=50)
        >>> estimate = campaign.estimate()
        >>> estimate.lower_bound < estimate.stress < 380
        True
        """
        return self.analysis.estimate(level, confidence)

    @property
    def idata(self) -> Any:
        """The posterior after all results, in the form that the installed ArviZ takes."""
        return self.analysis.idata

    def to_frame(self) -> Any:
        """Return the results that stand as a DataFrame, which `fit` takes to the same answer.

        Returns
        -------
        DataFrame
            A row for each group of results.

        Examples
        --------
        >>> from bayes_split import Campaign
        >>> campaign = Campaign(380, unit="MPa", engine="fast")
        >>> group = campaign.record(failures=13, specimens=50)
        >>> campaign.to_frame()["failures"].tolist()
        [13]
        """
        import pandas

        header, rows = results_table(self.analysis)
        return pandas.DataFrame(rows, columns=header)

    @property
    def _summary(self) -> str:
        state, settings = self.logbook.state(), self.settings
        return (
            f"{FATIGUE.tested(*counts(state.progress.groups))}, of "
            f"{settings.budget(state.total_stages)} planned; the {percent(settings.alpha, 6)} "
            f"point, by the {settings.design} design"
        )

    def __repr__(self) -> str:
        return f"<Campaign: {self._summary}>"

    def _repr_html_(self) -> str:
        results = self.to_frame().drop(columns=HEADING).replace("", None).dropna(axis=1, how="all")
        table = results.to_html(index=False, max_rows=20, na_rep="") if len(results) else ""
        return paragraphs_html(f"Campaign: {self._summary}") + table
