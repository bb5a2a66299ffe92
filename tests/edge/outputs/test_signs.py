"""What a wearer hears and sees, read back from the buzzer's and the lights' pins."""

import os
import time
from itertools import groupby

import pytest

from blinkpilot.events import (
    Action,
    Alarm,
    Call,
    Drive,
    Fault,
    Gesture,
    LinkState,
    Notice,
    Offer,
    Prompt,
    Ready,
    Say,
    State,
)
from blinkpilot.outputs import signs
from blinkpilot.outputs.speech import Speech

WIRING = """
    stop_switch = 26
    bumpers.forward = 5
    buzzer = 18
    lights = { status = 21, forward = 23, left = 24, right = 25, reverse = 20 }
"""
ARROWS = {23: "forward", 24: "left", 25: "right", 20: "reverse"}
SIGNS = [
    *(sign for sign in vars(signs).values() if isinstance(sign, signs.Sign)),
    *signs.OFFERS.values(),
    *signs.PROMPTS.values(),
    signs.other_prompt("natural"),
    *(signs.makers_offer("item", place) for place in range(12)),
]
ARMED = [Ready(0), State(0, "arming"), State(0, "armed")]
MOVING = [*ARMED, Offer(0, "forward"), Drive(0, "forward"), State(0, "moving")]


class Wearer:
    def __init__(self, rig, pins, turn_s=0.031):
        self._rig, self._pins, self._turn_s, self._now_s = rig, pins, turn_s, 0.0
        self.wait(3)

    def wait(self, seconds):
        """Each turn's lit or sounding pins."""
        turns = []
        for _ in range(round(seconds / self._turn_s)):
            self._now_s += self._turn_s
            self._rig.tick(self._now_s)
            turns.append({number for number in (18, 21, *ARROWS) if self._pins.pin(number).state})
        return turns

    def after(self, events, seconds=3):
        for event in events:
            self._rig.show(event)
        return self.wait(seconds)

    def rhythm(self, turns, pin=18):
        lengths_s = [len(list(run)) * self._turn_s for on, run in groupby(pin in turn for turn in turns) if on]
        return "".join("'" if s < 0.07 else "." if s < 0.2 else "-" if s < 0.5 else "=" for s in lengths_s)

    def hears(self, *events, seconds=3):
        return self.rhythm(self.after(events, seconds))


@pytest.fixture
def wearer(wired, pins):
    return Wearer(wired(WIRING), pins)


def test_no_two_signs_share_a_rhythm():
    assert len({sign.rhythm for sign in SIGNS}) == len(SIGNS)


def test_every_offer_is_over_before_the_fastest_scan_moves_on():
    assert max(sum(step.length_s for step in sign.steps()[:-1]) for sign in signs.OFFERS.values()) < 0.8


@pytest.mark.parametrize("turn_s", [0.01, 0.031, 0.05])
@pytest.mark.parametrize("buzzer", ["passive", "active"])
def test_a_whole_session_is_told_by_ear_and_by_the_status_light_alone(wired, pins, turn_s, buzzer):
    wearer = Wearer(wired(f'buzzer_type = "{buzzer}"{WIRING}'), pins, turn_s)
    for events, rhythm in [
        ([LinkState(0, True)], ".="),
        ([Ready(0)], "..="),
        ([Gesture(0, "blink3", 1, 0, 0), State(0, "arming")], "'"),
        ([Prompt(0, "blink2")], ".."),
        ([State(0, "armed")], "''''''"),
        ([Offer(0, "forward")], "-"),
        ([Offer(0, "lamp")], "..-"),
        ([Offer(0, "bell")], "...-"),
        ([Offer(0, "lamp")], "..-"),
        ([Action(0, "lamp", True)], "''-"),
        ([Offer(0, "left")], "-."),
        ([Drive(0, "left"), State(0, "moving")], "'-"),
        ([Drive(0, "stop"), State(0, "armed")], "-'"),
        ([State(0, "locked")], "=."),
        ([Fault(0, "lost contact")], "=.."),
        ([Fault(0, "link closed"), LinkState(0, False)], "=="),
    ]:
        turns = wearer.after(events)
        assert wearer.rhythm(turns) == rhythm
        assert wearer.rhythm(turns, pin=21).startswith(rhythm)


def test_situations_look_different_once_their_signs_have_ended(wearer):
    looks = []
    for events in ([], [LinkState(0, True)], [Ready(0)], ARMED[1:2], ARMED[2:], MOVING[3:], [Fault(0, "flat")]):
        wearer.after(events)
        turns = wearer.wait(8)
        assert wearer.rhythm(turns) == ""
        looks.append((round(sum(21 in turn for turn in turns) / len(turns), 1), len(wearer.rhythm(turns, 21))))
    assert len(set(looks)) == len(looks)


def test_an_offer_lights_its_arrow_at_once_and_motion_flashes_it(wearer):
    def arrows(turns):
        return {frozenset(ARROWS[number] for number in turn & ARROWS.keys()) for turn in turns}

    wearer.after(ARMED)
    for item in ARROWS.values():
        assert arrows(wearer.after([Offer(0, item)])) == {frozenset([item])}
    assert arrows(wearer.after([Offer(0, "lock")])) == {frozenset(ARROWS.values())}
    assert arrows(wearer.after([Drive(0, "left")])) == {frozenset(["left"]), frozenset()}
    assert arrows(wearer.after([Fault(0, "flat")])) == {frozenset()}


@pytest.mark.parametrize("fault_first", [True, False])
def test_a_fault_is_heard_over_the_stop_and_the_lock_and_ready_waits_for_it(wearer, fault_first):
    wearer.after(MOVING)
    fault, rest = [Fault(0, "flat")], [Drive(0, "stop"), Action(0, "lamp", False), State(0, "locked")]
    assert wearer.hears(*(fault + rest if fault_first else rest + fault), Ready(0), seconds=5) == "=....="


def test_the_stop_switch_and_a_bumper_have_their_own_signs(wearer, pins):
    wearer.after(MOVING)
    pins.pin(5).drive_high()
    assert wearer.hears(Drive(0, "stop"), State(0, "armed")) == "'-'"
    pins.pin(26).drive_high()
    assert wearer.hears(Fault(0, "stop switch"), State(0, "locked")) == "=--"


def test_an_alarm_outlasts_all_that_follows_it(wearer):
    wearer.after(MOVING)
    events = Alarm(0, "eyes closed"), Fault(0, "eyes closed"), Drive(0, "stop"), State(0, "locked"), Ready(0)
    assert wearer.hears(*events, seconds=15) == "-" * 32 + "..="


def test_a_headset_that_stays_off_is_announced_once(wearer):
    assert wearer.hears(Fault(0, "host is down"), Fault(0, "timed out")) == ""


def test_a_cue_cuts_in_without_joining_the_note_before(wearer):
    wearer.after([Ready(0), Fault(0, "flat")], 0.3)
    assert wearer.hears(Prompt(0, "blink3")) == "..."


def test_speech_passes_text_as_text_and_cuts_the_last_words_short(tmp_path, monkeypatch):
    log = tmp_path / "said"
    log.touch()
    (tmp_path / "espeak-ng").write_text(f'#!/bin/sh\nprintf "%s\\n" "$4" >> {log}\nexec sleep 120\n')
    (tmp_path / "espeak-ng").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    speech, said, deadline_s = Speech(), "", time.monotonic() + 60
    for words in ("forward", "-w $(date) \\n 'Zoë'"):
        speech.say(words)
        said += f"{words}\n"
        while log.read_text() != said and time.monotonic() < deadline_s:
            time.sleep(0.01)
    speech.close()
    assert log.read_text() == said


def test_missing_speech_is_mentioned_and_stops_nothing(wired, monkeypatch, capsys):
    monkeypatch.setenv("PATH", "")
    rig = wired("speech = true")
    rig.show(Ready(0))
    rig.drive(1, 1)
    assert rig.wheels() == (1, 1)
    assert "apt install espeak-ng" in capsys.readouterr().err


def test_a_call_for_help_is_heard_whole_even_with_the_stop_switch_pressed(wearer, pins):
    pins.pin(26).drive_high()
    wearer.after([Fault(0, "the stop switch is open", lasting=True)])
    assert wearer.hears(Call(0), Action(0, "bell", True), seconds=6) == "...---..." * 2


def test_a_low_battery_waits_for_a_prompt_to_end_and_other_notices_are_silent(wearer):
    assert wearer.hears(Prompt(0, "blink2"), Notice(0, "battery", "low"), Notice(0, "sign", "wrong")) == "..---."


def test_a_fault_that_no_headset_mends_is_sounded_without_one_and_stays_after_one_comes(wearer):
    assert wearer.hears(Fault(0, "the model is missing", lasting=True)) == signs.FAULT.rhythm
    assert wearer.hears(LinkState(0, True)) == ""
    assert wearer.hears(Ready(0)) == signs.READY.rhythm


def test_the_arrows_show_a_bearing_and_the_choice_that_is_to_be_confirmed(wearer):
    wearer.after(ARMED)
    assert wearer.after([Offer(0, "bear left")])[-1] == {23, 24}
    assert wearer.after([Offer(0, "reverse"), Prompt(0, "blink2", "go", "right")])[-1] == {25}


def test_keyboard_mode_is_announced_and_so_is_its_end(wearer):
    wearer.after(ARMED)
    assert [wearer.hears(State(0, state)) for state in ("keyboard", "locked")] == ["'.'.", signs.LOCKED.rhythm]


def test_a_phrase_is_spoken_even_where_prompts_are_not(wearer, monkeypatch):
    said = []
    monkeypatch.setattr(Speech, "__init__", lambda self, device: None)
    monkeypatch.setattr(Speech, "say", lambda self, words: said.append(words))
    wearer.after([*ARMED, Offer(0, "I need a drink"), Say(0, "I need a drink"), Offer(0, "forward")])
    assert said == ["I need a drink"]
    wearer._rig.indicator._speech = None
