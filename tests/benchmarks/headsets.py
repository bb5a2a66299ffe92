"""What each headset costs, live: `python -m tests.benchmarks.headsets [SECONDS]`.

Each reader is a process of its own, fed simulated noise in real time by a fake headset in this one.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.fakes import headsets, wire_formats
from tests.fakes.bluez import FakeBluez, private_bus
from tests.fakes.listening import noise
from tests.fakes.serial_port import PtyHeadset
from tests.fakes.waiting import wait_until

WARM_UP_S = 3
HEADSETS = {  # address, fake, encoder, rate, channels
    "MindWave Mobile": ("thinkgear:{}", headsets.MindWave, wire_formats.thinkgear, 512, 1),
    "Cyton": ("cyton:{}", headsets.Cyton, wire_formats.cyton, 250, 8),
    "Cyton and Daisy": ("cyton:{}", headsets.CytonDaisy, wire_formats.cyton, 125, 16),
    "MindWave Mobile 2, BLE": ("mindwave-ble:{}", headsets.MindWaveBle, wire_formats.mindwave_ble, 512, 1),
    "Ganglion, firmware 3": ("ganglion:{}", headsets.Ganglion3, wire_formats.ganglion_3, 200, 4),
    "Muse": ("muse:{}", headsets.Muse, wire_formats.muse, 256, 4),
    "Muse S Athena": ("muse:{}", headsets.Athena, wire_formats.athena, 256, 4),
}
LINK = """
import sys
from blinkpilot.sources.link import Link, SourceSettings, Up
with Link(SourceSettings(address=sys.argv[1])) as link:
    while True:
        if isinstance(link.get(1), Up):
            print('"connected": true', flush=True)
"""
USUAL_SCRIPT = """
import sys, serial
port, samples = serial.Serial(sys.argv[1].partition(":")[2], 57600), []
print('"connected": true', flush=True)
while True:
    if port.read(1) == b"\\xaa" and port.read(1) == b"\\xaa":
        payload = port.read(port.read(1)[0])
        if port.read(1)[0] == ~sum(payload) & 255 and payload[:1] == b"\\x80":
            samples.append(int.from_bytes(payload[2:], signed=True))
"""
DAEMON = ["-m", "blinkpilot", "run", "--dry-run", "--json", "--source"]


def cost(arguments, name, seconds):
    """(per cent of a core, resident MB)"""
    address, kind, encode, rate_hz, channels = HEADSETS[name]
    headset = kind(encode(noise((seconds + WARM_UP_S + 5) * rate_hz, channels) / 3))
    with tempfile.TemporaryDirectory() as folder, private_bus() as bus:
        is_ble = isinstance(headset, headsets.BleHeadset)
        fake = FakeBluez(bus, headset) if is_ble else PtyHeadset(Path(folder, "tty"), headset)
        command, log = [sys.executable, *arguments, address.format(fake.where)], Path(folder, "log")
        environment = os.environ | {"STATE_DIRECTORY": folder, "OPENBLAS_NUM_THREADS": "1"}
        with fake, log.open("w") as out, subprocess.Popen(command, stdout=out, stderr=out, env=environment) as reader:
            try:
                wait_until(lambda: '"connected":true' in log.read_text().replace(" ", ""))
                time.sleep(WARM_UP_S)
                return _watch(Path(f"/proc/{reader.pid}"), seconds)
            finally:
                reader.kill()


def _watch(process, seconds):
    def cpu_s():
        return sum(int(path.read_text().split()[0]) for path in process.glob("task/*/schedstat")) / 1e9

    before_s = cpu_s()
    time.sleep(seconds)
    resident_pages = int((process / "statm").read_text().split()[1])
    return 100 * (cpu_s() - before_s) / seconds, resident_pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def main(seconds=10):
    usual, _ = cost(["-c", USUAL_SCRIPT], "MindWave Mobile", seconds)
    print("| Headset | Link, % of a core | Against the usual script | Whole daemon, % of a core | Daemon, MB |")
    print("|---|---|---|---|---|")
    print(f"| MindWave Mobile, the usual script (pyserial, a frame at a time) | {usual:.2f} | 1.00 | | |")
    for name in HEADSETS:
        (link, _), (daemon, megabytes) = cost(["-c", LINK], name, seconds), cost(DAEMON, name, seconds)
        print(f"| {name} | {link:.2f} | {link / usual:.2f} | {daemon:.2f} | {megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
