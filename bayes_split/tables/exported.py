"""What a table says about its own analysis: an export carries its settings in a column."""

import json
import re
from typing import Any

from bayes_split.tables.table import Table

HEADING = "bayes_split"
#: What an export says when it has nothing else to say.
DEFAULTS = {"quantity": "stress"}


def stored_settings(table: Table) -> dict[str, Any]:
    """Return an export's settings, or none if the table is not one."""
    if HEADING not in table.names:
        # An export of a table with default settings may have no such column.
        has_brackets = not {"survived_stress", "is_strength"}.isdisjoint(table.names)
        return dict(DEFAULTS) if has_brackets and "weakened_to" in table.names else {}
    texts = set(table.texts(table.use("settings", table.names.index(HEADING)))) - {""}
    if len(texts) > 1:
        raise table.error(
            f"it joins exports with different settings, under {HEADING!r}. Fit them one at a time."
        )
    try:
        return dict(json.loads(texts.pop() if texts else "{}"))
    except (ValueError, TypeError, RecursionError):
        raise table.error(f"the settings under {HEADING!r} are damaged. Export it again.") from None


def cuts_were_flaws(table: Table) -> bool:
    """Whether weakened specimens have a flaw size, in a column or in the note of an old export."""
    if "weakened_to" not in table.used:
        return False
    sizes = [i for i in table.with_role(["flaw"]) if not table.headings[i].guessed]
    cuts = table.numbers_or_nan(table.used["weakened_to"])
    noted = [
        bool(re.search(r"\(flaw size [^)]+\)$", text))
        for text in table.texts(table.used.get("note"))
    ]
    flawed = zip(noted, *(table.numbers_or_nan(i) for i in sizes))
    return any(cut > 0 and any(size > 0 for size in own) for cut, own in zip(cuts, flawed))
