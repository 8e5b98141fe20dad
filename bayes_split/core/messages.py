"""Sentences that name a setting, which each front end words as its argument, flag or field.

Write ``Message(f"Give {S.scatter(0.05)}.")``. As a string that is "Give `scatter=0.05`.", as Python
takes it, and `in_flags` gives "Give --scatter 0.05."
"""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Self

_SETTING = re.compile("\0([a-z_]+)\0([^\0]*)\0")
#: These stand where a setting's value would.
ITSELF, VALUE_ALONE = "\1", "\2"
#: Where Python has another name than the commands, or does the job in another way.
_OTHER_ARGUMENTS = {"id": "specimen_id", "cycles": "life"}
_NOT_ARGUMENTS = {"undo": "call `undo`", "by": "a call of its own", "for_": "`at`"}


def flag_of(name: str) -> str:
    """Return an option's flag. A name that Python reserves ends in an underscore."""
    return f"--{name.rstrip('_').replace('_', '-')}"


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
    def _as_it_stands(self) -> str | None:
        """Its text if it is no option to give, but a name, a value or a path."""
        if self.value == ITSELF:
            return self.name
        if self.value.startswith(VALUE_ALONE):
            return self.value.removeprefix(VALUE_ALONE)
        return self.value if self.name == "file" else None

    @property
    def flag(self) -> str:
        """The setting as the commands word it."""
        if self._as_it_stands is not None:
            return self._as_it_stands
        if self.name == "undo":
            return "run `undo`"
        return f"{flag_of(self.name)} {self.value}".rstrip()

    @property
    def argument(self) -> str:
        """The setting as Python takes it."""
        if self._as_it_stands is not None:
            return self._as_it_stands
        if self.name in _NOT_ARGUMENTS:
            return _NOT_ARGUMENTS[self.name]
        name, value = _OTHER_ARGUMENTS.get(self.name, self.name), self.value.strip('"')
        if not value:
            return f"`{name}`"
        if self.name == "method" and value == "bayes":
            return "`bayes_split.fit`"
        if self.name == "over":
            return f'`fit_conditions(..., over="{value}")`'
        if self.name == "accept":
            return f"`accept={json.dumps(value.split(','))}`"
        if self.name == "weakened_to" and value == "none":
            return "`weakened_to=None`"
        is_a_number = re.fullmatch(r"[-+.\de]+", value) and not self.name.endswith(
            ("_column", "_ignore")
        )
        return f"`{name}={value}`" if is_a_number else f'`{name}="{value}"`'


class S:
    """Every setting that a sentence may name."""

    accept = Setting("accept")
    again = Setting("again")
    aim_again = Setting("aim_again")
    allow_folder = Setting("allow_folder")
    alpha = Setting("alpha")
    at = Setting("at")
    baseline = Setting("baseline")
    by = Setting("by")
    changed = Setting("changed")
    close_stage = Setting("close_stage")
    column = Setting("column")
    count_column = Setting("count_column")
    curve = Setting("curve")
    cut_error = Setting("cut_error")
    cycles = Setting("cycles")
    cycles_column = Setting("cycles_column")
    decimal = Setting("decimal")
    design = Setting("design")
    encoding = Setting("encoding")
    entry = Setting("entry")
    excesses = Setting("excesses")
    failed = Setting("failed")
    failure_value = Setting("failure_value")
    failures = Setting("failures")
    falling = Setting("falling")
    family = Setting("family")
    file = Setting("file")
    first_stress = Setting("first_stress")
    flaw_bias = Setting("flaw_bias")
    flaw_column = Setting("flaw_column")
    flaw_error = Setting("flaw_error")
    for_ = Setting("for_")
    header_row = Setting("header_row")
    high = Setting("high")
    id = Setting("id")
    id_column = Setting("id_column")
    levels = Setting("levels")
    life = Setting("life")
    loads = Setting("loads")
    loads_are = Setting("loads_are")
    loads_column = Setting("loads_column")
    loads_decimal = Setting("loads_decimal")
    loads_ignore = Setting("loads_ignore")
    loads_scale = Setting("loads_scale")
    long_life = Setting("long_life")
    lot = Setting("lot")
    lot_columns = Setting("lot_columns")
    lots = Setting("lots")
    low = Setting("low")
    machined = Setting("machined")
    margin = Setting("margin")
    margin_on = Setting("margin_on")
    material = Setting("material")
    max_stress = Setting("max_stress")
    mean_column = Setting("mean_column")
    measured = Setting("measured")
    method = Setting("method")
    min_stress = Setting("min_stress")
    note = Setting("note")
    only_new = Setting("only_new")
    outcome_column = Setting("outcome_column")
    over = Setting("over")
    paris = Setting("paris")
    parts = Setting("parts")
    precision = Setting("precision")
    ratio = Setting("ratio")
    reading_column = Setting("reading_column")
    reading_quality = Setting("reading_quality")
    reason = Setting("reason")
    reject = Setting("reject")
    required = Setting("required")
    resolution = Setting("resolution")
    retest = Setting("retest")
    runout_cycles = Setting("runout_cycles")
    scale = Setting("scale")
    scatter = Setting("scatter")
    scatter_law = Setting("scatter_law")
    scheduler = Setting("scheduler")
    sheet = Setting("sheet")
    size_ratio = Setting("size_ratio")
    slope = Setting("slope")
    specimens = Setting("specimens")
    specimens_column = Setting("specimens_column")
    step = Setting("step")
    strength = Setting("strength")
    strength_column = Setting("strength_column")
    stress = Setting("stress")
    stress_column = Setting("stress_column")
    stress_is = Setting("stress_is")
    survey = Setting("survey")
    textbook = Setting("textbook")
    total = Setting("total")
    undo = Setting("undo")
    unit = Setting("unit")
    void = Setting("void")
    voided = Setting("voided")
    walker = Setting("walker")
    weak = Setting("weak")
    weakened_column = Setting("weakened_column")
    weakened_to = Setting("weakened_to")
    where = Setting("where")


class Message(str):
    """A sentence in Python's words, whose `template` keeps the settings that it names."""

    template: str
    #: The same without its figures, for when several answers would each say it.
    in_general = ""

    def __new__(cls, text: str) -> Self:
        template = getattr(text, "template", text)
        self = super().__new__(cls, _SETTING.sub(lambda m: Setting(*m.groups()).argument, template))
        self.template = template
        return self

    @property
    def settings(self) -> dict[str, str]:
        """The settings that it names, each with any value that it gives them."""
        named = _SETTING.findall(self.template)
        return {name: value for name, value in named if not value.startswith((ITSELF, VALUE_ALONE))}

    def worded(self, word: Callable[[Setting], str]) -> str:
        return _SETTING.sub(lambda found: word(Setting(*found.groups())), self.template)

    def rewritten(self, template: str) -> Self:
        """Return a message of the same kind, with another text."""
        return type(self)(template)

    def renamed(self, names: dict[str, str]) -> Self:
        return self.rewritten(
            self.worded(lambda s: str(Setting(names.get(s.name, s.name), s.value)))
        )

    def after(self, start: str) -> Self:
        return self.rewritten(start + self.template)


class Caveat(Message):
    """A sentence that goes wherever its bound goes, even where the others are left out."""


class Detail(Message):
    """A sentence that comes only with the details. A short answer says just what it `assumes`."""

    assumes = ""


def assuming(briefly: str, text: str) -> Detail:
    """Return a standing assumption, such as "a usual weld", with its sentence."""
    detail = Detail(text)
    detail.assumes = briefly
    return detail


def message(text: str) -> Message:
    return text if isinstance(text, Message) else Message(text)


def with_general_form(text: str, in_general: str) -> Message:
    worded = message(text)
    worded.in_general = in_general
    return worded


def said_once(
    texts: Mapping[str, Iterable[str]], names: Callable[[list[str]], str] = ", ".join
) -> list[Message]:
    """Return each of several answers' sentences once, after whose it is unless it is everyone's."""
    alike: dict[str, dict[str, Message]] = {}
    for name, its_texts in texts.items():
        for text in map(message, its_texts):
            alike.setdefault(text.in_general or text, {})[name] = text
    found = []
    for wording, own in alike.items():
        text = next(iter(own.values()))
        if len(set(own.values())) > 1:
            text = with_general_form(text.rewritten(wording), wording)
        found.append(text if len(own) == len(texts) else text.after(f"{names(list(own))}: "))
    return found


def in_flags(text: str) -> str:
    """Word a message with each setting as its flag."""
    return message(text).worded(lambda setting: setting.flag)
