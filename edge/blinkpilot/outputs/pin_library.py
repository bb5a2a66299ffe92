"""Choosing the library that drives the Pi's header."""

import atexit
import os
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path
from typing import Any

from blinkpilot.outputs.pins import Library, OutputError

SYSTEM_ROOT = Path("/")  # where /dev, /proc and /sys are looked for
INSTALL_LGPIO = "Run `sudo apt install python3-lgpio`, then deploy/install.sh again."


def board_model() -> str | None:
    """Such as "Raspberry Pi 5 Model B Rev 1.0"; None on any other computer."""
    try:
        model = (SYSTEM_ROOT / "proc/device-tree/model").read_text(errors="replace").rstrip("\0\n")
    except OSError:
        return None
    return model if model.startswith("Raspberry Pi") else None


def has_rp1() -> bool:
    """Whether the header hangs off the Pi 5's I/O chip, which RPi.GPIO cannot reach."""
    model = board_model() or ""
    return model.startswith(("Raspberry Pi 5", "Raspberry Pi Compute Module 5"))


def choose_library(wanted: Library = "auto") -> str:
    """Left to itself it takes lgpio if that is there: only its pins are the kernel's to release after a crash."""
    if board_model() is None:
        raise OutputError("this computer is not a Raspberry Pi, so it has no pins. Use --dry-run to go without.")
    if wanted == "RPi.GPIO" and has_rp1():
        raise OutputError("RPi.GPIO cannot reach the pins of a Pi 5. Remove pin_library from [outputs].")
    if wanted != "RPi.GPIO" and _load_lgpio():
        return "lgpio"
    if wanted == "lgpio" or has_rp1():
        who = "a Pi 5" if has_rp1() else "the configuration"
        raise OutputError(f"{who} needs the pin library lgpio, which is missing or empty. {INSTALL_LGPIO}")
    try:
        import RPi.GPIO  # noqa: F401
    except (ImportError, RuntimeError) as error:
        if wanted == "RPi.GPIO":
            raise OutputError(f"RPi.GPIO cannot be loaded: {error}. Run deploy/install.sh again.") from None
        raise OutputError(f"no pin library is installed. {INSTALL_LGPIO}") from None
    return "RPi.GPIO"


def open_header(wanted: Library = "auto") -> Any:
    """A gpiozero pin factory with a `tick`. Closing it gives its pins back without disturbing their levels."""
    if choose_library(wanted) == "lgpio":
        from blinkpilot.outputs.lgpio_pins import HeaderFactory

        return HeaderFactory(SYSTEM_ROOT / "dev")
    from blinkpilot.outputs.rpi_gpio_pins import RegisterFactory

    return RegisterFactory()


def serial_device(port: str) -> str:
    """On a Pi 5, /dev/serial0 can be the debug socket. Here it always means the header's GPIO 14."""
    return "/dev/ttyAMA0" if port == "/dev/serial0" and has_rp1() else port


def _leave_dead_end() -> None:
    """For a working directory that cannot be returned to: one that was deleted, or is barred under `sudo -u`."""
    try:
        os.chdir(Path.cwd())
    except OSError:
        os.chdir("/")


def _load_lgpio() -> bool:
    # Importing lgpio makes a pipe in the working directory, and fails if it cannot. Lend it one.
    try:
        folder = tempfile.mkdtemp(prefix="blinkpilot-", dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else None)
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        _leave_dead_end()
        with chdir(folder):
            import lgpio
    except ImportError:
        return False
    except OSError as error:
        raise OutputError(f"lgpio cannot start: {error}. It needs a writable /dev/shm or /tmp.") from None
    return hasattr(lgpio, "gpiochip_open")  # on Python 3.13, pip can pick a release that is an empty module
