"""`blinkpilot keyboard` in a process of its own, between a daemon that says what we tell it and a fake BlueZ."""

import asyncio
import contextlib
import signal
import subprocess
import time

import pytest
from hidtools.hid import ReportDescriptor

from blinkpilot.bridges.keyboard.typist import STALE_S
from blinkpilot.choices import change_choices
from blinkpilot.control.keyboard import KeyboardRequest, Tablet, ask_keyboard
from blinkpilot.events import Gesture, Key, State
from tests.fakes.bluez_tablet import ADDRESS, Refused, TabletBluez, uuid
from tests.fakes.console import Site
from tests.fakes.talking_daemon import TalkingDaemon
from tests.fakes.waiting import wait_until

UP = bytes(8)
SPACE, ENTER, ONE = (bytes([0, 0, usage, 0, 0, 0, 0, 0]) for usage in (0x2C, 0x28, 0x1E))
KEYS = '[keyboard.keys]\nblink2 = { key = "Space" }\n"long blink" = { key = "enter", hold_s = 5 }'
PAIRED = {"alias": "Blinkpilot tablet"}


@pytest.fixture
def site(bus, tmp_path):
    with Site(tmp_path, KEYS) as site:
        site.data.mkdir()
        with TalkingDaemon(site.data, state="keyboard", drive={"double": "wink"}) as site.talker:
            yield site
        assert "Traceback" not in site.log("keyboard")


def start(site):
    process = site._start("keyboard", site.command("keyboard"))
    wait_until(lambda: "is running" in site.log("keyboard") and site.talker.watchers)
    return process


def ask(site, *request):
    return asyncio.run(ask_keyboard(site.data, KeyboardRequest(*request)))


def connect(bluez):
    wait_until(lambda: bluez.advertisement)
    return bluez.connect_tablet()


def press(site, bluez, gesture, *expected):
    bluez.reports.clear()
    site.talker.say(Key(1.0, gesture))
    wait_until(lambda: len(bluez.reports) >= len(expected))
    assert bluez.reports == list(expected)


def test_a_tablet_pairs_only_when_asked_to_gets_its_keys_and_can_be_forgotten(bus, site):
    with TabletBluez(bus) as bluez:
        start(site)
        assert (ask(site, "status").tablets, bluez.advertisement) == ([], None)
        assert ask(site, "pair").pairing_s > 100
        report_map = connect(bluez)
        assert wait_until(lambda: ask(site, "status").tablets) == [Tablet(ADDRESS, "Ann's iPad", connected=True)]
        assert (bluez.advertisement["LocalName"], bluez.advertisement["Appearance"]) == ("Blinkpilot", 0x03C1)
        services = {it["UUID"] for it in bluez.attributes.values() if "Primary" in it}
        assert services == {uuid(0x1812), uuid(0x180F), uuid(0x180A)}
        for number in (0x2A4A, 0x2A4B, 0x2A4D, 0x2908):
            assert {"encrypt-read" in it["Flags"] for it in bluez.with_uuid(number).values()} == {True}

        site.talker.say(Gesture(1.0, "blink2", 1.0, 0.0, 0.5), Key(1.0, "blink1"))  # neither is a key
        press(site, bluez, "blink2", SPACE, UP)
        parsed = ReportDescriptor.from_bytes(report_map).format_report([bluez.report_id, *bluez.reports[0]])
        assert "Spacebar" in parsed
        change_choices(site.data, keys={"blink2": {"key": "1"}})
        press(site, bluez, "blink2", ONE, UP)
        press(site, bluez, "wink", ONE, UP)  # which stands in for the double

        paired, bluez.tablet = bluez.tablet, bluez.tablet[:-1] + "6"  # a neighbour's, now that pairing is over
        with pytest.raises(Refused):
            bluez.connect_tablet()
        assert ask(site, "forget", ADDRESS).tablets == []
        assert paired not in bluez.objects
        wait_until(lambda: bluez.advertisement is None)


def test_a_held_key_is_released_whatever_ends(bus, site):
    with TabletBluez(bus, **PAIRED) as bluez:
        keyboard = start(site)
        connect(bluez)
        endings = {
            "the mode": lambda: site.talker.say(State(2.0, "locked")),
            "the daemon": lambda: site.talker.watchers.pop().close(),
            "the keyboard": keyboard.terminate,
        }
        for ending, end in endings.items():
            wait_until(lambda: site.talker.watchers)
            press(site, bluez, "long blink", ENTER)
            began_s = time.monotonic()
            end()
            wait_until(lambda: bluez.reports == [ENTER, UP])
            assert time.monotonic() - began_s < 4, f"{ending} ended, and the key waited out its 5 s"
        assert keyboard.wait() == 0


def test_after_a_crash_the_units_last_step_and_the_next_start_each_drop_the_link(bus, site):
    with TabletBluez(bus, **PAIRED) as bluez:
        keyboard = start(site)
        connect(bluez)
        press(site, bluez, "long blink", ENTER)
        keyboard.kill()
        keyboard.wait()
        subprocess.run(site.command("keyboard", "--release"), check=True)
        assert bluez.reports == [ENTER, None]
        bluez.objects[bluez.tablet][1]["Connected"] = True
        start(site)
        wait_until(lambda: bluez.reports == [ENTER, None, None])


def test_a_key_that_waited_for_a_stalled_keyboard_is_dropped_and_bluetooth_may_restart(bus, site):
    with contextlib.ExitStack() as first:
        bluez = first.enter_context(TabletBluez(bus, **PAIRED))
        keyboard = start(site)
        connect(bluez)
        keyboard.send_signal(signal.SIGSTOP)
        site.talker.say(Key(1.0, "long blink"))
        time.sleep(STALE_S)
        keyboard.send_signal(signal.SIGCONT)
        ask(site, "status")
        time.sleep(0.2)  # a fresh Status or two
        press(site, bluez, "blink2", SPACE, UP)
    with TabletBluez(bus, **PAIRED) as bluez:
        connect(bluez)
        press(site, bluez, "blink2", SPACE, UP)
        second = subprocess.run(site.command("keyboard"), capture_output=True, text=True)
        assert (second.returncode, "already running" in second.stderr) == (1, True)
