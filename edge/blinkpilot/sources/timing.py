"""When samples were measured, judged from when they arrive. No headset here sends a clock of its own."""

from collections import deque

MEMORY_S = 3.0


class SampleClock:
    """Takes the promptest delivery of the last three seconds as on time, and counts samples from there.

    So a burst after a stall is dated to the stall, and a stream that falls behind grows older. The memory is short
    so that a drifting crystal, or a loss that no counter showed, is not taken for a delay for ever.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._count = 0
        self._starts: deque[tuple[float, float]] = deque()  # (arrival, the start of stream it implies), both rising

    def skip(self, samples: int) -> None:
        """Counts samples that were measured but never arrived."""
        self._count += samples

    def date(self, samples: int, arrived_s: float) -> float:
        """When the first of the next `samples` was measured, on the clock of `arrived_s`."""
        first_s = self._count / self._rate_hz
        self._count += samples
        start_s = arrived_s - self._count / self._rate_hz
        starts = self._starts
        while starts and starts[-1][1] >= start_s:
            starts.pop()
        starts.append((arrived_s, start_s))
        while starts[0][0] < arrived_s - MEMORY_S:
            starts.popleft()
        return starts[0][1] + first_s
