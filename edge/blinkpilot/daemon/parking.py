"""Parking and releasing. The chair locks at once, and the disk is left to a thread."""

from collections.abc import Callable
from pathlib import Path

from blinkpilot.daemon.errands import Errands
from blinkpilot.daemon.loop import ControlLoop
from blinkpilot.storage.park import is_parked, mark_parked

Done = Callable[[str | None], None]  # takes the error, if there is one


class Parking:
    def __init__(self, loop: ControlLoop, folder: Path, on_change: Callable[[bool], None]) -> None:
        self._loop, self._folder, self._on_change = loop, folder, on_change
        self._errands = Errands("parking")
        self._parkings = 0
        loop.parked = is_parked(folder)
        loop.read_conditions()

    def park(self, done: Done) -> None:
        self._parkings += 1
        self._impose(True)
        self._errands.send(lambda: mark_parked(self._folder), lambda error: done(str(error) if error else None))

    def read(self, done: Done) -> None:
        """Follows the mark on the disk. Only whoever may remove that file can release the chair."""
        parkings = self._parkings

        def follow(parked: bool | Exception) -> None:
            if parkings == self._parkings:  # or it has been parked again meanwhile
                self._impose(bool(parked))
            done(None)

        self._errands.send(lambda: is_parked(self._folder), follow)

    def collect(self) -> None:
        self._errands.collect()

    def _impose(self, parked: bool) -> None:
        if parked != self._loop.parked:
            self._loop.parked = parked
            self._loop.read_conditions()
            self._on_change(parked)
