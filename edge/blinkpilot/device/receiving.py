"""The device's half of `deploy`: check the bundle here, switch to it, and go back if the service does not come up."""

import fcntl
import hashlib
import os
import re
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from blinkpilot.choices import change_choices, read_choices
from blinkpilot.config import Config
from blinkpilot.control.client import Client, NoDaemon
from blinkpilot.daemon.runnable import require_runnable
from blinkpilot.device.installation import load_device_config
from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.bundle import MAX_BYTES, Bundle, load_bundle
from blinkpilot.storage import replacing

COME_UP_S = 40.0  # time for systemd to restart the daemon on the slowest Pi
STAY_UP_S = 3.0  # longer than the watchdog's period


def receive_bundle(stream: BinaryIO, name: str, config_path: Path | None) -> str:
    """Returns what was done, in words. On any error the device is left with the model that it had."""
    config = load_device_config(config_path)
    stem = re.sub(r"[^\w.-]+", "-", name.removesuffix(".bundle"))[:60].strip(".-") or "model"
    with _only_deployment(config.data_path / "models") as folder, ExitStack() as undo:
        data = stream.read(MAX_BYTES + 1)
        bundle = _checked(data, folder / ".incoming", name)
        if bundle.counts_blinks:
            # Its name is unique, so the model before it is still there to go back to.
            path = folder / f"{stem}-{hashlib.sha256(data).hexdigest()[:8]}.bundle"
            require_runnable(config.overridden(model=name), lambda wanted: _or_stored(bundle, wanted, name))
        else:
            path = folder / f"{stem}.bundle"
            if not (named := _named_in(config, path)):
                _store(path, data, ExitStack())
                place = "`gestures`" if bundle.is_taught else "[[models]] or [[guards]]"
                return f"stored as {path}. It counts no blinks: to use it, name it under {place}."
            require_runnable(config, lambda wanted: _or_stored(bundle, wanted, named))
        undo.callback(_reload_if_running, config)
        _store(path, data, undo)
        if bundle.counts_blinks:
            _choose(config, path, undo)
        _await_service(config)
        undo.pop_all()
    return f"the service is running {path}, and is locked."


@contextmanager
def _only_deployment(folder: Path) -> Iterator[Path]:
    """Also outlives a dropped ssh session, so that a switch is always either confirmed or undone."""
    with ExitStack() as held:
        held.callback(signal.signal, signal.SIGHUP, signal.signal(signal.SIGHUP, signal.SIG_IGN))
        held.callback(os.umask, os.umask(0o007))  # the service reads these files through their group
        try:
            folder.mkdir(parents=True, exist_ok=True)
            held.callback(os.close, lock := os.open(folder, os.O_RDONLY))
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise BlinkpilotError("another deploy is under way. Try again in a minute.") from None
        except OSError as error:
            raise BlinkpilotError(
                f"cannot write in {folder}: {error.strerror}. There, run `sudo adduser $USER blinkpilot`."
            ) from None
        yield folder


def _checked(data: bytes, scratch: Path, name: str) -> Bundle:
    """Loading proves that the copy is whole, and that this processor computes what the trainer's did."""
    with replacing(scratch) as file:
        file.write(data)
    try:
        return load_bundle(scratch)
    except BlinkpilotError as error:
        raise BlinkpilotError(str(error).replace(str(scratch), name)) from None
    finally:
        scratch.unlink()


def _or_stored(new: Bundle, wanted: str | None, name: str) -> Bundle:
    return new if wanted == name else load_bundle(wanted)


def _named_in(config: Config, path: Path) -> str | None:
    names = [entry.bundle for entry in config.models] + [entry.bundle for entry in config.guards]
    names += config.gestures
    return next((name for name in names if Path(name).resolve() == path.resolve()), None)


def _store(path: Path, data: bytes, undo: ExitStack) -> None:
    def write(content: bytes) -> None:
        with replacing(path) as file:
            file.write(content)

    restore: Callable[[], None] = path.unlink
    with suppress(FileNotFoundError):
        old = path.read_bytes()
        restore = lambda: write(old)  # noqa: E731
    write(data)
    undo.callback(restore)


def _choose(config: Config, path: Path, undo: ExitStack) -> None:
    old = read_choices(config.data_path)
    change_choices(config.data_path, model=path.relative_to(config.data_path))
    undo.callback(change_choices, config.data_path, model=old.model, previous_model=old.previous_model)


def _await_service(config: Config) -> None:
    deadline_s = time.monotonic() + COME_UP_S
    while True:
        try:
            with Client(config.data_path) as client:
                client.reload()
                time.sleep(STAY_UP_S)
                client.status()  # on the same connection: a daemon that crashed and restarted has not stayed up
            return
        except NoDaemon:
            if time.monotonic() > deadline_s:
                raise BlinkpilotError(
                    "the service did not come up, so the model before is back in place. "
                    "There, `systemctl status blinkpilot` says why."
                ) from None
            time.sleep(0.2)
        except BlinkpilotError as error:
            raise BlinkpilotError(f"the service refused it, and keeps the model before: {error}") from None


def _reload_if_running(config: Config) -> None:
    with suppress(BlinkpilotError), Client(config.data_path) as client:
        client.reload()
