"""Model files: a family, priors and a design in TOML."""

import tomllib
from pathlib import Path
from typing import Any

from bayes_split.errors import InputError, one_of

_KEYS = {
    "model": ("family", "alpha", "scatter", "cut_error", "flaw_bias", "flaw_error", "falling"),
    "design": ("design", "specimens", "stages", "textbook", "group_size", "precision"),
    "test": ("step", "low", "high", "sigma", "search"),
    "rig": ("first_stress", "unit", "resolution", "min_stress", "max_stress", "levels"),
}


def read_toml(path: str | Path) -> dict[str, Any]:
    """Return a TOML file's contents."""
    try:
        return tomllib.loads(Path(path).read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"Could not read {path}: {error.strerror}.") from error
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML in UTF-8: {error}.") from error


def read_model(path: str | Path) -> dict[str, Any]:
    """Return the settings in a model file, as keyword arguments for `Campaign`."""
    settings: dict[str, Any] = {}
    for section, table in read_toml(path).items():
        one_of(f"section of {path}:", section, [*_KEYS, "priors"])
        if not isinstance(table, dict):
            raise InputError(f"{path}: {section} must be a section, written [{section}].")
        if section == "priors":
            settings["priors"] = table
            continue
        for key, value in table.items():
            settings[one_of(f"key in [{section}] of {path}:", key, _KEYS[section])] = value
    return settings
