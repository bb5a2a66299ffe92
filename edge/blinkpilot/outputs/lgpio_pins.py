"""gpiozero's lgpio back end, changed wherever its habits could start a motor."""

import os
from pathlib import Path
from typing import Any

import lgpio
from gpiozero.pins.lgpio import LGPIOFactory, LGPIOPin
from gpiozero.pins.local import LocalPiFactory, LocalPiPin

from blinkpilot.outputs.pins import OutputError

HEADER_LABELS = ("pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835")


def _open_header_chip(devices: Path) -> tuple[int, int, str]:
    """The chip's handle, number and label. Kernel updates change the number, never the label."""
    chips = sorted(devices.glob("gpiochip[0-9]*"))
    for chip in chips:
        number = int(chip.name.removeprefix("gpiochip"))
        try:
            handle = lgpio.gpiochip_open(number)
        except lgpio.error:
            continue
        label = lgpio.gpio_get_chip_info(handle)[3]
        if label in HEADER_LABELS:
            return handle, number, label
        lgpio.gpiochip_close(handle)
    if any(not os.access(chip, os.R_OK | os.W_OK) for chip in chips):
        raise OutputError("this user may not use the pins. Run `sudo adduser $USER gpio`, then log in again.")
    raise OutputError(f"no GPIO chip in {devices} is labelled {' or '.join(HEADER_LABELS)}. Use Raspberry Pi OS.")


class HeaderFactory(LGPIOFactory):
    def __init__(self, devices: Path) -> None:
        LocalPiFactory.__init__(self)  # LGPIOFactory guesses the chip's number
        self._handle, self._chip, self.label = _open_header_chip(devices)
        self.pin_class = _HeaderPin


class _HeaderPin(LGPIOPin):
    _pwm: tuple[float, float] | None

    def __init__(self, factory: HeaderFactory, info: Any) -> None:
        LocalPiPin.__init__(self, factory, info)  # LGPIOPin would first let the pin float
        self._pwm = self._bounce = self._callback = None

    def output_with_state(self, state: float) -> None:
        """One step, so that an active-low relay sees no pulse. The pull holds the level if the kernel lets go."""
        pull = lgpio.SET_PULL_UP if state else lgpio.SET_PULL_DOWN
        lgpio.gpio_claim_output(self.factory._handle, self._number, int(state), pull)

    def input_with_pull(self, pull: str) -> None:
        flags = {"up": lgpio.SET_PULL_UP, "down": lgpio.SET_PULL_DOWN}[pull]
        lgpio.gpio_claim_input(self.factory._handle, self._number, flags)

    def _set_state(self, value: float) -> None:
        if self._pwm:  # gpiozero cuts the duty to whole percents, which leaves a servo six positions
            self._pwm = (self._pwm[0], value * 100)
            lgpio.tx_pwm(self.factory._handle, self._number, *self._pwm)
        else:
            lgpio.gpio_write(self.factory._handle, self._number, int(value))

    def close(self) -> None:
        """Closing the chip frees the line. LGPIOPin would make it an input with no pull."""
