"""A note of who is driving which outputs, so that `blinkpilot stop` needs neither that process nor its settings.

The note is a file in a runtime folder. The kernel drops its locks when their owner dies, however it dies.
"""

import fcntl
import os
import struct
import time
from pathlib import Path

import msgspec

from blinkpilot.outputs.drivers.sabertooth import Sabertooth
from blinkpilot.outputs.pins import Library, OutputError
from blinkpilot.outputs.settings import OutputSettings

FORMAT = 1
_NAME = "outputs.json"
_SERVICE_FOLDER = Path("/run/blinkpilot")
_DRIVING, _TURN = 0, 1  # the bytes that are locked: while driving, and while starting or stopping
_TURN_WAIT_S = 5.0
_FLOCK = "hhqqi4x"  # struct flock on 64-bit Linux: type, whence, start, length, pid


class SafeState(msgspec.Struct, frozen=True):
    format: int = FORMAT
    levels: dict[int, bool | None] = {}  # by pin; None is an input, which must never be driven
    sabertooths: list[Sabertooth] = []
    servos: frozenset[int] = frozenset()  # the pins whose pulses the kernel may still be making
    library: Library = "auto"

    @classmethod
    def of(cls, settings: OutputSettings) -> "SafeState":
        levels = {pin.number: pin.safe_level for pin in settings.pins()}
        servos = frozenset(settings.servo_pins())
        return cls(FORMAT, levels, settings.motors.sabertooths(), servos, settings.pin_library)

    def after(self, earlier: "SafeState") -> "SafeState":
        """This state, with the pins that only the earlier one knows."""
        servos = earlier.servos.difference(self.levels) | self.servos
        return msgspec.structs.replace(self, levels=earlier.levels | self.levels, servos=servos)


class Claim:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._file = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o660)

    @classmethod
    def take(cls, settings: OutputSettings) -> "Claim":
        """Notes that this process drives `settings`, or raises OutputError if another is driving."""
        folder = _own_folder()
        try:
            folder.mkdir(parents=True, exist_ok=True)
            claim = cls(folder / _NAME)
        except OSError as error:
            raise OutputError(
                f"cannot write in {folder}: {error.strerror}. Check its permissions, or run deploy/install.sh again."
            ) from None
        try:
            claim._begin(SafeState.of(settings))
        except BaseException:
            claim.close()
            raise
        return claim

    def _begin(self, state: SafeState) -> None:
        self.wait_for_turn()
        if not self._lock(_DRIVING):
            raise OutputError(
                f"the outputs are in use by process {self.driver()}. "
                "If that is the service, run `sudo systemctl stop blinkpilot` first."
            )
        earlier = self.safe_state() or SafeState()  # a crash under other settings may have left its pins driven
        note = msgspec.json.encode(state.after(earlier))
        try:
            os.ftruncate(self._file, os.pwrite(self._file, note, 0))
            if os.fstat(self._file).st_uid == os.geteuid():
                os.fchmod(self._file, 0o660)  # whatever the umask: the service and its operators share the file
        except OSError as error:
            raise OutputError(f"cannot write {self.path}: {error.strerror}. Free some space there.") from None
        fcntl.lockf(self._file, fcntl.LOCK_UN, 1, _TURN)

    def wait_for_turn(self) -> None:
        """Keeps others from starting or stopping until `close`. Gives up on one that has hung."""
        deadline_s = time.monotonic() + _TURN_WAIT_S
        while not self._lock(_TURN) and time.monotonic() < deadline_s:
            time.sleep(0.01)

    def driver(self) -> int | None:
        """The other process that is driving the outputs, as the kernel knows it: never a stale number."""
        asked = struct.pack(_FLOCK, fcntl.F_WRLCK, os.SEEK_SET, _DRIVING, 1, 0)
        kind, _, _, _, pid = struct.unpack(_FLOCK, fcntl.fcntl(self._file, fcntl.F_GETLK, asked))
        return None if kind == fcntl.F_UNLCK else pid

    def safe_state(self) -> SafeState | None:
        try:
            state = msgspec.json.decode(os.pread(self._file, 1 << 16, 0), type=SafeState)
        except msgspec.DecodeError:
            return None
        return state if state.format == FORMAT else None

    def close(self) -> None:
        os.close(self._file)

    def _lock(self, byte: int) -> bool:
        try:
            fcntl.lockf(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, byte)
        except (BlockingIOError, PermissionError):
            return False
        return True


def existing_notes() -> list[Path]:
    """The notes left since the last boot, by the service or by a `run` from a shell."""
    folders = [_own_folder()]
    if "RUNTIME_DIRECTORY" not in os.environ:
        folders += [_SERVICE_FOLDER, *Path("/run/user").glob("*/blinkpilot")]
    return [folder / _NAME for folder in dict.fromkeys(folders) if os.path.exists(folder / _NAME)]  # noqa: PTH110


def _own_folder() -> Path:
    if given := os.environ.get("RUNTIME_DIRECTORY"):
        return Path(given)
    if os.geteuid() == 0 or os.access(_SERVICE_FOLDER, os.W_OK):
        return _SERVICE_FOLDER
    return Path(os.environ.get("XDG_RUNTIME_DIR") or Path.home() / ".cache") / "blinkpilot"
