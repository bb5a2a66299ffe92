"""Every check, in the order in which their faults should be fixed. One that fails does not hide the rest."""

from collections.abc import Generator, Iterator
from pathlib import Path

from blinkpilot.choices import with_choices
from blinkpilot.config import Config
from blinkpilot.control.client import Client
from blinkpilot.control.protocol import Status
from blinkpilot.device import board_checks, wiring_checks
from blinkpilot.device.findings import Finding
from blinkpilot.device.installation import installed_config_path, load_device_config
from blinkpilot.device.speech_check import check_speech
from blinkpilot.errors import BlinkpilotError
from blinkpilot.outputs.pin_library import board_model


def examine(config_path: Path | None, source: str | None) -> Iterator[Finding]:
    """Moves no pin."""
    yield from board_checks.check_board()
    runtime_works = yield from _guarded("runtime", board_checks.check_runtime())
    if board_model():
        yield from board_checks.check_supply()
        yield from board_checks.check_wifi_country()
        yield from board_checks.check_pin_release()
    try:
        config = load_device_config(config_path).overridden(source)
    except BlinkpilotError as error:
        yield Finding("FAIL", "configuration", str(error))
        return
    yield Finding("ok", "configuration", str(config_path or installed_config_path() or "the wheelchair profile"))
    yield from wiring_checks.check_wiring(config.outputs)
    if board_model():
        yield from _guarded("pin library", board_checks.check_pin_library(config.outputs.pin_library))
        yield from wiring_checks.check_overlays(config.outputs)
    yield from board_checks.check_permissions(config)
    yield from wiring_checks.check_motor_ports(config.outputs)
    if runtime_works:  # the rest would import it
        yield from _examine_signal_path(config, as_service=config_path is None and bool(installed_config_path()))


def _examine_signal_path(config: Config, as_service: bool) -> Iterator[Finding]:
    from blinkpilot.device import headset_checks

    models_load = yield from _guarded("model", _check_models(config, as_service))
    if models_load:
        config = with_choices(config)
    if config.outputs.speech or config.outputs.speech_device or config.drive.phrases:
        yield from check_speech(config.outputs.speech_device, as_service)
    status = _daemon_status(config)
    if status:
        yield Finding("ok", "service", f"running, {status.state}{', as a dry run' if status.dry_run else ''}")
    elif as_service:
        fix = "Run `sudo systemctl start blinkpilot`. If it stays down, `systemctl status blinkpilot` says why."
        yield Finding("warn", "service", "not running", fix)
    if not (status and status.state != "locked"):  # scanning can starve the link of a chair that is in use
        yield from _guarded("bluetooth", headset_checks.check_radio(config.source))
    yield from headset_checks.check_dongle(config.source)
    if status and status.source == config.source.address:
        yield from headset_checks.check_through_daemon(status)
    else:
        yield from _guarded("headset", headset_checks.check_signal(config, models_load))


def _check_models(config: Config, as_service: bool) -> Iterator[Finding]:
    from blinkpilot.daemon.runnable import require_runnable

    config = with_choices(config)
    bundles = require_runnable(config)
    paths = [config.blink.model, *(entry.bundle for entry in config.models), *(entry.bundle for entry in config.guards)]
    paths = [*paths[: len(bundles.all()) - len(bundles.gestures)], *config.gestures]
    for path, bundle in zip(paths, bundles.all(), strict=False):
        if as_service and path and Path(path).is_relative_to("/home"):
            fix = f"Move it to {config.data_path / 'models'}."
            yield Finding("FAIL", "model", f"the service cannot see {path}, which is in a home folder", fix)
        else:
            yield Finding("ok", "model", f"{path or 'the starter'} ({bundle.recipe.name}) computes as it was trained")
    if not bundles.main.counts_blinks:
        place = "`gestures`" if bundles.main.is_taught else "[[models]]"
        yield Finding("warn", "model", "it counts no blinks, so nothing can arm", f"Name it under {place} instead.")
    for warning in bundles.warnings():
        yield Finding("warn", "model", warning, "Record more, and train it again.")


def _daemon_status(config: Config) -> Status | None:
    try:
        with Client(config.data_path) as client:
            return client.status()
    except BlinkpilotError:
        return None


def _guarded(subject: str, check: Iterator[Finding]) -> Generator[Finding, None, bool]:
    """The check's findings, with its error as one more. Returns whether none was a failure."""
    passed = True
    try:
        for finding in check:
            passed &= finding.verdict != "FAIL"
            yield finding
    except BlinkpilotError as error:  # its message ends with the fix
        yield Finding("FAIL", subject, str(error))
        return False
    return passed
