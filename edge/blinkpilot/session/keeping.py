"""A chair kept armed or moving whatever its wearer does, to see what a recording's blinks would have done to it.

Only replays and practice use it. The daemon never does.
"""

from math import inf
from typing import Literal

from msgspec.structs import replace

from blinkpilot.drive.pilot import Pilot, Rest, Rules
from blinkpilot.events import Event

Keep = Literal["armed", "moving"]


class KeptPilot(Pilot):
    def __init__(self, rules: Rules, events: list[Event], rest: Rest, keep: Keep) -> None:
        if keep == "moving":
            rules = rules._replace(drive=replace(rules.drive, forward_s=inf, cruise_s=0.0))
        if not rules.drive.menu:
            rules = rules._replace(drive=replace(rules.drive, menu=("lock",)))
        super().__init__(rules, events, rest)
        self._keep = keep

    def _settle(self, t: float) -> None:
        super()._settle(t)
        machine = self.machine
        if not self.ready or machine.state == self._keep:
            return
        machine.stop(t, "kept armed")
        machine.arm(t)
        if self._keep == "moving":
            machine.accepted_t = t  # so that the rest of the same blinks do not stop it again
            machine.take(t, "forward")
