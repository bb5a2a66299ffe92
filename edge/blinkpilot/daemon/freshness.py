"""The only check that depends on a clock: are the samples of now? The times passed in are monotonic."""

from math import inf

from blinkpilot.session.faults import MAX_AGE_S

_FASTEST_PACE = 1.1  # no crystal is this far out; a stream that is faster has been stored somewhere


class Freshness:
    def __init__(self) -> None:
        self.deadline_s = inf  # when silence becomes a fault
        self._arrived_s = -inf
        self._ahead_s = 0.0  # signal received beyond what the time passed could have held

    def expired(self, now_s: float) -> bool:
        """True once for each silence."""
        if now_s < self.deadline_s:
            return False
        self.deadline_s = inf
        return True

    def is_late(self, now_s: float, arrived_s: float, measured_s: float, duration_s: float) -> bool:
        """Takes note of `duration_s` of signal, whose first sample dates from `measured_s`."""
        ahead_s = self._ahead_s + duration_s - (arrived_s - self._arrived_s) * _FASTEST_PACE
        self._ahead_s = min(max(ahead_s, 0.0), 1.2 * MAX_AGE_S)  # capped, so that a burst is forgotten in 0.5 s
        self._arrived_s, self.deadline_s = arrived_s, arrived_s + MAX_AGE_S
        return max(now_s - measured_s, self._ahead_s) > MAX_AGE_S
