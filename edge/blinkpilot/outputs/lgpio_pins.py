"""gpiozero's lgpio back end, changed wherever its habits could start a motor."""

import math
import os
from pathlib import Path
from typing import Any

import lgpio
from gpiozero.pins.lgpio import LGPIOFactory, LGPIOPin
from gpiozero.pins.local import LocalPiFactory, LocalPiPin

from blinkpilot.outputs.pins import OutputError

HEADER_LABELS = ("pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835")
_IDLE_S = 1.0  # longer than any gap in a tone: a pin's first pulse comes up to 20 ms late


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
        self.pulsed: dict[_HeaderPin, float] = {}  # oldest first, each with the time since which its duty is zero

    def tick(self, now_s: float) -> None:
        """Takes idle pins off lgpio's PWM thread, which writes a pin in every cycle even at zero.

        The newest goes last: taking it off first stalls all the others for 20 ms, perhaps at full power.
        """
        for pin in list(self.pulsed):
            if not pin.state:
                self.pulsed[pin] = min(self.pulsed[pin], now_s)
                is_newest_of_many = len(self.pulsed) > 1 and pin is next(reversed(self.pulsed))
                if now_s - self.pulsed[pin] >= _IDLE_S and not is_newest_of_many:
                    pin.end_pulses()


class _HeaderPin(LGPIOPin):
    def __init__(self, factory: HeaderFactory, info: Any) -> None:
        LocalPiPin.__init__(self, factory, info)  # LGPIOPin would first let the pin float
        self._bounce = self._callback = None
        self._handle, self._pulsed = factory._handle, factory.pulsed
        self._pwm_hz: float | None = None
        self._duty = 0.0

    def output_with_state(self, state: float) -> None:
        """One step, so that an active-low relay sees no pulse. The pull holds the level if the kernel lets go."""
        pull = lgpio.SET_PULL_UP if state else lgpio.SET_PULL_DOWN
        lgpio.gpio_claim_output(self._handle, self._number, int(state), pull)

    def input_with_pull(self, pull: str) -> None:
        flags = {"up": lgpio.SET_PULL_UP, "down": lgpio.SET_PULL_DOWN}[pull]
        lgpio.gpio_claim_input(self._handle, self._number, flags)

    def end_pulses(self) -> None:
        if self._pulsed.pop(self, None) is not None:
            lgpio.tx_pwm(self._handle, self._number, 0, 0)
            lgpio.gpio_write(self._handle, self._number, 0)  # the thread leaves the pin wherever it was

    def _get_state(self) -> float:
        return self._duty if self._pwm_hz else bool(lgpio.gpio_read(self._handle, self._number))

    def _set_state(self, value: float) -> None:
        # Not through gpiozero, which cuts the duty to whole percents and leaves a servo six positions.
        if self._pwm_hz and (value or self in self._pulsed):
            lgpio.tx_pwm(self._handle, self._number, self._pwm_hz, value * 100)
            self._pulsed[self] = math.inf
        if not (self._pwm_hz and value):  # so a stop does not wait for the thread, nor depend on it
            lgpio.gpio_write(self._handle, self._number, int(value))
        self._duty = value

    def _get_frequency(self) -> float | None:
        return self._pwm_hz

    def _set_frequency(self, value: float | None) -> None:
        self._pwm_hz = value
        if not value:
            self.end_pulses()
        elif self._duty:
            self._set_state(self._duty)

    def close(self) -> None:
        """Closing the chip frees the line. LGPIOPin would make it an input with no pull."""
