"""Loads as loggers, spreadsheets, pandas and pyLife write them. The right cycles are by hand."""

import numpy as np
import pandas
import pytest
from support import codes_in

from bayes_split import InputError
from bayes_split.core.errors import Ambiguity
from bayes_split.tables.loads import read_loads


def blocks(loads):
    """Return the range, mean and count of each block that has cycles."""
    means = [None] * len(loads.count) if loads.mean is None else loads.mean
    return sorted((2 * a, m, n) for a, m, n in zip(loads.amplitude, means, loads.count) if n)


PLAIN = [(40, None, 2000), (100, None, 5)]
WITH_MEANS = [(40, 30, 2000), (100, 10, 5)]


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("range,count (x1000)\n100,0.005\n40,2\n", PLAIN),
        ("range,cycles x100\n100,0.05\n40,20\n", PLAIN),
        ("range,count (M)\n100,0.000005\n40,0.002\n", PLAIN),
        ("range,reversals\n100,10\n40,4000\n", PLAIN),
        ("Range (MPa),Full cycles,Half cycles\n100,4,2\n40,2000,\n", PLAIN),
        ("Range min,Range max,Count\n0,40,2000\n40,100,5\n", PLAIN),
        ("range,count\n0-40,2000\n40 to 100,5\n", PLAIN),
        ('range,count\n"(0, 40]",2000\n"(40, 100]",5\n', PLAIN),
        ("Range,,Count\nfrom,to,\n0,40,2000\n40,100,5\n", PLAIN),
        ("range,,count\n100,,5\n40,,2000\n", PLAIN),
        ("Spectrum 7\n\nrange,count\nMPa,-\n100,5\n40,2000\nTotal,2005\n", PLAIN),
        ("case,range,count\nstorm,100,5\naverage,40,2000\n", PLAIN),
        ("range,average stress,count\n100,10,5\n40,30,2000\n", WITH_MEANS),
        ("Schwingbreite;Mittelwert;Anzahl\n100;10;5\n40;30;2000\n", WITH_MEANS),
        ("sig_a,sig_m,n\n50,10,5\n20,30,2000\n", WITH_MEANS),
        ("range,offset,count\n100,10,5\n40,30,2000\n", WITH_MEANS),
        ("from,to,cycles\n-40,60,5\n50,10,2000\n", WITH_MEANS),
        ("range/mean,10,30\n100,5,\n40,0,2000\n", WITH_MEANS),
        ("mean\\range,40,100,Total\n10,0,5,5\n30,2000,0,2000\nTotal,2000,5,2005\n", WITH_MEANS),
        ("from/to,10,60\n-40,0,5\n50,2000,0\n", WITH_MEANS),
        ('from,to,0\n"(-60, -20]","(40, 80]",5\n"(40, 60]","(0, 20]",2000\n', WITH_MEANS),
        ("range,R,count\n100,-1,5\n40,0,2000\n", [(40, 20, 2000), (100, 0, 5)]),
    ],
)
def test_a_form_is_read_with_no_question_and_no_alarm(table, text, right):
    loads = read_loads(table(text))
    assert (blocks(loads), codes_in(loads.warnings)) == (right, [])


@pytest.mark.parametrize("counts", ["times", "Frequency", "kertaa", "回数"])
@pytest.mark.parametrize("rows", ["100,5\n40,2000\n70,90\n", "40,2000\n70,90\n100,5\n"])
def test_a_histogram_is_never_quietly_a_history(table, counts, rows):
    path = table(f"stress (MPa),{counts}\n{rows}")
    with pytest.raises(Ambiguity) as asked:
        read_loads(path)
    as_ranges = next(one for one in asked.value.choices.values() if one["loads_are"] == "range")
    loads = read_loads(path, **as_ranges)
    assert (blocks(loads), loads.warnings) == (sorted([*PLAIN, (70, None, 90)]), ())
    try:
        assert codes_in(read_loads(path, loads_column="stress (MPa)").warnings) == ["unclear-loads"]
    except Ambiguity as again:
        assert as_ranges in again.choices.values()


@pytest.mark.parametrize("heading", ["duration (min)", "mean temperature", "keskiarvo", "factor"])
def test_a_column_with_no_role_is_an_alarm_until_it_is_given_one(table, heading):
    path = table(f"range,{heading},count\n100,10,5\n40,30,2000\n")
    (alarm,) = read_loads(path).warnings
    assert (alarm.code, repr(heading) in alarm) == ("unread-column", True)
    assert (blocks(aside := read_loads(path, loads_ignore=heading)), aside.warnings) == (PLAIN, ())
    assert blocks(read_loads(path, mean_column=heading)) == WITH_MEANS


def test_a_unit_is_found_anywhere_in_a_heading(table):
    assert read_loads(table("ksi range,count\n10,5\n")).unit == "ksi"


def test_pandas_series_are_read_with_their_index():
    counts = pandas.Series([2000, 5], index=pandas.Index([40, 100], name="range"))
    classes = counts.set_axis(pandas.IntervalIndex.from_breaks([0, 40, 100], name="range"))
    for series in (counts, classes, counts.rename("count"), counts.to_frame("cycles")):
        assert blocks(read_loads(series)) == PLAIN
    for nameless in (counts.rename_axis(None), classes.rename_axis(None)):
        with pytest.raises(InputError):
            read_loads(nameless)
        assert blocks(read_loads(nameless, loads_are="range")) == PLAIN
    matrix = pandas.DataFrame([[0, 2000], [5, 0]], index=[40, 100], columns=[10, 30])
    assert blocks(read_loads(matrix.rename_axis(index="range", columns="mean"))) == WITH_MEANS


def test_pylifes_collectives_and_histograms_are_read_as_pylife_reads_them(tmp_path):
    from pylife.stress import rainflow

    recorder = rainflow.LoopValueRecorder()
    rainflow.FourPointDetector(recorder=recorder).process(
        np.random.default_rng(0).normal(0, 50, 900)
    )
    collective = recorder.collective
    assert read_loads(collective).amplitude == pytest.approx(collective.load_collective.amplitude)
    histogram = recorder.histogram(bins=12)
    histogram.to_csv(tmp_path / "long.csv")
    histogram.unstack().to_csv(tmp_path / "wide.csv")
    own = histogram.load_collective
    damage = np.sum(own.cycles * own.amplitude**3)
    for form in (histogram, histogram.unstack(), tmp_path / "long.csv", tmp_path / "wide.csv"):
        loads = read_loads(form)
        assert (loads.count @ loads.amplitude**3, loads.warnings) == (pytest.approx(damage), ())
    ranges = collective.load_collective.range_histogram(8).to_pandas()
    assert read_loads(ranges).largest_range == pytest.approx(ranges.index.right.max())


POINTS = [20, 120, -30, 80, 0, 60, 10, 90, -10, 40, 5, 70]


def logged(head, row, skip=None):
    return head + "".join(
        row.format(i=i + 40 * (skip is not None and i >= skip), x=x) + "\n"
        for i, x in enumerate(POINTS)
    )


@pytest.mark.parametrize(
    ("head", "row"),
    [
        (
            '"TOA5","Span","CR6"\n"TIMESTAMP","RECORD","Stress(1)"\n"TS","RN","MPa"\n"","","Smp"\n',
            '"2024-05-02 08:00:{i:02}",{i},{x}',
        ),
        ("Zeit;Spannung\ns;MPa\n", "{i},5;{x},0"),
        ("date,time,stress (MPa),\n", "02/05/2024,08:00:{i:02}.250,{x},"),
        ("# rig 4\n# in MPa\nt\tload\n", "{i}\t{x}"),
    ],
)
def test_a_loggers_file_is_read_and_a_jump_in_its_time_is_refused(table, head, row):
    loads = read_loads(table(logged(head, row)))
    assert (blocks(loads), loads.unit) == (blocks(read_loads(POINTS)), "MPa")
    assert codes_in(loads.warnings) == []
    with pytest.raises(InputError, match="has a gap"):
        read_loads(table(logged(head, row, skip=7)))


def test_rows_out_of_order_are_refused(table):
    rows = "".join(f"{t},{POINTS[t]}\n" for t in sorted(range(12), key=POINTS.__getitem__))
    with pytest.raises(InputError):
        read_loads(table("time,stress\n" + rows))


def test_an_empty_row_is_no_gap_where_the_times_run_on(table):
    assert read_loads(table("t,load\n0,1\n1,5\n\n2,2\n3,7\n")).points == 4
    with pytest.raises(InputError, match="row 4: the history has a gap"):
        read_loads(table("t,load\n0,1\n1,5\n\n3,2\n4,7\n"))


BODY = "range,count\n100,5\n40,2000\n"


@pytest.mark.parametrize(
    "text",
    [
        f"Mean stress = 150 MPa\n{BODY}",
        f"Mean stress (MPa),150\n{BODY}",
        f"Stress ratio: 0.5\n{BODY}",
        f"{BODY}\nMittelspannung 150 MPa\n",
        f"Values are amplitudes\n{BODY}",
        f"# counts in 1000 cycles\n{BODY}",
        f"SCF = 2\n{BODY}",
        f"Values x 2\n{BODY}",
        "Multiplier,2\nt,load\n0,1\n1,5\n2,2\n3,7\n",
        "range,count,,counts in thousands\n100,5\n40,2000\n",
        "range (±MPa),count\n100,5\n40,2000\n",
        "Range (0-pk),count\n100,5\n40,2000\n",
        "range;count\n100.5;5\n40.2;2.000\n",
        "range,count,per\n100,5,year\n40,2000,day\n",
        "range,count,unit\n100,5,thousand\n40,2000,thousand\n",
        "range,count,type\n100,5,range\n40,2000,amplitude\n",
        "range,count,again\n100,5,1x\n40,2000,10x\n",
        "case,range,count\nstorm,100,5\n#4 road,40,2000\n",
    ],
)
def test_what_may_change_the_meaning_of_the_numbers_is_an_alarm(table, text):
    assert codes_in(read_loads(table(text)).warnings)


@pytest.mark.parametrize(
    "title", ["Bridge 12, girder 3", "Variable amplitude spectrum", "Plate 100 x 12", "Gain: 1.0"]
)
def test_an_ordinary_title_is_none(table, title):
    assert codes_in(read_loads(table(f"{title}\n{BODY}")).warnings) == []


def test_a_second_column_of_counts_or_ranges_is_never_harmless(table):
    path = table("range,cycles,repeats,range 2\n100,5,1,90\n40,2000,2,30\n70,9,3,20\n")
    loads = read_loads(path, count_column="cycles", loads_column="range")
    assert codes_in(loads.warnings) == ["unread-column"] * 2


@pytest.mark.parametrize("corner", ["Rainflow matrix\nrange/mean", "Mean (cols) / Range (rows)"])
def test_a_matrix_may_have_a_title_and_say_which_axis_is_which(table, corner):
    assert blocks(read_loads(table(f"{corner},10,30\n100,5,0\n40,0,2000\n"))) == WITH_MEANS


@pytest.mark.parametrize("footer", ["End of data\n", "\nMax,170\nMin,-30\n", "Max,170\n"])
@pytest.mark.parametrize("repeats", [1, 1500])
def test_a_loggers_footer_is_no_part_of_its_history(table, footer, repeats):
    times = pandas.date_range("2024-03-01 23:55", periods=12 * repeats, freq="min")
    rows = "".join(f"{t:%d/%m/%Y %H:%M},{x}\n" for t, x in zip(times, POINTS * repeats))
    loads = read_loads(table(f"time,stress\n{rows}{footer}"))
    assert (loads.points, codes_in(loads.warnings)) == (12 * repeats, [])
