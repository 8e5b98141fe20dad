"""A Bayesian campaign: ask what to test, tell it what happened, read the allowable stress."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from bayes_split.analysis.exports import results_table
from bayes_split.analysis.summary import mostly_prior
from bayes_split.analysis.surveys import as_survey
from bayes_split.campaign.design.flaws import check_calibration
from bayes_split.campaign.header import header_of
from bayes_split.campaign.journal import Entry, FileJournal, Journal
from bayes_split.campaign.ledger import stored
from bayes_split.campaign.recording import Recording
from bayes_split.campaign.settings import Budget, Settings
from bayes_split.campaign.state import State
from bayes_split.core.answer import paragraphs_html
from bayes_split.core.design_settings import MOST_STAGES
from bayes_split.core.errors import InputError, between, whole
from bayes_split.core.estimate import Estimate
from bayes_split.core.names import DEFAULT_FAMILY, STANDARD
from bayes_split.core.records import Group, Step
from bayes_split.core.sequential import Sequential
from bayes_split.core.specimens import counts
from bayes_split.core.wording import percent, tested
from bayes_split.families.distributions import as_tables
from bayes_split.tables.exported import HEADING


class Campaign(Recording, Sequential):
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
        )
        settings.check_new()
        self._attach(Journal([Journal.stamped(header_of(settings), 1)]), settings=settings)

    @classmethod
    def open(
        cls, path: str | Path, *, engine: str | None = None, seed: int | None = None
    ) -> "Campaign":
        """Open a saved campaign. `engine` and `seed` override the saved ones for this object."""
        campaign = cls.__new__(cls)
        campaign._attach(FileJournal(Path(path)), engine, seed)
        return campaign

    def save(self, path: str | Path) -> None:
        """Write the campaign to a new file, to which every later entry then goes at once."""
        journal = FileJournal.create(Path(path), self._journal.entries)
        self._attach(journal, self._engine, self._seed, self.settings)

    def _append(self, entry: Entry) -> None:
        self._write(lambda _: [entry])

    @property
    def groups(self) -> list[Group]:
        """The results that stand, in order."""
        return self._state().progress.groups

    @property
    def done(self) -> bool:
        """Whether every stage is over, the requirement is decided, or it was finished early."""
        state = self._state()
        if state.progress.stage > state.total_stages or state.stopped:
            return True
        if self._is_decided(state):
            return True
        if state.precision is None or state.progress.left or not state.progress.groups:
            return False
        # One engine decides, so that the commands, the page and the report agree.
        analysis = self._analysis(state, state.batches, engine="fast")
        median, bound = analysis._posterior().allowable(0.5), analysis._posterior().bound()
        unsure = mostly_prior(analysis._posterior(), analysis._trials)
        return bool(abs(bound / median - 1) <= state.precision) and not unsure

    def preview(self) -> "Campaign":
        """Return a copy in memory, on the fast engine, on which to try outcomes."""
        copy = type(self).__new__(type(self))
        self._journal.refresh()
        copy._attach(Journal(self._journal.entries), "fast", self._seed, self.settings)
        return copy

    def recommend(
        self, *, note: bool = True, aim_again: bool = False, posterior: Any = None
    ) -> Step:
        """Return what to test next, with the share predicted to fail.

        The step is noted in the journal for `record` to default to, unless `note` is off. It then
        stands until all its specimens are recorded, since they may be on the rig. If they are not,
        `aim_again` gives a new step from the results so far.

        `posterior` takes your own draws, as `Analysis.with_posterior` does. It always aims again,
        and the record says that this advice came from them.
        """
        if posterior is not None and self.settings.design in STANDARD:
            raise InputError(
                f"A {self.settings.design} test follows its own rule, not a posterior."
            )
        aim_again = aim_again or posterior is not None
        if not aim_again and (kept := self._kept()) is not None:
            return kept
        if self.done:
            raise InputError("The campaign is done. Read its estimate, or extend it.")
        return self._advised(note, aim_again, posterior)

    def extend(self, stages: int = 1) -> None:
        """Add stages. In splitting, each repeats the rung that then sharpens the answer most."""
        most = MOST_STAGES - self._state().total_stages
        self._append({"type": "extend", "stages": whole("stages", stages, 1, most)})

    def replace_voided(self) -> None:
        """Make room for one more specimen, in place of one that was voided in an earlier stage."""

        def entries_for(state: State) -> list[Entry]:
            if not state.unreplaced:
                raise InputError("No voided specimen is left to replace.")
            return [{"type": "replace"}]

        self._write(entries_for)

    def finish_at(self, precision: float | None) -> None:
        """Set the precision at which to finish early. None runs every stage."""
        precision = None if precision is None else between("precision", precision, 0, 1)
        self._append({"type": "precision", "precision": precision})

    def require(self, stress: float | None) -> None:
        """Set or change the stress that parts must bear. None takes the requirement away."""
        checked = replace(self.settings.question, required=stress).required
        self._append({"type": "required", "required": checked})

    def finish(self) -> None:
        """End the campaign with the results that it has. `finish_at` or `extend` opens it again."""
        self._append({"type": "precision", "precision": self._state().precision, "now": True})

    def calibrate_flaws(self, sizes: Sequence[float], groups: Sequence[Group]) -> None:
        """Store trials on flawed specimens, in place of any stored before.

        With a survey of natural flaws they are evidence like any other result. Without one, each
        step also gives a flaw size, and the answer then rests on the ordinary specimens alone.
        """
        settings = self.settings
        has_values = settings.life or settings.measured
        if settings.screens or settings.design in STANDARD or has_values or settings.falling:
            raise InputError("This campaign tests parts as they are: it has no use for flaws.")
        check_calibration(sizes, groups)
        sizes = [float(size) for size in sizes]
        if settings.machined:
            for size, group in zip(sizes, groups):
                self._state().batches.check(replace(group, flaw_size=size or None))
        self._append({"type": "flaws", "sizes": sizes, "groups": list(map(stored, groups))})

    def estimate(self, level: float = 0.9, confidence: float = 0.95) -> Estimate:
        """Return the allowable stress, its interval at `level` and its bound at `confidence`."""
        return self.analysis.estimate(level, confidence)

    @property
    def idata(self) -> Any:
        """The posterior after all results, in the form that the installed ArviZ takes."""
        return self.analysis.idata

    def to_frame(self) -> Any:
        """Return the results that stand as a DataFrame, which `fit` takes to the same answer."""
        import pandas

        header, rows = results_table(self.analysis)
        return pandas.DataFrame(rows, columns=header)

    @property
    def _summary(self) -> str:
        state, settings = self._state(), self.settings
        return (
            f"{tested(*counts(state.progress.groups))}, of {settings.budget(state.total_stages)} "
            f"planned; the {percent(settings.alpha, 6)} point, by the {settings.design} design"
        )

    def __repr__(self) -> str:
        return f"<Campaign: {self._summary}>"

    def _repr_html_(self) -> str:
        results = self.to_frame().drop(columns=HEADING).replace("", None).dropna(axis=1, how="all")
        table = results.to_html(index=False, max_rows=20, na_rep="") if len(results) else ""
        return paragraphs_html(f"Campaign: {self._summary}") + table
