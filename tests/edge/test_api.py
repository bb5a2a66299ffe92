from contextlib import closing
from itertools import takewhile

import pytest

import blinkpilot
from blinkpilot import Fault, Gesture, State
from blinkpilot.events import Ready
from blinkpilot.files.edf.writer import write_edf
from blinkpilot.headsets.thinkgear import UV_PER_COUNT, encode_raw
from blinkpilot.simulation.recordings import simulated_recording
from tests.fakes.live_chair import LiveChair
from tests.fakes.seat import STEADY


@pytest.fixture(autouse=True)
def _own_data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path / "state"))


def test_everything_listed_exists_and_nothing_else():
    assert all(getattr(blinkpilot, name).__name__ == name for name in blinkpilot.__all__)
    assert not hasattr(blinkpilot, "Session")


def test_replay_gives_typed_events(tmp_path):
    path = write_edf(tmp_path / "a.edf", simulated_recording(["blink2", "blink3"], traits=STEADY))
    assert [event.name for event in blinkpilot.replay(path) if isinstance(event, Gesture)] == ["blink2", "blink3"]


def test_listening_to_a_source_needs_no_daemon():
    with closing(blinkpilot.listen("sim:drive")) as events:
        assert next(events) == State(0, "locked")
        assert next(event for event in events if isinstance(event, Gesture)).name.startswith("blink")


def test_a_listener_is_given_no_late_gesture_and_can_stop_the_chair(tmp_path):
    late = encode_raw(simulated_recording(["blink2"], traits=STEADY).samples() / UV_PER_COUNT)
    with LiveChair(tmp_path) as chair, chair.plug().watch().client():
        chair.wear()
        with closing(blinkpilot.listen(config=chair.config)) as events:
            next(event for event in events if isinstance(event, Ready))
            chair.unplug()
            chair.plug().wait_until_reading().send(late)
            chair.wait_for(Gesture)
            blinkpilot.stop(config=chair.config)
            heard = list(takewhile(lambda event: "stopped on request" not in event.describe(), events))
    assert any("backlog" in event.describe() for event in heard)
    assert not [event for event in heard if isinstance(event, Gesture)]


def test_a_gesture_that_began_before_the_signal_was_good_is_left_out(monkeypatch):
    straddling, whole = Gesture(5.5, "blink3", 1, 4.5, 5.1), Gesture(8, "blink2", 1, 7, 7.3)
    sent = [Fault(4, "backlog"), Ready(5), straddling, whole]
    monkeypatch.setattr("blinkpilot.api._running_daemon", lambda _: (event for event in sent))
    assert list(blinkpilot.listen()) == [*sent[:2], whole]


@pytest.mark.parametrize(("source", "message"), [(None, "no daemon answers"), ("walkman:1", "is not KIND:WHERE")])
def test_errors_are_the_products_own(source, message):
    with pytest.raises(blinkpilot.BlinkpilotError, match=message):
        next(blinkpilot.listen(source))
