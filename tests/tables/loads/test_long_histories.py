"""The count against two other libraries, and the quick reader against the reader of cells."""

from collections import Counter

import numpy as np
import pandas
import pytest
import rainflow

from bayes_split import InputError
from bayes_split.tables.loads import counting, read_loads, reading, whole
from bayes_split.tables.loads.counting import count_cycles


def signal(points, seed=0):
    """Rounded, so that it has ties and plateaus."""
    rng = np.random.default_rng(seed)
    return np.round(np.convolve(rng.normal(0, 3, points), [1, 1], "same") + 5)


def from_its_top(history):
    return np.r_[np.roll(history, -history.argmax()), history.max()]


@pytest.mark.parametrize("points", [5, 40, 3000, counting._WORTH_COMPILING])
def test_the_count_is_that_of_rainflow_and_of_pylife(points):
    from pylife.stress import rainflow as pylife

    for seed in range(1 + 3000 // points // 10):
        history = signal(points, seed)
        ours = Counter(zip(*count_cycles(history)))
        theirs = Counter()
        for size, mean, count, *_ in rainflow.extract_cycles(from_its_top(history)):
            theirs[size / 2, mean] += count
        assert ours == theirs
        # Ends beyond the history close every loop, for a detector that would leave a residue.
        recorder = pylife.LoopValueRecorder()
        closed = np.r_[-1e3, from_its_top(history), -1e3]
        pylife.FourPointDetector(recorder=recorder).process(closed)
        starts, ends = np.array(recorder.values_from), np.array(recorder.values_to)
        assert ours == Counter(zip(abs(ends - starts) / 2, (ends + starts) / 2))


HISTORY = signal(1500) + 0.25
FORMS = {
    "plain": ("stress (MPa)\n", lambda i, x: f"{x}"),
    "no header": ("", lambda i, x: f"{x}"),
    "German": ("Zeit;Spannung\ns;MPa\n", lambda i, x: f"{i / 8};{x}".replace(".", ",")),
    "spaces": ("# rig 4\ntime load\n", lambda i, x: f"  {i / 8:8.3f}  {x:8.2e}"),
    "stamps": ("time,load,\r\n", lambda i, x: f"2024-05-02T08:{i // 60:02}:{i % 60:02},{x},\r"),
    "clock": ("time\tload\n", lambda i, x: f"2.5.2024 8:{i // 60:02}:{i % 60:02}\t{x}"),
}


def lines_of(form):
    head, row = FORMS[form]
    return [head, *(row(i, x) + "\n" for i, x in enumerate(HISTORY))]


@pytest.mark.parametrize("form", FORMS)
def test_a_long_file_gives_what_its_array_does_without_the_reader_of_cells(
    table, form, monkeypatch
):
    monkeypatch.setattr(reading, "read_source", None)
    loads = read_loads(table("".join(lines_of(form)) + "\n"))
    assert loads.points == len(HISTORY)
    assert loads.amplitude == pytest.approx(count_cycles(HISTORY)[0], abs=0.051)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("fault", ["\n", "NaN\n", "overload\n"])
def test_a_fault_far_down_a_long_file_is_refused_by_its_row(table, form, fault):
    lines = lines_of(form)
    lines[1200] = fault
    row = 1200 + lines[0].count("\n")
    with pytest.raises(InputError, match=rf"row {row}\b"):
        read_loads(table("".join(lines)))


def test_a_number_split_at_its_comma_far_down_is_not_cut_short(table):
    lines = ["t,load\n", *(f"{i},{x}\n" for i, x in enumerate(HISTORY))]
    lines[900] = "899,1,200.5\n"
    with pytest.raises(InputError, match="split in two"):
        read_loads(table("".join(lines)))


def test_long_arrays_series_and_lists_of_cycles_are_read_whole(table):
    amplitude, mean = count_cycles(HISTORY)
    timed = pandas.Series(HISTORY, pandas.date_range("2024-05-02", periods=1500, freq="ms"))
    for history in (HISTORY, list(HISTORY), timed, timed.to_frame("stress")):
        assert np.array_equal(read_loads(history).amplitude, amplitude)
    with pytest.raises(InputError, match="has a gap"):
        read_loads(timed.drop(timed.index[900:950]))
    cycles = pandas.DataFrame({"amplitude": amplitude, "mean": mean, "count": 0.5})
    cycles = pandas.concat([cycles] * 3)
    for form in (cycles, table(cycles.to_csv(index=False))):
        assert np.array_equal(read_loads(form).mean, np.tile(mean, 3))


def test_more_points_than_the_limit_are_refused(table, monkeypatch):
    monkeypatch.setattr(whole, "MOST_POINTS", 1000)
    for history in (HISTORY, table("".join(lines_of("plain")))):
        with pytest.raises(InputError, match="limit of 1,000 rows"):
            read_loads(history)
