"""Making every output safe from outside the daemon, whether it is well, hung or dead."""

import os
import signal
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from functools import partial, reduce
from pathlib import Path

from msgspec.structs import replace

from blinkpilot.config import Config
from blinkpilot.control.client import Client
from blinkpilot.device.installation import installed_config_path, load_device_config
from blinkpilot.errors import BlinkpilotError
from blinkpilot.outputs.boards import GpioBoard, mocked_by_environment
from blinkpilot.outputs.claim import Claim, SafeState, existing_notes
from blinkpilot.outputs.pin_library import board_model
from blinkpilot.outputs.settings import OutputSettings
from blinkpilot.tomlfile import convert, read_table

ANSWER_S = 0.5  # a daemon that takes longer to confirm a stop is ended
_TERM_S, _KILL_S = 0.3, 3.0  # for a driver to exit
_TRIES = 10  # a dying process gives up its note a moment before its pins
_UNSAFE = "some outputs may NOT be safe. Cut the motors' power."


def stop_everything(config_path: Path | None) -> list[str]:
    """Returns remarks for the user, or raises BlinkpilotError if any output may not be safe."""
    try:
        config, remarks = load_device_config(config_path), []
    except BlinkpilotError as error:
        config, remarks = None, [f"warning: {error}"]
    if config and _daemon_confirms(config):
        return ["The daemon has stopped every output, and is locked."]
    with ExitStack() as held:
        claims = _open_claims(held)
        states = [state for claim in claims if (state := claim.safe_state())]
        settings = config.outputs if config else _outputs_alone(config_path)
        # Beside a note, the default profile would only be a guess.
        if settings and (config_path or installed_config_path() or not states):
            states.insert(0, SafeState.of(settings))
        state = _combine(states)
        problems = _force(claims, state)
    if not states:
        problems.append("Nothing records which pins are in use. Correct the configuration, and run this again.")
    if problems:
        raise BlinkpilotError("\n".join([_UNSAFE, *dict.fromkeys(problems), *remarks]))
    driven = state.levels or state.sabertooths
    return [*remarks, "Every output is at its safe level." if driven else "This computer drives no outputs."]


def _daemon_confirms(config: Config) -> bool:
    try:
        with Client(config.data_path, ANSWER_S) as client:
            return not client.stop().dry_run
    except (BlinkpilotError, ValueError):  # ValueError: a daemon of another release, whose answer makes no sense
        return False


def _outputs_alone(config_path: Path | None) -> OutputSettings | None:
    """A mistake in another table is no reason to ignore the wiring."""
    with suppress(BlinkpilotError):
        if (path := config_path or installed_config_path()) and "outputs" in (table := read_table(path)):
            return convert(table["outputs"], OutputSettings, str(path))
    return None


def _open_claims(held: ExitStack) -> list[Claim]:
    claims = []
    for path in existing_notes():
        with suppress(OSError):  # another user's: if it is in use, its pins will refuse us, and say so
            claims.append(held.enter_context(closing(Claim(path))))
            claims[-1].wait_for_turn()
    return claims


def _combine(states: list[SafeState]) -> SafeState:
    """Later states win: a note says what was really being driven, whatever the settings say now."""
    latest = reduce(lambda earlier, state: state.after(earlier), states, SafeState())
    has_pins = board_model() or mocked_by_environment()
    return replace(
        latest,
        levels={pin: level for pin, level in latest.levels.items() if has_pins and level is not None},
        sabertooths=list(dict.fromkeys(wiring for state in states for wiring in state.sabertooths)),
    )


def _force(claims: list[Claim], state: SafeState) -> list[str]:
    """Tries every output, whatever fails. Returns the problems."""
    problems: list[str] = []
    with closing(GpioBoard(library=state.library)) as board:
        driven = [claim for claim in claims if _signal(claim, signal.SIGTERM, problems)]
        if state.levels:
            with suppress(Exception):
                _ = board.factory  # loaded before any kill, which can freeze PWM at full power until the pins are ours
        for claim in driven:
            _end(claim, problems)
        pending: list[Callable[[], object]] = [partial(wiring.halt, board) for wiring in state.sabertooths]
        pending[:0] = [
            partial(board.pulses, pin, exact=False) if pin in state.servos else partial(board.output, pin, bool(level))
            for pin, level in state.levels.items()
        ]
        for _ in range(_TRIES):
            if not (failures := _try_each(pending)):
                break
            pending = list(failures)
            time.sleep(0.02)
    return [*problems, *failures.values()]


def _try_each(steps: list[Callable[[], object]]) -> dict[Callable[[], object], str]:
    failures = {}
    for step in steps:
        try:
            step()
        except Exception as error:
            failures[step] = str(error)
    return failures


def _signal(claim: Claim, number: signal.Signals, problems: list[str]) -> bool:
    """Whether the claim has a driver, and it was sent the signal."""
    pid = claim.driver()
    if pid is None:
        return False
    try:
        if pid <= 0:  # in another PID namespace; to `kill`, these numbers mean whole groups
            raise PermissionError
        os.kill(pid, number)
    except ProcessLookupError:
        return False
    except PermissionError:
        problems.append(f"Process {pid} is driving them, and this user may not end it. Run `sudo blinkpilot stop`.")
        return False
    return True


def _end(claim: Claim, problems: list[str]) -> None:
    if _has_gone(claim, _TERM_S) or not _signal(claim, signal.SIGKILL, problems):
        return
    if not _has_gone(claim, _KILL_S):
        problems.append(f"Process {claim.driver()} is stuck in the kernel. Restart the Pi.")


def _has_gone(claim: Claim, within_s: float) -> bool:
    deadline_s = time.monotonic() + within_s
    while claim.driver() is not None and time.monotonic() < deadline_s:
        time.sleep(0.005)
    return claim.driver() is None
