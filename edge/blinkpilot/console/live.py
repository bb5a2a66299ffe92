"""The last few seconds of the daemon's signal. They are filtered only while someone is looking."""

from collections import deque
from collections.abc import Collection
from typing import Any

import numpy as np

from blinkpilot.console.rhythms import Rhythms
from blinkpilot.control.protocol import Message, Samples, Status
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Gesture, LinkState
from blinkpilot.pipeline.channels import blink_channels
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.stream import StreamInfo

SHOWN_S = 6.0
_LID_S = 0.15  # a blink reaches this far to each side of its peak
_KEPT_S = 12.0  # twice what is shown, so that a new viewer's filters have settled


class LiveSignal:
    def __init__(self) -> None:
        self._recent: deque[Samples] = deque()
        self._gestures: deque[Gesture] = deque(maxlen=12)
        self._filtered: dict[int, tuple[Rhythms, float]] = {}  # by channel, with the time that it has been fed to

    def hear(self, message: Message) -> None:
        restarted = isinstance(message, Samples | Status) and self._recent and message.t < self._recent[-1].t - 1
        if restarted or isinstance(message, LinkState):
            for store in (self._recent, self._gestures, self._filtered):
                store.clear()
        if isinstance(message, Gesture):
            self._gestures.append(message)
        elif isinstance(message, Samples) and message.data:
            self._recent.append(message)
            while self._recent[0].t < message.t - _KEPT_S:
                self._recent.popleft()

    def view(self, info: StreamInfo, channel: int, names: Collection[str]) -> dict[str, Any]:
        if not self._recent or self._recent[-1].width != len(info.channels):
            raise BlinkpilotError("The headset is not sending a signal yet.")
        view = self._caught_up(info.rate_hz, channel).view(SHOWN_S, names)
        start_s = view["start_s"]
        view["marks"] = [
            {
                "name": gesture.name,
                "from_s": gesture.began_t - start_s - _LID_S,
                "to_s": gesture.ended_t - start_s + _LID_S,
            }
            for gesture in self._gestures
            if gesture.ended_t > start_s
        ]
        return view

    def _caught_up(self, rate_hz: float, channel: int) -> Rhythms:
        rhythms, fed_t = self._filtered.get(channel, (None, -np.inf))
        for message in self._recent:
            if message.t <= fed_t:
                continue
            samples = np.nan_to_num(message.chunk().samples[:, channel], posinf=0, neginf=0)
            gap_s = message.t - len(samples) / rate_hz - fed_t
            if rhythms is None or gap_s > 1:
                rhythms, gap_s = Rhythms(rate_hz, message.t - len(samples) / rate_hz), 0
            rhythms.push(np.pad(samples, (max(0, round(gap_s * rate_hz)), 0), mode="edge"))
            fed_t = message.t
        assert rhythms
        self._filtered[channel] = rhythms, fed_t
        return rhythms


def stream_of(status: Status | None) -> StreamInfo:
    if not (status and status.connected and status.rate_hz):
        raise BlinkpilotError("The headset is not connected. Switch it on, and wait for Status to say that it is.")
    return StreamInfo(status.rate_hz, status.channels, status.headset)


def channel_to_show(info: StreamInfo, blink: BlinkSettings, asked: int | None) -> int:
    """The one asked for, or else the first that shows blinks."""
    if asked is not None and 0 <= asked < len(info.channels):
        return asked
    try:
        return blink_channels(info, blink)[0]
    except BlinkpilotError:
        return 0
