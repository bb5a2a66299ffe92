"""Where pins come from: a dry run's memory, gpiozero's mock pins, or the Pi's header."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from blinkpilot.outputs import kernel_pwm
from blinkpilot.outputs.pin_library import open_header, serial_device
from blinkpilot.outputs.pins import PULSE_HZ, PWM_PINS, Library, OutputError, Pin, Port

if TYPE_CHECKING:
    from blinkpilot.outputs.serial_port import SerialPort


def mock_pins() -> Any:
    """A fresh gpiozero factory whose pins can do PWM, and keep their history in `states`."""
    from gpiozero.pins.mock import MockFactory, MockPWMPin

    return MockFactory(pin_class=MockPWMPin)


def mocked_by_environment() -> bool:
    return os.environ.get("GPIOZERO_PIN_FACTORY", "").lower() == "mock"


@dataclass
class _Unwired:
    state: float = 0.0
    frequency: float | None = None

    def send(self, data: bytes) -> None:
        pass

    def send_at(self, baud: int, data: bytes) -> None:
        pass

    def greet(self, now_s: float) -> None:
        pass


class _Answering:
    """A pin with nothing behind it, whose level comes from a function."""

    frequency: float | None = None

    def __init__(self, level: Callable[[], bool], refusal: str = "an input cannot be set") -> None:
        self._level, self._refusal = level, refusal

    @property
    def state(self) -> float:
        return self._level()

    @state.setter
    def state(self, _: float) -> None:
        raise OutputError(self._refusal)


class DryBoard:
    """Remembers levels and touches nothing. Its switches are closed."""

    def output(self, number: int, safe_level: bool = False, pwm_hz: float | None = None) -> Pin:
        return _Unwired(safe_level, pwm_hz)

    def input(self, number: int) -> Pin:
        return _Unwired()

    def readback(self, number: int, expected: Callable[[], bool]) -> Pin:
        return _Answering(expected)

    def pulses(self, number: int, exact: bool) -> Pin:
        return _Unwired(0.0, PULSE_HZ)

    def port(self, path: str, baud: int) -> Port:
        return _Unwired()

    def tick(self, now_s: float) -> None:
        pass

    def close(self) -> None:
        pass


class GpioBoard:
    """Pins from a gpiozero factory. Inputs are polled: edge detection is broken in RPi.GPIO on current kernels."""

    def __init__(self, factory: Any = None, library: Library = "auto") -> None:
        self._factory, self._library = factory, library
        self._is_header = factory is None and not mocked_by_environment()
        self._kernel_pulses: list[kernel_pwm.KernelPulses] = []
        self._outputs: list[tuple[Pin, bool]] = []
        self._ports: dict[str, SerialPort] = {}

    @property
    def factory(self) -> Any:
        """Opened on first use, so that a rig with only a serial port needs no Pi."""
        if self._factory is None:
            self._factory = open_header(self._library) if self._is_header else mock_pins()
        return self._factory

    def output(self, number: int, safe_level: bool = False, pwm_hz: float | None = None) -> Pin:
        factory = self.factory
        try:
            pin = factory.pin(number)
            pin.output_with_state(safe_level)
            self._outputs.append((pin, safe_level))
            if pwm_hz:
                pin.frequency = pwm_hz
        except Exception as error:  # each pin library has its own
            raise _refusal(number, error) from None
        return pin

    def input(self, number: int) -> Pin:
        factory = self.factory
        try:
            pin = factory.pin(number)
            pin.input_with_pull("up")
        except Exception as error:
            raise _refusal(number, error) from None
        if hasattr(pin, "drive_low"):
            pin.drive_low()  # a mock pin: wire a closed switch to it
        return pin

    def readback(self, number: int, expected: Callable[[], bool]) -> Pin:
        pin = self.input(number)
        return _Answering(expected) if hasattr(pin, "drive_low") else pin

    def pulses(self, number: int, exact: bool) -> Pin:
        if self._is_header and (chip := kernel_pwm.find_chip(number)):
            self._kernel_pulses.append(kernel_pwm.KernelPulses(chip, number))
            return self._kernel_pulses[-1]
        pin = self.output(number, pwm_hz=PULSE_HZ)
        # A lasting fault, not a refusal to start: the buzzer and the switches go on working.
        return _Answering(lambda: False, inexact_pulses(number)) if self._is_header and exact else pin

    def port(self, path: str, baud: int) -> Port:
        from blinkpilot.outputs.serial_port import SerialPort

        if path not in self._ports:
            self._ports[path] = SerialPort(serial_device(path), baud)
        return self._ports[path]

    def tick(self, now_s: float) -> None:
        if self._is_header and self._factory:
            self._factory.tick(now_s)

    def close(self) -> None:
        # gpiozero's own close would leave each pin floating, and a floating input can start a motor.
        for pin, safe_level in self._outputs:
            with suppress(Exception):
                pin.frequency = None
            with suppress(Exception):
                pin.state = safe_level
        for close in [it.close for it in self._kernel_pulses] + [it.close for it in self._ports.values()]:
            with suppress(OSError):
                close()
        self._outputs, self._kernel_pulses = [], []
        if self._is_header and self._factory:
            header, self._factory = self._factory, None
            header.close()


def inexact_pulses(number: int) -> str:
    move = "Run" if number in PWM_PINS else "Move it to GPIO 12 or 13, run"
    return (
        f"the motor on GPIO {number} needs the kernel's PWM, as one late pulse is full throttle. "
        f"{move} deploy/install.sh again, and restart."
    )


def _refusal(number: int, error: Exception) -> OutputError:
    return OutputError(
        f"cannot use GPIO {number}: {str(error) or type(error).__name__}. "
        "If another program or an overlay in config.txt has it, free it or choose another pin."
    )
