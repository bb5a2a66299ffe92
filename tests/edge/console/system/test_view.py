"""The Device view and the card, in Chromium at phone size."""

import pytest
from playwright.sync_api import expect

from blinkpilot.choices import read_choices
from blinkpilot.console.system.card import Hotspot
from blinkpilot.settings.keyboard import Press
from tests.fakes.bluez_tablet import TabletBluez
from tests.fakes.console import PHONE
from tests.fakes.managed_console import TOKEN
from tests.fakes.phone import MARKUP, check_accessible, tap
from tests.fakes.services import mocked
from tests.fakes.waiting import DEADLINE_S, wait_until

OWN = Hotspot.of(TOKEN)


@pytest.fixture
def phone(browser, console):
    page, faults = browser.new_page(viewport=PHONE, has_touch=True, timezone_id="Europe/Oslo"), []
    page.set_default_timeout(1000 * DEADLINE_S)
    page.on("pageerror", faults.append)
    page.on("request", lambda request: request.url.startswith("http://127.0.0.1:") or faults.append(request.url))
    yield page
    page.context.close()
    assert not faults


@pytest.mark.slow
def test_a_carer_joins_a_network_pairs_a_tablet_prints_the_card_and_shuts_down(bus, console, phone):
    site, routers = console.site, {MARKUP: {"password": "right password", "address": "127.0.0.1"}}
    site._start("keyboard", site.command("keyboard"))
    with site, TabletBluez(bus, MARKUP) as bluez, mocked("NetworkManager", routers=routers), mocked("timedate1"):
        phone.goto(f"{site.url}?token={TOKEN}#device")
        expect(phone.get_by_text(f"On its own Wi-Fi, {OWN.name}")).to_be_visible()
        phone.get_by_text("Join a network").tap()
        for password, result in (("wrong password", "Check the password"), ("right password", f"On {MARKUP}, at")):
            phone.get_by_label("Password").fill(password)
            tap(phone, "Join")
            expect(phone.get_by_text(result)).to_be_visible()
            phone.get_by_text("Join a network").tap()

        tap(phone, "Pair a tablet")
        wait_until(lambda: bluez.advertisement)
        bluez.connect_tablet()
        expect(phone.locator("section", has_text="Tablet").get_by_role("listitem")).to_contain_text(MARKUP)
        phone.get_by_text("Keys", exact=True).tap()
        phone.get_by_role("group", name="Double").get_by_role("combobox").select_option("1")
        tap(phone, "Save the keys")
        expect(phone.get_by_text("The keys are saved.")).to_be_visible()
        assert read_choices(site.data).keys == {"blink2": Press("1"), "blink3": Press("enter")}

        tap(phone, "Take the time from this phone")
        expect(phone.get_by_text("Europe/Oslo")).to_be_visible()
        check_accessible(phone)
        assert phone.locator("main img").count() == 0
        with mocked("login1") as power:
            tap(phone, "Shut down")
            tap(phone, "Yes, shut down")
            expect(phone.get_by_text("Shutting down.")).to_be_visible()
            assert power.calls() == [("PowerOff", [False])]

        tap(phone, "Show the card", "link")
        expect(phone.get_by_text(OWN.password)).to_be_visible()
        wait_until(lambda: phone.locator(".sheet img").evaluate_all("all => all.every((it) => it.naturalWidth)"))
        check_accessible(phone)
        assert phone.pdf().count(b"/Type /Page\n") == 1
