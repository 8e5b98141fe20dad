"""What the tests of the page in Chromium share."""

from playwright.sync_api import expect

expect.set_options(timeout=240_000)


def press(page, name):
    """Press a button, and wait for the page that it gives."""
    button = page.get_by_role("button", name=name, exact=True)
    # Until the button is there, the next page to arrive is the one that brings it.
    button.wait_for()
    with page.expect_navigation():
        button.click()


def follow(link):
    """Wait for the page's script too, which puts a draft back over whatever is typed before it."""
    link.wait_for()
    with link.page.expect_navigation():
        link.click()


def start(page, address, lab, specimens):
    page.goto(address + "start")
    page.get_by_label(lab).check()
    page.get_by_label("Name", exact=True).fill("gear")
    page.get_by_label("Specimens in all").fill(str(specimens))
    page.get_by_label("First stress").fill("385")


def usable(page):
    """Every control has a label, and nothing runs off the side of a tablet or a phone."""
    controls = "[...document.querySelectorAll('input:not([type=hidden]), select')]"
    assert page.evaluate(f"{controls}.every(control => control.labels.length)")
    for width in (400, 768, 1280):
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def unfold(page, *ids):
    for id_ in ids:
        if not page.locator(f"#{id_}").evaluate("fold => fold.open"):
            page.locator(f"#{id_} > summary").click()


def drop(page, address, path, *choices):
    page.goto(address)
    for label in choices:
        page.get_by_label(label).check()
    with page.expect_navigation():
        page.get_by_label("Drop a spreadsheet").set_input_files(path)


def choose(page, question, answer):
    page.get_by_label(question).select_option(label=answer)
    press(page, "Continue")


def download(page, link):
    with page.expect_download() as arriving:
        page.get_by_role("link", name=link, exact=True).click()
    return arriving.value.path().read_text("utf-8-sig")


def record(page, outcome, **fields):
    for name, text in fields.items():
        page.locator(f"#one [name={name}]").fill(str(text))
    press(page, outcome)
