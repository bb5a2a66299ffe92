"""Which of a simulated wearer's gestures, as the real control loop reports them, may reach a home."""

from pathlib import Path

from blinkpilot.bridges.mqtt.sieve import Sieve
from blinkpilot.config import load_config
from blinkpilot.daemon.status import StatusBoard
from blinkpilot.events import Drive, Gesture, Say
from blinkpilot.session import faults
from blinkpilot.simulation.wearer import Goal, Wearer
from tests.fakes.seat import STEADY, Seat, configured


class Watched(Seat):
    def __init__(self, config=None, goals=()):
        super().__init__(config, goals)
        self.wearer = Wearer(goals, traits=STEADY, drive=self.loop.session.config.drive)
        self.hear, self.sieve, self.passed, self._sifted = self.wearer.hear, Sieve(), [], 0
        self.after_turn = self._sift

    def _sift(self):
        for event in self.events[self._sifted :]:
            self.sieve.hear(event)
            if isinstance(event, Gesture) and self.sieve.passes(event):
                self.passed.append(event)
        self._sifted = len(self.events)
        self.sieve.hear(StatusBoard(self.loop, True).status())

    def blink(self, count, meanwhile=lambda: None):
        """The names of the gestures that this gives, and of those that pass."""
        reported, passed = len(self.of(Gesture)), len(self.passed)
        first_s, *_, last_s = self.wearer.eyes.gesture(count)
        self.until(lambda: self.wearer.now_s > first_s + 0.1)
        meanwhile()
        self.until(lambda: self.wearer.now_s > last_s + 2)
        return [[gesture.name for gesture in some] for some in (self.of(Gesture)[reported:], self.passed[passed:])]


def test_a_double_passes_at_rest_even_when_parked_but_not_in_a_hold_or_across_a_fault_or_a_lost_daemon():
    seat = Watched().run(4)
    passes, is_kept_back = [["blink2"], ["blink2"]], [["blink2"], []]
    assert seat.blink(2) == passes
    assert seat.blink(2, lambda: seat.loop.stop(faults.STOP_REQUEST)) == is_kept_back
    assert seat.blink(2, lambda: seat.sieve.hear(None)) == is_kept_back
    seat.loop.held = True
    assert seat.run(1).blink(2) == is_kept_back
    seat.loop.held, seat.loop.parked = False, True
    assert seat.run(3).blink(2) == passes


def test_the_doubles_that_answer_prompts_and_stop_the_chair_start_nothing():
    seat = Watched(goals=[Goal("forward", 2)])
    seat.until_moving().until(lambda: seat.of(Drive)[-1].command == "stop").run(3)
    assert sum(gesture.name == "blink2" for gesture in seat.of(Gesture)) >= 3
    assert {gesture.name for gesture in seat.passed} == {"blink3"}


def test_a_tablets_keys_start_nothing():
    seat = Watched(configured(drive={"menu": ["keyboard"], "keyboard": True}), [Goal("keyboard")])
    seat.until(lambda: seat.loop.session.state == "keyboard").run(3)
    assert seat.blink(2) == [["blink2"], []]


def test_the_example_lets_a_wearer_choose_a_phrase():
    phrase = "I am thirsty"
    seat = Watched(load_config(Path(__file__).parents[3] / "deploy/examples/home.toml"), [Goal(phrase)])
    assert seat.until(lambda: seat.of(Say)).of(Say)[0].text == phrase
