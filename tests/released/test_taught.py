"""A bundle of taught gestures, and the settings and choices that use it, as first stored. The signal is simulated."""

from pathlib import Path

from blinkpilot import replay
from blinkpilot.events import Action, Gesture
from blinkpilot.models.bundle import load_bundle
from blinkpilot.models.rest_test import rest_test_of

FORMAT_1 = Path(__file__).with_name("taught-1")


def test_the_bundle_reports_what_it_did_and_keeps_its_rest_test():
    events = replay(FORMAT_1 / "simulated.edf", model=FORMAT_1 / "own.bundle")
    found = [(event.name, event.t) for event in events if isinstance(event, Gesture)]
    assert found == [("long_blink", 6.375), ("clench", 10.0)]
    test = rest_test_of(load_bundle(FORMAT_1 / "own.bundle"), "long_blink")
    assert (test.made, test.found, test.false, test.shortfall()) == (12, 12, 0, None)


def test_the_settings_and_the_choices_work_their_switches():
    events = replay(FORMAT_1 / "simulated.edf", config=FORMAT_1 / "config.toml")
    assert [event.switch for event in events if isinstance(event, Action) and event.on] == ["lamp", "bell"]
