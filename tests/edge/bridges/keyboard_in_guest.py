"""Run inside the guest, which is its own tablet: what does it get from the installed unit?

`usb` goes through the gadget and dummy_hcd to the kernel's input layer. `bluetooth` goes through the real BlueZ, from
one emulated controller to another. There we read the reports ourselves: BlueZ 5.66's keyboard plugin makes an input
device, but passes it none of the notifications that BlueZ 5.66 sends.
"""

import asyncio
import contextlib
import os
import signal
import struct
import subprocess
import sys
import time
from pathlib import Path

from dbus_fast import Variant, unpack_variants

from blinkpilot.control.keyboard import KeyboardRequest, ask_keyboard
from blinkpilot.events import Key
from blinkpilot.systembus import OBJECTS, Remote, ServiceError
from blinkpilot.systembus.bluez import DEVICE, devices_of, powered_adapter, register_agent
from tests.fakes.talking_daemon import TalkingDaemon

DATA, UNIT = Path("/var/lib/blinkpilot"), "blinkpilot-keyboard"
BUS, CHARACTERISTIC = "org.freedesktop.DBus", "org.bluez.GattCharacteristic1"
EVENT, EV_KEY, REPEAT = struct.Struct("qqHHi"), 1, 2


async def until(condition, what):
    for _ in range(2400):
        if result := await value if asyncio.iscoroutine(value := condition()) else value:
            return result
        await asyncio.sleep(0.05)
    raise TimeoutError(what)


async def systemctl(*arguments):
    await asyncio.to_thread(subprocess.run, ["systemctl", *arguments], check=True)


class Tablet:
    def __init__(self, daemon):
        self.daemon, self.file = daemon, None

    async def attach(self):
        def device():
            names = Path("/sys/class/input").glob("event*/device/name")
            nodes = (Path("/dev/input", name.parts[-3]) for name in names if "Blinkpilot" in name.read_text())
            return next(filter(Path.exists, nodes), None)

        self.file = os.open(await until(device, "an input device"), os.O_RDONLY | os.O_NONBLOCK)

    def next_event(self):
        """(seconds, code, whether down). A device that goes away has its keys released by the kernel."""
        try:
            while True:
                seconds, microseconds, kind, code, value = EVENT.unpack(os.read(self.file, EVENT.size))
                if kind == EV_KEY and value != REPEAT:
                    return seconds + microseconds / 1e6, code, bool(value)
        except BlockingIOError:
            return None
        except OSError:
            return time.time(), None, False

    async def down(self, gesture):
        """Again and again, until the link is up and the emulated processor is quick enough for a fresh key."""
        for _ in range(40):
            self.daemon.say(Key(0.0, gesture))
            for _ in range(60):
                if event := self.next_event():
                    assert event[2], event
                    return event
                await asyncio.sleep(0.05)
        raise TimeoutError(gesture)

    async def up(self):
        event = await until(self.next_event, "a release")
        assert not event[2], event
        return event


class BluetoothTablet(Tablet):
    """Its codes are HID usages. A link that drops counts as a release."""

    def __init__(self, daemon, keyboard):
        super().__init__(daemon)
        self.keyboard, self.report, self.events = keyboard, None, []
        keyboard.bus.add_message_handler(self.hear)

    def hear(self, message):
        changes = unpack_variants(message.body[1]) if message.member == "PropertiesChanged" else {}
        if message.path == self.report and "Value" in changes:
            self.events.append((time.time(), changes["Value"][2], any(changes["Value"])))
        elif message.path == self.keyboard.path and changes.get("Connected") is False:
            self.events.append((time.time(), None, False))

    async def attach(self):
        await until(self.subscribed, "a subscription")
        self.events.clear()

    async def subscribed(self):
        with contextlib.suppress(ServiceError):
            if not (await self.keyboard.properties())["Connected"]:
                await self.keyboard.call("Connect", timeout_s=60)
            for path, interfaces in (await self.keyboard.at("/", OBJECTS).call("GetManagedObjects"))[0].items():
                it = interfaces.get(CHARACTERISTIC)
                if it and path.startswith(self.keyboard.path) and "2a4d" in it["UUID"] and "notify" in it["Flags"]:
                    await self.keyboard.at(path, CHARACTERISTIC).call("ReadValue", "a{sv}", {})
                    await self.keyboard.at(path, CHARACTERISTIC).call("StartNotify")
                    self.report = path
                    return True
        await asyncio.sleep(1)
        return False

    def next_event(self):
        return self.events.pop(0) if self.events else None


async def type_and_crash(tablet):
    await tablet.attach()
    for gesture in ("blink2", "blink3"):
        (down_s, code, _), (up_s, _, _) = await tablet.down(gesture), await tablet.up()
        print(f"{gesture}: key {code} for {up_s - down_s:.2f} s", flush=True)
    for harm in ("KILL", "STOP"):
        pid = int(subprocess.check_output(["systemctl", "show", "--value", "-p", "MainPID", UNIT]))
        _, code, _ = await tablet.down("long")
        os.kill(pid, getattr(signal, f"SIG{harm}"))
        harmed_s = time.time()
        print(f"after {harm}: key {code} released in {(await tablet.up())[0] - harmed_s:.1f} s", flush=True)
        await systemctl("start", UNIT)
        await tablet.attach()
    print(f"at last: key {(await tablet.down('blink2'))[1]}", flush=True)
    await tablet.up()


async def over_usb(daemon):
    await type_and_crash(Tablet(daemon))


async def over_bluetooth(daemon):
    async def advertiser():
        return next((path for path, it in (await devices_of(host)).items() if it.get("Name") == "Blinkpilot"), None)

    async def paired():
        return (await ask_keyboard(DATA, KeyboardRequest("status"))).tablets

    async with powered_adapter("hci1") as host:
        rule = "member='PropertiesChanged',path_namespace='/org/bluez/hci1'"
        await Remote(host.bus, "The bus", BUS, "/", BUS).call("AddMatch", "s", rule)
        await register_agent(host, lambda _: True)
        await ask_keyboard(DATA, KeyboardRequest("pair"))
        await host.call("SetDiscoveryFilter", "a{sv}", {"Transport": Variant("s", "le")})
        await host.call("StartDiscovery")
        keyboard = host.at(await until(advertiser, "an advertisement"), DEVICE)
        await host.call("StopDiscovery")
        await host.set("Pairable", "b", True)
        await keyboard.call("Pair", timeout_s=120)
        print(f"tablets: {len(await until(paired, 'a tablet'))}, icon: {(await keyboard.properties())['Icon']}")
        await type_and_crash(BluetoothTablet(daemon, keyboard))


async def main(way):
    with TalkingDaemon(DATA, state="keyboard") as daemon:
        (DATA / "control.sock").chmod(0o666)
        await systemctl("start", UNIT)
        await {"usb": over_usb, "bluetooth": over_bluetooth}[way](daemon)


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1]))
