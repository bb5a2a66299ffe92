"""Restless, slow and frightened simulated wearers, through the real recogniser and drive control."""

import pytest

from blinkpilot.events import Action, Call, Drive, State
from blinkpilot.flight.entries import Conditions
from blinkpilot.headsets.thinkgear import INFO, ThinkGearDecoder
from blinkpilot.session.session import Session, seeded
from blinkpilot.simulation.shapes import Traits
from blinkpilot.simulation.wearer import Goal, Manner, Wearer
from tests.fakes.seat import Seat, configured, session_of

CRUISING = {"cruise_s": 60}
SLOW = {"scan_s": 3, "answer_s": 3, "arm": ["blink2"] * 3, "go": "blink2"}
BELL = {
    "outputs": {
        "stop_switch": 26,
        "switches": {"bell": {"pin": 6}},
        "motors": {"throttle": {"driver": "relays", "forward": 5}},
    },
    "actions": [{"when": "blink3", "switch": "bell", "do": "pulse", "while_locked": True}],
}


def ride(goals, seconds, drive=CRUISING, conditions=None, tables=None, after_s=0, **wearer):
    config = configured(drive=drive, **(tables or {}))
    wearer, decoder = Wearer(goals, drive=config.drive, **wearer), ThinkGearDecoder()
    session = Session(config, session_of(config).bundles, seeded(1))
    events = session.open(INFO) + session.impose(conditions or Conditions())
    if conditions:
        wearer._ready = True
    while session.t < seconds:
        seconds = seconds if wearer.goals else min(seconds, session.t + after_s)
        for chunk in decoder.feed(wearer.read(1 / 16)):
            for event in session.push(chunk):
                events.append(event)
                wearer.hear(event)
    return events


def drives(events):
    return [event for event in events if isinstance(event, Drive)]


@pytest.mark.parametrize(
    "wearer",
    [
        {"manner": Manner(startles=1), "traits": Traits(natural_per_min=5)},
        {"manner": Manner(holds_still=False), "traits": Traits(natural_per_min=25, burst_share=0.6)},
        {"manner": Manner(reaction_s=(1.2, 1.6)), "drive": SLOW},
        {"bumps_per_min": 30},
    ],
    ids=["startled by every tone", "blinks in bursts", "slow, with no triple", "a bumpy ride"],
)
def test_each_can_arm_go_and_stop_and_makes_no_other_move(wearer):
    commands = [event.command for event in drives(ride([Goal("forward", 1.5)], 150, **wearer))]
    assert (set(commands), commands[-1]) == ({"forward", "stop"}, "stop")


def test_cruising_outlasts_a_plain_motion_and_a_released_configuration_does_not_cruise():
    for drive, seconds in ((CRUISING, 15), ({}, 6)):
        start, stop = drives(ride([Goal("forward", 15)], 60, drive, traits=Traits(natural_per_min=0)))
        assert stop.t - start.t == pytest.approx(seconds, abs=1)


@pytest.mark.parametrize("panic", [((1.3, 3),), ((1.6, 3),) * 5, ((0.7, 2), (1.5, 3), (1.0, 2), (2.0, 3), (0.9, 2))])
def test_a_frightened_wearer_who_blinks_on_starts_nothing(panic):
    events = ride([Goal("forward", 1.5)], 60, after_s=18, manner=Manner(panic=panic))
    assert [event.command for event in drives(events)] == ["forward", "stop"]


@pytest.mark.parametrize("conditions", [Conditions(parked=True), Conditions(stop_switch=True)])
def test_the_wearer_can_call_and_ring_the_bell_while_it_cannot_move(conditions):
    events = ride([Goal("help")], 60, {}, conditions, BELL)
    (call,) = [event for event in events if isinstance(event, Call)]
    assert Action(call.t, "bell", True) in events
    assert [event for event in events if isinstance(event, Drive | State)] == []


def test_shut_eyes_stop_a_moving_chair():
    seat = Seat().until_moving().run(1)
    seat.wearer.eyes.close_eyes(3)
    assert (seat.until_still() < 1, seat.of(Drive)[-1].reason) == (True, "closed eyes")
