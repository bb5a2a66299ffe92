"""A chunk in the form in which it is stored and sent. Importing this does not load NumPy."""

from typing import TYPE_CHECKING

import msgspec

if TYPE_CHECKING:
    from blinkpilot.stream import Chunk


class Samples(msgspec.Struct, frozen=True, tag_field="event", tag="samples"):
    t: float  # the end of these samples, on the events' clock
    width: int
    data: bytes  # float64 µV, (samples, width)
    lost: int = 0
    contact: tuple[float, ...] | None = None
    battery_percent: float | None = None

    @classmethod
    def of(cls, t: float, chunk: "Chunk") -> "Samples":
        data = chunk.samples.astype("<f8", copy=False).tobytes()
        return cls(t, chunk.samples.shape[1], data, chunk.lost, chunk.contact, chunk.battery_percent)

    def chunk(self) -> "Chunk":
        import numpy as np  # here, so that `blinkpilot stop` is spared it

        from blinkpilot.stream import Chunk

        samples = np.frombuffer(self.data, "<f8").reshape(-1, self.width)
        return Chunk(samples, self.lost, self.contact, self.battery_percent)
