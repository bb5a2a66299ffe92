"""In a guest with header_module.c: `blinkpilot` as if on a Pi, with a loop that can be made to drive or hang.

An emulated processor is too slow to follow a headset, so the file /run/blinkpilot/drive stands in for a wearer.
"""

import sys
import time
from pathlib import Path

import gpiozero.pins.local

from blinkpilot.cli import main
from blinkpilot.outputs import pin_library
from blinkpilot.outputs.rig import Rig

_tick = Rig.tick


def tick(rig, now_s, healthy=True, armed=True):
    if Path("/run/blinkpilot/drive").exists():
        healthy = armed = True
        rig.drive(0.5, 0.5)
    _tick(rig, now_s, healthy, armed)
    while Path("/run/blinkpilot/hang").exists():
        time.sleep(600)


if __name__ == "__main__":
    Rig.tick = tick
    pin_library.SYSTEM_ROOT = Path("/opt/pi")
    gpiozero.pins.local.get_pi_revision = lambda: 0xD04170
    sys.exit(main())
