"""A simulated person in a MindWave, who blinks naturally, listens to the chair and answers it."""

from collections.abc import Iterable

import numpy as np

from blinkpilot.drive.settings import DriveSettings
from blinkpilot.events import Event, State
from blinkpilot.headsets.thinkgear import RATE_HZ, UV_PER_COUNT, encode_raw, encode_summary
from blinkpilot.simulation.driver import Driver, Goal, Manner
from blinkpilot.simulation.synthesiser import Synthesiser, Traits

__all__ = ["Goal", "Manner", "Wearer"]

_STEP = 16  # samples between two looks at what to do


class Wearer(Driver):
    """`drive` tells them the gestures to use. In motion the headset is jolted `bumps_per_min` times."""

    def __init__(
        self,
        goals: Iterable[Goal] = (),
        *,
        seed: int = 0,
        traits: Traits | None = None,
        fumbles: float = 0.0,
        manner: Manner | None = None,
        drive: DriveSettings | None = None,
        bumps_per_min: float = 0.0,
    ) -> None:
        self._signal = Synthesiser(traits, seed, RATE_HZ)
        super().__init__(self._signal, goals, seed, fumbles, manner or Manner(), drive or DriveSettings())
        self._ride_rng = np.random.default_rng([seed, 2])
        self._bump_chance, self._moving = bumps_per_min / 60 * _STEP / RATE_HZ, False
        self._samples, self._owed = 0, 0.0

    @property
    def now_s(self) -> float:
        return self._signal.now_s

    def hear(self, event: Event) -> None:
        super().hear(event)
        if isinstance(event, State):
            self._moving = event.state == "moving"

    def read(self, seconds: float) -> bytes:
        """What the headset sends in the next `seconds`."""
        self._owed += seconds * RATE_HZ
        wire = bytearray()
        while self._owed >= 1:
            self.act()
            if self._moving and self._samples % _STEP == 0 and self._ride_rng.random() < self._bump_chance:
                self._signal.bump()
            count = min(int(self._owed), _STEP - self._samples % _STEP)
            wire += encode_raw(self._signal.read(count) / UV_PER_COUNT)
            self._owed -= count
            self._samples += count
            if self._samples % RATE_HZ == 0:
                wire += encode_summary(0, *self._ride_rng.integers(40, 70, 2).tolist())
        return bytes(wire)
