"""What is changed in the field, from the console or by `deploy`. It is laid over the configuration file."""

from pathlib import Path
from typing import Annotated, Any

import msgspec
from msgspec.structs import asdict, replace

from blinkpilot.config import Config
from blinkpilot.drive.settings import ScanSeconds
from blinkpilot.errors import BlinkpilotError
from blinkpilot.storage import replacing
from blinkpilot.tomlfile import MAX_BYTES, Section, convert

FORMAT = 1
FILE_NAME = "choices.json"


class Choices(Section, frozen=True):
    """None leaves a value as it is configured. A relative path is from the data folder."""

    format: Annotated[int, msgspec.Meta(ge=1, le=FORMAT)] = FORMAT
    model: str | None = None
    previous_model: str | None = None
    sensitivity: Annotated[float, msgspec.Meta(ge=0, le=1)] | None = None
    scan_s: ScanSeconds | None = None


def read_choices(data_path: Path) -> Choices:
    path = data_path / FILE_NAME
    try:
        with path.open("rb") as file:
            return msgspec.json.decode(file.read(MAX_BYTES), type=Choices)
    except (FileNotFoundError, NotADirectoryError):
        return Choices()
    except OSError as error:
        raise BlinkpilotError(f"cannot read {path}: {error.strerror}. Check its permissions.") from None
    except ValueError as error:
        raise BlinkpilotError(
            f"{path} is damaged or from a later release ({error}). Delete it to return to the configured settings."
        ) from None


def change_choices(data_path: Path, **changes: Any) -> Choices:
    """Stores a new `model`, `sensitivity` or `scan_s`. The daemon takes it up on a reload or a restart."""
    old = read_choices(data_path)
    if isinstance(changes.get("model"), Path):
        changes["model"] = str(changes["model"])
    if changes.get("model", old.model) != old.model:
        changes.setdefault("previous_model", old.model)
    choices = convert(asdict(old) | changes, Choices, "the new setting")
    try:
        data_path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BlinkpilotError(f"cannot make {data_path}: {error.strerror}. Check data_dir.") from None
    with replacing(data_path / FILE_NAME) as file:
        file.write(msgspec.json.format(msgspec.json.encode(choices)) + b"\n")
    return choices


def switch_back(data_path: Path) -> Choices:
    """Swaps the model with the one before it."""
    return change_choices(data_path, model=read_choices(data_path).previous_model)


def with_choices(config: Config) -> Config:
    choices, blink, drive = read_choices(config.data_path), config.blink, config.drive
    if choices.model is not None:
        blink = replace(blink, model=str(config.data_path / choices.model))
    if choices.sensitivity is not None:
        blink = replace(blink, sensitivity=choices.sensitivity)
    if choices.scan_s is not None and drive.menu:
        # Never so slow that the chair locks before its last item has been offered.
        slowest_s = (drive.idle_s - drive.quiet_s) / len(drive.menu) - 1e-9
        drive = replace(drive, scan_s=min(choices.scan_s, slowest_s))
    return replace(config, blink=blink, drive=drive)
