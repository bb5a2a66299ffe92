"""The header of an EDF or BDF file, to and from bytes.

Libraries hold a whole BDF file in memory and write a file only once it is complete. Long recordings on a Pi, and a
recorder that survives a kill, need both done a record at a time.
"""

import math
import re
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate, pairwise
from pathlib import Path

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.limits import MAX_CHANNELS, check_count

EDF_MAGIC, BDF_MAGIC = b"0       ", b"\xffBIOSEMI"
RECORD_COUNT_AT = 236
_MAIN_WIDTHS = (8, 80, 80, 8, 8, 8, 44, 8, 8, 4)
_SIGNAL_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)


@dataclass(frozen=True)
class Signal:
    label: str
    unit: str
    physical: tuple[float, float]
    digital: tuple[int, int]
    per_record: int
    transducer: str = ""
    filters: str = ""

    @property
    def holds_annotations(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")

    @property
    def step(self) -> float:
        return (self.physical[1] - self.physical[0]) / (self.digital[1] - self.digital[0])

    @property
    def zero(self) -> float:
        """The physical value of a stored 0."""
        return self.physical[0] - self.digital[0] * self.step

    @property
    def has_range(self) -> bool:
        return self.digital[0] < self.digital[1] and bool(self.step)


@dataclass(frozen=True)
class Header:
    sample_bytes: int  # 2 in EDF, 3 in BDF
    patient: str
    session: str
    date: str
    time: str
    variant: str  # such as EDF+C or EDF+D; anything else is the plain format
    record_count: int  # -1 while a program is still writing
    record_s: float
    signals: tuple[Signal, ...]

    @property
    def family(self) -> str:
        return "EDF" if self.sample_bytes == 2 else "BDF"

    @property
    def plus(self) -> bool:
        return self.variant[:4] in ("EDF+", "BDF+")

    @property
    def size(self) -> int:
        return 256 * (1 + len(self.signals))

    @property
    def spans(self) -> list[slice]:
        """Each signal's bytes within a record."""
        ends = accumulate((signal.per_record * self.sample_bytes for signal in self.signals), initial=0)
        return [slice(start, stop) for start, stop in pairwise(ends)]

    @property
    def record_bytes(self) -> int:
        return self.spans[-1].stop

    @property
    def started(self) -> datetime | None:
        try:
            day, month, year, hour, minute, second = map(int, re.findall(r"\d+", f"{self.date} {self.time}"))
            started = datetime(year + (1900 if year >= 85 else 2000), month, day, hour, minute, second)
        except (ValueError, OverflowError):
            return None
        return None if self.session.startswith("Startdate X") else started

    def with_annotations(self, room_bytes: int) -> tuple[Signal, ...]:
        """The signals, with one for annotations in place of any that there were."""
        per_record = math.ceil(room_bytes / self.sample_bytes)
        notes = Signal(f"{self.family} Annotations", "", (-1, 1), digital_range(self.sample_bytes), per_record)
        return (*(signal for signal in self.signals if not signal.holds_annotations), notes)

    def to_bytes(self) -> bytes:
        main: list[str | float] = [self.patient, self.session, self.date, self.time, self.size, self.variant]
        fields = [*map(_field, [*main, self.record_count, self.record_s, len(self.signals)], _MAIN_WIDTHS[1:])]
        rows = [
            (s.label, s.transducer, s.unit, *s.physical, *s.digital, s.filters, s.per_record, "") for s in self.signals
        ]
        fields += [_field(row[at], width) for at, width in enumerate(_SIGNAL_WIDTHS) for row in rows]
        return (EDF_MAGIC if self.sample_bytes == 2 else BDF_MAGIC) + b"".join(fields)


def digital_range(sample_bytes: int) -> tuple[int, int]:
    half = 1 << (8 * sample_bytes - 1)
    return -half, half - 1


def is_header(head: bytes) -> bool:
    """Emotiv's programs write a date where the version belongs, so a header whose sizes agree will do too."""
    size, count = head[184:192].strip(), head[252:256].strip()
    fits = size.isdigit() and count.isdigit() and int(size) == 256 * (1 + int(count))
    return head.startswith(BDF_MAGIC) or ((fits or head.startswith(EDF_MAGIC)) and b"\n" not in head[:184])


def damaged(path: Path, what: str) -> BlinkpilotError:
    return BlinkpilotError(f"{path} is damaged: {what}. Copy it again from the original.")


def parse_header(path: Path, head: bytes) -> Header:
    _, patient, session, date, time, size, variant, records, record_s, count = _split(path, head, _MAIN_WIDTHS)
    signal_count = int(_number(path, count, "number of signals", least=1))
    check_count(path, signal_count, MAX_CHANNELS + 1, "signals")
    if _number(path, size, "size") != 256 * (1 + signal_count):
        raise damaged(path, f"its header's size, {size}, does not fit its {signal_count} signals")
    cells = _split(path, head[256:], tuple(width for width in _SIGNAL_WIDTHS for _ in range(signal_count)))
    signals = tuple(_signal(path, cells[at::signal_count]) for at in range(signal_count))
    record_count = int(_number(path, records, "number of records", least=-1))
    duration_s = _number(path, record_s, "record duration", least=0)
    sample_bytes = 3 if head.startswith(BDF_MAGIC) else 2
    return Header(sample_bytes, patient, session, date, time, variant, record_count, duration_s, signals)


def _signal(path: Path, cells: list[str]) -> Signal:
    label, transducer, unit, *ranges, filters, per_record, _ = cells
    low, high, digital_low, digital_high = (_number(path, text, f"range for {label!r}") for text in ranges)
    count = int(_number(path, per_record, f"sample count for {label!r}", least=1))
    return Signal(label, unit, (low, high), (int(digital_low), int(digital_high)), count, transducer, filters)


def _split(path: Path, data: bytes, widths: tuple[int, ...]) -> list[str]:
    if len(data) < sum(widths):
        raise BlinkpilotError(f"{path} is cut short, inside its header. Copy it again from the original.")
    return [_text(data[start:stop]) for start, stop in pairwise(accumulate(widths, initial=0))]


def _text(field: bytes) -> str:
    """The standard asks for ASCII, yet "µV" is met in both of these encodings."""
    try:
        return field.decode().strip(" \0")
    except UnicodeDecodeError:
        return field.decode("latin-1").strip(" \0")


def _number(path: Path, text: str, name: str, least: float = -1e12) -> float:
    try:
        if least <= (number := float(text.replace(",", "."))) <= 1e12:
            return number
    except ValueError:
        pass
    raise damaged(path, f"its header gives {text!r} as the {name}")


def _field(value: str | float, width: int) -> bytes:
    if not isinstance(value, str):
        fixed = f"{value:.8f}"[:width]
        exact = [text for text in (fixed, f"{value:.8g}".replace("0.", ".", abs(value) < 1)) if len(text) <= width]
        value = min(exact, key=lambda text: abs(float(text) - float(value)))
        value = value.rstrip("0").rstrip(".") if "." in value and "e" not in value else value
    return value.encode("latin-1", "replace")[:width].ljust(width)
