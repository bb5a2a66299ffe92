"""The small JSON files in the data folder, which a person may open in an editor."""

import codecs
from pathlib import Path
from typing import TypeVar

import msgspec

from blinkpilot.storage import replacing

_MAX_BYTES = 1 << 20

T = TypeVar("T")


def read_json(path: Path, shape: type[T]) -> T:
    """Raises OSError, or for a damaged file ValueError or RecursionError."""
    with path.open("rb") as file:
        return msgspec.json.decode(file.read(_MAX_BYTES).removeprefix(codecs.BOM_UTF8), type=shape)


def write_json(path: Path, value: object) -> None:
    with replacing(path) as file:
        file.write(indented(value))


def indented(value: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(value)) + b"\n"
