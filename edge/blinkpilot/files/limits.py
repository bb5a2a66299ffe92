"""How much a recording may hold. Sizes are checked before any signal is read."""

from pathlib import Path

from blinkpilot.errors import BlinkpilotError

MAX_BYTES = 4_000_000_000  # of a file, or of what a zip or a gzip file unpacks to
MAX_XDF_BYTES = 500_000_000  # pyxdf holds the whole file in memory
MAX_HOURS = 48
MAX_CHANNELS = 512
MAX_ANNOTATIONS = 200_000
MAX_JUMPS = 1_000_000  # in time stamps
MAX_LINE = 65_536  # characters
MIN_RATE_HZ, MAX_RATE_HZ = 30.0, 20_000.0
MAX_UV = 1e7  # 10 V: more than any amplifier gives, and the most that an EDF header can state


def check_rate(path: Path, rate_hz: float, if_too_slow: str = "Record again, saving every raw sample.") -> None:
    if rate_hz < MIN_RATE_HZ:
        raise BlinkpilotError(
            f"{path} was saved too slowly to hold EEG: its rate is {rate_hz:.2g} Hz, and at least "
            f"{MIN_RATE_HZ:g} Hz is needed. {if_too_slow}"
        )
    if rate_hz > MAX_RATE_HZ:
        raise BlinkpilotError(f"{path} has a rate of {rate_hz:g} Hz, and the limit is {MAX_RATE_HZ:g}. Resample it.")


def check_extent(path: Path, rate_hz: float, sample_count: float) -> None:
    check_rate(path, rate_hz)
    hours = sample_count / rate_hz / 3600
    if hours > MAX_HOURS:
        raise BlinkpilotError(f"{path} lasts {hours:.4g} hours, and the limit is {MAX_HOURS}. Split it.")


def check_count(path: Path, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise BlinkpilotError(f"{path} has more than the limit of {limit:,} {what}. Split it, or leave some out.")
