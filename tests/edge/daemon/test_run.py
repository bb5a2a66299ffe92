"""`blinkpilot run` in its own process."""

import os
import socket
import subprocess
import sys

import pytest
from msgspec.structs import replace

from blinkpilot.cli import main
from blinkpilot.events import Drive, Fault, LinkState, Ready, State
from blinkpilot.files import open_recording
from blinkpilot.headsets.thinkgear import encode_raw
from blinkpilot.models.bundle import STARTER_PATH, Bundle
from blinkpilot.session.replay import Replayer
from tests.fakes.hum_model import save_hum_bundle
from tests.fakes.live_chair import HEARTBEAT, LiveChair
from tests.fakes.seat import starter
from tests.fakes.waiting import wait_until


def test_it_starts_with_the_headset_off_tells_systemd_and_waits(tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0blinkpilot-test-{os.getpid()}")
        systemd.settimeout(60)
        env = {"NOTIFY_SOCKET": f"@blinkpilot-test-{os.getpid()}", "WATCHDOG_USEC": "400000"}
        with LiveChair(tmp_path, env=env) as chair:
            assert [systemd.recv(99) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
            wait_until(lambda: len(chair.printed()) > 1)
            chair.watch().plug().wear().wait_for(Ready)
            assert (chair.end(), chair.pi.edges(HEARTBEAT)) == (0, 0)
    locked, fault, *later = chair.printed()
    assert locked == State(0, "locked")
    assert "cannot open" in fault.reason
    assert not [event for event in later if isinstance(event, State | Drive)]
    [record] = (chair.data_path / "flight").glob("*.flight")
    again = Replayer(None, None, pytest.fail).prepare(open_recording(record))
    assert [event.to_dict() for event in again] == [event.to_dict() for event in chair.printed()]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("baseline", {"samples": 165_093, "summaries": 322, "bad_packets": 0}),
        ("poor_contact", {"samples": 89_952, "summaries": 175, "bad_packets": 0}),
        ("blinks", {"samples": 61_474, "bad_packets": 34}),
    ],
)
def test_a_whole_capture_at_once_is_decoded_and_commands_nothing(data, tmp_path, name, expected):
    with LiveChair(tmp_path, "", "--dry-run") as chair, chair.plug().client() as client:
        chair.wait_until_reading().send((data / f"captures/thinkgear_{name}.bin").read_bytes())
        wait_until(lambda: expected.items() <= client.status().counts.items())
        assert chair.end() == 0
    events = chair.printed()
    assert expected.items() <= [event for event in events if isinstance(event, LinkState)][-1].counts.items()
    assert f"samples {expected['samples']}," in chair.notes()
    assert [event for event in events if isinstance(event, State | Drive)] == [State(0, "locked")]
    assert any(isinstance(event, Fault) and "backlog" in event.reason for event in events)
    assert not any(map(chair.pi.edges, range(28)))


def unfit_blink_bundle(path):
    Bundle(replace(starter().manifest, unfit="it is no better than chance"), starter().onnx).save(path)


@pytest.mark.parametrize(
    ("arguments", "settings", "message"),
    [
        (["--model", "missing"], "", "cannot read the model"),
        (["--model", ""], "", "the model's path is empty"),
        (["--model", "cut"], "", "damaged"),
        (["--model", "c3"], "", "needs channel C3"),
        (["--model", "unfit-blinks"], "", "refused for driving: it is no better than chance"),
        (["--source", "file:missing.edf"], "", "missing.edf"),
        (["--source", "file:cut"], "", "cut"),
        (["--source", "sim:drive"], "", "is no headset, and would move the real outputs"),
        (["--source", "sim:fly"], "", "is no simulator"),
        (["--source", "sim:", "--model", "c3"], "", "needs channel C3"),
        (["--source", "walkman"], "", "is not KIND:WHERE"),
        ([], 'guards = [{bundle = "c3", labels = ["loud"]}]', "needs channel C3"),
        ([], 'guards = [{bundle = "hum", labels = ["shut"]}]', "no label 'shut'. Choose from quiet, loud"),
        ([], 'guards = [{bundle = "unfit-blinks", labels = ["blink2"]}]', "counts blinks"),
        ([], 'models = [{bundle = "unfit", commands = {loud = "left"}}]', "refused for driving: a coin does as well"),
    ],
)
def test_what_cannot_work_is_refused_before_a_pin_is_claimed(
    tmp_path, monkeypatch, capsys, arguments, settings, message
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("blinkpilot.daemon.service.Rig", lambda *_, **__: pytest.fail("the pins were claimed"))
    (tmp_path / "cut").write_bytes(STARTER_PATH.read_bytes()[:5000])
    for name, options in {"hum": {}, "c3": {"channel": "C3"}, "unfit": {"unfit": "a coin does as well"}}.items():
        save_hum_bundle(tmp_path / name, **options)
    unfit_blink_bundle(tmp_path / "unfit-blinks")
    (tmp_path / "chair.toml").write_text(f'data_dir = "data"\n{settings}')
    assert main(["run", "--config", "chair.toml", *arguments]) == 1
    assert message in capsys.readouterr().err


def test_a_file_is_played_to_its_end_by_a_model_that_counts_no_blinks(tmp_path):
    (tmp_path / "signal.bin").write_bytes(encode_raw([0, 3, 9, 1] * 200))
    save_hum_bundle(tmp_path / "hum", unfit="a coin does as well")
    with LiveChair(tmp_path, "", "--source", "file:signal.bin", "--model", "hum", "--dry-run") as chair:
        assert chair.process.wait(60) == 0
    assert [event.label for event in chair.printed() if hasattr(event, "label")] == ["quiet"] * 5
    assert "not to be relied on: a coin does as well" in chair.notes()


def test_people_are_told_the_links_counts_once(tmp_path):
    (tmp_path / "signal.bin").write_bytes(encode_raw([0, 3, 9, 1] * 200))
    command = [sys.executable, "-m", "blinkpilot", "run", "--dry-run", "--source", "file:signal.bin"]
    screen = subprocess.check_output(command, cwd=tmp_path, stderr=subprocess.STDOUT, text=True)
    assert screen.count("link ended: samples 800,") == 1


def test_a_second_daemon_is_refused_and_leaves_the_first_alone(tmp_path):
    with LiveChair(tmp_path) as chair, chair.client():
        second = subprocess.run(
            chair.pi.command("run", "--config", chair.config), env=chair.pi.env, capture_output=True
        )
        assert (second.returncode, b"another `blinkpilot run`" in second.stderr) == (1, True)
        with chair.client() as client:
            assert client.status().state == "locked"
    assert "with the wheelchair profile's pins" in chair.notes()


def test_a_data_folder_that_cannot_be_made_does_not_keep_it_from_running(tmp_path):
    (tmp_path / "data").write_text("in the way")
    with LiveChair(tmp_path).plug().wear() as chair:
        wait_until(lambda: any(isinstance(event, Ready) for event in chair.printed()))
        assert "Going on without the control socket" in chair.notes()


@pytest.mark.parametrize(
    ("module", "heavy"),
    [
        ("blinkpilot.commands.run", "scipy sklearn aiohttp bleak blinkpilot_trainer"),
        ("blinkpilot, blinkpilot.api, blinkpilot.choices", "numpy onnxruntime gpiozero"),
    ],
)
def test_nothing_heavy_is_imported(module, heavy):
    code = f"import sys, {module}; print(*set({heavy!r}.split()) & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).split() == []
