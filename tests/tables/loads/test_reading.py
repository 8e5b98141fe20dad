"""Blocks and histories of service loads."""

import numpy as np
import pandas
import pytest

from bayes_split import InputError
from bayes_split.tables.loads import read_loads
from bayes_split.tables.vocabulary import measure


def cycles_in(loads):
    means = [None] * len(loads.count) if loads.mean is None else loads.mean
    counts = {}
    for amplitude, mean, count in zip(loads.amplitude, means, loads.count):
        counts[2 * amplitude, mean] = counts.get((2 * amplitude, mean), 0) + count
    return counts


@pytest.mark.parametrize(
    ("text", "mean"),
    [
        ("range,count\n100,5\n40,2000\n", None),
        ("n;Stress amplitude [MPa]\n5;50\n2000;20\n", None),
        ("Block,Δσ (MPa),kilocycles\n1,100,0.005\n2,40,2\n", None),
        ("range,count,cumulative cycles\n100,5,5\n40,2000,2005\n", None),
        ("range,mean stress,cycles\n100,10,5\n40,10,2000\n", 10),
        ("max,min,cycles\n60,-40,5\n30,-10,2000\n", 10),
        ("range,max,count\n100,60,5\n40,30,2000\n", 10),
        ("amplitude,min,count\n50,-40,5\n20,-10,2000\n", 10),
        ("range_over_peak,mean_over_peak,cycles_per_pass\n100,10,5\n40,10,2000\n", 10),
    ],
)
def test_blocks_are_read_in_any_stated_measure(table, text, mean):
    assert cycles_in(read_loads(table(text))) == {(100, mean): 5, (40, mean): 2000}


def test_a_history_is_counted_as_one_that_repeats(table):
    """The example of ASTM E1049 for a repeating history has one cycle each of 3, 4, 7 and 9."""
    points = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
    timed = "time (s),load\n" + "".join(f"{i / 10},{point}\n" for i, point in enumerate(points))
    for history in (points, np.array(points), pandas.Series(points), table(timed)):
        assert cycles_in(read_loads(history)) == {(3, -0.5): 1, (4, 1): 1, (7, 0.5): 1, (9, 0.5): 1}


def test_wisperx_has_its_published_count(shared):
    assert read_loads(shared / "spectra" / "wisperx_sequence.csv").count.sum() == 12_831


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("stress,count\n100,5\n", "factor of two"),
        ("max,count\n100,5\n", "Peaks need a column of minima"),
        ("range\n100\n40\n", "blocks need their counts"),
        ("range,count\n100,5\n40,\n", "row 3: there is no value under 'count'"),
        ("range,count\n100,-5\n", "cannot be -5"),
        ("range,count\n100,0\n", "no block has"),
        ("range,exceedance count\n100,5\n40,2005\n", "running total"),
        ("range (MPa),mean (ksi),count\n100,1,5\n", "Convert one"),
        ("stress,how often\n100,5\n40,2000\n", "neither blocks nor one history"),
        ("load\n1\n5\n\n2\n7\n", "row 4: the history has a gap"),
        ("load\n1\n5\nNaN\n2\n7\n", "row 4: the history has a gap"),
        ("t,load\n0,1\n1,5\n2,\n3,2\n", "row 4: the history has a gap"),
        ("t,load\n" + "".join(f"{t},{t % 3}\n" for t in (*range(9), 30, 31)), "'t' jumps"),
        ("load\n3\n3\n3\n", "never changes"),
    ],
)
def test_what_is_unclear_is_refused_by_its_cause(table, text, words):
    with pytest.raises(InputError, match=words):
        read_loads(table(text))


def test_a_gap_in_an_array_is_refused_and_an_unstated_measure_can_be_given(table):
    with pytest.raises(InputError, match="row 3: the history has a gap"):
        read_loads([1, 5, np.nan, 2, 7])
    path = table("stress,count\n100,5\n")
    assert cycles_in(read_loads(path, loads_are="amplitude")) == {(200, None): 5}


@pytest.mark.parametrize(
    ("heading", "word"),
    [
        ("Stress range (MPa)", "range"),
        ("Δσ", "range"),
        ("peak-to-peak", "range"),
        ("2σa", "range"),
        ("2 x Sa (MPa)", "range"),
        ("amplitude p-p", "range"),
        ("peak-valley", "range"),
        ("half peak-to-peak", None),
        ("Spannungsamplitude", "amplitude"),
        ("σa [MPa]", "amplitude"),
        ("S_max", "peak"),
        ("Δσ/2", None),
        ("half range", None),
        ("max amplitude", None),
        ("stress", None),
    ],
)
def test_a_heading_gives_its_measure_only_if_it_is_plain(heading, word):
    assert measure(heading) == word


def test_a_loggers_row_of_units_is_not_the_header(table):
    loads = read_loads(table("Time,Stress\ns,MPa\n0,10\n1,50\n2,-30\n"))
    assert (loads.unit, cycles_in(loads)) == ("MPa", {(80, 10): 1})
