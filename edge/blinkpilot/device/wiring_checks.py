"""The doctor's checks of what the configuration says is wired to the Pi."""

import os
import re
from collections.abc import Iterator

from blinkpilot.device.findings import Finding, join_group
from blinkpilot.device.installation import system_path
from blinkpilot.outputs import kernel_pwm
from blinkpilot.outputs.boards import inexact_pulses
from blinkpilot.outputs.drivers.relays import Relays
from blinkpilot.outputs.drivers.servo import Servo
from blinkpilot.outputs.pin_library import serial_device
from blinkpilot.outputs.settings import HEADER_UARTS, OutputSettings

_HIGH_AT_BOOT = frozenset((*range(9), 14, 15))
_HARMLESS = ("lights.", "buzzer", "heartbeat")
_REINSTALL = "Run deploy/install.sh again, and restart."


def check_wiring(settings: OutputSettings) -> Iterator[Finding]:
    yield Finding("ok", "wiring", f"{len(settings.pins())} pins, none used twice")
    if settings.motors.fitted():
        yield from _check_safeguards(settings)
    for key, number, safe_level in settings.pins():
        if safe_level is False and number in _HIGH_AT_BOOT and not key.startswith(_HARMLESS):
            text = f"{key} is GPIO {number}, which is high while the Pi starts"
            yield Finding("warn", "wiring", text, "Move it to GPIO 12, 13, or 16 to 27.")


def _check_safeguards(settings: OutputSettings) -> Iterator[Finding]:
    motors = settings.motors.fitted().values()
    fix = "Add it as in docs/wiring.md before it carries anyone."
    if not settings.stop_switch:
        yield Finding("warn", "wiring", "there is no stop switch", "Fit one before it carries anyone.")
    if not settings.heartbeat and len(settings.motors.sabertooths()) < len(motors):
        yield Finding("warn", "wiring", "with no heartbeat, a hung Pi leaves the motors running", fix)
    if settings.heartbeat and not settings.relay_readback:
        yield Finding("warn", "wiring", "with no relay_readback, a welded power relay goes unnoticed", fix)
    has_own_brakes = all(isinstance(wiring, Relays) for wiring in motors)  # as a powerchair has
    if settings.heartbeat and not settings.motors.brake and not has_own_brakes:
        yield Finding("warn", "wiring", "with no motors.brake, the brakes are off whenever it is armed", fix)


def check_overlays(settings: OutputSettings) -> Iterator[Finding]:
    """What the kernel must provide. Only a Pi can answer."""
    servos = [wiring for wiring in settings.motors.fitted().values() if isinstance(wiring, Servo)]
    for pin in settings.servo_pins():
        if kernel_pwm.find_chip(pin):
            yield Finding("ok", "servo", f"the kernel times the pulses on GPIO {pin}")
        elif any(servo.pin == pin and not servo.software_pulses for servo in servos):
            yield Finding("FAIL", "servo", inexact_pulses(pin))
        else:
            text = f"the pulses on GPIO {pin} are timed in software, so it will twitch"
            yield Finding("warn", "servo", text, f"Use GPIO 12 or 13. {_REINSTALL}")
    if button := settings.shutdown_button:
        if any(system_path("/sys/bus/platform/devices").glob("*shutdown_button*")):
            yield Finding("ok", "shutdown", f"the kernel watches the button on GPIO {button}")
        else:
            yield Finding("FAIL", "shutdown", f"nothing watches the button on GPIO {button}", _REINSTALL)


def check_motor_ports(settings: OutputSettings) -> Iterator[Finding]:
    return map(_check_motor_port, dict.fromkeys(serial_device(it.port) for it in settings.motors.sabertooths()))


def _check_motor_port(port: str) -> Finding:
    enable = "In `sudo raspi-config`, Interface Options, Serial Port: login shell off, hardware on. Then restart."
    if not system_path(port).exists():
        fix = enable if port in HEADER_UARTS else "Plug it in, and see `ls /dev/serial/by-id` for its name."
        return Finding("FAIL", "motor port", f"{port} does not exist", fix)
    if port in HEADER_UARTS and _has_serial_console():
        return Finding("FAIL", "motor port", f"Linux prints its messages on {port}, to the motor driver", enable)
    if not os.access(system_path(port), os.R_OK | os.W_OK):
        return Finding("FAIL", "motor port", f"this user may not use {port}", join_group("dialout"))
    return Finding("ok", "motor port", port)


def _has_serial_console() -> bool:
    try:
        return bool(re.search(r"\bconsole=(serial0|ttyAMA0|ttyS0)\b", system_path("/proc/cmdline").read_text()))
    except OSError:
        return False
