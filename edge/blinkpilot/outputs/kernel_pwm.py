"""Servo pulses timed by the Pi's PWM hardware, through /sys/class/pwm. Unlike a thread's, they are never late."""

import os
import struct
import time
from pathlib import Path

from blinkpilot.outputs import pin_library
from blinkpilot.outputs.pins import PULSE_HZ, PWM_PINS, OutputError

_PERIOD_NS = round(1e9 / PULSE_HZ)
_UDEV_WAIT_S = 3.0  # a new channel's files are root's until udev has seen them


def find_chip(number: int) -> Path | None:
    """The PWM chip that an overlay has joined to this pin. Chips' numbers vary, and a Pi 5's fan has one too."""
    if number in PWM_PINS:
        for chip in (pin_library.SYSTEM_ROOT / "sys/class/pwm").glob("pwmchip*"):
            if number in _routed_pins((chip / "device/of_node").resolve()):
                return chip
    return None


def _routed_pins(node: Path) -> list[int]:
    wanted = _cells(node / "pinctrl-0")
    groups = [path.parent for path in node.parent.glob("gpio@*/*/phandle") if set(_cells(path)) & set(wanted)]
    return [pin for group in groups for pin in _cells(group / "brcm,pins")]


def _cells(path: Path) -> list[int]:
    try:
        return [cell for (cell,) in struct.iter_unpack(">I", path.read_bytes())]
    except (OSError, struct.error):
        return []


class KernelPulses:
    """A Pin that starts with no pulses. They outlive the process, so `close` or `blinkpilot stop` must end them."""

    frequency: float | None = PULSE_HZ

    def __init__(self, chip: Path, number: int) -> None:
        channel = PWM_PINS.index(number)
        folder = chip / f"pwm{channel}"
        try:
            if not folder.exists():
                (chip / "export").write_text(f"{channel}\n")
            _wait_until_ours([folder / name for name in ("period", "duty_cycle", "enable")])
            (folder / "period").write_text(f"{_PERIOD_NS}\n")
            self._duty_file = os.open(folder / "duty_cycle", os.O_WRONLY)
            self.state = 0.0
            (folder / "enable").write_text("1\n")
        except OSError as error:
            raise OutputError(
                f"cannot use the PWM of GPIO {number}: {error.strerror}. Run deploy/install.sh again, and restart."
            ) from None

    @property
    def state(self) -> float:
        return self._duty

    @state.setter
    def state(self, duty: float) -> None:
        os.pwrite(self._duty_file, b"%d\n" % round(duty * _PERIOD_NS), 0)
        self._duty = duty

    def close(self) -> None:
        """It stays enabled, at zero: that holds the line low."""
        try:
            self.state = 0.0
        finally:
            os.close(self._duty_file)


def _wait_until_ours(files: list[Path]) -> None:
    deadline_s = time.monotonic() + _UDEV_WAIT_S
    while not all(os.access(file, os.W_OK) for file in files) and time.monotonic() < deadline_s:
        time.sleep(0.02)
