"""Whatever a lab does to a campaign, in any order, no specimen is doubled or lost.

The test keeps the lab's own book, a plain list, and holds the campaign to it after every step.
"""

import contextlib
import random
import tempfile
from collections import Counter
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from bayes_split import Campaign, InputError, fit, read_trials
from bayes_split.analysis.exports import results_csv
from bayes_split.core.specimens import counts

LIFE = 1e7
SURVEY = {f"P{i}": i for i in range(60)}
stresses, picks = st.sampled_from([280.0, 300.0, 320.0]), st.integers(0, 99)


@dataclass
class Row:
    """One test in the lab's book."""

    lot: str
    name: str
    stress: float
    cycles: float
    retest: bool = False
    recorded: bool = True
    void: bool = False
    #: A test that was typed with no id, and is in no sheet.
    aside: bool = False

    @property
    def failed(self):
        return self.cycles < LIFE


def is_possible(rows):
    """Whether each specimen has one first test, then only higher ones after run-outs."""
    for lot, name in {(row.lot, row.name) for row in rows if row.name}:
        own = sorted((r for r in rows if (r.lot, r.name) == (lot, name)), key=lambda r: r.stress)
        if own[0].retest or not all(row.retest for row in own[1:]):
            return False
        if any(a.failed or a.stress == b.stress for a, b in zip(own, own[1:])):  # noqa: RUF007
            return False
    return True


class Lab(RuleBasedStateMachine):
    def __init__(self, kind):
        super().__init__()
        self.kind, self.folder = kind, tempfile.TemporaryDirectory()
        self.survey = {"survey": SURVEY, "weak": "low"} if kind == "screened" else {}
        self.campaign = Campaign(300, life=LIFE, total=20, engine="fast", **self.survey)
        self.campaign.save(Path(self.folder.name, "c"))
        self.rows, self.lost, self.made, self.numbered = [], [], 0, 0
        #: The book before each change.
        self.past = []

    @property
    def standing(self):
        return [row for row in self.rows if row.recorded and not row.void]

    @contextlib.contextmanager
    def change(self):
        """Keep the book as it was. The campaign must refuse just what would make it impossible."""
        before, entries = (
            deepcopy((self.rows, self.lost)),
            len(self.campaign.logbook.journal.entries),
        )
        try:
            yield
        except InputError:
            assert not is_possible(self.standing) or {r.name for r in self.standing} & {*self.lost}
            self.rows, self.lost = before
            assert len(self.campaign.logbook.journal.entries) == entries
        else:
            assert is_possible(self.standing)
            self.past.append(before)

    def life(self, stress, failed):
        self.made += 1
        return float(round(2e5 * (300 / stress) ** 8) + 7 * self.made) if failed else LIFE

    def new_row(self, stress, failed, **more):
        number, self.numbered = self.numbered, self.numbered + 1
        lot, name = {
            "no ids": ("", ""),
            "lots": ("AB"[number % 2], str(number // 2)),
            "screened": ("", f"P{number}"),
        }[self.kind]
        self.rows.append(Row(lot, name, stress, self.life(stress, failed), **more))
        return self.rows[-1]

    def type_in(self, row):
        told = {"stress": row.stress, "cycles": row.cycles, "retest": row.retest, "lot": row.lot}
        self.campaign.record(int(row.failed), specimens=1, specimen_id=row.name, **told)
        self.lost = [part for part in self.lost if part != row.name]

    def label(self, row):
        results = self.campaign.logbook.state().results
        values = row.lot, row.name, row.stress, row.cycles, row.void
        return next(
            one.label
            for one in results
            if (one.group.lot, one.specimen_id, one.group.stress, one.group.cycles, one.void)
            == values
        )

    @rule(stress=stresses, failed=st.booleans())
    def record(self, stress, failed):
        with self.change():
            self.type_in(self.new_row(stress, failed))

    @rule(stress=stresses, failed=st.booleans())
    def write_in_the_sheet_only(self, stress, failed):
        self.new_row(stress, failed, recorded=False)

    @precondition(lambda self: self.kind == "lots")
    @rule(stress=stresses, failed=st.booleans())
    def type_a_test_with_no_id(self, stress, failed):
        """A run-out just like a row's could be that row, so it has a stress of its own."""
        with self.change():
            stress += 0 if failed else 0.1
            self.rows.append(Row("", "", stress, self.life(stress, failed), aside=True))
            self.type_in(self.rows[-1])

    @property
    def in_the_sheet(self):
        return [row for row in self.rows if not row.aside]

    def run_outs(self):
        last = {(row.lot, row.name): row for row in sorted(self.rows, key=lambda r: r.stress)}
        return [
            row for row in last.values() if row.name and row in self.standing and not row.failed
        ]

    @precondition(lambda self: self.run_outs())
    @rule(pick=picks, failed=st.booleans(), by_hand=st.booleans())
    def retest(self, pick, failed, by_hand):
        first = self.run_outs()[pick % len(self.run_outs())]
        stress = first.stress + 50
        row = Row(first.lot, first.name, stress, self.life(stress, failed), True, by_hand)
        if by_hand:
            with self.change():
                self.rows.append(row)
                self.type_in(row)
        else:
            self.rows.append(row)
            self.import_sheet(pick, None)

    @precondition(lambda self: self.kind == "screened")
    @rule(ahead=st.integers(-1, 2))
    def lose(self, ahead):
        part = f"P{max(self.numbered + ahead, 0)}"
        if part not in self.lost:
            with self.change():
                self.lost.append(part)
                self.campaign.lose(part, note="mislaid")

    @precondition(lambda self: self.in_the_sheet)
    @rule(order=picks, mended=st.none() | picks)
    def import_sheet(self, order, mended):
        """The sheet has every test in the book. One of them may have had its cycles mended."""
        failures = [row for row in self.standing if row.failed and not row.aside]
        results = self.campaign.logbook.state().results
        typed = [result.group.cycles for result in results if "source" not in result.entry]
        if self.kind == "no ids" and len(typed) < 3:  # nothing shows that the sheet has those
            failures = [row for row in failures if row.cycles not in typed]
        # Without ids, a new row can pass for the correction: the lab would be asked, and say no.
        can_tell = self.kind != "no ids" or (
            len(self.standing) > 2 and all(r.recorded for r in self.rows)
        )
        mend = mended is not None and failures and can_tell
        if not mend and all(row.recorded for row in self.rows):
            with pytest.raises(InputError, match="no new row"):
                self.campaign.record_table(self.sheet(order), "book.csv", only_new=True)
            return
        with self.change():
            if mend:
                row = failures[mended % len(failures)]
                row.cycles = self.life(row.stress, True)
            self.lost = [p for p in self.lost if all(r.recorded or r.name != p for r in self.rows)]
            for row in self.rows:
                row.recorded = True
            self.campaign.record_table(self.sheet(order), "book.csv", changed="correct")

    def sheet(self, order):
        rows = random.Random(order).sample(self.in_the_sheet, len(self.in_the_sheet))
        lines = (f"{r.lot},{r.name},{r.stress},{r.cycles:.0f},{int(r.failed)}\n" for r in rows)
        path = Path(self.folder.name, "book.csv")
        path.write_text("lot,id,stress,cycles,failed\n" + "".join(lines))
        return read_trials(path, lives=True)

    @precondition(lambda self: self.standing)
    @rule(pick=picks, flip=st.booleans())
    def correct(self, pick, flip):
        row = self.standing[pick % len(self.standing)]
        label = self.label(row)
        with self.change():
            if flip:
                row.cycles = self.life(row.stress, not row.failed)
                row.stress += 0.1 if row.aside else 0
            else:
                row.stress += 0.5
            changes = {"stress": row.stress, "cycles": row.cycles, "failures": int(row.failed)}
            self.campaign.correct(entry=label, reason="misread", **changes)

    @precondition(lambda self: any(row.recorded for row in self.rows))
    @rule(pick=picks)
    def void_or_restore(self, pick):
        recorded = [row for row in self.rows if row.recorded]
        row = recorded[pick % len(recorded)]
        label = self.label(row)
        with self.change():
            row.void = not row.void
            self.campaign.correct(entry=label, reason="grip", void=row.void)

    @precondition(lambda self: self.past)
    @rule()
    def undo(self):
        self.rows, self.lost = self.past.pop()
        self.rows = [row for row in self.rows if row.recorded]
        self.campaign.undo()

    @invariant()
    def holds_just_what_the_book_does(self):
        groups, state = self.campaign.groups, self.campaign.logbook.state()
        assert Counter((g.lot, g.specimen_id, g.stress, g.cycles, g.failures) for g in groups) == (
            Counter((r.lot, r.name, r.stress, r.cycles, int(r.failed)) for r in self.standing)
        )
        specimens = sum(not row.retest for row in self.standing)
        assert counts(groups) == (specimens, sum(row.failed for row in self.standing))
        assert sum(result.specimens_used for result in state.results) == specimens
        assert sorted(state.lost) == sorted(self.lost)

    def teardown(self):
        with self.folder:
            if len(self.standing) > 3:
                reopened = Campaign.open(Path(self.folder.name, "c"))
                (path := Path(self.folder.name, "out.csv")).write_bytes(
                    results_csv(reopened.analysis)
                )
                again = fit(path, engine="fast", **self.survey)
                assert again.groups == self.campaign.groups
                assert again.fitted.posterior.bound() == reopened.analysis.fitted.posterior.bound()


@pytest.mark.parametrize("kind", ["no ids", "lots", "screened"])
@pytest.mark.parametrize("examples", [12, pytest.param(300, marks=pytest.mark.slow)])
def test_no_specimen_is_doubled_or_lost(kind, examples):
    runs = settings(
        max_examples=examples,
        stateful_step_count=30,
        phases=[Phase.generate],
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(lambda: Lab(kind), settings=runs)
