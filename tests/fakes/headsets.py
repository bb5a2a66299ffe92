"""How each headset answers commands, apart from what carries them: see `serial_port` and `bluez`."""

import time
from collections import deque

from tests.fakes.wire_formats import CYTON_OPENING, GANGLION_DATA, mindwave_uuid, muse_uuid


class Headset:
    """Plays its packets from the first whenever it is started, `speed` times as fast as a real one."""

    def __init__(self, packets, speed=1.0):
        self.packets, self.speed = packets, speed
        self.silent = False  # hears commands, but sends no packets
        self.commands = []
        self._playing, self._started_s = deque(), 0.0

    def start(self):
        self._playing, self._started_s = deque(self.packets), time.monotonic()

    def stop(self):
        self._playing = deque()

    def due(self):
        playing, due = self._playing, []
        while playing and playing[0].due_s <= (time.monotonic() - self._started_s) * self.speed:
            due.append(playing.popleft())
        return [] if self.silent else due

    def hear(self, command):
        self.commands.append(command)
        return self.answer(command) or b""

    def answer(self, command):
        return None


class MindWave(Headset):
    """Streams unasked, round and round."""

    def due(self):
        if not self._playing:
            self.start()
        return super().due()


class WhiteMindWave(Headset):
    headset_id = b"\xf6\x4f"

    def answer(self, command):
        if command == b"\xc1":
            self.stop()
            return self.frame(b"\xd2\x02" + self.headset_id)
        if [byte[0] for byte in self.commands[-3:-2]] != [0xC0]:
            return None
        if (asked := b"".join(self.commands[-2:])) != self.headset_id:
            return self.frame(b"\xd4\x01\x01") + self.frame(b"\xd1\x02" + asked)
        self.start()
        return self.frame(b"\xd4\x01\x01") + self.frame(b"\xd0\x02" + asked)

    @staticmethod
    def frame(payload):
        return b"\xaa\xaa" + bytes([len(payload), *payload, ~sum(payload) & 0xFF])


class Cyton(Headset):
    daisy = False

    def answer(self, command):
        if command == b"b":
            self.start()
            self._playing.extendleft(reversed(CYTON_OPENING))
        elif command == b"s":
            self.stop()
        lines = [b"OpenBCI V3 8-16 channel", b"On Board ADS1299 Device ID: 0x3E"]
        lines += [b"On Daisy ADS1299 Device ID: 0x3E"] * self.daisy + [b"Firmware: v3.1.2", b"$$$"]
        return {b"v": b"\n".join(lines), b"d": b"updating channel settings to default$$$"}.get(command)


class CytonDaisy(Cyton):
    daisy = True


class BleHeadset(Headset):
    """`characteristics` maps each to its value; commands are what is written to `control`, in `write_type`."""

    address = "00:55:DA:B0:1A:2B"
    write_type = "command"


class Muse(BleHeadset):
    name, service, control = "Muse-1A2B", "0000fe8d-0000-1000-8000-00805f9b34fb", muse_uuid(1)
    characteristics = dict.fromkeys(map(muse_uuid, (1, 3, 4, 5, 6, 7, 9, 10, 11)), b"")

    def answer(self, command):
        if command == b"\x02h\n":
            self.stop()
        elif command == b"\x02d\n" and b"\x04p21\n" in self.commands:
            self.start()


class Athena(Muse):
    name = "MuseS-1A2B"
    characteristics = dict.fromkeys(map(muse_uuid, (1, 0x13, 0x14)), b"")

    def answer(self, command):
        if self.commands[-2:] == [b"\x06dc001\n"] * 2 and b"\x04p21\n" in self.commands:
            self.start()


class MindWaveBle(BleHeadset):
    name, service, control = "MindWave Mobile", mindwave_uuid("f0"), mindwave_uuid("a0")
    characteristics = dict.fromkeys(map(mindwave_uuid, ("a0", "f4", "f8")), b"")
    write_type = "request"

    def answer(self, command):
        if self.commands[-2:] == [b"\x77\x01\x17" + bytes(16) + b"\xe7", b"\x77\x01\x15" + bytes(16) + b"\xe9"]:
            self.start()


class Ganglion2(BleHeadset):
    name, service = "Ganglion-1a2b", "0000fe84-0000-1000-8000-00805f9b34fb"
    control = "2d30c083-f39f-4ce6-923f-3484ea480596"
    revision = b"2.0.1"

    @property
    def characteristics(self):
        return {GANGLION_DATA: b"", self.control: b"", "00002a28-0000-1000-8000-00805f9b34fb": self.revision}

    def answer(self, command):
        if command == b"b":
            self.start()


class Ganglion3(Ganglion2):
    name, revision = "Ganglion 1.3 (1a2b)", b"3.0.2"
