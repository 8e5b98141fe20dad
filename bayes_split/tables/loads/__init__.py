"""Service loads: blocks of cycles, or a history whose cycles are counted.

A file is trusted only if each column of numbers has a role or is known to be harmless, and each
word over a column that is used is understood. Anything else is a question or an alarm.
"""

from bayes_split.tables.loads.reading import read_loads
from bayes_split.tables.loads.record import Loads

__all__ = ["Loads", "read_loads"]
