import json
import re

import pytest
from support import STAIRCASE, STAIRCASE_CSV

from bayes_split import InputError, fit
from bayes_split.core.messages import Message, S, in_flags

OF_FATIGUE = r"(?<!-)\b(?:fail\w*|specimens?|run-outs?|ran out|stress(?:es)?|strength|design to)\b"


def of_fatigue(text):
    return re.findall(f".{{,30}}{OF_FATIGUE}.{{,20}}", text, re.I)


def test_firing_changes_the_words_and_no_figure(cli, table):
    line = "fit", table(STAIRCASE_CSV), "--alpha", "0.3", "--engine", "fast"
    plain, firing = (json.loads(cli(*line, "--json", *flag).out) for flag in ((), ["--firing"]))
    assert plain["lower_bound"] == firing["lower_bound"]
    assert "30% fail" in plain["verdict"] and "30% fire" in firing["verdict"]


@pytest.mark.parametrize("alpha", [0.001, 0.999])
def test_a_firing_test_never_speaks_of_fatigue_and_keeps_a_users_own_words(cli, tmp_path, alpha):
    cli(
        *f"init c --first-stress 260 --firing --alpha {alpha} --design direct --engine fast".split()
    )
    for level, fired in STAIRCASE:
        cli("record", "c", "--stress", level, "--specimens", 1, "--failures", fired)
    cli("finish", "c", "--required", 240)
    said = [cli(*line.split()) for line in ("next c", "log c", "status c", "report c -o r.html")]
    assert not of_fatigue(" ".join(one.out + one.err for one in said))
    report = re.sub(r"(?s)<style.*?</style>|<[^>]*>|\{.*\}", " ", (tmp_path / "r.html").read_text())
    assert not of_fatigue(report)
    reason = "specimen failed at the grip"
    assert reason in cli("correct", "c", "--entry", 2, "--void", "--reason", reason).out


def test_python_names_arguments_and_the_commands_name_flags(cli, table):
    text = Message(f"Give {S.scatter(0.05)}, {S.material('metal')} or {S.size_ratio}.")
    assert text == 'Give `scatter=0.05`, `material="metal"` or `size_ratio`.'
    assert in_flags(text) == "Give --scatter 0.05, --material metal or --size-ratio."
    with pytest.raises(InputError, match=r"^`size_ratio` runs from"):
        fit(table(STAIRCASE_CSV), size_ratio=0.5)
    assert "--size-ratio runs" in cli("fit", "results.csv", "--size-ratio", 0.5, status=2).err
    assert "--" not in str(fit(table(STAIRCASE_CSV), engine="fast").estimate())
    assert not hasattr(S, "scater")
