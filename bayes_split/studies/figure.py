"""A study's scores as a picture."""

from typing import Any

from bayes_split.studies.scores import score_rows


def study_figure(results: Any) -> Any:
    """Draw the figure that ``bayes-split study`` saves.

    Parameters
    ----------
    results : xarray.Dataset
        What `run_study` returned.

    Returns
    -------
    matplotlib Figure

    Examples
    --------
    >>> from scipy import stats
    >>> from bayes_split import studies
    >>> truth = studies.Truth("steel", stats.lognorm(0.06, scale=400))
    >>> cases = studies.grid([truth], [studies.Method("staircase")], [30])
    >>> results = studies.run_study(studies.Study(cases, replicates=3), workers=1)
    >>> studies.study_figure(results).savefig("study.png")
    """
    from bayes_split.reporting import study_plot  # Matplotlib is slow to load

    return study_plot.study_figure(score_rows(results))
