"""A Bayesian campaign: ask what to test, tell it what happened, read the allowable stress."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from bayes_split.analysis import cautions
from bayes_split.analysis.analysis import Analysis
from bayes_split.batches.trials import Trials
from bayes_split.campaign.advice import next_step, with_flaw, with_prediction
from bayes_split.campaign.journal import FORMAT, KIND, Entry, FileJournal, Journal
from bayes_split.campaign.state import ADVICE_FIELDS, State, stored
from bayes_split.design.flaws import check_calibration, fit_flaws
from bayes_split.design.settings import MOST_STAGES, Settings
from bayes_split.errors import InputError, between, whole
from bayes_split.families.registry import DEFAULT_FAMILY
from bayes_split.inference.history import History
from bayes_split.inference.posterior import Posterior
from bayes_split.records import Estimate, Group, Step
from bayes_split.sequential import Cut, Default, Sequential, remainder, result_of

_DIRECT_WARNING = (
    "The direct design tests ordinary specimens only, so its answer is an extrapolation from the "
    "middle of the strength law into its tail."
)


class Campaign(Sequential):
    """A sequence of pass/fail tests that closes in on the allowable stress.

    Parameters
    ----------
    first_stress : float
        Your guess at the stress where a quarter of ordinary specimens fail.
    alpha : float
        The share of parts that may fail at the allowable stress.
    specimens, stages : int
        Specimens in each stage, and the number of stages.
    family : str
        The family of strength laws.
    scatter : float, optional
        A known coefficient of variation of strength, such as 0.05.
    priors : dict, optional
        Changes to the priors, such as ``{"spread": {"median": 0.2, "sd": 0.8}}``.
    unit : str
        A label for stresses. It changes no number.
    resolution, min_stress, max_stress : float, optional
        The step and the range of the rig.
    design : {"splitting", "direct"}
        "direct" uses ordinary specimens only, `group_size` at a time.
    textbook : bool
        No pilots, and each cut is the previous stress, as in the papers.
    precision : float, optional
        Finish after any stage that brings the 95% lower bound within this share of the estimate.
    engine : {"pymc", "fast"}
    seed : int
    """

    def __init__(
        self,
        first_stress: float,
        *,
        alpha: float = 1e-3,
        specimens: int = 50,
        stages: int = 5,
        family: str = DEFAULT_FAMILY,
        scatter: float | None = None,
        priors: dict[str, dict[str, float]] | None = None,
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
    ) -> None:
        given = {name: value for name, value in locals().items() if name != "self"}
        settings = asdict(Settings(**{**given, "priors": priors or {}}))
        header = {"type": KIND, "format": FORMAT, "settings": settings}
        self._attach(Journal([Journal.stamped(header, 1)]))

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
        self._attach(journal, self._history.engine, self._history.seed)

    def _attach(self, journal: Journal, engine: str | None = None, seed: int | None = None) -> None:
        self._journal, self._replayed = journal, journal.entries[:1]
        self.settings = settings = Settings(**journal.entries[0]["settings"])
        self._known = State(settings)
        cache = journal.path and Path(f"{journal.path}.cache")
        seed = settings.seed if seed is None else seed
        self._history = History(settings.model(), engine or settings.engine, seed, cache)
        self._state()

    def _state(self) -> State:
        self._journal.refresh()
        entries = self._journal.entries
        if entries[: len(self._replayed)] != self._replayed:
            raise InputError(f"{self._journal.path} was replaced while open. Open it again.")
        for entry in entries[len(self._replayed) :]:
            try:
                self._known = self._known.apply(entry)
            except (InputError, KeyError, TypeError) as error:
                where = f"{self._journal.path}, line {entry['line']}"
                raise InputError(f"{where} cannot be read: {error}") from error
            self._replayed.append(entry)
        return self._known

    def _append(self, entry: Entry) -> None:
        with self._journal.locked():
            self._journal.append(entry)

    def _posterior(self, state: State) -> Posterior:
        return self._history.posterior([Trials.of(stage) for stage in state.progress.stages])

    @property
    def groups(self) -> list[Group]:
        """The results that stand, in order."""
        return self._state().progress.groups

    @property
    def done(self) -> bool:
        """Whether every stage is over, or the precision asked for is reached."""
        state = self._state()
        if state.progress.stage > state.total_stages:
            return True
        if state.precision is None or state.progress.left or not state.progress.stages:
            return False
        posterior = self._posterior(state)
        median, bound = posterior.allowable([0.5, 0.05])
        unsure = cautions.mostly_prior(posterior, Trials.of(state.progress.groups))
        return bool(bound >= median * (1 - state.precision)) and not unsure

    @property
    def file_warnings(self) -> list[str]:
        """What was found wrong with the file and worked around, such as a torn last line."""
        return list(self._journal.warnings)

    def preview(self) -> "Campaign":
        """Return a copy in memory, on the fast engine, on which to try outcomes."""
        copy = type(self).__new__(type(self))
        self._journal.refresh()
        copy._attach(Journal(self._journal.entries), "fast", self._history.seed)
        return copy

    def recommend(self, *, note: bool = True) -> Step:
        """Return what to test next, with the share predicted to fail.

        The step is noted in the journal for `record` to default to, unless `note` is off.
        """
        torn, step = self.file_warnings, self._advise(note)
        state = self._state()
        posterior = self._posterior(state)
        step = with_prediction(step, posterior)
        if step.weakened_to is not None and (flaws := state.of_type("flaws")):
            trials = [Group(**group) for group in flaws[-1]["groups"]]
            step = with_flaw(step, posterior, fit_flaws(flaws[-1]["sizes"], trials))
        return replace(step, warnings=(*torn, *step.warnings))

    def _advise(self, note: bool = True) -> Step:
        """Work out the next step, and note it so that `record` knows what was asked."""
        if self.done:
            raise InputError("The campaign is done. Read its estimate, or extend it.")
        state = self._state()
        step = next_step(state, self._posterior(state))
        noted = {name: getattr(step, name) for name in ADVICE_FIELDS}
        last, since = state.advice
        if note and (last is None or remainder(last, since) != Step(**noted)):
            self._append({"type": "advice", **noted})
        return step

    def _pending(self, state: State) -> Step:
        """Return the step from which a result takes what it does not state."""
        last, since = state.advice
        if last is None:
            last = next_step(State(state.settings), self._history.posterior([]))
        return remainder(last, since) or last

    def record(
        self,
        failures: int,
        *,
        specimens: int | None = None,
        stress: float | None = None,
        weakened_to: Cut = Default.AS_RECOMMENDED,
        specimen_id: str = "",
        note: str = "",
        close_stage: bool = False,
        again: bool = False,
    ) -> Group:
        """Add a result and return it as stored.

        `specimens`, `stress` and `weakened_to` default to the last recommendation; None for
        `weakened_to` means ordinary specimens. `close_stage` ends a stage that is short of
        specimens. `again` accepts a `specimen_id` that is already recorded.
        """
        with self._journal.locked():
            state = self._state()
            group = result_of(self._pending(state), failures, specimens, stress, weakened_to)
            if specimen_id or note:
                group = replace(group, specimen_id=specimen_id, note=note)
            self._add(state, [group], again, {"closes_stage": True} if close_stage else {})
        return group

    def record_table(
        self,
        groups: Sequence[Group],
        source: str = "",
        *,
        again: bool = False,
        only_new: bool = False,
    ) -> list[Group]:
        """Add many results as one entry, and return those added.

        Rows that repeat an earlier import are refused, unless `only_new` leaves them out or
        `again` says that they are further tests.
        """
        if not groups:
            raise InputError("There is no result to record.")
        with self._journal.locked():
            state = self._state()
            lines, new = ([], list(groups)) if again else state.already_imported(groups)
            if lines and not (only_new and new):
                hint = f"--only-new adds just the {len(new)} other rows; " if new else ""
                raise InputError(
                    f"{source or 'This table'} repeats results already imported (entry "
                    f"{lines[0]}). {hint}--again adds every row as a further test."
                )
            self._add(state, new, again, {"source": str(source)})
        return new

    def _add(self, state: State, groups: list[Group], again: bool, extra: Entry) -> None:
        names = {group.specimen_id for group in groups} - {""}
        if names and not again:
            for earlier in state.progress.groups:
                if earlier.specimen_id in names:
                    raise InputError(
                        f"Specimen {earlier.specimen_id!r} is already recorded. "
                        "Use --again if this is another test."
                    )
        self._journal.append({"type": "results", "groups": list(map(stored, groups)), **extra})

    def undo(self) -> dict[str, Any]:
        """Take back the last entry and return it. The undo is itself an entry."""
        with self._journal.locked():
            entries = [entry for entry in self._state().standing if entry["type"] != "advice"]
            if not entries:
                raise InputError("There is nothing to undo.")
            self._journal.append({"type": "undo", "undoes": entries[-1]["line"]})
        return dict(entries[-1])

    def extend(self, stages: int = 1) -> None:
        """Add stages. In splitting, each repeats the rung that then sharpens the answer most."""
        most = MOST_STAGES - self._state().total_stages
        self._append({"type": "extend", "stages": whole("stages", stages, 1, most)})

    def finish_at(self, precision: float | None) -> None:
        """Set the precision at which to finish early. None runs every stage."""
        precision = None if precision is None else between("precision", precision, 0, 1)
        self._append({"type": "precision", "precision": precision})

    def calibrate_flaws(self, sizes: Sequence[float], groups: Sequence[Group]) -> None:
        """Store trials on flawed specimens, so that each step also gives a flaw size."""
        check_calibration(sizes, groups)
        sizes = [float(size) for size in sizes]
        self._append({"type": "flaws", "sizes": sizes, "groups": list(map(stored, groups))})

    @property
    def analysis(self) -> Analysis:
        """The results so far with their model: checks, each stage's draws and PyMC model."""
        stages, warnings = self._state().progress.stages, self.file_warnings
        if self.settings.design == "direct":
            warnings.append(_DIRECT_WARNING)
        return Analysis(self._history, stages, self.settings.unit, warnings)

    def estimate(self, level: float = 0.9, confidence: float = 0.95) -> Estimate:
        """Return the allowable stress, its interval at `level` and its bound at `confidence`."""
        return self.analysis.estimate(level, confidence)

    @property
    def idata(self) -> Any:
        """The posterior after all results, in the form that the installed ArviZ takes."""
        return self.analysis.idata
