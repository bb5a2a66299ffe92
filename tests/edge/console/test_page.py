"""The page in a real Chromium."""

import shutil
import signal

import numpy as np
import pytest
from playwright.sync_api import expect

from blinkpilot.files import Annotation, open_recording
from blinkpilot.files.edf.writer import replace_annotations
from blinkpilot.models.bundle import STARTER_PATH
from tests.fakes.console import DESKTOP, Site, write_simulated
from tests.fakes.phone import MARKUP, activate, check_accessible, go, tab_to, tap
from tests.fakes.waiting import wait_until


@pytest.mark.slow
def test_record_and_fix_a_label(page, site):
    page.goto(f"{site.url}#record")
    page.get_by_text("Name, length and cues").tap()
    page.get_by_label("Name").fill("First")
    for label in ("No blink", "1 blink", "3 blinks"):
        page.get_by_label(label).uncheck()
    tap(page, "Start recording")
    expect(page.get_by_text("Get ready")).to_be_visible()
    expect(page.get_by_text("Blink twice")).to_be_visible()
    site.wait_for_activity(lambda activity: activity["detail"]["number"] > 1)
    tap(page, "End now")

    tap(page, "Check its labels: First.edf", "link")
    before = open_recording(site.recordings / "First.edf")
    samples = before.samples()
    tap(page, "Next")
    expect(page.get_by_role("button", name="2 blinks")).to_have_attribute("aria-pressed", "true")
    tap(page, "3 blinks")
    tap(page, "Save")
    expect(page.get_by_text("Everything is saved.")).to_be_visible()
    check_accessible(page)
    after = open_recording(before.path)
    assert (before.annotations[0].text, after.annotations[0].text) == ("blink2", "blink3")
    np.testing.assert_array_equal(after.samples(), samples)


def test_upload_switch_model_and_stop(page, site, tmp_path):
    shutil.copy(STARTER_PATH, site.models / "Mine.bundle")
    page.goto(f"{site.url}#record")
    page.get_by_label("Upload a file").set_input_files(write_simulated(tmp_path / "Sent.edf"))
    expect(page.get_by_text("Added Sent.edf.")).to_be_visible()
    go(page, "models")
    expect(page.get_by_label("Learn from")).to_contain_text("Sent.edf")
    tap(page, "Use: Mine")
    expect(page.get_by_role("button", name="Switch back to: Starter model")).to_be_visible()
    assert site.status().model == str(site.models / "Mine.bundle")
    page.get_by_text("Choose a recipe and recordings").tap()

    tap(page, "STOP")
    expect(page.locator("#stop-result")).to_contain_text("Stopped.")
    assert any(event.get("reason") == "stopped on request" for event in site.events())
    check_accessible(page)


@pytest.mark.slow
def test_calibrating_from_a_recording_opens_with_a_verdict(page, site):
    write_simulated(site.recordings / "Longer.edf", ("blink1", "blink2", "blink3") * 10, idle_s=60)
    page.goto(f"{site.url}#models")
    page.get_by_label("Learn from").select_option("Longer.edf")
    tap(page, "Calibrate")
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(page.get_by_text("test gestures were understood")).to_be_visible()
    expect(page.get_by_text("Size of a blink")).to_be_hidden()
    page.get_by_text("Details").tap()
    expect(page.get_by_text("Size of a blink")).to_be_visible()
    check_accessible(page)
    tap(page, "Use this calibration")
    expect(page.get_by_role("button", name="Switch back to: Starter model")).to_be_visible()
    assert [site.status().model] == [str(path) for path in site.models.glob("Personal *.bundle")]


def test_by_keyboard_alone(page, site):
    path = write_simulated(site.recordings / "a.edf", ("blink2", "blink3"))
    replace_annotations(path, [Annotation(4, 2, "blink1"), Annotation(8, 2, "blink3")])
    page.set_viewport_size(DESKTOP)
    page.goto(site.url)
    page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="STOP")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator("#stop-result")).to_contain_text("Stopped.")

    activate(page, "More", "link")
    activate(page, "Research tools Not needed for everyday use", "link")
    activate(page, "Label Correct what a recording says was done", "link")
    activate(page, "Open: a.edf", "link")
    expect(page.get_by_text("Window 1 of 6")).to_be_visible()
    for key in ["x", "ArrowRight", "1", "ArrowRight", "a", "ArrowRight", "3", "u", "ArrowRight", "Delete", "s"]:
        page.keyboard.press(key)
    expect(page.get_by_text("Everything is saved.")).to_be_visible()
    assert [(m.onset_s, m.text) for m in open_recording(path).annotations] == [(0, "BAD"), (2, "blink1"), (4, "blink2")]

    activate(page, "Practice", "link")
    activate(page, "Start practice")
    expect(page.get_by_role("img", name="The practice room. The target is 2 m ahead.")).to_be_visible()
    page.get_by_text("Make it easier or quicker").press("Enter")
    tab_to(page, "Sensitivity", "slider")
    page.keyboard.press("ArrowRight")
    wait_until(lambda: site.status().sensitivity == 0.55)
    check_accessible(page)
    page.keyboard.press("Escape")
    assert site.outcome()["title"] == "Ended."


@pytest.mark.slow
def test_the_game_by_keyboard(page, site):
    page.goto(f"{site.url}#game")
    activate(page, "Start teaching")
    expect(page.get_by_text("The box is to the")).to_be_visible()
    page.keyboard.down("ArrowRight")
    site.wait_for_activity(lambda activity: activity["detail"]["bar_x"] > 0.5)
    page.keyboard.up("ArrowRight")
    check_accessible(page)


@pytest.mark.slow
def test_the_live_view_draws_each_rhythm_that_is_switched_on(page, site):
    page.goto(f"{site.url}#live")
    expect(page.get_by_text("Peak ").locator("visible=true")).to_have_count(6)
    expect(page.get_by_text("Left forehead: contact good")).to_be_visible()
    page.get_by_role("checkbox", name="Alpha").uncheck()
    expect(page.get_by_role("img", name="Alpha spectrum")).to_be_hidden()
    inked = "canvas => canvas.getContext('2d').getImageData(0, 0, canvas.width, 60).data.some(Boolean)"
    assert page.get_by_role("img", name="Beta signal over time").evaluate(inked)


def test_names_and_labels_are_shown_as_text(page, site):
    path = write_simulated(site.recordings / f"{MARKUP}.edf")
    replace_annotations(path, [Annotation(0, 2, MARKUP), Annotation(2, 2, "constructor")])
    (site.models / f"{MARKUP}.bundle").write_bytes(b"")
    for view, text in [("record", f"{MARKUP}.edf"), ("models", MARKUP), ("label", f"{MARKUP}.edf")]:
        page.goto(f"{site.url}#{view}")
        expect(page.locator("strong").get_by_text(text, exact=True)).to_be_visible()
        assert page.locator("main img").count() == 0
    tap(page, f"Open: {MARKUP}.edf", "link")
    for label in (MARKUP, "constructor"):
        expect(page.get_by_role("button", name=label, exact=True)).to_be_visible()
    assert page.locator("main img").count() == 0


def test_a_page_that_has_lost_the_console_or_the_daemon_says_so_and_so_does_stop(page, site):
    page.goto(f"{site.url}#practice")
    tap(page, "Start practice")
    expect(page.get_by_role("img", name="The practice room")).to_be_visible()
    site.console.send_signal(signal.SIGSTOP)  # as when Wi-Fi goes: nothing closes, and nothing comes
    try:
        tap(page, "STOP")
        expect(page.locator("#lost")).to_contain_text("cannot reach it")
        expect(page.get_by_role("img", name="The practice room")).to_be_hidden()
        expect(page.locator("#stop-result")).to_contain_text("Stop NOT confirmed")
    finally:
        site.console.send_signal(signal.SIGCONT)
    expect(page.locator("#lost")).to_be_empty()

    site.outcome()
    site.begin("practice", "practice")
    site.daemon.kill()
    site.daemon.wait()
    expect(page.locator("#lost")).to_contain_text("driving program is not answering")
    expect(page.locator("#state")).to_have_text("State unknown")
    expect(page.get_by_text("stopped confirming that it is locked")).to_be_visible()
    check_accessible(page)
    site.start_daemon()
    expect(page.locator("#state")).to_contain_text("Locked")
    expect(page.locator("#lost")).to_be_empty()


def test_a_paired_phone_follows_the_feed_and_reads_a_report_whose_script_does_not_run(page, tmp_path):
    with Site(tmp_path) as site:
        site.start_console("--host", "0.0.0.0")
        shutil.copy(STARTER_PATH, site.models / "Mine.bundle")
        (site.models / "Mine.html").write_text("<p>As written</p><script>document.body.textContent = 'Ran'</script>")
        page.goto(site.url)
        expect(page.get_by_role("heading", name="This phone is not paired yet")).to_be_visible()
        page.goto(f"{site.url}?token={(site.data / 'console-token').read_text().strip()}")
        assert page.url == site.url
        expect(page.locator("#lost")).to_contain_text("driving program is not answering")  # as the feed says
        page.goto(f"{site.url}#models")
        tap(page, "Report: Mine.bundle", "link")
        expect(page.frame_locator("iframe").locator("p")).to_have_text("As written")


@pytest.mark.slow
def test_stop_stops_a_moving_chair(page, tmp_path):
    with Site(tmp_path) as site:
        page.goto(site.start("sim:drive").url)
        expect(page.get_by_role("heading", name="Moving forward")).to_be_visible()
        tap(page, "STOP")
        expect(page.locator("#stop-result")).to_contain_text("Stopped.")
        assert site.status().wheels == (0, 0)
        decided = [event.get("command") or event.get("reason") or event.get("state") for event in site.events()]
        at = decided.index("stopped on request")
        assert decided[at : at + 3] == ["stopped on request", "stop", "locked"]
