"""A study's scores as a picture."""

from typing import Any

from bayes_split.studies.scores import score_rows


def study_figure(results: Any) -> Any:
    """Return the Matplotlib figure that `bayes-split study` saves, from what `run_study` gave."""
    from bayes_split.reporting import study_plot  # Matplotlib is slow to load

    return study_plot.study_figure(score_rows(results))
