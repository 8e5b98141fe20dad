"""Model files: a family, priors and a design in TOML."""

from pathlib import Path
from typing import Any

from bayes_split.campaign.settings import Settings
from bayes_split.core.errors import InputError, one_of
from bayes_split.core.files import read_toml
from bayes_split.core.options import options_of

_SECTIONS = ("model", "design", "test", "rig", "priors")


def keys_of(section: str) -> list[str]:
    """Return the settings that a section may hold."""
    return [name for name, option in options_of(Settings).items() if option.section == section]


def read_model(path: str | Path) -> dict[str, Any]:
    """Return the settings in a model file, as keyword arguments for `Campaign`.

    Parameters
    ----------
    path : str or Path
        A TOML file, with any of the sections `model`, `design`, `test`, `rig` and `priors`.

    Returns
    -------
    dict

    Examples
    --------
    >>> from pathlib import Path
    >>> from bayes_split.campaign import Campaign, read_model
    >>> _ = Path("model.toml").write_text("model.family = 'weibull'")
    >>> Campaign(380, **read_model("model.toml")).settings.family
    'weibull'
    """
    settings: dict[str, Any] = {}
    for section, table in read_toml(path).items():
        one_of(f"section of {path}:", section, _SECTIONS)
        if not isinstance(table, dict):
            raise InputError(f"{path}: {section} must be a section, written [{section}].")
        if section == "priors":
            settings["priors"] = table
            continue
        for key, value in table.items():
            settings[one_of(f"key in [{section}] of {path}:", key, keys_of(section))] = value
    return settings
