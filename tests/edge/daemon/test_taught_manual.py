"""docs/gestures.md, followed from a recording to a pin."""

import re
import shlex
from pathlib import Path

import pytest

from blinkpilot import replay
from blinkpilot.cli import main
from blinkpilot.events import Action, Gesture, Prompt, Ready
from blinkpilot.files import open_recording
from blinkpilot.session.replay import Replayer
from tests.fakes.console import write_simulated
from tests.fakes.live_chair import LiveChair
from tests.fakes.waiting import wait_until

MANUAL = (Path(__file__).parents[3] / "docs" / "gestures.md").read_text()
SETTINGS, COMMANDS = (re.search(rf"```{kind}\n(.*?)```", MANUAL, re.DOTALL)[1] for kind in ("toml", "sh"))


def test_two_commands_and_five_lines_lead_from_a_recording_to_a_pin(tmp_path, monkeypatch):
    train, run = (shlex.split(line)[1:] for line in COMMANDS.splitlines())
    assert (len(SETTINGS.splitlines()) <= 5, run) == (True, ["run", "--config", "lamp.toml"])
    monkeypatch.chdir(tmp_path)
    write_simulated(tmp_path / "mine.edf", ["long_blink"] * 8)
    assert main(train) == 0
    with LiveChair(tmp_path, re.sub("source.address.*", "", SETTINGS)) as chair:  # it brings its own headset
        chair.watch().plug().wear().wait_for(Ready)
        assert chair.pi.level(17) == 0

        def lit():  # again, if a loaded machine made the signal late
            chair.wearer.hear(Prompt(0, "long_blink"))
            asked_s = chair.wearer.now_s
            wait_until(lambda: chair.pi.level(17) or chair.wearer.now_s > asked_s + 3.5)
            return chair.pi.level(17)

        wait_until(lit)
        assert chair.end() == 0
    (tmp_path / "mine.bundle").unlink()  # the flight record has its own copy
    [record] = (chair.data_path / "flight").glob("*.flight")
    again = Replayer(None, None, pytest.fail).prepare(open_recording(record))
    assert [event.to_dict() for event in again] == [event.to_dict() for event in chair.printed()]


def test_the_same_settings_work_with_the_bundle_as_the_model(tmp_path):
    write_simulated(recording := tmp_path / "mine.edf", ["long_blink"] * 4)
    assert main(["train", "--recipe", "gesture", str(recording), "-o", str(tmp_path / "own.bundle")]) == 0
    (tmp_path / "lamp.toml").write_text(re.sub("gestures = .*", 'data_dir = "data"', SETTINGS))
    events = list(replay(recording, config=tmp_path / "lamp.toml", model=tmp_path / "own.bundle"))
    assert [event.name for event in events if isinstance(event, Gesture)] == ["long_blink"] * 4
    assert [event.on for event in events if isinstance(event, Action)] == [True, False] * 2
