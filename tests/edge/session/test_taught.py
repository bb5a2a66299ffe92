"""What taught gestures may do, and a simulated wearer who does it."""

import pytest

from blinkpilot.config import Config
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Action, Drive, Gesture, State
from blinkpilot.headsets.thinkgear import INFO, ThinkGearDecoder
from blinkpilot.models.bundle import load_bundle
from blinkpilot.session.bundles import load_bundles
from blinkpilot.session.session import Session, seeded
from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot.simulation.wearer import Goal, Wearer
from blinkpilot.tomlfile import convert
from tests.fakes.taught import lesson, untested

RELAY = {"outputs": {"switches": {"relay": {"pin": 5}}}, "drive": {"menu": ["lock"]}}


def loaded(**tables):
    config = convert({"gestures": ["untested"]} | tables, Config, "the test")
    bundles = {"passed": lesson().bundle, "untested": untested()}
    return config, load_bundles(config, True, lambda path: bundles.get(path) or load_bundle())


def action(do="on", **more):
    return {"when": "clench", "switch": "relay", "do": do} | more


@pytest.mark.parametrize(
    "drive",
    [
        {"triple": "long_blink", "stop_on": ["clench"]},
        pytest.param({"double": "clench", "triple": "long_blink"}, marks=pytest.mark.slow),
        pytest.param({"double": "long_blink", "triple": "clench"}, marks=pytest.mark.slow),
        pytest.param({"double": "long_blink", "arm": ["blink2"] * 3, "go": "blink2"}, marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_a_wearer_with_no_triple_arms_drives_and_stops_by_their_own_gestures(drive):
    config, bundles = loaded(gestures=["passed"], drive=drive | {"turn_s": 6})
    wearer, decoder = Wearer([Goal("forward", 1.5), Goal("left", 0.2)], seed=4, drive=config.drive), ThinkGearDecoder()
    session = Session(config, bundles, seeded(1))
    events = session.open(INFO)
    while wearer.goals and session.t < 150:
        for event in (event for chunk in decoder.feed(wearer.read(1 / 16)) for event in session.push(chunk)):
            events.append(event)
            wearer.hear(event)
    drives = [event for event in events if isinstance(event, Drive)]
    assert [event.command for event in drives] == ["forward", "stop", "left", "stop"]
    assert {event.reason for event in drives[1::2]} <= {"clench", "blinks", "closed eyes"}
    assert "blink3" not in {event.name for event in events if isinstance(event, Gesture)}


def test_a_resting_wearer_is_never_armed_by_a_stand_in():
    session = Session(*loaded(gestures=["passed"], drive={"double": "clench", "triple": "long_blink"}), seeded(1))
    habit = simulated_recording(["long_blink", "clench", "clench"] * 6, seed=8, every_s=7)
    events = session.open(habit.info) + session.push(next(habit.chunks()))
    assert {event.state for event in events if isinstance(event, State)} == {"arming", "locked"}


@pytest.mark.parametrize("tables", [{}, {"gestures": [], "blink": {"model": "untested"}}], ids=["beside", "alone"])
def test_any_gesture_works_an_action(tables):
    session = Session(*loaded(actions=[action("toggle", while_locked=True)], **RELAY, **tables))
    recording = simulated_recording(["clench", "long_blink", "clench"], seed=6)
    events = session.open(recording.info) + session.push(next(recording.chunks()))
    assert [event.on for event in events if isinstance(event, Action)] == [True, False]


@pytest.mark.parametrize(
    "tables",
    [
        {"drive": {"double": "clench"}},
        {"drive": {"triple": "clench"}},
        RELAY | {"actions": [action()]},
        RELAY | {"actions": [action(while_locked=True), action(when="blink3")]},
    ],
    ids=str,
)
def test_only_a_gesture_that_passed_its_rest_test_may_start_a_motor(tables):
    loaded(gestures=["passed"], **tables)
    with pytest.raises(BlinkpilotError, match="'clench' in untested may not"):
        loaded(**tables)


def test_stopping_needs_no_test():
    assert loaded(drive={"stop_on": ["clench"]})[1].gestures
    assert loaded(actions=[action("off"), action(when="blink3")], **RELAY)[1].gestures


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"drive": {"stop_on": ["clnch"]}}, "drive.stop_on has 'clnch'.*Choose from .*clench"),
        ({"gestures": [], "drive": {"triple": "clench"}}, "Name its bundle under `gestures`"),
        (RELAY | {"actions": [action(when="wink")]}, "actions.when has 'wink'"),
        ({"gestures": ["passed", "untested"]}, "both report 'clench'"),
        ({"gestures": ["starter"]}, "holds no taught gesture"),
        ({"drive": {"phrases": ["clench"]}}, "the name of a command"),
        ({"models": [{"bundle": "passed"}]}, "Name it under `gestures`"),
        ({"gestures": [], "blink": {"model": "passed"}, "drive": {"triple": "clench"}}, "needs the blink model too"),
    ],
)
def test_a_mistake_in_the_settings_is_refused_in_words(tables, words):
    with pytest.raises(BlinkpilotError, match=words):
        loaded(**tables)
