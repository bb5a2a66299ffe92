"""The real control loop, models and mock pins, with the simulated wearer in the seat and a simulated clock."""

from collections import deque
from dataclasses import replace
from functools import cache

from blinkpilot.config import Config
from blinkpilot.daemon.loop import ControlLoop
from blinkpilot.headsets.thinkgear import ThinkGearDecoder
from blinkpilot.models.bundle import load_bundle
from blinkpilot.outputs.boards import mock_pins
from blinkpilot.outputs.rig import Rig
from blinkpilot.session.bundles import load_bundles
from blinkpilot.session.session import Session
from blinkpilot.simulation.synthesiser import Traits
from blinkpilot.simulation.wearer import Goal, Wearer
from blinkpilot.sources.link import Delivery, Up
from blinkpilot.sources.timing import SampleClock
from blinkpilot.tomlfile import convert
from tests.fakes.hum_model import hum_uv

BATCH_S = 1 / 32
STEADY = Traits(natural_per_min=0)
starter = cache(load_bundle)


def configured(**tables):
    return convert(tables, Config, "the test's configuration")


def session_of(config):
    return Session(config, load_bundles(config, load=lambda path: load_bundle(path) if path else starter()))


class Seat:
    """It stands in for the link. Set `silent`, `humming` or `pace`, or add to `news`, to make trouble."""

    def __init__(self, config=None, goals=(Goal("forward", 60),), journal=None, traits=STEADY):  # noqa: B008
        config = config or configured(drive={"forward_s": 30})
        self.wearer, self._decoder = Wearer(goals, traits=traits), ThinkGearDecoder()
        self.counts, self.hear = self._decoder.counts, self.wearer.hear
        self.now_s, self.silent, self.humming, self.pace = 0.0, False, False, 1.0
        self.news, self._dates = deque([Up(self._decoder.info)]), SampleClock(512)
        self.pins, self.events = mock_pins(), []
        self.rig = Rig(config.outputs, pin_factory=self.pins)
        self.loop = ControlLoop(session_of(config), self, self.rig, self.events.extend, journal, lambda: self.now_s)
        self.after_turn = lambda: None

    def get(self, timeout_s):
        if self.news:
            self._dates = SampleClock(512) if isinstance(self.news[0], Up) else self._dates
            return self.news.popleft()
        self.now_s += timeout_s if self.silent else BATCH_S
        return None if self.silent else self.delivery(BATCH_S * self.pace)

    def delivery(self, seconds):
        chunks = self._decoder.feed(self.wearer.read(seconds))
        if self.humming:
            first = self.counts.samples
            chunks = [replace(c, samples=c.samples + hum_uv(first, len(c.samples))[:, None]) for c in chunks]
        count = sum(len(chunk.samples) for chunk in chunks)
        return Delivery(chunks, self.now_s, self._dates.date(count, self.now_s))

    def run(self, seconds):
        end_s = self.now_s + seconds
        return self.until(lambda: self.now_s >= end_s, seconds + 1)

    def until(self, condition, within_s=90):
        end_s = self.now_s + within_s
        while not condition():
            assert self.now_s < end_s, self.events[-10:]
            self.loop.turn()
            self.after_turn()
        return self

    def until_moving(self):
        return self.until(lambda: min(self.rig.wheels()) > 0.2)

    def until_still(self):
        """Returns how long it took."""
        start_s = self.now_s
        return self.until(lambda: self.rig.wheels() == (0, 0), 5).now_s - start_s

    def of(self, *kinds):
        return [event for event in self.events if isinstance(event, kinds)]
