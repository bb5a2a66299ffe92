"""The descriptor as hid-tools reads it, the settings, and the gadget's one-report queue, played by a pipe."""

import asyncio
import contextlib
import os
import re
import time

import pytest
from hidtools.hid import ReportDescriptor

from blinkpilot.bridges.following import Heard
from blinkpilot.bridges.keyboard import usb
from blinkpilot.bridges.keyboard.hid import RELEASED, descriptor, pressed
from blinkpilot.bridges.keyboard.typist import Typist
from blinkpilot.config import load_config
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Key
from blinkpilot.settings.keyboard import USAGES, Press

THEIR_NAMES = {"enter": "Return (ENTER)", "backspace": "DELETE (Backspace)", "space": "Spacebar"}
THEIR_NAMES |= {way: f"{way}Arrow" for way in ("up", "down", "left", "right")}


def test_another_parser_reads_a_boot_keyboard_and_the_name_of_every_key():
    parsed = ReportDescriptor.from_bytes(descriptor())
    ((report,), (lights,)) = parsed.input_reports.values(), parsed.output_reports.values()
    assert (report.application_name, report.size, lights.size) == ("Keyboard", 8, 1)
    for name, usage in USAGES.items():
        first = re.search(r"Keyboard \['(.*?)', ", parsed.format_report(pressed(usage)))[1]
        assert first.lower().partition(" and ")[0] == THEIR_NAMES.get(name, name).lower()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('keys.blink2 = { key = "spacebar" }', "no key 'spacebar'. Give space"),
        ('keys.blink2 = { key = "a", hold_s = 60 }', "hold_s: Expected a number <= 5"),
        ('keys.blink2 = "a"', "Expected a table"),
        ('name = "A name too long to advertise"', "1 to 20"),
    ],
)
def test_a_wrong_setting_is_explained(tmp_path, line, message):
    (tmp_path / "config.toml").write_text(f"[keyboard]\n{line}")
    with pytest.raises(BlinkpilotError, match=message):
        load_config(tmp_path / "config.toml")


def test_a_sleeping_host_gets_no_key_when_it_wakes_and_a_release_waits_for_it(tmp_path, monkeypatch):
    monkeypatch.setattr(usb, "_COLLECT_S", 0.02)
    os.mkfifo(device := tmp_path / "hidg0")
    host = os.open(device, os.O_RDWR | os.O_NONBLOCK)

    def fall_asleep():
        with contextlib.suppress(BlockingIOError):
            while os.write(host, b"\xff" * 4096):
                pass

    def collect():
        with contextlib.suppress(BlockingIOError):
            return os.read(host, 1 << 20).replace(b"\xff", b"")
        return b""

    async def collected(report):
        got = b""
        while not got.endswith(report):
            await asyncio.sleep(0.01)
            got += collect()
        return got

    async def scene():
        keyboard = usb.UsbKeyboard(str(device))
        typist = Typist([keyboard], lambda: {"blink2": Press("space", 5)})
        running = asyncio.create_task(keyboard.run())
        assert await collected(RELEASED) == RELEASED, "for whatever an earlier run left pressed"
        fall_asleep()
        await typist.hear(Heard(Key(1.0, "blink2"), time.monotonic()))
        await asyncio.wait(asyncio.all_tasks() - {running, asyncio.current_task()})
        assert collect() == b""
        await typist.hear(Heard(Key(2.0, "blink2"), time.monotonic() + 60))
        assert await collected(pressed(0x2C)) == RELEASED + pressed(0x2C)
        fall_asleep()
        await typist.let_go()
        assert collect() == b""
        assert await collected(RELEASED) == RELEASED
        keyboard.close()

    asyncio.run(scene())
    os.close(host)
