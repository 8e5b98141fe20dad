"""The unit in which a table counts lives."""

import re

from bayes_split.tables.vocabulary import fold, read_heading, tokens_of, words

#: An ultrasonic rig takes two months over this many cycles.
MOST_CYCLES = 1e11

#: 10^6, 1e6 or 10⁶, which folds to 106; or 1000.
_MULTIPLE = (
    r"(?:(?:10 ?(?:\^|\*\*) ?|1?e\+?0?)(?P<power>[2-9])(?!\d)|10(?P<raised>[2-9])(?!\d)"
    r"|(?P<digits>{})(?![\d, .']*\d|[\^*]| ?[-−e]\W?\d))"
)
#: A multiple with a sign before it, as in x10^6, but not that of 2x10^6 or of max 10^6.
_TIMES = re.compile(
    r"(?<![\d.])(?<!\d )(?<!ma)(?<!appro)[x×*/] ?"
    + _MULTIPLE.format("10{1,9}|10{0,2}(?:[, .']000){1,3}")
)
_BARE = re.compile(r"(?<![\w.,])" + _MULTIPLE.format("1[, ]?000(?:'?s)?|100'?s|['’]?000'?s?"))
_IN_WORDS = {
    1e9: re.compile(r"billion|milliard|giga"),
    1e6: re.compile(r"mega|million|millones|milioni|mio|(?<![a-z])m ?cycle|^m$"),
    1e3: re.compile(r"kilo|thousand|tsd|tausend|millier|migliaia|(?<![a-z])k ?c|^k$"),
    1e2: re.compile(r"hundred|hundert|centaine"),
}
_LINKS = words("in of en de to n x unit units failure fracture fatigue number")


def _size(number: re.Match[str]) -> float:
    if number["digits"]:
        return 10.0 ** number["digits"].count("0")
    return 10.0 ** int(number["power"] or number["raised"])


def _multiple(clause: str) -> tuple[float, str] | None:
    """Return the multiple that is this clause's unit, and its text. A test's length is none."""
    if number := _TIMES.search(clause) or _BARE.search(clause):
        others = set(tokens_of(clause.replace(number[0], " "))) - _LINKS
        alone = all(read_heading(word).role in ("cycles", "count") for word in others)
        is_unit = number.re is _TIMES or (
            alone and not re.search(r"[<>≤≥=x×*]", clause.replace("**", ""))
        )
        return (_size(number), number[0]) if is_unit else None
    if re.search(r"\d|\b(one|two|five|ten|tens|a)\b", clause):  # as in "stop at 2 million"
        return None
    found = [
        (factor, word[0])
        for factor, pattern in _IN_WORDS.items()
        if (word := re.search(rf"[a-z]*(?:{pattern.pattern})[a-z]*", clause))
    ]
    return found[0] if found else None


def multiple_and_rest(heading: str) -> tuple[float, str]:
    """Return the single cycles in one unit under this heading, and the heading without that."""
    clauses = re.split(r"([()\[\];]|,(?!\d))", fold(heading).replace("_", " "))
    for place, clause in enumerate(clauses):
        is_the_name = place == 0 and clause.strip() == "m"
        if not is_the_name and (found := _multiple(clause.strip())):
            clauses[place] = clause.replace(found[1], " ", 1)
            return found[0], "".join(clauses)
    return 1.0, "".join(clauses)


def life_factor(heading: str) -> float:
    """Return the single cycles in one unit of the lives under this heading."""
    return multiple_and_rest(heading)[0]
