"""Users' tables: text and workbooks, read one way for every command."""

from bayes_split.tables.strengths import read_strengths
from bayes_split.tables.surveys import read_survey
from bayes_split.tables.trials import TrialTable, read_trials

__all__ = ["TrialTable", "read_strengths", "read_survey", "read_trials"]
