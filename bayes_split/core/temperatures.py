"""Temperatures as people write them in a title, and whether two are the same for a part."""

import re
from dataclasses import dataclass

#: Two temperatures within so many degrees are one.
DEGREES_IN_A_ROOM = 10
_NUMBER = r"(?:(?<![\w.])-)?\d+(?:[.,]\d+)?"
_NAME = r"\btemp\b\.?|temp[eé]ratur\w*|(?-i:\bT ?(?:max|min)? ?=)"
#: Each pattern, and what it is rewritten as. After them, a number with a unit reads "300 °C".
_PLAINER = [
    (r"_", " "),
    (r"[−–]|\bminus ", "-"),
    (r"[º˚]|(?<=[\d ])o(?=(?-i:[CF])\b)", "°"),
    (r"℃", "°C"),
    (r"℉", "°F"),
    (r"\d+[-/.:]\d+[-/.:]\d+|\d+:\d\d", " "),  # dates and times
    (r"(?:°|deg(?:rees?)?\.?|grad) ?([cfk])\b", r"°\1"),
    (r"\b(?:(c)elsius|(f)ahrenheit|(k)elvin)\b", r"°\1\2\3"),
    (rf"((?:{_NAME}|\bat|\bbei|@)[ =:,;(\[]*(?:{_NUMBER})? ?)([cfk])\b", r"\1°\2"),
    (r"\b(\d{2,4})(?-i:C)\b", r"\1 °C"),
    (rf"({_NUMBER}) ?(?:to|bis|à|…|\.\.+) ?({_NUMBER}) ?(°[cfk])\b", r"\1 \3, \2 \3"),
    (rf"\b(?:tempered|annealed|aged|cured|relieved) (?:at )?{_NUMBER} ?°[cfk]\b", " "),
]
_WITH_A_UNIT = re.compile(rf"(?i)({_NUMBER}) ?°([cfk])\b")
_MENTION = re.compile(rf"(?i){_NAME}|°[cfk]\b")
_BARE = re.compile(rf"(?i)(?<![\w.])({_NUMBER})(?![\d.,]*\d| ?(?!to\b|bis\b|à|deg|grad)[^\W\d])")


@dataclass(frozen=True)
class Temperature:
    """The `unit` is "C", "F" or "K", or empty if none was written."""

    degrees: float
    unit: str = ""

    @property
    def celsius(self) -> float:
        if self.unit == "F":
            return (self.degrees - 32) / 1.8
        return self.degrees - 273.15 if self.unit == "K" else self.degrees

    def is_near(self, other: "Temperature") -> bool:
        """One with no unit is taken to be in the other's."""
        if self.unit and other.unit:
            return abs(self.celsius - other.celsius) <= DEGREES_IN_A_ROOM
        return abs(self.degrees - other.degrees) <= DEGREES_IN_A_ROOM

    def __str__(self) -> str:
        unit = {"": "degrees", "K": "K"}.get(self.unit, f"°{self.unit}")
        return f"{self.degrees:g} {unit}"


ROOM = Temperature(20, "C")


def _degrees(number: str) -> float:
    if re.fullmatch(r"[1-9][.,]\d{3}", number):  # no one writes thousandths of a degree
        return float(number[0] + number[2:])
    return float(number.replace(",", "."))


def temperatures_in(text: str) -> list[Temperature]:
    """Return the numbers with a unit of temperature, or else every bare one after a word for it."""
    for pattern, plainer in _PLAINER:
        text = re.sub(pattern, plainer, text, flags=re.IGNORECASE)
    if found := _WITH_A_UNIT.findall(text):
        return [Temperature(_degrees(number), unit.upper()) for number, unit in found]
    if not (mention := _MENTION.search(text)):
        return []
    unit = "".join(re.findall(r"(?i)°([cfk])\b", text)[:1]).upper()
    return [Temperature(_degrees(number), unit) for number in _BARE.findall(text, mention.end())]
