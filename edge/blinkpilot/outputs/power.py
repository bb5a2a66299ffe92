"""The relay that carries the motors' power: the heartbeat that holds it in, and the contact that reads it back."""

import math
from collections.abc import Callable

from blinkpilot.outputs.pins import Board, OutputError, Relay
from blinkpilot.outputs.settings import OutputSettings

SWITCHING_S = 1.0  # the longest that the heartbeat circuit and its relay may take, either way
_BOUNCE_S = 0.1
_SHORTEST_BEAT_S = 0.01
WELDED = "the power relay is stuck on, or its read-back wire is broken. Disconnect the battery, and replace the relay."
NO_POWER = "the power relay is not holding. Check the battery, the fuse and the stop switch's second contact."


class PowerRelay:
    def __init__(self, settings: OutputSettings, board: Board) -> None:
        self._heartbeat = Relay(board, settings.heartbeat) if settings.heartbeat else None
        self._wanted = self._was_in = self._beat = False
        self._beat_s = -math.inf
        self._wrong_since_s = math.inf
        pin = settings.relay_readback
        self._readback = board.readback(pin, lambda: self._wanted) if pin else None

    def is_in(self) -> bool:
        """With no read-back, it is taken on trust."""
        return self._readback is None or bool(self._readback.state)

    def tick(self, now_s: float, wanted: bool, is_cut: Callable[[], bool]) -> None:
        """Raises OutputError if the relay disobeys. `is_cut` says whether the stop switch is holding it out."""
        if wanted != self._wanted:
            self._wanted, self._was_in, self._wrong_since_s = wanted, False, math.inf
        if self._heartbeat and (wanted or self._beat) and now_s - self._beat_s >= _SHORTEST_BEAT_S:
            self._beat_s, self._beat = now_s, wanted and not self._beat
            self._heartbeat.set(self._beat)
        if self._readback:
            self._compare(now_s, is_cut)

    def drop(self) -> None:
        self._beat = False
        if self._heartbeat:
            self._heartbeat.set(False)

    def _compare(self, now_s: float, is_cut: Callable[[], bool]) -> None:
        is_in = self.is_in()
        if is_in == self._wanted or (self._wanted and is_cut()):
            self._was_in, self._wrong_since_s = is_in, math.inf
            return
        self._wrong_since_s = min(self._wrong_since_s, now_s)
        # Power that failed in motion and then came back would start the motors again with a jolt.
        if now_s - self._wrong_since_s >= (_BOUNCE_S if self._was_in else SWITCHING_S):
            raise OutputError(NO_POWER if self._wanted else WELDED)
