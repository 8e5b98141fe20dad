"""Simulation studies of the methods, and the planner built on them."""

from bayes_split.studies.figure import study_figure
from bayes_split.studies.lab import Lab
from bayes_split.studies.labs import Correlated, Flawed, MeasuredParts
from bayes_split.studies.methods import Method
from bayes_split.studies.planning import plan
from bayes_split.studies.runner import run_study
from bayes_split.studies.scores import score_rows
from bayes_split.studies.study import Study, grid
from bayes_split.studies.study_file import load_study
from bayes_split.studies.truths import Measured, Mixed, Reciprocal, Truth

__all__ = [
    "Correlated",
    "Flawed",
    "Lab",
    "Measured",
    "MeasuredParts",
    "Method",
    "Mixed",
    "Reciprocal",
    "Study",
    "Truth",
    "grid",
    "load_study",
    "plan",
    "run_study",
    "score_rows",
    "study_figure",
]
