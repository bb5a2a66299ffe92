"""What every headset and file delivers: a description of the stream, then chunks of samples."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from blinkpilot.errors import BlinkpilotError

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class StreamInfo:
    rate_hz: float
    channels: tuple[str, ...]
    headset: str | None = None  # a name in profiles.PROFILES, or None when unknown
    full_scale_uv: float | None = None  # where the amplifier rails; None takes the headset's, if that is known

    def find(self, wanted: Sequence[str]) -> list[int]:
        """The column of each wanted channel."""
        keys = [channel_key(name) for name in self.channels]
        missing = [name for name in wanted if channel_key(name) not in keys]
        if missing:
            raise BlinkpilotError(
                f"the model needs channel {', '.join(missing)}, but the signal has {', '.join(self.channels)}. "
                "Use a model trained for this headset, or name the channels if they are mislabelled."
            )
        return [keys.index(channel_key(name)) for name in wanted]


@dataclass(slots=True)  # never changed, but a frozen one takes three times as long to make
class Chunk:
    """Consecutive samples, with whatever else the headset reported while they arrived."""

    samples: Floats  # (samples, channels) in µV, unfiltered; may have no rows
    lost: int = 0  # samples known to be missing just before these
    contact: tuple[float, ...] | None = None  # per channel, 0 (off the skin) to 1 (clean); None: no news
    battery_percent: float | None = None
    readings: Mapping[str, float] = field(default_factory=dict)  # the headset's own, such as "attention"


def channel_key(name: str) -> str:
    """What channel names are compared by: case, dots, an "EEG " or "EEG." prefix and a "-Ref" suffix do not count."""
    return re.sub(r"^eeg[ .] *|-ref$", "", name.strip().casefold().rstrip(". ")).replace(".", "").strip()
