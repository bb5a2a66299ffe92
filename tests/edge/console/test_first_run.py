"""A carer's first day, in Chromium at phone size. Nobody edits a file or types a command."""

import shutil

import pytest
from playwright.sync_api import expect

from blinkpilot.simulation.wearer import Goal
from tests.fakes.first_day import installation, shorten_the_search
from tests.fakes.live_chair import MOTOR_PINS, STOP_SWITCH
from tests.fakes.phone import check_accessible, follow, see, tap
from tests.fakes.waiting import wait_until


@pytest.fixture
def site(tmp_path):
    if not shutil.which("dbus-daemon"):
        pytest.skip("needs dbus-daemon")
    with installation(tmp_path) as site:
        yield site
        assert "Traceback" not in site.log("console") + site.log("daemon")


def power(site):
    return max(map(site.pi.level, MOTOR_PINS))


def pair_and_fit(page, site):
    shorten_the_search(page)
    site.headset.loose.add(0)
    page.goto(site.url)
    follow(page, "Start here")
    tap(page, "Search")
    page.get_by_role("listitem").filter(has_text="Muse-1A2B").get_by_role("button", name="Pair").tap()
    expect(page.get_by_text("Connected", exact=True)).to_be_visible()

    follow(page, "Next: Fit the headset")
    expect(page.get_by_text("Adjust the left ear.")).to_be_visible()
    expect(page.locator("main")).not_to_contain_text("TP9")
    expect(page.get_by_text("It stays locked while this step is open.")).to_be_visible()
    site.headset.loose.clear()
    expect(page.get_by_text("The headset fits.")).to_be_visible()
    follow(page, "Next: Calibrate")


def check_the_stop(page, site):
    follow(page, "Next: Check the stop")
    for _ in range(4):  # on a busy machine the signal can falter, and the page then asks for another try
        tap(page, "Try the blinks")
        page.get_by_role("button", name="Close").wait_for()
        if "stop-blinks" in site.ask("GET", "/api/setup")["done"]:
            break
        tap(page, "Close")
    expect(page.get_by_text("Passed today")).to_have_count(1)
    site.pi.open_switch(STOP_SWITCH)
    expect(page.get_by_text("It is pressed. Now release it.")).to_be_visible()
    site.pi.close_switch(STOP_SWITCH)
    expect(page.get_by_text("Passed today")).to_have_count(2)
    tap(page, "STOP")
    expect(page.get_by_text("The stop has been checked.")).to_be_visible()
    assert not [event for event in site.events() if event["event"] == "drive"]


def drive(page, site):
    follow(page, "Open the wearer's screen")
    screen = page.locator(".screen")
    expect(screen).to_contain_text("Blink three times to begin")
    site.headset.wearer.goals.extend([Goal("forward", 60)] * 5)
    for words in ("Blink twice\n\nto arm", "Forward", "Moving forward"):
        see(page, words, ".screen")
    wait_until(lambda: power(site) > 0)


def test_from_an_unpaired_headset_to_the_first_motion_then_park_restart_and_release(page, site):
    pair_and_fit(page, site)
    follow(page, "Next: Practise")
    check_the_stop(page, site)
    drive(page, site)

    tap(page, "Park")
    expect(page.locator(".screen")).to_contain_text("Parked")
    assert power(site) == 0
    site.cut_the_power()
    site.switch_on()
    page.goto(site.url)
    expect(page.get_by_role("heading", name="Parked")).to_be_visible()
    expect(page.get_by_text("It stopped unexpectedly")).to_be_visible()
    expect(page.get_by_role("link", name="Daily check Last done today")).to_be_visible()

    # The wearer goes on trying to arm it, and while it is parked that calls for help.
    expect(page.get_by_text("The wearer needs help")).to_be_in_viewport()
    site.headset.wearer.goals.clear()
    tap(page, "I am on my way")
    expect(page.locator("#call")).to_be_empty()
    tap(page, "Release")
    expect(page.get_by_role("heading", name="Locked")).to_be_visible()
    assert not [event for event in site.events() if event["event"] == "drive" or event.get("state") == "armed"]


@pytest.mark.slow
@pytest.mark.timeout(600)
def test_the_whole_first_run_with_calibration_and_practice(page, site):
    pair_and_fit(page, site)
    tap(page, "Calibrate")
    expect(page.get_by_text("blink as you usually do")).to_be_visible(timeout=200_000)
    expect(page.get_by_role("button", name="Close")).to_be_visible(timeout=200_000)
    expect(page.get_by_text("Calibrated.")).to_be_visible()
    tap(page, "Use this calibration")

    tap(page, "Start practice")
    expect(page.get_by_text("Drive to target 1 of 5.")).to_be_visible()
    assert site.status().model.startswith(str(site.models))
    with site.headset.watching_practice(site):
        site.headset.wearer.goals.extend([Goal("forward", 5)] * 3)
        expect(page.get_by_text("Drive to target 2 of 5.")).to_be_visible()
        site.headset.wearer.goals.clear()
        site.wait_for_activity(lambda activity: activity["detail"]["state"] != "moving")
    tap(page, "End now")
    expect(page.get_by_text("This is the first score.")).to_be_visible()
    expect(page.get_by_role("row")).to_have_count(2)
    check_accessible(page)

    check_the_stop(page, site)
    expect(page.get_by_text("Doubles and shut eyes both worked.")).to_be_visible()
    check_accessible(page)
    drive(page, site)
    assert len(site.ask("GET", "/api/setup")["done"]) == 7
