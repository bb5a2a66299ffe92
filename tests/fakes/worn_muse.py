"""A Muse on the simulated wearer's head, for the fake BlueZ. The wearer hears the daemon, and watches practice."""

import contextlib
import threading
import time
from collections import deque
from dataclasses import replace

import numpy as np

from blinkpilot.control.client import Client, NoDaemon
from blinkpilot.events import Drive, Event, Fault, Offer, Prompt, Ready, State
from blinkpilot.headsets.thinkgear import ThinkGearDecoder
from blinkpilot.simulation.wearer import Wearer
from tests.fakes import wire_formats
from tests.fakes.headsets import Muse
from tests.fakes.seat import STEADY

_PACKET_S = 12 / 256
_TRAITS = replace(STEADY, highpass_hz=0.5, highpass_order=1)  # gentler than a MindWave's, so shut eyes show
_GAINS = np.array([-1.0, -0.3, -0.3, -1.0])  # a Muse sees a blink go down, and most at the ears


class WornMuse(Muse):
    """Put a column in `loose` to take that sensor off the skin."""

    def __init__(self):
        super().__init__([])
        self.wearer, self.loose, self.heard = Wearer(traits=_TRAITS), set(), deque()
        self._decoder, self._rng = ThinkGearDecoder(), np.random.default_rng(0)
        self._sent = None
        self._watching = False

    def start(self):
        self._sent, self._started_s = 0, time.monotonic()

    def stop(self):
        self._sent = None

    def due(self):
        packets = []
        while self.heard:
            self.wearer.hear(event := self.heard.popleft())
            if isinstance(event, Prompt) and event.gesture == "eyes_closed":
                self.wearer.eyes.close_eyes(1.5)
        while self._sent is not None and (self._sent + 1) * _PACKET_S <= time.monotonic() - self._started_s:
            packets += wire_formats.muse(self._next_samples_uv(), self._sent % 2**16)
            self._sent += 1
        return packets

    def _next_samples_uv(self):
        brow_uv = np.concatenate([chunk.samples for chunk in self._decoder.feed(self.wearer.read(_PACKET_S))])
        samples_uv = brow_uv.reshape(12, 2).mean(axis=1, keepdims=True) * _GAINS + self._rng.normal(0, 2, (12, 4))
        samples_uv[:, list(self.loose)] = 0
        return samples_uv

    @contextlib.contextmanager
    def listening_to(self, site):
        """To its daemon, across restarts."""

        def listen(done):
            with contextlib.suppress(NoDaemon), Client(site.data, 90) as client:
                for message in client.watch():
                    if done.is_set():
                        return
                    if isinstance(message, Event) and not self._watching:
                        self.heard.append(message)

        with _repeating(listen):
            yield

    @contextlib.contextmanager
    def watching_practice(self, site):
        seen = {}

        def look(_):
            nonlocal seen
            shown = site.state()["activity"]["detail"]
            news = {key for key in shown if shown[key] != seen.get(key) and shown[key]}
            seen = shown
            self.heard.extend(event(shown) for key, event in _SHOWN_AS.items() if key in news)

        self._watching = True
        with _repeating(look):
            yield
        self.heard.extend([State(0, "locked"), Fault(0, "the real chair is still held")])
        self._watching = False


_SHOWN_AS = {
    "ready": lambda shown: Ready(0),
    "command": lambda shown: Drive(0, shown["command"]),
    "state": lambda shown: State(0, shown["state"]),
    "offer": lambda shown: Offer(0, shown["offer"]),
    "prompt": lambda shown: Prompt(0, shown["gesture_wanted"], shown["purpose"], shown["chosen"]),
}


@contextlib.contextmanager
def _repeating(work):
    def repeat():
        while not done.wait(0.04):
            work(done)

    done = threading.Event()
    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
