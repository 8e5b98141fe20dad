"""A study from a preset's name or a TOML file."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from bayes_split.core.errors import InputError, one_of
from bayes_split.core.files import read_toml
from bayes_split.core.messages import S
from bayes_split.studies.fatigue_labs import LIVES
from bayes_split.studies.labs import Correlated, MeasuredParts
from bayes_split.studies.methods import Method
from bayes_split.studies.presets import LABS, PRESETS
from bayes_split.studies.study import Study, grid
from bayes_split.studies.truths import Measured, Mixed, Reciprocal, Truth
from bayes_split.tables import read_strengths, read_survey


def _within(name: str, folders: Sequence[Path]) -> Path:
    """Return a table's path, if it lies in the study file's folder or one that the user allows."""
    path = folders[0] / name
    if not any(path.resolve().is_relative_to(folder.resolve()) for folder in folders):
        raise InputError(
            f"The table {name} is outside the study file's folder. If you trust the study, allow "
            f"its folder with {S.allow_folder}."
        )
    return path


def _law(entry: dict[str, Any], folders: Sequence[Path]) -> Any:
    """Return the law that an entry describes, taking its keys out of the entry."""
    if "mixture" in entry:
        parts = entry.pop("mixture")
        return Mixed(
            [part.pop("weight") for part in parts], [_law(part, folders) for part in parts]
        )
    if "table" in entry:
        options = {key: entry.pop(key, None) for key in ("column", "where", "sheet", "decimal")}
        form = {key: value for key, value in options.items() if key != "column"}
        path = _within(entry.pop("table"), folders)
        strengths = read_strengths(path, **options).values
        if "reading_column" not in entry:
            return Measured(strengths)
        both = [
            read_survey(path, reading_column=name, id_column="none", **form).readings
            for name in (options["column"] or "strength", entry.pop("reading_column"))
        ]
        strength, reading = np.array(both)[:, ~np.isnan(both[0])]
        return MeasuredParts(strength, reading, entry.pop("weak"))
    if "lab" in entry:
        lab: Any = (labs := LABS | LIVES)[one_of("lab", entry.pop("lab"), labs)]
        return replace(lab, milder=entry.pop("milder")) if "milder" in entry else lab
    name = entry.pop("law")
    if not isinstance(getattr(stats, name, None), stats.rv_continuous):
        raise InputError(f"{name!r} is not a continuous law in scipy.stats.")
    law = getattr(stats, name)(**entry.pop("parameters", {}))
    law = Reciprocal(law) if entry.pop("reciprocal", False) else law
    return Correlated(law, entry.pop("correlation")) if "correlation" in entry else law


def _tried(study: Study) -> Study:
    """Run each method once, so that a misspelt option stops the study before it starts."""
    for case in {case.method.name: case for case in study.cases}.values():
        case.method.check()
        # Any other refusal may be this replicate's bad luck, and the study counts those.
        with contextlib.suppress(InputError):
            case.method.run(study.lab(case, 0))
    return study


def load_study(source: str | Path, allow_folders: Sequence[str | Path] = ()) -> Study:
    """Return the preset of that name, or the study in that TOML file.

    Parameters
    ----------
    source : str or Path
        A preset, such as "paper", or a file.
    allow_folders : list of str or Path
        A file may read tables only in its own folder and in these.

    Returns
    -------
    Study

    Examples
    --------
    >>> from bayes_split.studies import load_study
    >>> load_study("paper").stages
    5
    """
    if source in PRESETS:
        return Study(PRESETS[str(source)]())
    if not Path(source).is_file():
        raise InputError(f"{source} is neither a file nor a preset ({', '.join(PRESETS)}).")
    content = read_toml(source)
    for key in content:
        one_of(
            f"key in {source}:", key, ("truth", "method", "budgets", "replicates", "stages", "seed")
        )
    try:
        truths = []
        for entry in content.pop("truth"):
            law = _law(entry, [Path(source).parent, *map(Path, allow_folders)])
            truths.append(Truth(law=law, **entry))
        methods = [Method(e.pop("name"), e.pop("kind", None), e) for e in content.pop("method")]
        return _tried(Study(grid(truths, methods, content.pop("budgets")), **content))
    except KeyError as error:
        raise InputError(f"{source} lacks the key {error}.") from None
    except (TypeError, AttributeError) as error:
        raise InputError(f"{source} has a wrong key or value: {error}.") from None
