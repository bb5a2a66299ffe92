"""Every reason to stop that the daemon finds by itself, and what a carer can do about it."""

from typing import NamedTuple

MAX_AGE_S = 0.25


class Trouble(NamedTuple):
    reason: str
    advice: str = ""


NO_DATA = Trouble(f"no data for {MAX_AGE_S} s", "Check that the headset is on, charged and within a few metres.")
BACKLOG = Trouble(
    "backlog: samples are arriving late",
    "If this repeats, bring the headset closer, close other programs, and run `blinkpilot doctor`.",
)
LOSSES = Trouble("too many samples are being lost", "Bring the headset closer, or use a USB Bluetooth adapter.")
NOT_FINITE = Trouble("values that are not finite", "Switch the headset off and on. In a file, look for empty cells.")
STOP_SWITCH = Trouble("the stop switch is open", "Release the stop switch. If it is released, check its wires.")
STOP_REQUEST = Trouble("stopped on request", "The wearer can arm it again.")
MODEL_CHANGE = Trouble("the model or its settings changed", "The wearer can arm it again.")

_UNUSED = "If it is not in use, leave it out of `channels` under [blink]."


def lost_contact(channel: str) -> Trouble:
    return Trouble(f"lost contact at {channel}", "Seat the sensor on clean, bare skin, and check the ear clip.")


def railed(channel: str) -> Trouble:
    return Trouble(f"railed signal at {channel}", f"Seat the electrode and its reference again. {_UNUSED}")


def flat(channel: str) -> Trouble:
    return Trouble(f"flat signal at {channel}", f"Check the electrode's lead. {_UNUSED}")


def output_failure(failure: str) -> Trouble:
    return Trouble(failure, "Check the cable to the motor driver, then run `blinkpilot doctor`.")


def exception(error: BaseException) -> Trouble:
    return Trouble(
        f"exception: {type(error).__name__}: {str(error)[:200]}",
        "If this repeats, switch to another model, and keep the flight record for a bug report.",
    )
