"""Settings, History and Data, on a phone."""

import pytest
from playwright.sync_api import expect

from blinkpilot.history import log
from tests.edge.console.test_park import restart
from tests.fakes.phone import MARKUP, check_accessible, tap
from tests.fakes.waiting import wait_until


def unfold(page, text):
    page.locator("summary", has_text=text).first.tap()


def test_a_carer_lowers_a_speed_and_reorders_the_menu_and_sees_what_differs(site, page):
    page.goto(f"{site.url}#settings")
    unfold(page, "Speeds")
    expect(page.get_by_role("button", name="More: Forward speed")).to_be_disabled()
    tap(page, "Less: Forward speed")
    unfold(page, "Cruising")
    expect(page.get_by_text("only whoever installed Blinkpilot can allow it")).to_be_visible()
    unfold(page, "Menu")
    tap(page, "Earlier: left")
    page.get_by_role("checkbox", name="Reverse").uncheck()
    unfold(page, "Speech and phrases")
    tap(page, "Add a phrase")
    page.keyboard.insert_text(MARKUP)
    saves = []
    page.on("request", lambda request: request.method == "PATCH" and saves.append(request))
    page.get_by_role("button", name="Save").evaluate("save => { save.click(); save.click() }")
    expect(page.get_by_role("row", name="Forward speed 50 % 45 %")).to_be_visible()
    assert len(saves) == 1
    assert site.status().drive["menu"] == ["left", "forward", "right", "lock"]
    expect(page.get_by_role("cell", name=MARKUP)).to_be_visible()


@pytest.mark.slow
def test_settings_tell_the_truth_when_one_is_cut_down_and_when_the_daemon_is_dead(site, page):
    site.ask("PATCH", "/api/settings", {"scan_s": 5.5})
    page.goto(f"{site.url}#settings")
    unfold(page, "Timings")
    tap(page, "Less: Time before it locks itself")
    tap(page, "Save")
    expect(page.locator("#notice")).to_contain_text("“Time for each menu item” is only 4.8 s")
    site.daemon.kill()
    site.daemon.wait()
    expect(page.locator("#lost")).to_contain_text("No connection")
    assert site.ask("GET", "/api/settings")["values"]["idle_s"] == 25
    tap(page, "STOP")
    expect(page.locator("#stop-result")).to_contain_text("NOT confirmed")
    site.start_daemon()
    expect(page.locator("#stop-result")).to_be_empty()


@pytest.mark.slow
def test_damaged_settings_are_reset_and_every_control_is_accessible(site, page):
    (site.data / "choices.json").write_text("{")
    restart(site)
    page.goto(f"{site.url}#settings")
    expect(page.locator("main").get_by_text("The saved settings are damaged.")).to_be_visible()
    tap(page, "Reset the settings")
    tap(page, "Yes, reset the settings")
    tap(page, "Slower")
    expect(page.get_by_role("button", name="Slower")).to_have_attribute("aria-pressed", "true")
    for summary in page.locator("summary").all():
        summary.tap()
    check_accessible(page)
    wait_until(lambda: site.status().ready)


@pytest.mark.slow
def test_a_motion_is_marked_as_not_meant_and_what_is_logged_stays_text(site, page):
    log.append(site.data, [log.now("motion", "reverse"), log.now("fault", MARKUP), log.now("of a later release")])
    log.append(site.data, [log.now("fault", "cannot open /dev/rfcomm0: No such file or directory")])
    page.goto(f"{site.url}#history")
    unfold(page, "Everything that happened")
    expect(page.get_by_text(f"Problem: {MARKUP}")).to_be_visible()
    expect(page.locator("main")).not_to_contain_text("/dev/")
    tap(page, "That was not meant")
    expect(page.locator("li", has_text="Moved: reverse").locator(".chip")).to_have_text("Not meant")
    check_accessible(page)


@pytest.mark.slow
def test_a_recording_is_renamed_backed_up_erased_restored_and_deleted(site, page, tmp_path):
    (site.recordings / "first.edf").write_text("signal")
    page.goto(f"{site.url}#data")
    unfold(page, "first")
    page.get_by_label("Name").fill(MARKUP)
    tap(page, "Rename")
    expect(page.locator("summary", has_text=MARKUP)).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download a backup").tap()
    download.value.save_as(backup := tmp_path / download.value.suggested_filename)
    tap(page, "Erase the wearer's data")
    tap(page, "Yes, erase the wearer's data")
    expect(page.get_by_text("None yet.")).to_have_count(2)
    page.get_by_label("Restore from a backup").set_input_files(backup)
    tap(page, "Yes, restore")
    unfold(page, MARKUP)
    assert (site.recordings / f"{MARKUP}.edf").read_text() == "signal"
    tap(page, "Delete")
    check_accessible(page)
    tap(page, "Yes, delete")
    wait_until(lambda: not list(site.recordings.iterdir()))
