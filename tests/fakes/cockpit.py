"""Drive control fed with events as the blink recogniser reports them, with no signal behind them."""

from blinkpilot.drive.pilot import Pilot, Rest, Rules
from blinkpilot.drive.settings import DriveSettings
from blinkpilot.events import Blink, Gesture, Offer, Prompt, SecondBlink

# Binary fractions, so that the times in tests are exact.
GAP_S, SEEN_S, REPORTED_S = 0.25, 0.125, 0.5


class Cockpit:
    def __init__(self, actions=(), models=(), guards=(), ready=True, **drive):
        self.events = []
        self.pilot = Pilot(Rules(DriveSettings(**drive), actions, models, guards), self.events, Rest(ready=ready))
        self.machine = self.pilot.machine

    def blinks(self, count, at, gap_s=GAP_S, reported_s=REPORTED_S):
        """A gesture whose first peak is at `at`. Returns when it was reported."""
        peaks = [at + index * gap_s for index in range(count)]
        for index, peak in enumerate(peaks):
            self.pilot.hear(Blink(peak + SEEN_S, peak))
            if index:
                self.pilot.hear(SecondBlink(peak + SEEN_S, peaks[index - 1], 0.5))
        self.pilot.hear(Gesture(peaks[-1] + reported_s, f"blink{count}", 0.9, at, peaks[-1]))
        return peaks[-1] + reported_s

    def arm(self):
        """Armed at 8; forward is on offer from 9, left from 10.5, right from 12, reverse from 13.5, lock from 15."""
        self.blinks(3, at=2.75)
        self.blinks(2, at=5.0)
        self.blinks(2, at=7.25)
        assert self.machine.state == "armed"
        self.events.clear()
        return self

    def go(self):
        """Moving forward from 10.25."""
        self.arm().blinks(3, at=9.25)
        assert self.machine.state == "moving"
        self.events.clear()
        return self

    def until(self, t):
        self.pilot.advance(t)
        return self

    def take(self, *kinds):
        """The events since the last call: of these kinds, or all but gestures, prompts and offers."""
        events, self.events[:] = self.events[:], []
        if kinds:
            return [event for event in events if isinstance(event, kinds)]
        return [event for event in events if not isinstance(event, Gesture | Prompt | Offer)]
