"""A stand-in for lgpio and the kernel beneath it, whose pins outlive the process as a Pi's do.

Each line is a slot in a shared file, and its owner holds a lock on one byte of it. The header is chip 11,
behind two chips that are not, so that anything which guesses a number gets the wrong one.
"""

import fcntl
import mmap
import os
import struct
from pathlib import Path

SLOT = struct.Struct("ddqq")  # level or duty, PWM frequency, number of changes, flags of the last claim
LINES = 28
SET_PULL_UP, SET_PULL_DOWN, SET_PULL_NONE = 32, 64, 128
BOTH_EDGES, RISING_EDGE, FALLING_EDGE = 3, 1, 2
CHIPS = {0: "gpio-brcmstb@107d508500", 4: "raspberrypi-exp-gpio", 11: "pinctrl-rp1"}


class error(Exception):
    pass


class Lines:
    def __init__(self, root):
        self.file = os.open(Path(root) / "lines", os.O_RDWR | os.O_CREAT)
        os.ftruncate(self.file, SLOT.size * LINES)
        self._slots = mmap.mmap(self.file, 0)

    def read(self, gpio):
        return SLOT.unpack_from(self._slots, SLOT.size * gpio)

    def write(self, gpio, level, frequency=None, flags=None):
        old_level, old_frequency, changes, old_flags = self.read(gpio)
        frequency, flags = old_frequency if frequency is None else frequency, old_flags if flags is None else flags
        # Not pack_into, which zeroes the slot first: another process could read that.
        slot = SLOT.pack(level, frequency, changes + (level != old_level), flags)
        self._slots[SLOT.size * gpio : SLOT.size * (gpio + 1)] = slot


_lines = None
_outputs = set()


def attach(root):
    """Does what importing lgpio does: it makes a pipe in the working directory."""
    global _lines
    os.mkfifo(".lgd-nfy0")
    _lines = Lines(root)


def gpiochip_open(number):
    if number not in CHIPS:
        raise error("can not open gpiochip")
    return number


def gpiochip_close(handle):
    if handle == 11:
        fcntl.lockf(_lines.file, fcntl.LOCK_UN)
        _outputs.clear()


def gpio_get_chip_info(handle):
    return [0, 54, f"gpiochip{handle}", CHIPS[handle]]


def _claim(handle, gpio):
    if handle != 11:
        raise error("GPIO not allowed")
    try:
        fcntl.lockf(_lines.file, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, gpio)
    except OSError:
        raise error("GPIO busy") from None


def gpio_claim_input(handle, gpio, lFlags=0):
    _claim(handle, gpio)
    _outputs.discard(gpio)


def gpio_claim_output(handle, gpio, level=0, lFlags=0):
    _claim(handle, gpio)
    _outputs.add(gpio)
    _lines.write(gpio, level, 0, lFlags)


def gpio_get_mode(handle, gpio):
    return 2 if gpio in _outputs else 0


def gpio_read(handle, gpio):
    return int(_lines.read(gpio)[0])


def gpio_write(handle, gpio, level):
    assert gpio in _outputs
    _lines.write(gpio, level)


def tx_pwm(handle, gpio, frequency, duty):
    assert gpio in _outputs
    if not (frequency == 0 or 0.1 <= frequency <= 10_000) or not 0 <= duty <= 100:
        raise error("bad PWM frequency or dutycycle")
    if frequency:
        _lines.write(gpio, duty / 100, frequency)
    elif not _lines.read(gpio)[1]:
        raise error("bad PWM micros")  # there were no pulses to end
    else:  # the pulses end wherever they were: assume the worst
        _lines.write(gpio, float(_lines.read(gpio)[0] > 0), 0)
