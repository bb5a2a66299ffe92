"""The simulated wearer in a chair: the real decoder, model, control loop and pin drivers, on a simulated clock."""

from collections.abc import Callable

from blinkpilot.config import Config
from blinkpilot.daemon.loop import ControlLoop
from blinkpilot.events import Event
from blinkpilot.headsets.connection import Counts
from blinkpilot.headsets.thinkgear import ThinkGearDecoder
from blinkpilot.headsets.transports.wire import BATCH_S
from blinkpilot.outputs.rig import Rig
from blinkpilot.session.bundles import Bundles
from blinkpilot.session.session import Session
from blinkpilot.simulation.wearer import Wearer
from blinkpilot.sources.link import Delivery, Link, News, Up


class WearerLink(Link):
    """A link with no thread and no waiting: each `get` moves its clock on by one batch."""

    def __init__(self, wearer: Wearer) -> None:
        self.now_s = 0.0
        self.in_reach = True  # out of reach, it is open and silent
        self._wearer, self._decoder = wearer, ThinkGearDecoder()
        self._up = False

    def get(self, timeout_s: float) -> News | None:
        if not self._up:
            self._up = True
            return Up(self._decoder.info)
        self.now_s += BATCH_S
        wire = self._wearer.read(BATCH_S)
        return Delivery(self._decoder.feed(wire), self.now_s, self.now_s - BATCH_S) if self.in_reach else None

    def hear(self, event: Event) -> None:
        self._wearer.hear(event)

    @property
    def counts(self) -> Counts:
        return self._decoder.counts


def start_ride(
    wearer: Wearer, config: Config, bundles: Bundles, rig: Rig, report: Callable[[list[Event]], None]
) -> tuple[ControlLoop, WearerLink]:
    link = WearerLink(wearer)
    return ControlLoop(Session(config, bundles), link, rig, report, clock=lambda: link.now_s), link
