"""Temperatures as people write them in a title, and whether two are the same for a part."""

import re
from dataclasses import dataclass

#: Two temperatures within so many degrees are one.
DEGREES_IN_A_ROOM = 10
_NUMBER = r"(?P<number>(?:(?<![\w.])[-−–])?\d+(?:[.,]\d+)?)"
_DEGREES = r"(?:[°º˚]|deg(?:rees?)?\.?|grad)"
_UNIT = r"(?P<unit>c|f|k|celsius|fahrenheit|kelvin)\b"
_NAME = r"(?:\btemp|\w*temp[eé]ratur[ea]?)\b\.?"
#: From the surest form to the least. Each takes its words out of the text.
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"{_NUMBER} ?{_DEGREES} ?{_UNIT}",
        rf"(?:{_NAME}|\bT) ?[(\[]?{_DEGREES} ?{_UNIT}[)\]]?[ =:,;]*{_NUMBER}",
        rf"(?:{_NAME}|\bat|\bbei|@|\bT ?=)[ =:,;]*{_NUMBER} ?{_UNIT}",
        rf"{_NAME}(?: of)?[ =:,;]*{_NUMBER}(?P<unit>)",
    )
]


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


def temperatures_in(text: str) -> list[Temperature]:
    """Return those in such words as "at 300 °C", "Temp: 572F" or "temperature = 300"."""
    text, found = text.replace("℃", "°C").replace("℉", "°F"), []
    for form in _FORMS:
        for match in form.finditer(text):
            number = re.sub("[−–]", "-", match["number"])
            if re.fullmatch(r"[1-9][.,]\d{3}", number):  # no one writes thousandths of a degree
                number = number[0] + number[2:]
            found.append(Temperature(float(number.replace(",", ".")), match["unit"][:1].upper()))
        text = form.sub(" ", text)
    return found
