"""Every reason to stop that the daemon finds by itself, and what a carer can do about it."""

from collections.abc import Sequence
from typing import NamedTuple

from blinkpilot.headsets.places import places

MAX_AGE_S = 0.25


class Trouble(NamedTuple):
    reason: str
    advice: str = ""


NO_DATA = Trouble(f"no data for {MAX_AGE_S} s", "Check that the headset is on, charged and within a few metres.")
BACKLOG = Trouble(
    "backlog: samples are arriving late",
    "If this repeats, bring the headset closer and charge it, then switch Blinkpilot off and on.",
)
LOSSES = Trouble("too many samples are being lost", "Bring the headset closer, or use a USB Bluetooth adapter.")
NOT_FINITE = Trouble("values that are not finite", "Switch the headset off and on. A recording may have empty cells.")
STOP_SWITCH = Trouble("the stop switch is open", "Release the stop switch. If it is released, check its wires.")
STOP_REQUEST = Trouble("stopped on request", "The wearer can arm it again.")
MODEL_CHANGE = Trouble("the model or its settings changed", "The wearer can arm it again.")

_FLAWS = {
    "loose": ("lost contact", "Seat the headset on clean, bare skin, clear of hair, and check any ear clip."),
    "railed": ("railed signal", "The sensor is overloaded. Seat it and any ear clip again on clean, bare skin."),
    "flat": ("flat signal", "The sensor gives nothing. Check that it touches the skin, and that its lead is in."),
    "noisy": ("unreadable signal", "Seat the headset snugly on bare skin, and unplug any charger."),
}


def bad_signal(flaw: str, channels: Sequence[str]) -> Trouble:
    """`flaw` is one of the contact meter's."""
    words, advice = _FLAWS[flaw]
    return Trouble(f"{words} at {places(channels)}", advice)


def output_failure(failure: str) -> Trouble:
    return Trouble(failure, "Do not use the motors until this is mended. Whoever wired the chair should check it.")


def exception(error: BaseException) -> Trouble:
    return Trouble(
        f"exception: {type(error).__name__}: {str(error)[:200]}",
        "If this repeats, switch to another model, and keep the flight record for a bug report.",
    )
