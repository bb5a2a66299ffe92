"""Where pins come from: a dry run's memory, gpiozero's mock pins, or the Pi's header."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from blinkpilot.outputs.pins import OutputError, Pin, Port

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


class DryBoard:
    """Remembers levels and touches nothing. Its switches are closed."""

    def output(self, number: int, safe_level: bool = False, pwm_hz: float | None = None) -> Pin:
        return _Unwired(safe_level, pwm_hz)

    def input(self, number: int) -> Pin:
        return _Unwired()

    def port(self, path: str, baud: int) -> Port:
        return _Unwired()

    def close(self) -> None:
        pass


class GpioBoard:
    """Pins from a gpiozero factory. Inputs are polled: edge detection is broken in RPi.GPIO on current kernels."""

    def __init__(self, factory: Any = None) -> None:
        self._factory = factory
        self._release: Callable[[], None] | None = None
        self._outputs: list[tuple[Pin, bool]] = []
        self._ports: dict[str, SerialPort] = {}

    @property
    def factory(self) -> Any:
        """Opened on first use, so that a rig with only a serial port needs no Pi."""
        if self._factory is None and mocked_by_environment():
            self._factory = mock_pins()
        if self._factory is None:
            from blinkpilot.outputs.pin_library import open_header

            self._factory, self._release = open_header()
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

    def port(self, path: str, baud: int) -> Port:
        from blinkpilot.outputs.serial_port import SerialPort

        if path not in self._ports:
            self._ports[path] = SerialPort(path, baud)
        return self._ports[path]

    def close(self) -> None:
        # gpiozero's own close would leave each pin floating, and a floating input can start a motor.
        for pin, safe_level in self._outputs:
            with suppress(Exception):
                pin.frequency = None
            with suppress(Exception):
                pin.state = safe_level
        for port in self._ports.values():
            with suppress(OSError):
                port.close()
        release, self._release, self._outputs = self._release, None, []
        if release:
            release()


def _refusal(number: int, error: Exception) -> OutputError:
    return OutputError(
        f"cannot use GPIO {number}: {str(error) or type(error).__name__}. "
        "If another program or an overlay in config.txt has it, free it or choose another pin."
    )
