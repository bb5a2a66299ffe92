"""Whether the service will be heard. It has no desktop, and so none of the sound settings that a login has."""

import grp
import os
import pwd
import re
import shutil
import subprocess
from collections.abc import Iterator
from typing import Any

from blinkpilot.device.findings import Finding
from blinkpilot.device.installation import SERVICE_USER, system_path
from blinkpilot.outputs import speech

_PATIENCE_S = 20


def check_speech(device: str | None, as_service: bool) -> Iterator[Finding]:
    """Speaks one word at no volume."""
    if not shutil.which("espeak-ng"):
        yield Finding("FAIL", "speech", speech.MISSING, speech.INSTALL)
        return
    cards, identity = _sound_cards(), _service_identity() if as_service else {}
    where = device or "the default sound card"
    if complaint := _complaint(device, identity):
        yield Finding("FAIL", "speech", f"espeak-ng cannot play on {where}: {complaint}", _choose(cards))
    elif device is None and cards and "hdmi" in cards[0].lower():
        yield Finding("warn", "speech", "the default sound card is the HDMI socket", _choose(cards))
    elif as_service and not identity:
        yield Finding("warn", "speech", "it works for you, but was not tried as the service", "Run this with sudo.")
    else:
        yield Finding("ok", "speech", f"{'the service' if identity else 'this user'} can play on {where}")


def _service_identity() -> dict[str, Any]:
    """subprocess's arguments for becoming the service's user, with the one group of its unit that matters here."""
    try:
        user, audio = pwd.getpwnam(SERVICE_USER), grp.getgrnam("audio")
    except KeyError:
        return {}
    return {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": [audio.gr_gid]} if os.geteuid() == 0 else {}


def _complaint(device: str | None, identity: dict[str, Any]) -> str:
    """espeak-ng exits with 0 even when it has no sound card, so its errors are read."""
    command = ["espeak-ng", "-a", "0", *speech.device_options(device), "ready"]
    env = {"PATH": os.environ.get("PATH", os.defpath), "HOME": "/nonexistent"}
    try:
        done = subprocess.run(command, capture_output=True, env=env, cwd="/", timeout=_PATIENCE_S, **identity)
    except subprocess.TimeoutExpired:
        return "it does not answer"
    errors = re.findall(r"(?im)^error: (.+)", done.stderr.decode(errors="replace"))
    return errors[0] if errors else f"it exits with {done.returncode}" if done.returncode else ""


def _sound_cards() -> list[str]:
    try:
        return re.findall(r"(?m)^ *\d+ \[(\S+) *\]", system_path("/proc/asound/cards").read_text(errors="replace"))
    except OSError:
        return []


def _choose(cards: list[str]) -> str:
    names = [f'"plughw:CARD={card}"' for card in cards if "hdmi" not in card.lower()]
    if not names:
        return "Plug in a USB speaker or sound card, and run this again to see its name."
    return f"Set speech_device under [outputs] to {' or '.join(names)}."
