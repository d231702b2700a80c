import shutil

import pytest

from tolsel_evo.views.explorer.page import explore

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
LAPTOP = {"viewport": {"width": 1366, "height": 768}}


@pytest.fixture(scope="module")
def browsers():
    """Starts Chromium with or without WebGL, once each. Software WebGL is slow."""
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        pytest.skip("no Chromium on PATH")
    api = pytest.importorskip("playwright.sync_api", reason="Playwright isn't installed")
    with api.sync_playwright() as playwright:
        started = {}

        def browser(webgl):
            flags = ["--enable-unsafe-swiftshader"] if webgl else ["--disable-3d-apis"]
            if webgl not in started:
                started[webgl] = playwright.chromium.launch(
                    executable_path=path, args=[*QUIET, "--disable-gpu", *flags]
                )
            return started[webgl]

        yield browser
        for each in started.values():
            each.close()


@pytest.fixture
def opened(browsers, tmp_path):
    """Opens a result's page with no network. A console error or a request fails the test."""
    faults, contexts = [], []

    def open_page(result, *, overlays=None, webgl=False, device=LAPTOP):
        path = tmp_path / "page.html"
        explore(result, path, overlays=overlays)
        contexts.append(browsers(webgl).new_context(offline=True, **device))
        page = contexts[-1].new_page()
        page.set_default_timeout(90_000)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("request", lambda asked: asked.url.startswith("http") and faults.append(asked.url))
        page.goto(path.as_uri())
        page.wait_for_selector("#loading", state="hidden")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
