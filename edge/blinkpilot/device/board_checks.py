"""The doctor's checks of the computer, its pins and the wiring."""

import os
import re
import shutil
import struct
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing

from blinkpilot.config import Config
from blinkpilot.device.findings import Finding
from blinkpilot.device.installation import system_path
from blinkpilot.outputs import speech
from blinkpilot.outputs.pin_library import INSTALL_LGPIO, board_model, choose_library, has_rp1
from blinkpilot.outputs.settings import HEADER_UARTS, OutputSettings

_HIGH_AT_BOOT = frozenset((*range(9), 14, 15))
_HARMLESS = ("lights.", "buzzer", "heartbeat")


def check_board() -> Iterator[Finding]:
    if struct.calcsize("P") < 8:
        yield Finding("FAIL", "board", "the system is 32-bit", "Write the 64-bit Raspberry Pi OS to the card.")
    elif model := board_model():
        yield Finding("ok", "board", f"{model}, Python {sys.version.split()[0]}")
    else:
        yield Finding("warn", "board", "not a Raspberry Pi, so no pin is checked", "Give `run` the flag --dry-run.")


def check_runtime() -> Iterator[Finding]:
    """In another process, because a build for a newer processor kills whatever imports it."""
    probe = [sys.executable, "-c", "import onnxruntime; print(onnxruntime.__version__)"]
    env = os.environ | {"ORT_DISABLE_TELEMETRY": "1"}
    done = subprocess.run(probe, capture_output=True, text=True, errors="replace", stdin=subprocess.DEVNULL, env=env)
    if done.returncode == 0:
        yield Finding("ok", "runtime", f"onnxruntime {done.stdout.strip()}")
        return
    cause = "crashes on this processor" if done.returncode < 0 else "cannot be imported"
    fix = f"Release 1.21.0 needs a newer one. Run `{sys.executable} -m pip install -U 'onnxruntime>=1.22'`."
    yield Finding(
        "FAIL", "runtime", f"onnxruntime {cause}", fix if done.returncode < 0 else "Install Blinkpilot again."
    )


def check_pin_library() -> Iterator[Finding]:
    if choose_library() == "lgpio":
        from blinkpilot.outputs.lgpio_pins import HeaderFactory

        with closing(HeaderFactory(system_path("/dev"))) as header:
            yield Finding("ok", "pin library", f"lgpio, on gpiochip{header.chip} ({header.label})")
    elif os.access(system_path("/dev/gpiomem"), os.R_OK | os.W_OK):
        yield Finding("warn", "pin library", "RPi.GPIO, whose pins stay driven after a crash", INSTALL_LGPIO)
    else:
        yield Finding("FAIL", "pin library", "this user may not use the pins", _join("gpio"))


def check_pin_release() -> Iterator[Finding]:
    driver = "pinctrl_rp1" if has_rp1() else "pinctrl_bcm2835"
    try:
        persist = system_path(f"/sys/module/{driver}/parameters/persist_gpio_outputs").read_text().strip()
    except OSError:
        text, fix = "this kernel cannot release pins after a crash", "Run `sudo apt full-upgrade`, and restart."
        yield Finding("FAIL", "strict_gpiod", text, fix)
        return
    if persist in ("N", "0"):
        yield Finding("ok", "strict_gpiod", "the kernel releases the pins if the daemon dies")
    else:
        fix = "Restart the Pi. If that fails, add the line dtparam=strict_gpiod to /boot/firmware/config.txt first."
        yield Finding("FAIL", "strict_gpiod", "pins stay driven if the daemon dies", fix)


def check_permissions(config: Config) -> Iterator[Finding]:
    folder = config.data_path.absolute()
    nearest = next(path for path in (folder, *folder.parents) if os.path.exists(path))  # noqa: PTH110
    if os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir():
        yield Finding("ok", "permissions", f"can write in {folder}")
    else:
        yield Finding("FAIL", "permissions", f"cannot write in {folder}", f"Check data_dir. {_join('blinkpilot')}")


def check_motor_ports(settings: OutputSettings) -> Iterator[Finding]:
    return map(_check_motor_port, dict.fromkeys(wiring.port for wiring in settings.motors.sabertooths()))


def _check_motor_port(port: str) -> Finding:
    enable = "In `sudo raspi-config`, Interface Options, Serial Port: login shell off, hardware on. Then restart."
    if not system_path(port).exists():
        fix = enable if port in HEADER_UARTS else "Plug it in, and see `ls /dev/serial/by-id` for its name."
        return Finding("FAIL", "motor port", f"{port} does not exist", fix)
    if port in HEADER_UARTS and _has_serial_console():
        return Finding("FAIL", "motor port", f"Linux prints its messages on {port}, to the motor driver", enable)
    if not os.access(system_path(port), os.R_OK | os.W_OK):
        return Finding("FAIL", "motor port", f"this user may not use {port}", _join("dialout"))
    return Finding("ok", "motor port", port)


def _has_serial_console() -> bool:
    try:
        return bool(re.search(r"\bconsole=(serial0|ttyAMA0|ttyS0)\b", system_path("/proc/cmdline").read_text()))
    except OSError:
        return False


def check_wiring(settings: OutputSettings) -> Iterator[Finding]:
    yield Finding("ok", "wiring", f"{len(settings.pins())} pins, none used twice")
    motors = settings.motors.fitted()
    if motors and not settings.stop_switch:
        yield Finding("warn", "wiring", "there is no stop switch", "Fit one before it carries anyone.")
    if motors and not settings.heartbeat and len(settings.motors.sabertooths()) < len(motors):
        fix = "Build the heartbeat circuit in docs/wiring.md before it carries anyone."
        yield Finding("warn", "wiring", "with no heartbeat, a hung Pi leaves the motors running", fix)
    for key, number, safe_level in settings.pins():
        if safe_level is False and number in _HIGH_AT_BOOT and not key.startswith(_HARMLESS):
            text = f"{key} is GPIO {number}, which is high while the Pi starts"
            yield Finding("warn", "wiring", text, "Move it to GPIO 12, 13, or 16 to 27.")
    if settings.speech and not shutil.which("espeak-ng"):
        yield Finding("FAIL", "speech", speech.MISSING, speech.INSTALL)


def _join(group: str) -> str:
    return f"Run `sudo adduser $USER {group}`, then log in again."
