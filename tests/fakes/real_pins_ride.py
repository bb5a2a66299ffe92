"""`python -m tests.fakes.real_pins_ride LIBRARY`, on a Chip: each profile is armed, driven, stopped and parked.

It prints what every line was doing at each of those moments. The rig's clock is simulated; the libraries' is not.
"""

import json
import os
import sys
import time
from pathlib import Path

from msgspec.structs import replace

from blinkpilot.config import load_config
from blinkpilot.events import Alarm
from blinkpilot.outputs.rig import Rig
from tests.fakes.chip import Chip
from tests.fakes.pi import boot

EXAMPLES = sorted((Path(__file__).parents[2] / "deploy/examples").glob("*.toml"))


def ride(settings, chip):
    now_s, seen = 0.0, {}

    def run(seconds, armed):
        nonlocal now_s
        for _ in range(round(seconds * 32)):
            now_s += 1 / 32
            if settings.relay_readback:
                chip.set_level(settings.relay_readback, armed)
            rig.tick(now_s, True, armed)

    def note(name):
        seen[name] = {use.key: chip.line(use.number) for use in settings.pins()}

    for use in settings.pins():  # as its resistor or its switch holds it
        chip.set_level(use.number, bool(use.safe_level))
    note("before")
    with Rig(settings) as rig:
        run(5, armed=False)
        note("locked")
        run(1, armed=True)
        rig.drive(0.5, 0.5)
        for name in settings.switches:
            rig.switch(name, True)
        run(1, armed=True)
        pulsed = [use.number for use in settings.pins() if use.key.endswith((".pwm", ".rpwm"))]
        start = [chip.line(pin).edges for pin in pulsed]
        while any(chip.line(pin).edges < edges + 10 for pin, edges in zip(pulsed, start, strict=True)):
            time.sleep(0.005)
        note("moving")
        rig.safe()
        run(2, armed=False)
        time.sleep(0.05)  # a PWM thread's last write
        note("stopped")
        rig.show(Alarm(0, "help"))  # a tone keeps the PWM thread at work
        for _ in range(10):
            run(0.5, armed=False)
            time.sleep(0.01)
        note("parked")
        failure = rig.inputs().failure
    note("closed")
    return seen | {"failure": failure}


if __name__ == "__main__":
    boot()
    chip = Chip(root=os.environ["FAKE_PI"])
    wirings = {path.stem: replace(load_config(path).outputs, pin_library=sys.argv[1]) for path in EXAMPLES}
    rides = {name: ride(settings, chip) for name, settings in wirings.items()}
    libraries = [name for name in ("_lgpio", "RPi._GPIO") if name in sys.modules]
    print(json.dumps({"libraries": libraries, "rides": rides}))
