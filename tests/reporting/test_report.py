import base64
import hashlib
import shutil

import numpy as np
import pytest
from matplotlib import pyplot
from support import STAIRCASE_GROUPS

from bayes_split import Campaign, fit
from bayes_split.reporting import plots
from bayes_split.reporting.report import write_report

ATTACK = "<script>document.title = 'run'</script>"
PLOTS = [
    plots.ladder,
    plots.failure_curve,
    plots.narrowing,
    plots.prior_posterior,
    plots.predictive_check,
]


@pytest.fixture
def running(tmp_path):
    campaign = Campaign(380, engine="fast", unit="$\\bad<b>$")
    campaign.save(tmp_path / "c")
    campaign.record(3, note=ATTACK)
    before = (tmp_path / "c").read_bytes()
    write_report(campaign, tmp_path / "report.html", title=ATTACK)
    assert (tmp_path / "c").read_bytes() == before
    return tmp_path / "report.html"


@pytest.mark.parametrize("plot", PLOTS)
def test_plots_use_the_axes_given_and_name_the_unit(plot, finished):
    for analysis in (finished.analysis, fit(STAIRCASE_GROUPS, unit="MPa", engine="fast")):
        figure, ax = pyplot.subplots()
        assert plot(analysis, ax) is ax
        figure.canvas.draw()
        assert "MPa" in ax.get_xlabel() + ax.get_ylabel()
        pyplot.close(figure)


def test_the_failure_curve_crosses_alpha_at_the_allowable_stress(finished):
    stress, share = plots.failure_curve(finished.analysis).lines[0].get_data()
    assert np.interp(finished.estimate().stress, stress, share) == pytest.approx(1e-3, rel=0.02)


@pytest.mark.parametrize("kind", ["trace", "rank", "pair"])
def test_arviz_plots_draw(kind, finished):
    assert len(plots.sampler(finished.analysis, kind).axes) >= 4
    pyplot.close("all")


def test_a_running_report_has_the_next_step_its_outcomes_and_a_hash(running):
    page = running.read_text("utf-8")
    assert "<script" not in page
    assert "<b>$" not in page
    assert (
        page.index("Too few results")
        < page.index("Stage 1: test 38")
        < page.index("If this many fail")
    )
    assert hashlib.sha256(b"[[380.0, null, 12, 3]]").hexdigest() in page
    assert b"<svg" in base64.b64decode(page.split("base64,")[1].split('"')[0])


def test_a_campaign_without_results_has_a_report(tmp_path):
    write_report(Campaign(380, engine="fast"), tmp_path / "r.html")
    assert "mostly the prior" in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.manual
def test_the_report_opens_offline_without_errors(running):
    from playwright.sync_api import sync_playwright

    assert shutil.which("chromium"), "this test needs Chromium on the PATH"
    requests, errors = [], []
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(running.as_uri())
        assert page.locator("td", has_text=ATTACK).count() == 1
        assert page.evaluate("[...document.images].filter(i => i.naturalWidth > 0).length") == 4
        for width in (1280, 680):
            page.set_viewport_size({"width": width, "height": 900})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert [url for url in requests if not url.startswith("data:")] == [running.as_uri()]
    assert not errors
