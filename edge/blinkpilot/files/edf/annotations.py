"""EDF+ annotation lists, to and from bytes. Each record's list opens with the time at which that record starts."""

import re

from blinkpilot.files.names import printable
from blinkpilot.files.recording import Annotation

MAX_LABEL_BYTES = 200
_ENTRY = re.compile(rb"([+-]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?))?\x14(.*)\x14", re.DOTALL)
GAP_LABEL = "BAD_ACQ_SKIP"  # MNE's name for filler, which it leaves out of filtering and epochs
_BRIDGED_S = 0.02  # a MindWave drops one sample every few seconds; marking those would spoil most epochs


def gap_marks(position: int, lost: int, rate_hz: float) -> list[Annotation]:
    """The annotation, if one is due, for `lost` samples of filler from `position` on."""
    return [Annotation(position / rate_hz, lost / rate_hz, GAP_LABEL)] if lost > _BRIDGED_S * rate_hz else []


def encode_start(start_s: float) -> bytes:
    return f"{_decimal(start_s, '+')}\x14\x14\0".encode()


def encode_annotation(annotation: Annotation) -> bytes:
    text = printable(annotation.text).encode()[:MAX_LABEL_BYTES].decode(errors="ignore")
    return f"{_decimal(annotation.onset_s, '+')}\x15{_decimal(annotation.duration_s)}\x14{text}\x14\0".encode()


def decode_list(data: bytes) -> list[Annotation]:
    """Every entry, the record's start among them with an empty text. Raises ValueError on anything else."""
    found = []
    for entry in filter(None, data.rstrip(b"\0").split(b"\0")):
        if not (match := _ENTRY.fullmatch(entry)):
            raise ValueError("not an annotation")
        onset_s, duration_s = float(match[1]), float(match[2] or 0)
        found += [Annotation(onset_s, duration_s, _text(text)) for text in match[3].split(b"\x14")]
    return found


def _text(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _decimal(seconds: float, sign: str = "") -> str:
    return f"{seconds:{sign}.6f}".rstrip("0").rstrip(".")
