import pytest
from playwright.sync_api import expect

from tests.fakes.console import CHROMIUM, PHONE, Site, chromium
from tests.fakes.waiting import DEADLINE_S


@pytest.fixture(scope="session")
def _shared_site(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("site")) as site:
        yield site.start()


@pytest.fixture
def site(_shared_site):
    """A console beside a daemon on `sim:`, with empty folders. A test may kill either."""
    site = _shared_site
    if site.daemon.poll() is not None:
        site.start_daemon()
    if site.console.poll() is not None:
        site.start_console()
    site.wait_for_signal()
    for path in (*site.recordings.iterdir(), *site.models.iterdir(), *site.data.glob("*-scores.json")):
        path.unlink()
    (site.data / "setup.json").unlink(missing_ok=True)
    yield site
    assert "Traceback" not in site.log("console")
    if site.console.poll() is None:
        site.ask("DELETE", "/api/activity")
    if (choices := site.data / "choices.json").exists():
        choices.unlink()
        site.request("PATCH", "/api/settings", {})


@pytest.fixture(scope="module")  # Playwright keeps an event loop running, which other modules' tests cannot share
def browser():
    if not CHROMIUM:
        pytest.skip("chromium is not on PATH")
    expect.set_options(timeout=1000 * DEADLINE_S)
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, site):
    """A phone. An error in the page's script, or a request to anywhere else, fails the test."""
    page, faults = browser.new_page(viewport=PHONE, has_touch=True, reduced_motion="reduce"), []
    page.set_default_timeout(1000 * DEADLINE_S)
    page.on("pageerror", faults.append)
    page.on("request", lambda request: request.url.startswith("http://127.0.0.1:") or faults.append(request.url))
    page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
    yield page
    page.context.close()
    assert not faults
