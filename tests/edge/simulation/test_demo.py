import json
import sys

from blinkpilot.commands import demo


def test_the_wearer_arms_cruises_turns_stops_and_loses_the_link_within_a_minute(capsys):
    times_s = []
    demo.show(True, times_s.append)
    events = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    commands = [event["command"] for event in events if event["event"] == "drive"]
    assert commands == ["forward", "stop", "left", "stop", "bear right", "stop"]
    assert {event["purpose"] for event in events if event["event"] == "prompt"} == {"arm", "check", "go"}
    assert [event.get("reason") or event.get("command") or event["state"] for event in events[-3:]] == [
        "no data for 0.25 s",
        "fault",
        "locked",
    ]
    assert times_s[-1] < 50


def test_a_terminal_shows_signal_gestures_state_and_wheels(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    demo.show(False, lambda _: None)
    out, err = capsys.readouterr()
    assert out == ""
    for text in ("signal  ", "█", "blink3", "state   moving", "|>>>>>     ] +50%", "<|", "pins read 0% and 0%"):
        assert text in err
