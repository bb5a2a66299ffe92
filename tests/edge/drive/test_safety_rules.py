"""The safety rules, checked against the event log after any sequence of things that can happen."""

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from blinkpilot.drive.settings import DIRECTIONS, ActionSettings, DriveSettings, GuardSettings, ModelSettings
from blinkpilot.events import Action, Alarm, Answer, Call, Drive, Fault, Halt, Offer, Prediction, Prompt, Ready, State
from tests.fakes.cockpit import Cockpit

ACTIONS = [
    ActionSettings(when="blink2", switch="tilt", do="toggle"),
    ActionSettings(when="blink3", switch="bell", do="pulse", while_locked=True),
]
MODELS = [ModelSettings(bundle="m", commands={"l": "left", "f": "forward", "b": "reverse", "rest": "stop"})]
GUARDS = [GuardSettings(bundle="g", labels=("closed",))]
PAUSES = st.sampled_from([0.05, 0.3, 0.7, 1.2, 2.1, 4.0, 7.0, 31.0])
TEMPOS = st.sampled_from([(0.2, 0.6), (0.45, 0.6), (0.9, 1.3)])
DRIVES = st.fixed_dictionaries(
    {},
    optional={
        "arm": st.sampled_from([("blink3", "blink3"), ("blink2",) * 3]),
        "go": st.just("blink2"),
        "scan_s": st.floats(0.8, 5),
        "quiet_s": st.floats(0.8, 1.5),
        "ramp_s": st.floats(0.1, 5),
        "forward_s": st.floats(0.2, 30),
        "cruise_s": st.floats(0, 40),
        "keyboard": st.just(True),
        "menu": st.just(("bear left", "forward", "reverse")),
        "forward_speed": st.floats(0.1, 1),
    },
)


class SafetyRules(RuleBasedStateMachine):
    @initialize(drive=DRIVES, seed=st.integers(0, 99), steered=st.booleans())
    def switch_on(self, drive, seed, steered):
        models = MODELS if steered else [ModelSettings(bundle="m")]
        self.chair = Cockpit(ACTIONS, models, GUARDS, False, None, seed, {"call_switch": "bell"}, **drive)
        self.t, self.blocked, self.restrained, self.drive = 0.0, (), False, DriveSettings(**drive)

    @property
    def state(self):
        return self.chair.machine.state

    @rule(pause_s=PAUSES)
    def wait(self, pause_s):
        self.t += pause_s
        self.chair.until(self.t)

    @rule(count=st.integers(1, 4), pause_s=PAUSES, tempo=TEMPOS)
    def blink(self, count, pause_s, tempo):
        self.wait(pause_s)
        before, seen = self.state, len(self.chair.events)
        self.t = self.chair.blinks(count, self.t, *tempo)
        new = self.chair.events[seen:]
        if count == 1 or before == "moving":  # rules 4 and 5
            assert not [event for event in new if isinstance(event, Drive) and event.command != "stop"]
            assert before == "moving" or State not in [type(event) for event in new if event.describe() != "LOCKED"]
        if count > 1 and before == "moving":
            assert self.state != "moving"
            assert not [event for event in new if isinstance(event, Action) and event.on]

    @precondition(lambda self: self.state == "locked")
    @rule(pause_s=PAUSES)
    def arm_and_go(self, pause_s):
        """Random blinking alone would almost never get this far, which is the point of rule 2."""
        self.blink(int(self.drive.arm[0][-1]), 1.2, (0.2, 0.6))
        self.answer()
        self.blink(int(self.drive.go[-1]), 1.8 + pause_s, (0.2, 0.6))
        self.answer()

    @rule()
    def answer(self):
        if hasattr(self.chair.machine.task, "demand"):
            prompt = self.chair.machine.prompt
            if not prompt or prompt.t + 0.5 > self.t:
                self.chair.answer_all()
                self.t = self.chair.t

    @rule()
    def halt(self):
        self.t += 0.3
        self.chair.hear(Halt(self.t, "closed eyes", self.t - 0.25))
        assert self.state != "moving"

    @rule(parked=st.booleans(), stop_switch=st.sampled_from([False, False, True]))
    def restrain(self, parked, stop_switch):
        self.restrained = parked or stop_switch
        self.chair.pilot.restrain(self.t, parked, [Fault(self.t, "open")] * stop_switch)

    @invariant()
    def park_and_the_stop_switch_keep_it_locked(self):
        assert self.state == "locked" or not self.restrained

    @rule(lasting_s=PAUSES)
    def fault(self, lasting_s):
        self.chair.pilot.fault(Fault(self.t, "trouble"), self.t + lasting_s)
        assert self.state == "locked"
        assert not self.chair.pilot.switchboard.off_t

    @rule(directions=st.frozensets(st.sampled_from(DIRECTIONS), max_size=2))
    def bump(self, directions):
        self.blocked = directions
        self.chair.pilot.block(self.t, directions)

    @rule(label=st.sampled_from(["l", "f", "b", "rest", "closed", "open"]), steps=st.integers(1, 6))
    def predict(self, label, steps):
        for _ in range(steps):
            self.t += 0.5
            self.chair.pilot.hear_guard(0, Prediction(self.t, "g", label, 0.9))
            self.chair.pilot.hear_model(0, Prediction(self.t, "m", label, 0.9))
        assert self.state == "locked" or label != "closed" or steps < 5

    @invariant()
    def wheels_turn_only_in_a_bounded_unblocked_ramped_motion(self):
        machine, drive = self.chair.machine, self.drive
        speed = max(map(abs, machine.wheels(self.t)))
        if self.state != "moving":
            assert speed == 0
            return
        kind = {"left": "turn", "right": "turn", "bear left": "forward"}.get(machine.direction, machine.direction)
        running_s = self.t - [event for event in self.chair.events if isinstance(event, Drive)][-1].t
        cruising = kind == "forward" and drive.cruise_s
        assert running_s < (cruising or getattr(drive, f"{kind}_s")) + 1e-9
        if cruising:
            heard_t = [event for event in self.chair.events if isinstance(event, Drive | Answer)][-1].t
            assert self.t - heard_t < drive.check_s + 2 * 1.5 * drive.answer_s + 1.2
        assert speed <= getattr(drive, f"{kind}_speed") * min(1, running_s / drive.ramp_s) + 1e-9
        assert machine.direction not in self.blocked

    @invariant()
    def a_locked_chair_powers_only_the_bell(self):
        assert self.state != "locked" or set(self.chair.pilot.switchboard.off_t) <= {"bell"}

    @invariant()
    def the_log_tells_a_lawful_story(self):
        log, ready, state, stopped_t = self.chair.events, False, State(0, "locked"), 0.0
        assert [event.t for event in log] == sorted(event.t for event in log)
        for index, event in enumerate(log):
            match event:
                case Ready() | Fault():
                    ready = isinstance(event, Ready)
                case State(state="armed") if state.state != "moving":
                    self._check_arming(state, log[:index])
                case Drive(command="stop"):
                    stopped_t = event.t
                case Drive():
                    assert state.state == "armed"
                    assert event.t - max(stopped_t, state.t) >= self.drive.quiet_s  # rule 6
            harmless = getattr(event, "command", "") == "stop" or getattr(event, "purpose", "") == "call"
            if isinstance(event, Offer | Prompt | Alarm | Drive) and not harmless:
                assert ready  # rules 1 and 7
            state = event if isinstance(event, State) else state
        if state.state == "armed" and not hasattr(self.chair.machine.task, "demand"):  # rule 3
            active_t = max(stopped_t, state.t, *(event.t for event in log if isinstance(event, Answer | Call)))
            assert self.t - active_t < max(self.drive.idle_s, 1.5 + 8 * self.drive.scan_s) + 4 + 1e-9

    def _check_arming(self, state, log):
        """Rule 2."""
        assert state.state == "arming"
        asked = [event for event in log if isinstance(event, Prompt | Answer) and event.t > state.t]
        answers = [event for event in asked if isinstance(event, Answer)]
        assert sum(1 if answer.right else -2 for answer in answers) >= max(2, len(self.drive.arm) - 1)
        assert answers[-1].right


TestSafetyRules = SafetyRules.TestCase
TestSafetyRules.settings = settings(max_examples=60, stateful_step_count=30)
