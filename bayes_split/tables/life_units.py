"""The unit in which a table counts lives."""

import re

from bayes_split.tables.vocabulary import fold, read_heading, tokens_of, words

#: An ultrasonic rig takes two months over this many cycles.
MOST_CYCLES = 1e11

#: 10^6, 1e6 or 10⁶, which folds to 106; or 1000.
_MULTIPLE = (
    r"(?:(?:10 ?(?:\^|\*\*) ?|1?e\+?0?)([3-9])(?!\d)|10([3-9])(?!\d)|1[, ]?000(?![\d, ]*\d))"
)
#: A multiple with a sign before it, as in x10^6, but not that of 2x10^6 or of max 10^6.
_TIMES = re.compile(rf"(?<![\d.])(?<!\d )(?<!ma)(?<!appro)[x×*/] ?{_MULTIPLE}")
_BARE = re.compile(rf"(?<![\w.,]){_MULTIPLE}")
_MILLIONS = re.compile(r"mega|million|mio|(?<![a-z])mcycle")
_THOUSANDS = re.compile(r"kilo|thousand|tsd|tausend|millier|(?<![a-z])kc|^k$")
_LINKS = words("in of en de to n x unit units failure fracture fatigue number")


def _factor(clause: str) -> float:
    """Return the multiple that is this clause's unit. One that is a test's length is none."""
    number = _TIMES.search(clause) or _BARE.search(clause)
    if number:
        others = set(tokens_of(clause.replace(number[0], " "))) - _LINKS
        alone = all(read_heading(word).role == "cycles" for word in others)
        is_unit = number.re is _TIMES or (
            alone and not re.search(r"[<>≤≥=x×*]", clause.replace("**", ""))
        )
        return 10.0 ** int(number[1] or number[2] or 3) if is_unit else 1.0
    if re.search(r"\d|\b(one|two|five|ten|a)\b", clause):  # as in "stop at 2 million"
        return 1.0
    if _MILLIONS.search(clause):
        return 1e6
    return 1e3 if _THOUSANDS.search(clause) else 1.0


def life_factor(heading: str) -> float:
    """Return the single cycles in one unit of the lives under this heading."""
    clauses = re.split(r"[()\[\];]|,(?!\d)", fold(heading).replace("_", " "))
    return next((factor for text in clauses if (factor := _factor(text.strip())) > 1), 1.0)
