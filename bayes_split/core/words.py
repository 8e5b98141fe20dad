"""The words from which sentences are built: those of a fatigue test, or of a firing test."""

from dataclasses import dataclass

from bayes_split.core.wording import counted


@dataclass(frozen=True, kw_only=True)
class Words:
    """Each field is named for its word in a fatigue test. Nouns take an "s" in the plural."""

    specimen: str
    ordinary_specimen: str
    failure: str
    run_out: str
    fail: str
    failed: str
    ran_out: str
    survive: str
    respond: str
    stress: str
    stresses: str
    strength: str
    design_to: str

    def quantity(self, name: str) -> str:
        """Return what to call what the test varied. "stress" stands for a table that is silent."""
        return self.stress if name == "stress" else name

    def strength_in(self, quantity: str) -> str:
        """Return the word for the amount of a quantity at which a specimen fails."""
        return self.strength if quantity in ("stress", "load") else quantity

    def tested(self, specimens: int, failures: int) -> str:
        return f"{counted(specimens, self.specimen)}, {counted(failures, self.failure)}"


FATIGUE = Words(
    specimen="specimen",
    ordinary_specimen="ordinary specimen",
    failure="failure",
    run_out="run-out",
    fail="fail",
    failed="failed",
    ran_out="ran out",
    survive="survive",
    respond="respond",
    stress="stress",
    stresses="stresses",
    strength="strength",
    design_to="design to",
)
#: In an all-fire or a no-fire test, a failure is a shot that fired.
FIRING = Words(
    specimen="shot",
    ordinary_specimen="shot",
    failure="fire",
    run_out="no-fire",
    fail="fire",
    failed="fired",
    ran_out="did not fire",
    survive="do not fire",
    respond="fire",
    stress="level",
    stresses="levels",
    strength="threshold",
    design_to="keep to",
)


def words_of(firing: bool) -> Words:
    return FIRING if firing else FATIGUE
