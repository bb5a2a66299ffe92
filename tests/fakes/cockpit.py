"""Drive control fed with events as the recogniser and the stop detector report them, with no signal behind them."""

from blinkpilot.drive.pilot import Pilot, Rest, Rules
from blinkpilot.drive.settings import DriveSettings
from blinkpilot.events import Answer, Blink, Burst, Gesture, Halt, Offer, Prompt

# Binary fractions, so that the times in tests are exact.
GAP_S, SEEN_S, REPORTED_S = 0.25, 0.125, 0.5


class Cockpit:
    """Every random time is drawn at `luck` of its range, from 0 to 1. With None, it is drawn from `seed`."""

    def __init__(self, actions=(), models=(), guards=(), ready=True, luck=0.0, seed=0, rules=None, **drive):
        self.events, self.t = [], 0.0
        rules = Rules(DriveSettings(**drive), actions, models, guards, **(rules or {}))
        self.pilot = Pilot(rules, self.events, Rest(ready=ready, seed=seed))
        self.machine = self.pilot.machine
        if luck is not None:
            self.pilot._chance.between = lambda low, high: low + (high - low) * luck

    def hear(self, event):
        self.t = event.t
        self.pilot.hear(event)

    def blinks(self, count, at, gap_s=GAP_S, reported_s=REPORTED_S, recognised=True, shaped=True):
        """A gesture whose first peak is at `at`. Returns when it was reported."""
        return self.peaks([at + index * gap_s for index in range(count)], reported_s, recognised, shaped)

    def peaks(self, peaks, reported_s=REPORTED_S, recognised=False, shaped=True):
        for index, peak in enumerate(peaks):
            if index:
                self.hear(Halt(peak + SEEN_S, "blinks", peaks[index - 1]))
            self.hear(Blink(peak + SEEN_S, peak))
        t, count = peaks[-1] + reported_s, len(peaks)
        self.hear(Burst(t, tuple(peaks), (100.0,) * count, shaped and count <= 3))
        if recognised and count <= 3:
            self.hear(Gesture(t, f"blink{count}", 0.99, peaks[0], peaks[-1]))
        return t

    def next_prompt(self):
        while not self.machine.prompt:
            assert self.machine.due_t < 1e6, "nothing more will happen"
            self.until(self.machine.due_t)
        return self.machine.prompt

    def answer(self, after_s=0.5, count=None, **how):
        """Waits for a prompt, and answers it."""
        prompt = self.next_prompt()
        return self.blinks(count or int(prompt.gesture[-1]), prompt.t + after_s, **how)

    def answer_all(self, after_s=0.5):
        """Answers until it asks for no more proof. Returns how many answers that took."""
        answers = 0
        while hasattr(self.machine.task, "demand"):
            self.answer(after_s)
            answers += 1
            assert answers < 40
        return answers

    def choose(self, item, after_s=0.5, count=3, **how):
        while self.machine.offer != item:
            assert self.machine.state == "armed"
            self.until(self.machine.due_t)
        return self.blinks(count, self.t + after_s, **how)

    def arm(self):
        """Armed at 8; forward is on offer from 9, left from 10.5, right from 12, reverse from 13.5, lock from 15."""
        self.blinks(3, at=2)
        self.blinks(2, at=4)
        self.blinks(2, at=7.25)
        assert self.machine.state == "armed"
        self.machine._doubt.wary = False  # as after a first motion, so that a calm wearer's choice needs no confirming
        self.events.clear()
        return self

    def go(self):
        """Moving forward from 10.25."""
        self.arm().blinks(3, at=9.25)
        assert self.machine.state == "moving"
        self.events.clear()
        return self

    def until(self, t):
        self.t = t
        self.pilot.advance(t)
        return self

    def take(self, *kinds):
        """The events since the last call: of these kinds, or all but gestures, prompts, answers and offers."""
        events, self.events[:] = self.events[:], []
        if kinds:
            return [event for event in events if isinstance(event, kinds)]
        return [event for event in events if not isinstance(event, Gesture | Prompt | Answer | Offer)]
