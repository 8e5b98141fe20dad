"""Model files: a family, priors and a design in TOML."""

from pathlib import Path
from typing import Any

from bayes_split.core.errors import InputError, one_of
from bayes_split.core.files import read_toml
from bayes_split.core.question import LASTING

_KEYS = {
    "model": (*LASTING, "family", "scatter", "material", "cut_error", "flaw_bias", "flaw_error"),
    "design": ("design", "specimens", "stages", "textbook", "group_size", "precision", "measured"),
    "test": ("step", "low", "high", "sigma", "search"),
    "rig": ("first_stress", "unit", "resolution", "min_stress", "max_stress", "levels"),
}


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
