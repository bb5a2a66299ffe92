"""What a carer does with the page, and the checks that every view must pass."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

MARKUP = "<img src=x onerror=alert(1)>"
SMALL_TARGETS = """[...document.querySelectorAll("a, button, select, summary, input")]
    .map((element) => element.closest(".choice") ?? element).filter((element) => element.checkVisibility())
    .filter((element) => Math.min(element.offsetWidth, element.offsetHeight) < 44)
    .map((element) => element.outerHTML)"""


def tap(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).tap()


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
    results = Axe().run(page)
    assert results.violations_count == 0, results.generate_report()
    assert page.evaluate(SMALL_TARGETS) == []
    assert page.locator("main").evaluate("main => main.scrollWidth <= main.clientWidth")
    expect(page.get_by_role("button", name="STOP", exact=True)).to_be_in_viewport(ratio=1)
