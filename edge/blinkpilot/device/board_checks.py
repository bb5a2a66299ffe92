"""The doctor's checks of the computer, its power supply and its pins."""

import os
import re
import struct
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing

from blinkpilot.config import Config
from blinkpilot.device.findings import Finding, join_group
from blinkpilot.device.installation import kernel_text, system_path
from blinkpilot.outputs.pin_library import INSTALL_LGPIO, board_model, choose_library, has_rp1
from blinkpilot.outputs.pins import Library

_LOW_NOW, _LOW_SINCE_BOOT = 1 << 0, 1 << 16  # bits of the firmware's get_throttled


def check_board() -> Iterator[Finding]:
    if struct.calcsize("P") < 8:
        yield Finding("FAIL", "board", "the system is 32-bit", "Write the 64-bit Raspberry Pi OS to the card.")
    elif model := board_model():
        yield Finding("ok", "board", f"{model}, Python {sys.version.split()[0]}")
    else:
        yield Finding("warn", "board", "not a Raspberry Pi, so no pin is checked", "Give `run` the flag --dry-run.")


def check_supply() -> Iterator[Finding]:
    """A Pi short of voltage slows down, drops its radio and can hang."""
    fix = "Give the Pi a 5.1 V supply of its own, through short, thick wires. Check again after running the motors."
    alarms = [path.with_name("in0_lcrit_alarm") for path in system_path("/sys/class/hwmon").glob("*/name")]
    alarms = [path for path in alarms if kernel_text(path.with_name("name")) == "rpi_volt"]
    flags = _firmware_flags()
    if "1" in map(kernel_text, alarms) or (flags or 0) & _LOW_NOW:
        yield Finding("FAIL", "supply", "under-voltage now", fix)
    elif (flags or 0) & _LOW_SINCE_BOOT:
        yield Finding("FAIL", "supply", "there has been under-voltage since the Pi started", fix)
    elif flags is not None:
        yield Finding("ok", "supply", "no under-voltage since the Pi started")
    elif alarms:
        yield Finding("ok", "supply", "no under-voltage now; earlier dips cannot be read without vcgencmd")
    else:
        yield Finding("warn", "supply", "the voltage cannot be read", "Run this with sudo.")


def _firmware_flags() -> int | None:
    found = re.match(r"throttled=0x([0-9a-f]+)", _output("vcgencmd", "get_throttled"))
    return int(found[1], 16) if found else None


def check_wifi_country() -> Iterator[Finding]:
    if "global\ncountry 00" in _output("iw", "reg", "get"):
        fix = "Run `sudo raspi-config nonint do_wifi_country GB`, with your own country's code."
        yield Finding("warn", "wi-fi", "it has no country, so the device's own Wi-Fi cannot start", fix)


def _output(*command: str) -> str:
    env = os.environ | {"PATH": f"{os.environ.get('PATH', os.defpath)}:/usr/sbin"}
    try:
        return subprocess.run(command, capture_output=True, text=True, errors="replace", env=env, timeout=10).stdout
    except (OSError, subprocess.TimeoutExpired):
        return ""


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


def check_pin_library(wanted: Library) -> Iterator[Finding]:
    if choose_library(wanted) == "lgpio":
        from blinkpilot.outputs.lgpio_pins import HeaderFactory

        with closing(HeaderFactory(system_path("/dev"))) as header:
            yield Finding("ok", "pin library", f"lgpio, on gpiochip{header.chip} ({header.label})")
    elif os.access(system_path("/dev/gpiomem"), os.R_OK | os.W_OK):
        fix = INSTALL_LGPIO if wanted == "auto" else "Remove pin_library from [outputs] to use lgpio."
        yield Finding("warn", "pin library", "RPi.GPIO, whose pins stay driven after a crash", fix)
    else:
        yield Finding("FAIL", "pin library", "this user may not use the pins", join_group("gpio"))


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
        yield Finding("FAIL", "permissions", f"cannot write in {folder}", f"Check data_dir. {join_group('blinkpilot')}")
