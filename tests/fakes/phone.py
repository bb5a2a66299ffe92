"""What a carer does with the page, and the checks that every view must pass."""

import json

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

MARKUP = "<img src=x onerror=alert(1)>"
SMALL_TARGETS = """[...document.querySelectorAll("a, button, select, summary, input")]
    .map((element) => element.closest(".choice") ?? element).filter((element) => element.checkVisibility())
    .filter((element) => Math.min(element.offsetWidth, element.offsetHeight) < 44)
    .map((element) => element.outerHTML)"""
VIOLATIONS = """axe.run({resultTypes: ["violations"], preload: false}).then(({violations}) =>
    violations.flatMap(({id, nodes}) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`)))"""


def tap(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).tap()


def follow(page, start_of_name):
    page.get_by_role("link", name=start_of_name).tap()


def tab_to(page, name, role="button"):
    target = page.get_by_role(role, name=name, exact=True)
    target.wait_for()
    for _ in range(60):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab does not reach {name}")


def activate(page, name, role="button"):
    tab_to(page, name, role)
    page.keyboard.press("Enter")


def check_accessible(page):
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    assert page.evaluate(VIOLATIONS) == []
    assert page.evaluate(SMALL_TARGETS) == []
    assert page.locator("main").evaluate("main => main.scrollWidth <= main.clientWidth")
    expect(page.get_by_role("button", name="STOP", exact=True)).to_be_in_viewport(ratio=1)


def see(page, text, within="body"):
    """Waits for text that may be there for only a second."""
    shown = "([within, text]) => document.querySelector(within).innerText.includes(text)"
    page.wait_for_function(shown, arg=[within, text], polling=100)


def views_of(page):
    return page.evaluate("import('/page/views.js').then(({VIEWS}) => Object.keys(VIEWS))")


def go(page, address):
    """Opens a view of the page that is loaded, and waits for it to be drawn."""
    if not page.url.endswith(f"#{address}"):
        page.evaluate("address => { delete document.body.dataset.view; location.hash = address }", address)
    page.wait_for_selector("body[data-view]")


class AlteredFeed:
    """Lays `state` and `chair` over what the real console says, to show the page a moment that is slow to reach."""

    def __init__(self, page):
        self.state, self.chair = {}, {}
        page.route_web_socket("**/api/feed", self._relay)

    def _relay(self, socket):
        def alter(message):
            state = json.loads(message)
            socket.send(json.dumps(state | {"chair": state["chair"] and state["chair"] | self.chair} | self.state))

        socket.connect_to_server().on_message(alter)
