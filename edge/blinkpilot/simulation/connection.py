"""The `sim:` source: the simulated wearer's bytes, in real time, through the real decoder."""

import time

from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Event
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.headsets.thinkgear import INFO, ThinkGearDecoder
from blinkpilot.headsets.transports.wire import WireConnection
from blinkpilot.simulation.wearer import Goal, Wearer
from blinkpilot.stream import StreamInfo

TOUR = (Goal("forward", 2.0), Goal("left", 0.6), Goal("forward", 2.0), Goal("right", 0.6))


class _WearerWire:
    def __init__(self, wearer: Wearer) -> None:
        self._wearer = wearer
        self._read_s = time.monotonic()

    def read(self) -> bytes:
        since_s, self._read_s = self._read_s, time.monotonic()
        return self._wearer.read(self._read_s - since_s)

    def close(self) -> None:
        pass


class SimulatedConnection(WireConnection):
    def __init__(self, wearer: Wearer) -> None:
        super().__init__(_WearerWire(wearer), ThinkGearDecoder())
        self._wearer = wearer

    def hear(self, event: Event) -> None:
        self._wearer.hear(event)


def expected_info(where: str) -> StreamInfo:
    if where not in ("", "drive"):
        raise BlinkpilotError(
            f"'sim:{where}' is no simulator. Use 'sim:' (answers prompts) or 'sim:drive' (also arms and drives)."
        )
    return INFO


def connect(where: str, settings: SourceSettings) -> SimulatedConnection:
    expected_info(where)
    # A new seed each time, or every recording would hold the same signal.
    return SimulatedConnection(Wearer(TOUR * 25 if where else (), seed=time.time_ns()))
