"""The stress at which a small share of parts fails, from pass/fail tests."""

__version__ = "0.5.0"

from bayes_split.analysis.compare import compare
from bayes_split.analysis.fit import fit
from bayes_split.analysis.programme import fit_conditions
from bayes_split.campaign import Campaign
from bayes_split.core.errors import InputError
from bayes_split.core.estimate import Estimate
from bayes_split.core.records import Group, Step
from bayes_split.families.exceedance import log_failure_probability
from bayes_split.tables import read_trials

__all__ = [
    "Campaign",
    "Estimate",
    "Group",
    "InputError",
    "Step",
    "compare",
    "fit",
    "fit_conditions",
    "log_failure_probability",
    "read_trials",
]
