"""Which encoding a text table is in.

A short table gives a statistical guesser too little. So each common code page is judged by whether
its words could be words of one language, and a tie goes to the commoner page.
"""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WESTERN = ("àâçéèêëîïôùûœ", "äöüßé", "åäöæøé", "áéíóúñüç", "áàâãçéêíóôõú", "àèéìòù")
_CENTRAL = ("áčďéěíňóřšťúůýž", "ąćęłńóśźż", "áéíóöőúüű", "áäčďéíĺľňóôŕšťúýž", "čćđšž", "ăâîşţ")
#: Code pages, commonest first, with the accented letters of their languages or their own script.
_LATIN = {"cp1252": _WESTERN, "cp1250": _CENTRAL, "mac_roman": _WESTERN, "cp850": _WESTERN}
_SCRIPTS = {
    "cp932": "[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]{2,}"
    "|(?<![A-Za-z])[\u4e00-\u9fff○×℃σ](?![A-Za-z])",
    "cp1251": "(?<![A-Za-z])(?:[А-ЯЁ]?[а-яё]{2,}|[А-ЯЁ]{2,}[а-яё]?)(?![A-Za-z])|[°№]",
}
CODE_PAGES = ("cp1252", "cp1250", "cp932", "cp1251", "mac_roman", "cp850")
_SIGNS = re.compile(r"[’–—\xa0°µ]|(?<![^\W\d_])[“„«±×€§‰Ø]|[”“»²³×€‰ºª](?![^\W\d_])")


def _beyond_ascii(text: str) -> str:
    return re.sub(r"[\x00-\x7f]", "", text)


def _is_word(word: str, alphabet: str) -> bool:
    """Whether its accents are the language's, with no stray capital, among some plain letters."""
    accented = _beyond_ascii(word)
    capitals = any(map(str.isupper, _beyond_ascii(word[1:])))
    return (
        set(accented.lower()) <= set(alphabet)
        and (not capitals or word.replace("ß", "").isupper())
        and (len(word) < 3 or accented != word)
    )


def _plausible(sample: bytes, page: str) -> float:
    """Return the share of the characters beyond ASCII that make sense in this code page."""
    text = sample.decode(page, "replace")
    total = max(len(_beyond_ascii(text)), 1)
    if page in _SCRIPTS:
        return sum(map(len, re.findall(_SCRIPTS[page], text))) / total
    words = re.findall(r"[A-Za-z\x80-\uffff]+", _SIGNS.sub(" ", text))
    words = [word for word in words if not word.isascii()]
    odd = ("".join(w for w in words if not _is_word(w, alphabet)) for alphabet in _LATIN[page])
    return 1 - min(len(_beyond_ascii(letters)) for letters in odd) / total


def find_encoding(content: bytes) -> tuple[str, bool]:
    """Return the encoding, and whether it is a guess."""
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name, False
    if content[:400].count(0) > len(content[:400]) / 4:
        little = content[1:400:2].count(0) > content[:400:2].count(0)
        return "utf-16-le" if little else "utf-16-be", False
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        start = max(error.start - 200, content.rfind(b"\n", 0, error.start), 0)
        sample = content[start : start + 20_000]
    else:
        return "utf-8", False
    shares = {page: _plausible(sample, page) for page in CODE_PAGES if _decodes(content, page)}
    best = max(shares, key=shares.__getitem__)
    if shares[best] < 0.8 and sum(byte > 127 for byte in sample) > 40:
        from charset_normalizer import from_bytes

        if guess := from_bytes(content[:500_000]).best():
            return guess.encoding, True
    return best, True


def _decodes(content: bytes, page: str) -> bool:
    try:
        content.decode(page)
    except UnicodeDecodeError:
        return False
    return True
