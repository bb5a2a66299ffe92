"""The doctor's checks of Bluetooth, pairing and the headset's signal."""

import time
from collections.abc import Iterator
from pathlib import Path

from blinkpilot.config import Config
from blinkpilot.control.protocol import Status
from blinkpilot.daemon.runnable import require_runnable
from blinkpilot.device.findings import Finding
from blinkpilot.device.installation import kernel_text, system_path
from blinkpilot.headsets.advice import with_hint
from blinkpilot.headsets.contact import LOST_BELOW
from blinkpilot.headsets.scan import Reach, headsets_in_reach
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.headsets.transports.rfcomm import ADDRESS, require_bluetooth_sockets
from blinkpilot.sources.link import Delivery, Down, Ended, Link, Up
from blinkpilot.sources.opening import connect_metered
from blinkpilot.stream import StreamInfo

CONNECT_S = 45.0
LISTEN_S = 2.0  # a MindWave reports its contact once a second
_BLE_KINDS = ("mindwave-ble", "ganglion", "muse")
_WEAR_IT = "Put the headset on, with each electrode on bare, clean skin."


def check_radio(source: SourceSettings) -> Iterator[Finding]:
    if source.kind == "lsl":  # the publishing program has the radio, if there is one
        return
    classic = source.kind == "thinkgear" and ADDRESS.fullmatch(source.where)
    needed = classic or source.kind in _BLE_KINDS or source.where.startswith("/dev/rfcomm")
    reach = headsets_in_reach(source)
    if _blocked():
        text, fix = "Bluetooth is switched off", "Run `sudo rfkill unblock bluetooth`."
        yield Finding("FAIL" if needed else "warn", "bluetooth", text, fix)
    elif reach.problems:
        for problem in reach.problems:
            yield Finding("FAIL" if needed else "warn", "bluetooth", problem.reason, with_hint(problem.advice))
    else:
        yield Finding("ok", "bluetooth", "the adapter is on")
    for found in reach.found:
        yield Finding("ok", "in reach", f"{found.address}  {found.description}")
    if not reach.found:
        fix = "Switch the headset on. A MindWave Mobile is listed once it has been paired: see docs/getting-started.md."
        yield Finding("warn", "in reach", "no headset found", fix)
    if classic:
        require_bluetooth_sockets()
        if not reach.problems:
            yield _check_pairing(source.where.upper(), reach)


def _blocked() -> bool:
    radios = [path for path in system_path("/sys/class/rfkill").glob("*") if kernel_text(path / "type") == "bluetooth"]
    return bool(radios) and all(kernel_text(radio / "soft") == "1" for radio in radios)


def _check_pairing(address: str, reach: Reach) -> Finding:
    if any(found.address.upper() == f"THINKGEAR:{address}" and found.paired for found in reach.found):
        return Finding("ok", "pairing", f"{address} is paired")
    fix = (
        f"Put the headset in pairing mode. In `bluetoothctl`, type `scan on`, wait until it is listed, "
        f"then `pair {address}` (the PIN is 0000) and `trust {address}`."
    )
    return Finding("FAIL", "pairing", f"{address} is not paired", fix)


def check_dongle(source: SourceSettings) -> Iterator[Finding]:
    timer = system_path("/sys/bus/usb-serial/devices") / Path(source.where).resolve().name / "latency_timer"
    if source.kind == "cyton" and (latency_ms := kernel_text(timer)) not in ("", "1"):
        fix = "Copy deploy/99-blinkpilot.rules to /etc/udev/rules.d, and plug the dongle in again."
        yield Finding("FAIL", "dongle", f"it holds data back for {latency_ms} ms, so it arrives in bursts", fix)


def check_through_daemon(status: Status) -> Iterator[Finding]:
    """A headset takes one connection, and the daemon has it or is trying for it."""
    if not status.connected:
        reason, advice = (status.fault.reason, status.fault.advice) if status.fault else ("not connected yet", "")
        yield Finding("FAIL", "headset", f"{status.source}: {reason}", with_hint(advice) or "Switch the headset on.")
        return
    yield Finding("ok", "headset", f"{status.source}: {status.rate_hz:g} Hz, {', '.join(status.channels)}")
    yield from _check_contact(status.channels, status.contact)


def check_signal(config: Config, models_load: bool) -> Iterator[Finding]:
    info: StreamInfo | None = None
    contact = None
    deadline_s = time.monotonic() + CONNECT_S
    with Link(config.source, connect_metered) as link:
        while time.monotonic() < deadline_s:
            match link.get(0.1):
                case Up() as up:
                    info, deadline_s = up.info, time.monotonic() + LISTEN_S
                case Delivery(chunks=chunks):
                    contact = next((chunk.contact for chunk in reversed(chunks) if chunk.contact), contact)
                case Ended():
                    break
                case Down(reason=reason, advice=advice):
                    yield Finding("FAIL", "headset", reason, with_hint(advice))
                    return
    yield from _describe(config, info, contact)
    if info and models_load:
        require_runnable(config, info=info)


def _describe(config: Config, info: StreamInfo | None, contact: tuple[float, ...] | None) -> Iterator[Finding]:
    if info is None:
        yield Finding("FAIL", "headset", f"no answer in {CONNECT_S:g} s", "Switch the headset off and on.")
        return
    yield Finding("ok", "headset", f"{config.source.address}: {info.rate_hz:g} Hz, {', '.join(info.channels)}")
    yield from _check_contact(info.channels, contact)


def _check_contact(channels: tuple[str, ...], contact: tuple[float, ...] | None) -> Iterator[Finding]:
    if contact is None:
        return
    if lost := [name for name, quality in zip(channels, contact, strict=False) if quality < LOST_BELOW]:
        yield Finding(
            "FAIL" if len(lost) == len(channels) else "warn", "contact", f"none on {', '.join(lost)}", _WEAR_IT
        )
    else:
        yield Finding("ok", "contact", "good")
