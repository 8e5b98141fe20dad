import contextlib
import json
import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import COMMAND, ROOT

from bayes_split import Campaign, Group, InputError
from bayes_split.campaign import journal

FIXTURE = ROOT / "tests" / "fixtures" / "format-1.jsonl"
groups = st.builds(
    lambda stress, n, k, note: Group(stress, n, min(n, k), note=note),
    st.floats(1e-3, 1e9),
    st.integers(1, 60),
    st.integers(0, 60),
    st.text(max_size=20),
)


@pytest.fixture
def path(tmp_path):
    campaign = Campaign(380, engine="fast")
    campaign.save(tmp_path / "c.jsonl")
    for failures in (1, 2, 3):
        campaign.record(failures, specimens=4, note="µ")
    return tmp_path / "c.jsonl"


def notes(path):
    return [group.note for group in Campaign.open(path).groups]


def test_format_1_opens_whole(tmp_path):
    campaign = Campaign.open(shutil.copy(FIXTURE, tmp_path))
    assert campaign.groups == [
        Group(380, 3, 1, specimen_id="A-1", note="Éprouvette rayée"),
        Group(385, 9, 2),
        Group(360, 2, 0, 384),
        Group(370, 4, 1, 384),
    ]
    settings, state = campaign.settings, campaign.logbook.state()
    assert (settings.specimens, settings.unit, settings.resolution, settings.seed) == (
        14,
        "MPa",
        0.5,
        7,
    )
    assert settings.priors == {"theta": {"a": 3.0}}
    assert (state.total_stages, state.precision, len(state.progress.stages)) == (7, 0.02, 2)
    assert campaign.recommend().flaw_size > 0


def test_format_1_with_a_flaw_curve_rests_on_its_ordinary_specimens(tmp_path):
    estimate = Campaign.open(shutil.copy(FIXTURE, tmp_path), engine="fast").estimate()
    assert "ordinary specimens alone" in estimate.assumes
    assert any("`survey`" in warning for warning in estimate.warnings)


def test_format_2_opens_whole(tmp_path):
    campaign = Campaign.open(shutil.copy(FIXTURE.with_name("format-2.jsonl"), tmp_path))
    assert campaign.groups == [
        Group(380, 1, 1, specimen_id="1.10", note="rayée", reading=1.0),
        Group(380, 1, 0, specimen_id="1.7", note="rayée", reading=3.0),
        Group(360, 1, 0, specimen_id="unread"),
    ]
    survey = campaign.settings.survey
    assert (len(survey.ids), len(survey), survey.weak) == (21, 20, "low")
    assert (campaign.logbook.state().lost, campaign.settings.levels) == (
        ["1.1"],
        (340, 360, 380, 400),
    )
    assert {"1.1", "1.10", "1.7", "unread"}.isdisjoint(campaign.recommend().parts)


def test_a_campaign_with_no_new_setting_stays_in_format_1(path):
    assert json.loads(path.read_text("utf-8").splitlines()[0])["format"] == 1


@given(st.lists(st.one_of(groups, st.none()), max_size=8))
def test_any_sequence_of_records_and_undos_is_replayed_and_only_appended(actions):
    with tempfile.TemporaryDirectory() as folder:
        file, expected = Path(folder, "c"), []
        Campaign(380).save(file)
        for group in actions:
            before = file.read_bytes()
            if group is not None:
                Campaign.open(file).record(
                    group.failures, specimens=group.specimens, stress=group.stress, note=group.note
                )
                expected.append(group)
            elif expected:
                Campaign.open(file).undo()
                expected.pop()
            assert file.read_bytes().startswith(before)
        assert Campaign.open(file).groups == expected


def test_a_last_line_torn_anywhere_is_reported_and_recovered(path):
    whole = path.read_bytes()
    start = whole.rindex(b"\n", 0, -1) + 1
    for end in range(start + 1, len(whole) - 1):
        path.write_bytes(whole[:end])
        campaign = Campaign.open(path)
        assert len(campaign.groups) == 2
        assert "line 4 is torn" in campaign.file_warnings[0]
    campaign.record(0, specimens=1, note="new")
    assert notes(path) == ["µ", "µ", "new"]
    assert not Campaign.open(path).file_warnings
    assert Path(f"{path}.torn").read_bytes() == whole[start:-2] + b"\n"


@pytest.mark.parametrize(
    "change", [lambda b: b[:-1], lambda b: b"\xef\xbb\xbf" + b.replace(b"\n", b"\r\n") + b"\r\n"]
)
def test_what_editors_do_to_line_ends_loses_nothing(path, change):
    path.write_bytes(change(path.read_bytes()))
    Campaign.open(path).record(0, specimens=1, note="new")
    assert notes(path) == ["µ", "µ", "µ", "new"]


@given(st.integers(60, 800), st.integers(1, 255))
def test_a_damaged_byte_is_refused_or_harmless(position, flip):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(shutil.copy(FIXTURE, folder))
        expected, content = Campaign.open(file).groups, bytearray(file.read_bytes())
        content[position] ^= flip
        file.write_bytes(content)
        try:
            assert Campaign.open(file).groups == expected
        except InputError as error:
            assert "line " in str(error)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text.replace('"failures": 2', '"failures": 0'), "line 3 is damaged"),
        (lambda text: text.replace('"failures": 3', '"failures": 0'), "line 4 is damaged"),
        (lambda text: text.replace(text.splitlines()[1] + "\n", ""), "line 2 is missing"),
        (lambda text: text.replace('"format": 1', '"format": 6'), "line 1: format 6 is newer"),
        (lambda text: "stress,failed\n", "line 1: not the start"),
    ],
)
def test_damage_is_refused_with_its_line_and_left_alone(path, cli, change, message):
    path.write_text(damaged := change(path.read_text("utf-8")), "utf-8")
    assert message in cli("record", path, "--failures", 0, status=2).err
    assert path.read_text("utf-8") == damaged


def test_an_entry_is_synced_before_record_returns(path, monkeypatch):
    synced, sync = [], os.fsync
    monkeypatch.setattr(
        os, "fsync", lambda file: (synced.append(os.fstat(file).st_size), sync(file))
    )
    Campaign.open(path).record(0, specimens=1)
    assert synced == [path.stat().st_size]


def test_a_full_disk_gives_an_error_and_an_intact_file(path):
    before = path.read_bytes()

    def leave_room_for_half_an_entry():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + 50,) * 2)

    command = [*COMMAND, "record", path, "--failures", "1"]
    done = subprocess.run(
        command, preexec_fn=leave_room_for_half_an_entry, capture_output=True, text=True
    )
    assert done.returncode == 2
    assert "Nothing was recorded" in done.stderr
    assert path.read_bytes() == before


@pytest.mark.slow
@pytest.mark.guard
def test_twenty_writers_at_once_all_land(path):
    command = [*COMMAND, "record", path, "--failures", "0", "--specimens", "1", "--note"]
    writers = [subprocess.Popen([*command, str(i)], stdout=subprocess.DEVNULL) for i in range(20)]
    assert [writer.wait() for writer in writers] == [0] * 20
    assert sorted(notes(path)[3:]) == sorted(map(str, range(20)))


#: Forks a writer for each line of input, so that kills fall on recording and not on start-up.
WRITERS = """
import itertools, os, sys
from bayes_split import Campaign
from bayes_split.app.cli import main
for name in sys.stdin:
    if os.fork():
        os.wait()
        print("\\nended", flush=True)
        continue
    print(os.getpid(), flush=True)
    for i in itertools.count():
        note = f"{name.strip()}-{i}"
        try:
            if int(name) % 2:  # the same write without the parsing, so more kills fall inside it
                Campaign.open(sys.argv[1]).record(0, specimens=1, note=note)
                sys.exit(0)
            main(["record", sys.argv[1], "--failures", "0", "--specimens", "1", "--note", note])
        except SystemExit as stop:
            print("\\nfailed" if stop.code else f"\\nacknowledged {note}", flush=True)
"""


@pytest.mark.parametrize(
    "kills",
    [
        pytest.param(20, marks=[pytest.mark.slow, pytest.mark.guard]),
        pytest.param(200, marks=pytest.mark.slow),
    ],
)
def test_kills_lose_no_acknowledged_entry(path, kills):
    rng, acknowledged = random.Random(0), []
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        [sys.executable, "-c", WRITERS, path], text=True, bufsize=1, **pipes
    ) as parent:
        for kill in range(kills):
            print(kill, file=parent.stdin)
            writer = int(parent.stdout.readline())
            if kill % 2:  # half the kills wait until a write has begun
                size, deadline = path.stat().st_size, time.monotonic() + 20
                while path.stat().st_size == size and time.monotonic() < deadline:
                    time.sleep(0.0002)
            time.sleep(rng.uniform(0, 0.02 if kill % 2 else 0.2))
            os.kill(writer, signal.SIGKILL)
            for line in iter(parent.stdout.readline, "ended\n"):
                assert line not in ("failed\n", "")
                acknowledged += line.split()[1:] if line.startswith("acknowledged") else []
            assert set(acknowledged) <= set(notes(path))
    print(len(acknowledged), "acknowledged of", len(notes(path)))
    assert acknowledged


def test_every_line_is_plain_json(path):
    assert [json.loads(line)["line"] for line in path.read_text("utf-8").splitlines()] == [
        1,
        2,
        3,
        4,
    ]


@pytest.fixture
def no_locks(monkeypatch):
    monkeypatch.setattr(journal, "held", lambda path: contextlib.nullcontext())


@pytest.mark.parametrize("torn", [b"", b'{"line": 5, "ty'])
@pytest.mark.parametrize("rival", ["theirs", "ours"])
def test_a_writer_that_is_overtaken_cuts_nothing_and_still_lands(
    path, no_locks, monkeypatch, torn, rival
):
    path.write_bytes(path.read_bytes() + torn)
    ours, append = Campaign.open(path), journal.FileJournal.append

    def after_the_rival(self, entry):
        monkeypatch.setattr(journal.FileJournal, "append", append)
        Campaign.open(path).record(0, specimens=1, note=rival)
        append(self, entry)

    monkeypatch.setattr(journal.FileJournal, "append", after_the_rival)
    ours.record(0, specimens=1, note="ours")
    assert (notes(path)[3:], Campaign.open(path).file_warnings) == ([rival, "ours"], [])


def test_writers_whose_locks_do_not_meet_lose_no_acknowledged_entry(path, no_locks):
    def write(name):
        saved = []
        for number in range(25):
            with contextlib.suppress(journal.Overtaken):
                saved.append(
                    Campaign.open(path).record(0, specimens=1, note=f"{name}{number}").note
                )
        return saved

    with ThreadPoolExecutor(4) as pool:
        acknowledged = [note for saved in pool.map(write, "abcd") for note in saved]
    assert sorted(notes(path)[3:]) == sorted(acknowledged)
    assert len(acknowledged) > 90


def test_a_second_line_with_one_number_is_left_out_with_a_warning(path):
    path.write_bytes(path.read_bytes() + path.read_bytes().splitlines(keepends=True)[-1])
    assert (len(notes(path)), "written twice" in Campaign.open(path).file_warnings[0]) == (3, True)
