"""Who the server answers, and what it refuses, over a real loopback socket."""

import html
import http.client
import json
import re
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import pytest
from support import STAIRCASE_CSV, STAIRCASE_GROUPS, WELDS, served

from bayes_split import Campaign, Group, InputError
from bayes_split.tables.grid import MOST_BYTES

FORM = {"Content-Type": "application/x-www-form-urlencoded"}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    outer = tmp_path_factory.mktemp("outer")
    (folder := outer / "bench").mkdir()
    Campaign(380, unit="SECRET").save(outer / "outside.jsonl")
    (folder / "link.jsonl").symlink_to(outer / "outside.jsonl")
    (folder / "private.txt").write_text("SECRET")
    with served(folder) as (address, _):
        yield urlsplit(address), folder


def ask(site, path="", body=None, headers=(), key=None):
    connection = http.client.HTTPConnection(site[0].hostname, site[0].port, timeout=60)
    target = (site[0].path if key is None else key) + path
    connection.request("GET" if body is None else "POST", target, body, dict(headers))
    response = connection.getresponse()
    return response.status, response.read().decode(), response.headers


def finished(site, path):
    for _ in range(3000):
        if "data-pending" not in (text := ask(site, path)[1]):
            return text
        time.sleep(0.1)
    raise AssertionError("the job never ended")


def upload(site, content, name="t.csv", to="tables"):
    head = f'--b\r\nContent-Disposition: form-data; name="table"; filename="{name}"\r\n\r\n'
    return ask(
        site,
        to,
        head.encode() + content + b"\r\n--b--\r\n",
        {"Content-Type": "multipart/form-data; boundary=b"},
    )


@pytest.fixture
def file(site):
    path = site[1] / f"c{len(list(site[1].iterdir()))}.jsonl"
    Campaign(380, engine="fast").save(path)
    return path


def post(site, file, headers=(), **fields):
    fields = {"head": 1, "token": "t", "do": "failed", "stress": "377,5", **fields}
    return ask(site, f"campaigns/{file.name}", urlencode(fields), {**FORM, **dict(headers)})


def test_it_listens_on_loopback_only(site):
    assert (site[0].hostname, ask(site)[0]) == ("127.0.0.1", 200)
    if Path("/proc/net/tcp").exists():
        listening = re.findall(
            rf"(\w+):{site[0].port:04X} \w+:0000 0A", Path("/proc/net/tcp").read_text()
        )
        assert listening == ["0100007F"]


@pytest.mark.parametrize("key", ["/", "/wrong/", "/static/", "/%C3%A9/"])
def test_nothing_is_shown_without_the_key(site, file, key):
    for path in ("", "page.css", f"campaigns/{file.name}"):
        status, text, headers = ask(site, path, key=key)
        assert (status, site[0].path[1:-1] in f"{text}{headers}", file.name in text) == (
            403,
            False,
            False,
        )


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "lab.example"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://lab.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_another_host_or_origin_is_refused(site, file, headers):
    assert post(site, file, headers)[0] == 403
    assert not Campaign.open(file).groups
    assert post(site, file, {"Origin": f"http://{site[0].netloc}"})[0] == 303


@pytest.mark.parametrize(
    "path",
    [
        "campaigns/link.jsonl/journal",
        "campaigns/private.txt/journal",
        "campaigns/..%2Foutside.jsonl/journal",
        "campaigns/..%5Coutside.jsonl",
        "tables/../private.txt",
        "tables/%2E%2E/private.txt",
        "static/../server.py",
    ],
)
def test_no_other_file_is_reached(site, path):
    status, text, _ = ask(site, path)
    assert (status, "SECRET" in text) == (404, False)
    assert "link.jsonl" not in ask(site)[1]


def test_nothing_is_written_outside_the_folder(site):
    assert upload(site, STAIRCASE_CSV.encode(), "../../../escaped.csv")[0] == 303
    fields = {"lab": "direct", "name": "../escaped", "first_stress": 380, "total": 20}
    assert ask(site, "start", urlencode(fields), FORM)[0] == 400
    assert {path.name for path in site[1].parent.iterdir()} == {"bench", "outside.jsonl"}


def test_an_upload_past_the_readers_limit_is_refused(site):
    status, text, _ = upload(site, b"1" * (MOST_BYTES + 1))
    assert (status, "limit of 50 MB" in text) == (413, True)


def test_users_text_stays_text(site, file):
    post(site, file, note="<script>alert(1)</script>", id='"><img src=x>')
    _, text, headers = ask(site, f"campaigns/{file.name}")
    assert "&lt;script&gt;alert" in text
    assert "<img src=x" not in text
    assert "script-src 'self'" in headers["Content-Security-Policy"]


def test_a_form_sent_many_times_at_once_records_once(site, file):
    with ThreadPoolExecutor(6) as pool:
        assert {answer[0] for answer in pool.map(lambda _: post(site, file), range(6))} == {303}
    assert [(g.stress, g.failures) for g in Campaign.open(file).groups] == [(377.5, 1)]


@pytest.mark.parametrize("action", ["failed", "undo", "extend"])
def test_a_form_drawn_before_the_command_line_recorded_changes_nothing(site, file, action):
    Campaign.open(file).record(2)
    status, text, _ = post(site, file, do=action, note="keep me")
    assert (status, "keep me" in text, Campaign.open(file).logbook.state().head) == (409, True, 2)


def test_a_refused_result_keeps_what_was_typed(site, file):
    finished(site, f"campaigns/{file.name}")
    status, text, _ = post(site, file, do="group", specimens=4, failures=9, note="keep me")
    assert (status, "9 failures among 4" in text, 'value="keep me"' in text) == (400, True, True)


@pytest.mark.slow
@pytest.mark.guard
def test_lives_get_their_curve_and_report(site):
    rows = "".join(
        f"{s},{round(2e5 * (s / 350) ** -8 * f)}\n" for s in (400, 350, 300) for f in (0.8, 1, 1.3)
    )
    path = upload(site, f"stress,cycles\n{rows}".encode())[2]["Location"].removeprefix(site[0].path)
    assert "Design to" in finished(site, f"{path}?kind=life&life=2e5")
    assert "S-N curve: t.csv" in finished(site, f"{path}/report?kind=life&life=2e5")


@pytest.mark.slow
@pytest.mark.guard
def test_the_page_asks_whether_pooled_rows_are_lots(site):
    rows = "".join(f"{lot},{400 + 30 * lot + 7 * i}\n" for lot in (1, 2) for i in range(4))
    address = upload(site, f"Heat no,strength\n{rows}".encode())[2]["Location"]
    pooled = finished(site, address.removeprefix(site[0].path) + "?material=metal")

    def choosing(words):
        choice = html.unescape(re.search(f'value="([^"]*)">{words}', pooled)[1])
        query = urlencode({"material": "metal", "choice": choice})
        return finished(site, f"{address.removeprefix(site[0].path)}?{query}")

    page = choosing("Answer for lots to come")
    assert "from lots still to come" in page
    assert "taken as metal" in page
    assert "Answer for lots" not in page
    assert "Each is fitted alone" in choosing("Show each")


def test_the_start_form_takes_the_material_and_the_parts(site):
    form = {"name": "big", "lab": "direct", "total": 23, "first_stress": 380}
    ask(site, "start", urlencode({**form, "material": "metal", "size_ratio": 20}), FORM)
    settings = Campaign.open(site[1] / "big.jsonl").settings
    assert (settings.material, settings.size_ratio, settings.budget(5)) == ("metal", 20, 23)


def test_a_port_in_use_is_a_clear_error(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert (
            "--port 0"
            in cli("serve", "--port", taken.getsockname()[1], "--no-browser", status=2).err
        )


@pytest.mark.slow
@pytest.mark.guard
def test_the_page_keeps_a_pair_at_its_stress_until_it_is_aimed_again(site):
    file, applied = site[1] / "pairs.jsonl", []
    Campaign(380, design="direct", specimens=12, stages=1, group_size=2, engine="fast").save(file)

    def form():
        page = finished(site, f"campaigns/{file.name}")
        return dict(re.findall(r'name="(head|token|stress)"[^>]*? value="([^"]*)"', page))

    for outcome in ("ran-out", "failed", "ran-out"):
        applied += [float(form()["stress"])] * 2
        for _ in range(2):
            assert post(site, file, **form(), do=outcome)[0] == 303
    assert [group.stress for group in Campaign.open(file).groups] == applied
    last = form()
    post(site, file, **last, do="failed")
    post(site, file, **form(), do="aim-again")
    form()
    assert json.loads(file.read_text().splitlines()[-1])["again"]


def test_a_hint_in_a_message_fits_the_field_in_percent(site, file):
    assert "as 2% to take" in post(site, file, do="ran-out", weakened_to="370")[1]


def test_the_page_records_lives_strengths_and_retests(site):
    lives, strengths = site[1] / "lives.jsonl", site[1] / "strengths.jsonl"
    Campaign(380, life=1e7, engine="fast").save(lives)
    Campaign(380, measured=True, engine="fast").save(strengths)
    assert "far short of" in post(site, lives, do="ran-out", id="A", cycles="500.000")[1]
    post(site, lives, do="ran-out", id="A", cycles="500.000", confirmed="yes")
    again = {"head": 3, "token": "u", "id": "A", "stress": 450, "cycles": "2e5"}
    assert 'name="retest"' in post(site, lives, **again)[1]
    post(site, lives, **again, retest="on")
    assert [(g.cycles, g.survived) for g in Campaign.open(lives).groups] == [
        (5e5, None),
        (2e5, 377.5),
    ]
    post(site, strengths, do="broke")
    assert Campaign.open(strengths).groups[0].is_strength


def test_an_odd_stress_is_saved_only_when_it_is_confirmed(site):
    Campaign(500, max_stress=600, unit="MPa", engine="fast").save(file := site[1] / "rig.jsonl")
    for stress, doubt in ((4000, "above the rig&#39;s highest"), (50, "far from the 500 MPa")):
        status, text, _ = post(site, file, stress=stress, id="G4")
        assert (status, doubt in text, Campaign.open(file).groups) == (422, True, [])
    done = post(site, file, stress=50, id="G4", confirmed="yes")[2]["Location"]
    assert "Saved:</b> G4 failed at 50 MPa" in ask(site, done, key="")[1]


def test_the_form_needs_no_pymc_and_its_advice_stands_for_the_commands(site, cli):
    Campaign(380, specimens=4).save(file := site[1] / "sampled.jsonl")
    Campaign.open(file).record_table([Group(380, 2, 1), Group(370, 2, 1), Group(360, 1, 0, 375)])
    page = ask(site, f"campaigns/{file.name}")[1]
    job = re.search(r'action="([^"]*/jobs/\w+)"', page)[1]
    assert (
        ask(site, job, urlencode({"do": "cancel", "back": "//lab.example"}), FORM, "")[2][
            "Location"
        ]
        == site[0].path
    )
    shown = float(re.search(r'name="stress"[^>]*? value="([^"]*)"', page)[1])
    step = json.loads(cli("next", file, "--json").out)
    assert (step["stress"], list(Path(f"{file}.cache").glob("*.npz"))) == (shown, [])


def test_a_sheet_is_shown_before_it_is_recorded_and_only_once(site, file):
    def preview(text):
        where = upload(site, text.encode(), to=f"campaigns/{file.name}/sheets")[2]["Location"]
        return where, ask(site, where, key="")[1]

    where, page = preview(STAIRCASE_CSV)
    assert ("12 specimens, 6 failures" in page, Campaign.open(file).groups) == (True, [])
    ask(site, where, urlencode({"head": 1, "token": "a"}), FORM, "")
    where, page = preview(STAIRCASE_CSV + "240,0\n")
    assert "Record the 1 new row" in page
    assert ask(site, where, urlencode({"head": 2, "token": "b"}), FORM, "")[0] == 400
    ask(site, where, urlencode({"head": 2, "token": "b", "do": "only-new"}), FORM, "")
    assert len(Campaign.open(file).groups) == 13


def test_a_question_about_a_file_shows_its_first_rows(site):
    where = upload(site, b"dose,result\n4,S\n5,<D>\n4,<D>\n3,S\n")[2]["Location"]
    page = finished(site, where.removeprefix(site[0].path))
    assert ("what marks a failure" in page, "<td>5</td><td>&lt;D&gt;</td>" in page) == (True, True)


def test_a_dropped_table_keeps_its_details_and_takes_a_family_and_a_confidence(site):
    where = upload(site, STAIRCASE_CSV.encode(), "d.csv")[2]["Location"].removeprefix(site[0].path)
    ask(site, where, urlencode({"about_lot": "<i>K9"}), FORM)
    page = finished(site, f"{where}/report?family=lognormal&confidence=90&material=metal")
    assert all(text in page for text in ("<dd>&lt;i&gt;K9", "Family lognormal", "90% sure that"))


@pytest.mark.slow
@pytest.mark.guard
def test_the_list_gives_progress_and_verdicts_and_a_campaign_can_finish_early(site):
    campaign = Campaign(260, design="direct", total=23, material="metal", engine="fast")
    campaign.record_table(STAIRCASE_GROUPS)
    campaign.save(file := site[1] / "listed.jsonl")
    post(site, file, do="finish", head=2)
    item = finished(site, "").partition("listed.jsonl</a>")[2].partition("</li>")[0]
    assert "12 of 23 tested, finished" in item
    assert campaign.estimate().answer.verdict in item
    post(site, file, do="precision", precision="2", head=3, token="u")
    assert (campaign.done, campaign.logbook.state().precision) == (False, 0.02)


@pytest.mark.manual
def test_a_plan_on_the_page_is_that_of_the_command(site, cli):
    page = finished(site, "plan?scatter=5&total=10&alpha=10")
    said = cli("plan", "--specimens", 2, "--alpha", 0.1, "--workers", 1).out.splitlines()
    cells = next(row.split()[-3:] for row in said if row.startswith("direct"))
    assert "".join(f"<td>{cell}</td>" for cell in cells) in page


def test_a_changed_row_is_shown_and_offered_as_a_correction(site, file):
    Campaign.open(file).record_table(STAIRCASE_GROUPS, "a.csv")
    sheet = STAIRCASE_CSV.replace("286.5", "268.5").encode()
    where = upload(site, sheet, "試験.csv", to=f"campaigns/{file.name}/sheets")[2]["Location"]
    page = ask(site, where, key="")[1]
    assert all(text in page for text in ("0 new, 11 known, 1 changed", "Import 試験.csv"))
    assert ask(site, where, urlencode({"head": 2, "token": "a"}), FORM, "")[0] == 400
    ask(site, where, urlencode({"head": 2, "token": "a", "do": "correct"}), FORM, "")
    assert [group.stress for group in Campaign.open(file).groups][7:9] == [268.5, 274.5]
    assert "changed in 試験.csv" in ask(site, f"campaigns/{file.name}")[1]


def test_a_loss_keeps_its_note_and_can_be_voided_from_its_row(site):
    file = site[1] / "lost.jsonl"
    Campaign(380, survey={f"P{i}": i for i in range(40)}, weak="low", engine="fast").save(file)
    post(site, file, do="lost", id="P3", note="dropped")
    page = ask(site, f"campaigns/{file.name}")[1]
    assert ("<td>dropped</td>" in page, "Correct entry 2" in page) == (True, True)
    assert "Void this loss" in ask(site, f"campaigns/{file.name}/entries/2")[1]
    form = urlencode({"head": 2, "token": "v", "do": "void", "reason": "wrong part"})
    ask(site, f"campaigns/{file.name}/entries/2", form, FORM)
    assert Campaign.open(file).logbook.state().lost == []


@pytest.mark.slow
@pytest.mark.guard
def test_details_that_version_0_3_kept_head_only_the_rows_that_they_may_be_of(site):
    (folder := site[1] / "uploads" / "0123456789ab").mkdir(parents=True)
    (folder / "old.csv").write_text(STAIRCASE_CSV)
    (folder / ".details.json").write_text('{"material": "Al 7075-T6", "lot": ""}')
    assert "old.csv</a>" in ask(site)[1]
    where = "tables/0123456789ab/old.csv"
    report = finished(site, f"{where}/report")
    assert (
        "<dd>Al 7075-T6" in report and "old.csv (utf-8, commas, header in row 1): stress" in report
    )
    of_some = f"{where}?where=failed%3D1"
    assert 'value="Al 7075-T6"' not in (page := finished(site, of_some)) and "Al 7075-T6" in page
    ask(site, f"{where}/earlier?where=failed%3D1", urlencode({"do": "unassigned"}), FORM)
    assert 'value="Al 7075-T6"' in finished(site, of_some)


@pytest.mark.slow
@pytest.mark.guard
def test_the_design_life_is_in_cycles_whatever_the_tables_unit(site):
    rows = "".join(f"{group.stress:g},{group.cycles / 1000:g},failed\n" for group in WELDS)
    sheet = f"stress (MPa),kilocycles,result\n{rows}".encode()
    where = upload(site, sheet, "thousands.csv")[2]["Location"].removeprefix(site[0].path)
    assert "MPa for 500,000 cycles" in first_answer(site, f"{where}?life=500000&material=weld")
    wrong = first_answer(site, f"{where}?kind=requirement&required=9+ksi")
    assert "must be in MPa, as the table is, not in ksi" in wrong
    Campaign(150, life=5e6, engine="fast").save(site[1] / "thousands.jsonl")
    preview = upload(site, sheet, to="campaigns/thousands.jsonl/sheets")[2]["Location"]
    assert "failed at 200 after 210,000 cycles" in ask(site, preview, key="")[1]


def first_answer(site, path):
    while not re.search('class="verdict"|Not done', page := ask(site, path)[1]):
        time.sleep(0.1)
    return page


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"first_stress": "-3"}, "“First stress” must be above zero"),
        (
            {"max_stress": "300 MPa"},
            "“First stress” 380 MPa is outside the rig's range, 0 to 300 MPa",
        ),
        ({"first_stress": "55 ksi"}, "First stress must be in MPa, not in ksi"),
        ({"alpha": "0"}, "“Share that may fail” must lie strictly between 0% and 100%, not 0%"),
        ({"kind": "requirement"}, "Give the “Required stress”"),
        ({"kind": "fire", "reliability": "0.1"}, "“Reliability” must lie strictly between 50% and"),
    ],
)
def test_a_refusal_speaks_of_the_fields_and_their_units(site, fields, words):
    form = {"name": "x", "lab": "direct", "total": 20, "first_stress": "380 MPa", "unit": "MPa"}
    assert words in html.unescape(ask(site, "start", urlencode(form | fields), FORM)[1])


def test_a_run_out_is_retested_from_its_row_and_a_voided_specimen_is_replaced(site):
    campaign = Campaign(260, design="direct", total=12, unit="MPa", engine="fast")
    campaign.record_table(STAIRCASE_GROUPS)
    campaign.save(file := site[1] / "again.jsonl")
    page = ask(site, "campaigns/again.jsonl")[1]
    assert campaign.done and 'Retest entry 2.1"' in page and "Retest entry 2.3" not in page
    retest = {"head": 2, "token": "r", "do": "failed", "id": "A1"}
    where = "campaigns/again.jsonl/entries/2.1/retest"
    assert ask(site, where, urlencode(retest | {"stress": "240"}), FORM)[0] == 400
    assert ask(site, where, urlencode(retest | {"stress": "300 MPa"}), FORM)[0] == 303
    assert (campaign.groups[0].specimen_id, campaign.groups[-1].survived) == ("A1", 250.5)
    assert campaign.done and campaign.estimate().specimens == 12
    assert 'Retest entry 2.1"' not in ask(site, "campaigns/again.jsonl")[1]

    campaign.correct(entry="2.2", void=True, reason="grip")
    assert campaign.done and "Test one more" in ask(site, "campaigns/again.jsonl")[1]
    post(site, file, do="replace", head=campaign.logbook.state().head)
    assert not campaign.done and campaign.recommend().specimens == 1
    campaign.record(0)
    page = ask(site, "campaigns/again.jsonl")[1]
    assert "12 of 12 tested, finished" in page and "Test one more" not in page
    with pytest.raises(InputError, match="No voided specimen"):
        campaign.replace_voided()
