"""What is changed in the field, from the console or by `deploy`, and the file that keeps it."""

import re
from pathlib import Path
from typing import Annotated, Any

import msgspec
from msgspec.structs import asdict, replace

from blinkpilot.choices.gestures import ChosenGesture, with_gestures
from blinkpilot.choices.overlay import DRIVE_KEYS, drive_value, rebuilt, with_drive, with_headset
from blinkpilot.config import Config
from blinkpilot.drive.settings import ScanSeconds
from blinkpilot.errors import BlinkpilotError
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.settings.keyboard import Keys
from blinkpilot.storage import make_folder, replacing
from blinkpilot.storage.jsonfile import indented, read_json
from blinkpilot.tomlfile import Section, convert

FORMAT = 1
FILE_NAME = "choices.json"
STARTER = "starter"  # as a model: the one that comes with the program, whatever the configuration names
_PORT = re.compile(r"/dev/(tty[A-Za-z]+\d+|rfcomm\d+|pts/\d+|serial/by-(id|path)/[^/]+)(@\w+)?")


class Choices(Section, frozen=True):
    """None leaves a value as it is configured. A relative path is from the data folder.

    A new kind of choice is a new field with a default, and a line in `laid_over`. Older files then still open.
    """

    format: Annotated[int, msgspec.Meta(ge=1, le=FORMAT)] = FORMAT
    model: str | None = None
    previous_model: str | None = None
    sensitivity: Annotated[float, msgspec.Meta(ge=0, le=1)] | None = None
    scan_s: ScanSeconds | None = None
    source: str | None = None  # a headset's address
    speech: bool | None = None
    drive: dict[str, Any] = msgspec.field(default_factory=dict)  # keys of [drive], from DRIVE_KEYS
    keys: Keys | None = None  # a tablet's, in place of keyboard.keys
    gestures: Annotated[tuple[ChosenGesture, ...], msgspec.Meta(max_length=8)] = ()

    def __post_init__(self) -> None:
        if any(path is not None and (not path or "\0" in path) for path in (self.model, self.previous_model)):
            raise ValueError("a model must be a path")
        if self.source is not None:
            _require_headset(SourceSettings(address=self.source))
        for key, value in self.drive.items():
            if key not in DRIVE_KEYS:
                raise ValueError(f"'{key}' can be set only in the configuration file")
            self.drive[key] = drive_value(key, value)

    def changed(self, **changes: Any) -> "Choices":
        """A new `model` makes the old one the previous."""
        if isinstance(changes.get("model"), Path):
            changes["model"] = str(changes["model"])
        if changes.get("model", self.model) != self.model:
            changes.setdefault("previous_model", self.model)
        nested = {key: msgspec.to_builtins(changes.get(key, getattr(self, key))) for key in ("keys", "gestures")}
        return convert(asdict(self) | changes | nested, Choices, "the new setting")

    def models_in_use(self) -> list[str]:
        """The files that these choices cannot do without."""
        own = [self.model] if self.model and self.model != STARTER else []
        return own + [gesture.bundle for gesture in self.gestures]

    def with_model_moved(self, name: str, new_name: str | None) -> "Choices":
        """Follows a file that has been renamed or, with None, deleted."""
        moved = {key: new_name for key in ("model", "previous_model") if getattr(self, key) == name}
        kept = (each for each in self.gestures if new_name or each.bundle != name)
        gestures = tuple(replace(each, bundle=new_name) if each.bundle == name else each for each in kept)
        return replace(self, gestures=gestures, **moved)

    def encoded(self) -> bytes:
        """What is not chosen is left out, so that an earlier release can read the file for as long as possible."""
        chosen = {key: value for key, value in asdict(self).items() if value not in (None, {}, ())}
        return indented(chosen)

    def laid_over(self, config: Config) -> Config:
        """The configuration with these choices, cut down to its ceilings."""
        blink, outputs = config.blink, config.outputs
        if self.model is not None:
            blink = replace(blink, model=model_path(config.data_path, self.model))
        if self.sensitivity is not None:
            blink = replace(blink, sensitivity=self.sensitivity)
        if self.speech is not None:
            outputs = replace(outputs, speech=self.speech)
        if self.keys:
            config = replace(config, keyboard=replace(config.keyboard, keys=self.keys))
        config = with_drive(rebuilt(config, blink=blink, outputs=outputs), self.drive, self.scan_s)
        config = with_gestures(config, self.gestures)
        return with_headset(config, self.source) if self.source else config


def model_path(data_path: Path, choice: str) -> str | None:
    """None is the starter model."""
    return None if choice == STARTER else str(data_path / choice)


def read_choices(folder: Path) -> Choices:
    path = folder / FILE_NAME
    try:
        return read_json(path, Choices)
    except (FileNotFoundError, NotADirectoryError):
        return Choices()
    except OSError as error:
        raise BlinkpilotError(f"cannot read {path}: {error.strerror}. Check its permissions.") from None
    except (ValueError, RecursionError) as error:
        raise BlinkpilotError(
            f"{path} is damaged or from a later release ({error}). Delete it to return to the configured settings."
        ) from None


def readable_choices(folder: Path) -> Choices:
    """The stored choices, or none if their file is damaged. For mending it: nothing may drive by these."""
    try:
        return read_choices(folder)
    except BlinkpilotError:
        return Choices()


def store_choices(folder: Path, choices: Choices) -> None:
    """The daemon takes them up on a reload or a restart."""
    make_folder(folder)
    with replacing(folder / FILE_NAME) as file:
        file.write(choices.encoded())


def change_choices(folder: Path, **changes: Any) -> Choices:
    store_choices(folder, choices := read_choices(folder).changed(**changes))
    return choices


def with_choices(config: Config) -> Config:
    return read_choices(config.data_path).laid_over(config)


def _require_headset(source: SourceSettings) -> None:
    """Or whoever could choose the headset could drive the chair with a recording."""
    if source.kind in ("file", "sim", "lsl") or ("/" in source.where and not _PORT.fullmatch(source.where)):
        raise ValueError(f"{source.address} is not a headset. Choose one from those that were found")
