"""A Raspberry Pi 5 in a folder. `python -m tests.fakes.pi ARGS` is `blinkpilot ARGS` running on it."""

import os
import sys
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from itertools import product
from pathlib import Path

from tests.fakes import lgpio

_REPOSITORY = Path(__file__).parents[2]


class FakePi:
    def __init__(self, folder):
        self.root = Path(folder) / "pi"
        if not (self.root / "proc").exists():  # or a Chip has made it a Pi 4
            self.put("proc/device-tree/model", "Raspberry Pi 5 Model B Rev 1.0\0")
        self.put("sys/module/pinctrl_rp1/parameters/persist_gpio_outputs", "N\n")
        for number, label in lgpio.CHIPS.items():
            self.put(f"dev/gpiochip{number}", label)
        self._lines = lgpio.Lines(self.root)
        self.env = {key: value for key, value in os.environ.items() if key != "GPIOZERO_PIN_FACTORY"} | {
            "FAKE_PI": str(self.root),
            "RUNTIME_DIRECTORY": str(self.root / "run"),
            "STATE_DIRECTORY": str(self.root / "state"),
            "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={self.root / 'no-bus'}",
            "PYTHONPATH": str(_REPOSITORY),
        }

    def put(self, path, text):
        (self.root / path).parent.mkdir(parents=True, exist_ok=True)
        (self.root / path).write_text(text)

    def route_pwm(self, *pins):
        """As `dtoverlay=pwm-2chan` does, behind the fan's chip. Returns the folder of each exported channel."""
        tree = self.root / "sys/firmware/devicetree/base/rp1"
        for chip, (node, phandle, routed) in enumerate([("pwm@9c000", 7, ()), ("pwm@98000", 8, pins)]):
            self.put(f"sys/class/pwm/pwmchip{chip}/device/uevent", "")
            (self.root / f"sys/class/pwm/pwmchip{chip}/device/of_node").symlink_to(tree / node)
            group = f"gpio@d0000/group{chip}"
            for name, cells in {
                f"{node}/pinctrl-0": [phandle],
                f"{group}/phandle": [phandle],
                f"{group}/brcm,pins": routed,
            }.items():
                self.put(tree / name, "".join(f"\0\0\0{cell:c}" for cell in cells))
        folders = [self.root / f"sys/class/pwm/pwmchip1/pwm{channel}" for channel in (0, 1)]
        for folder, name in product(folders, ("period", "duty_cycle", "enable")):
            self.put(folder / name, "0\n")
        return folders

    def command(self, *arguments):
        return [sys.executable, "-m", "tests.fakes.pi", *map(str, arguments)]

    def level(self, gpio):
        """0 or 1, or the duty cycle of a PWM pin."""
        return self._lines.read(gpio)[0]

    def edges(self, gpio):
        return self._lines.read(gpio)[2]

    def pull(self, gpio):
        return {lgpio.SET_PULL_UP: "up", lgpio.SET_PULL_DOWN: "down"}.get(self._lines.read(gpio)[3])

    def set_level(self, gpio, level):
        self._lines.write(gpio, level)

    def open_switch(self, gpio):
        self.set_level(gpio, 1)

    def close_switch(self, gpio):
        self.set_level(gpio, 0)


class _Hardware(Loader):
    """Supplies lgpio when it is imported, and not before, and tells gpiozero which board this is."""

    def find_spec(self, name, path=None, target=None):
        return ModuleSpec(name, self) if name == "lgpio" else None

    def create_module(self, spec):
        lgpio.attach(os.environ["FAKE_PI"])
        return lgpio

    def exec_module(self, module):
        import gpiozero.pins.local

        gpiozero.pins.local.get_pi_revision = lambda: 0xD04170


def boot():
    """Makes this process run on the Pi named by $FAKE_PI."""
    from blinkpilot.outputs import pin_library

    pin_library.SYSTEM_ROOT = Path(os.environ["FAKE_PI"])
    if "REAL_PIN_LIBRARIES" in os.environ:
        _Hardware().exec_module(None)
    else:
        sys.meta_path.insert(0, _Hardware())


if __name__ == "__main__":
    from blinkpilot.cli import main

    boot()
    sys.exit(main())
