"""gpiozero's RPi.GPIO back end, changed wherever its habits could start a motor or waste the processor."""

from typing import Any

from gpiozero.pins.local import LocalPiPin
from gpiozero.pins.rpigpio import RPiGPIOFactory, RPiGPIOPin
from RPi import GPIO


class RegisterFactory(RPiGPIOFactory):
    def __init__(self) -> None:
        super().__init__()
        self.pin_class = _RegisterPin

    def tick(self, now_s: float) -> None:
        pass

    def close(self) -> None:
        """The pins stay driven at their safe levels. RPiGPIOFactory would let them float."""


class _RegisterPin(RPiGPIOPin):
    """Its PWM thread exists only while the duty is above zero."""

    _pwm: Any
    _frequency: float | None

    def __init__(self, factory: RegisterFactory, info: Any) -> None:
        LocalPiPin.__init__(self, factory, info)  # RPiGPIOPin would first let the pin float
        self._pwm = self._frequency = None
        self._duty = 0.0

    def _get_state(self) -> float:
        return self._duty if self._frequency else GPIO.input(self._number)

    def _set_state(self, value: float) -> None:
        if not (self._frequency and value):
            self._end_pulses()
            GPIO.output(self._number, int(value))
        elif self._pwm:
            self._pwm.ChangeDutyCycle(value * 100)
        else:
            self._pwm = GPIO.PWM(self._number, self._frequency)
            self._pwm.start(value * 100)
        self._duty = value

    def _set_frequency(self, value: float | None) -> None:
        self._frequency = value
        if not value:
            self._end_pulses()
        elif self._pwm:
            self._pwm.ChangeFrequency(value)

    def _end_pulses(self) -> None:
        if self._pwm:
            self._pwm.ChangeDutyCycle(0)
            self._pwm.stop()
            self._pwm = None

    def close(self) -> None:
        """RPiGPIOPin would make it an input with no pull."""
