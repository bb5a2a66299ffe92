"""The wearer can call for help whenever possible, and a call is not lost."""

import asyncio
from types import SimpleNamespace

import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

from blinkpilot.console.activity import UNWATCHED_S, Activities
from blinkpilot.console.bulletin import Bulletin
from blinkpilot.console.chair import Chair
from blinkpilot.history import log
from blinkpilot.simulation.wearer import Goal
from tests.fakes.console import wait_until
from tests.fakes.first_day import installation, shorten_the_search
from tests.fakes.phone import follow, go, tap


@pytest.mark.parametrize(
    ("kinds", "stands"),
    [("call fault", True), ("call answered", False), ("call answered alarm", True), ("call restored", False)],
)
def test_a_console_that_starts_takes_up_an_unanswered_call(tmp_path, kinds, stands):
    first = log.now("start")
    entries = [replace(first, kind=kind, up_s=first.up_s + place / 1000) for place, kind in enumerate(kinds.split())]
    log.append(tmp_path, [*entries, replace(first, kind="call", boot="earlier", up_s=1e9)])
    bulletin = Bulletin()
    bulletin.recall(tmp_path)
    assert bool(bulletin.call()) == stands


@pytest.mark.parametrize(("hears_calls", "title"), [(False, "It ended by itself."), (True, "Done")])
def test_with_no_page_open_an_activity_ends_if_it_keeps_the_wearer_from_calling(hears_calls, title):
    async def work(_):
        await asyncio.sleep(0)
        return {"title": "Done"}

    async def main():
        async def while_locked(work):
            return await work()

        activities = Activities(SimpleNamespace(hears_calls=hears_calls, while_locked=while_locked))
        activity = activities.start("calibrate", work, lambda: UNWATCHED_S + 1)
        await activities.ended()
        return activity.outcome["title"]

    assert asyncio.run(main()) == title


def test_work_that_asks_nothing_of_the_wearer_keeps_it_locked_with_calls_heard(site):
    async def main():
        chair = Chair(site.data)
        chair.status, chair.hears_calls = site.status(), True
        return await chair.while_locked(chair.fresh_status)

    status = asyncio.run(main())
    assert (status.attended, status.parked) == (True, False)
    assert site.ask("DELETE", "/api/attendance") == {"attended": True}  # a page ends only its own
    asyncio.run(Chair(site.data).leave("work"))


@pytest.mark.slow
def test_a_wearer_who_is_being_fitted_calls_and_cannot_arm_and_the_call_outlasts_the_console(browser, tmp_path):
    def restart_the_console():
        site.console.kill()
        site.console.wait()
        site.start_console()

    with installation(tmp_path) as site, browser.new_page(has_touch=True) as page:
        shorten_the_search(page)
        page.goto(f"{site.url}#setup/pair")
        tap(page, "Search")
        page.get_by_role("listitem").filter(has_text="Muse-1A2B").get_by_role("button", name="Pair").tap()
        expect(page.get_by_text("Connected", exact=True)).to_be_visible()
        follow(page, "Next: Fit the headset")
        expect(page.get_by_text("It stays locked while this step is open.")).to_be_visible()
        site.headset.wearer.goals.extend([Goal("forward", 5)] * 5)
        expect(page.get_by_text("The wearer needs help")).to_be_visible()
        site.headset.wearer.goals.clear()
        assert not [event for event in site.events() if event.get("state") == "armed"]
        go(page, "status")
        wait_until(lambda: not site.status().attended)
        restart_the_console()
        assert site.state()["call"]
        site.ask("DELETE", "/api/call")
        restart_the_console()
        assert not site.state()["call"]
        assert site.ask("PUT", "/api/attendance")["attended"]
        wait_until(lambda: not site.status().attended)  # nobody renews it


@pytest.mark.slow
def test_closing_the_page_ends_a_calibration_and_gives_the_wearer_their_call_back(site, page):
    page.goto(f"{site.url}#setup/calibrate")
    expect(page.locator("#state")).to_contain_text("Locked")
    tap(page, "Calibrate")
    expect(page.get_by_text("the wearer cannot call for help")).to_be_visible()
    page.goto("about:blank")
    wait_until(lambda: not site.status().held)
    assert site.outcome()["title"] == "It ended by itself."
