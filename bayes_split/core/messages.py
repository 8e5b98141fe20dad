"""Sentences that name a setting, which each front end then words as its flag or its field.

Write ``Message(f"Give {S.scatter(0.05)}.")``. As a string that is "Give --scatter 0.05.", and
`worded` gives it in any other words.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

_SETTING = re.compile("\0([a-z_]+)\0([^\0]*)\0")
#: These stand where a setting's value would.
ITSELF, VALUE_ALONE = "\1", "\2"


@dataclass(frozen=True)
class Setting:
    """An option by its name in Python, with a value to give it. "file" stands for a path."""

    name: str
    value: str = ""

    def __call__(self, value: object) -> "Setting":
        return Setting(self.name, str(value))

    def __str__(self) -> str:
        return f"\0{self.name}\0{self.value}\0"

    @property
    def itself(self) -> "Setting":
        """What a complaint about its value calls it: its name in Python, or its field's label."""
        return Setting(self.name, ITSELF)

    def at(self, value: float) -> "Setting":
        """Return a value of it alone, which the page writes in the field's unit."""
        return Setting(self.name, f"{VALUE_ALONE}{value:g}")

    @property
    def flag(self) -> str:
        """The setting as the commands word it."""
        if self.value == ITSELF:
            return self.name
        if self.value.startswith(VALUE_ALONE):
            return self.value.removeprefix(VALUE_ALONE)
        not_flags = {"file": self.value, "undo": "run `undo`"}
        return not_flags.get(self.name, f"--{self.name.replace('_', '-')} {self.value}".rstrip())


class _Settings:
    def __getattr__(self, name: str) -> Setting:
        return Setting(name)


S = _Settings()


class Message(str):
    """A sentence in the commands' words, whose `template` keeps the settings that it names."""

    template: str

    def __new__(cls, text: str) -> Self:
        template = getattr(text, "template", text)
        self = super().__new__(cls, _SETTING.sub(lambda m: Setting(*m.groups()).flag, template))
        self.template = template
        return self

    @property
    def settings(self) -> dict[str, str]:
        """The settings that it names, each with any value that it gives them."""
        named = _SETTING.findall(self.template)
        return {name: value for name, value in named if not value.startswith((ITSELF, VALUE_ALONE))}

    def worded(self, word: Callable[[Setting], str]) -> str:
        return _SETTING.sub(lambda found: word(Setting(*found.groups())), self.template)

    def renamed(self, names: dict[str, str]) -> Self:
        return type(self)(self.worded(lambda s: str(Setting(names.get(s.name, s.name), s.value))))

    def after(self, start: str) -> Self:
        return type(self)(start + self.template)


class Alarm(Message):
    """A warning that may overturn the answer, and so is shown before it."""


def message(text: str) -> Message:
    return text if isinstance(text, Message) else Message(text)
