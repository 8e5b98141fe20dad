"""What is read from a file of loads, and what the user may say about it."""

from dataclasses import dataclass

from bayes_split.core.arrays import Array
from bayes_split.core.measures import AMPLITUDE, RANGE

HISTORY, ENDS = "history", "ends"
READINGS = (RANGE, AMPLITUDE, ENDS, HISTORY)
MOST_POINTS = 20_000_000


@dataclass(frozen=True, kw_only=True)
class Chosen:
    """The options of `tables.options.LOADS` that say which column is which."""

    loads_are: str | None = None
    loads_column: str | None = None
    count_column: str | None = None
    mean_column: str | None = None
    loads_ignore: str | None = None


@dataclass(frozen=True, kw_only=True)
class Loads:
    """The cycles in one pass. Without means, they are taken to be like the tests'."""

    amplitude: Array
    count: Array
    mean: Array | None
    unit: str
    #: The points of a history. Blocks have none.
    points: int | None = None
    #: Whether the means follow from a stress ratio.
    is_by_ratio: bool = False
    #: All else that the file says, which may tell at what condition the loads act.
    remarks: tuple[str, ...] = ()
    #: The choices that were made in reading, as sentences for the answer.
    taken_as: tuple[str, ...] = ()
    summary: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def are_cycles(self) -> Array:
        """Which blocks have both a count and an amplitude."""
        return (self.count > 0) & (self.amplitude > 0)

    @property
    def largest_range(self) -> float:
        return 2 * float(self.amplitude.max(where=self.count > 0, initial=0))

    @property
    def largest_peak(self) -> float | None:
        """The load that is furthest from zero, in tension or compression."""
        if self.mean is None:
            return None
        furthest = ((abs(self.mean) + self.amplitude) * (self.count > 0)).argmax()
        mean, amplitude = self.mean[furthest], self.amplitude[furthest]
        return float(mean + amplitude if mean >= 0 else mean - amplitude)

    @property
    def size_text(self) -> str:
        """Such as "4 blocks, with 21,110 cycles"."""
        rows = f"{len(self.count):,} block{'s' * (len(self.count) > 1)}"
        if self.points is not None:
            rows = f"a history of {self.points:,} points"
        cycles = self.count.sum()
        return f"{rows}, with {cycles:,.12g} cycle{'s' * bool(cycles != 1)}"
