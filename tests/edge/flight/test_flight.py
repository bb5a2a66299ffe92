import json
import os
import shutil
import threading
from collections import Counter

import numpy as np
import pytest

from blinkpilot.cli import main
from blinkpilot.daemon.service import keep_recording
from blinkpilot.drive.machine import Machine
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Alarm, Drive, Fault, State
from blinkpilot.files import open_recording
from blinkpilot.flight import recorder as flight_recorder
from blinkpilot.flight.format import FIRST_LINE
from blinkpilot.flight.reader import Entries
from blinkpilot.flight.recorder import FlightRecorder
from blinkpilot.headsets.thinkgear import INFO
from blinkpilot.session import faults
from blinkpilot.session.replay import Replayer
from blinkpilot.simulation.wearer import Goal
from blinkpilot.sources.link import Down, Up
from tests.fakes.hum_model import save_hum_bundle
from tests.fakes.live_chair import LiveChair
from tests.fakes.seat import Seat, configured
from tests.fakes.waiting import wait_until


def recorded_seat(folder, max_bytes=10**7, **options):
    warnings = []
    recorder = FlightRecorder(folder, max_bytes, warnings.append)
    seat = Seat(journal=recorder, **options)
    seat.after_turn = lambda: keep_recording(seat.loop, recorder)
    return seat, recorder, warnings


def records(folder):
    return sorted(folder.glob("*.flight"))


def replayed(path):
    warnings = []
    return list(Replayer(None, None, warnings.append).prepare(open_recording(path))), warnings


def run_with_the_disk_keeping_up(seat, recorder, seconds):
    for _ in range(seconds):
        seat.run(1)
        recorder.flush()


def close(recorder):
    """`close` alone gives up on a slow disk after 2 s."""
    recorder.flush()
    recorder.close()


@pytest.fixture(scope="module")
def bad_day(tmp_path_factory):
    """(a record, the events that were live) of a run with every kind of stop."""
    folder = tmp_path_factory.mktemp("flight")
    guard = {"bundle": str(model := save_hum_bundle(folder / "guard")), "labels": ["loud"]}
    config = configured(guards=[guard], drive={"forward_s": 30, "scan_s": 2})
    seat, recorder, _ = recorded_seat(folder, config=config, goals=[Goal("forward", 60)] * 9)
    seat.until_moving().loop.stop(faults.STOP_REQUEST)
    seat.until_moving().pins.pin(26).drive_high()
    seat.run(1).pins.pin(26).drive_low()
    seat.until_moving().news.append(seat.delivery(1.0))
    seat.run(1).until_moving().silent = True
    seat.run(1).news += [Down("stream", "gone", ""), Up(INFO)]
    seat.silent = False
    seat.until_moving().humming = True
    seat.run(4).loop.end()
    close(recorder)
    model.unlink()
    return records(folder)[0], seat.events


def test_a_record_replays_to_the_same_events_with_its_own_settings_and_models(bad_day):
    path, live = bad_day
    assert [type(event) for event in live if isinstance(event, Fault | Alarm)] == [Fault] * 5 + [Alarm]
    assert sum(isinstance(event, Drive) for event in live) == 10
    assert replayed(path) == (live, [])


def test_replay_says_when_other_settings_decide_otherwise(bad_day, tmp_path, capsys):
    (config := tmp_path / "other.toml").write_text("drive.forward_s = 0.2")
    assert main(["replay", str(bad_day[0]), "--config", str(config)]) == 0
    assert "the decisions differ from those that were recorded" in capsys.readouterr().err


def test_info_and_convert_read_it(bad_day, tmp_path, capsys):
    assert main(["info", str(bad_day[0]), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["seconds"] == pytest.approx(bad_day[1][-1].t, abs=0.01)
    assert main(["convert", str(bad_day[0]), "-o", str(tmp_path / "day.edf")]) == 0
    original, converted = open_recording(bad_day[0]), open_recording(next(tmp_path.glob("day.*")))
    np.testing.assert_allclose(converted.samples()[:20_000], original.samples()[:20_000], atol=0.2)
    assert "[the stop switch is open]" in [note.text for note in converted.annotations]


@pytest.mark.parametrize("tail", [b"", b"\0" * 4096, b"\xff" * 99], ids=["cut", "zeros", "rubbish"])
def test_a_power_cut_loses_only_the_last_write(bad_day, tmp_path, tail):
    path, live = bad_day
    cut = shutil.copytree(path.parent, tmp_path / "card") / path.name
    cut.write_bytes(path.read_bytes()[:-7] + tail)
    assert "power cut" in open_recording(cut).notes[-1]
    events, warnings = replayed(cut)
    assert (events, warnings) == (live[: len(events)], [])
    assert events[-1].t > live[-1].t - 25


@pytest.mark.parametrize(("size", "message"), [(18, "cut short"), (20, "cut before"), (60, "cut before")])
def test_a_record_with_nothing_whole_in_it_is_refused(bad_day, tmp_path, size, message):
    (cut := tmp_path / "cut.flight").write_bytes(bad_day[0].read_bytes()[:size])
    with pytest.raises(BlinkpilotError, match=message):
        open_recording(cut)


def test_a_record_from_a_day_with_the_headset_off_replays_its_faults(tmp_path):
    seat, recorder, _ = recorded_seat(tmp_path)
    seat.silent = True
    seat.news.append(Down("find", "no headset", "Switch it on."))
    seat.run(1)
    close(recorder)
    assert replayed(records(tmp_path)[0]) == (seat.events, [])
    assert seat.of(Fault) == [Fault(0, "no headset", "Switch it on.")]


def test_the_folder_is_bounded_and_what_is_left_replays_by_itself(tmp_path):
    seat, recorder, warnings = recorded_seat(tmp_path, 210_000, goals=[])
    run_with_the_disk_keeping_up(seat, recorder, 100)
    seat.wearer.goals.append(Goal("forward", 1))
    run_with_the_disk_keeping_up(seat, recorder, 18)
    close(recorder)
    assert sum(path.stat().st_size for path in tmp_path.iterdir()) <= 210_000
    assert records(tmp_path)[0].name != "000001.flight"
    events = [event for path in records(tmp_path) if path.stat().st_size > 3000 for event in replayed(path)[0]]
    assert any(isinstance(event, Drive) for event in events)
    assert (events, warnings) == (seat.events[-len(events) :], [])


def test_a_chair_that_never_rests_is_not_interrupted_for_a_new_record(tmp_path):
    seat, recorder, _ = recorded_seat(tmp_path, 120_000, goals=[Goal("forward", 1)] * 99)
    run_with_the_disk_keeping_up(seat, recorder, 30)
    close(recorder)
    assert [state.state for state in seat.of(State)].count("locked") == 1
    assert "middle of a run" in replayed(records(tmp_path)[-1])[1][0]


def test_a_stalled_disk_delays_nothing_and_takes_bounded_memory(tmp_path, monkeypatch):
    freed = threading.Event()
    monkeypatch.setattr(os, "fdatasync", lambda descriptor: freed.wait())
    monkeypatch.setattr(flight_recorder, "MAX_WAITING_BYTES", 50_000)
    seat, recorder, _ = recorded_seat(tmp_path)
    seat.until_moving().silent = True
    assert seat.until_still() == pytest.approx(0.25)
    assert len(recorder._waiting) < 200
    freed.set()
    recorder.close()


def test_recording_resumes_when_the_disk_can_be_written_again(tmp_path, monkeypatch):
    monkeypatch.setattr(flight_recorder, "RETRY_S", 0.0)
    (folder := tmp_path / "flight").write_text("in the way")
    seat, recorder, warnings = recorded_seat(folder, goals=[])
    run_with_the_disk_keeping_up(seat, recorder, 2)
    folder.unlink()
    while not records(folder):
        run_with_the_disk_keeping_up(seat, recorder, 1)
    seat.run(2)
    close(recorder)
    assert len(warnings) == 1
    assert open_recording(records(folder)[-1]).seconds >= 2


def test_each_live_run_has_a_seed_of_its_own_and_its_record_keeps_it(tmp_path):
    seeds = set()
    for name in "ab":
        with LiveChair(tmp_path / name) as chair:
            chair.client().close()
            wait_until(lambda: any(path.stat().st_size > 100 for path in records(chair.data_path / "flight")))
            seeds.add(Entries(records(chair.data_path / "flight")[0]).beginning().checkpoint.rest.seed)
    assert len(seeds - {0}) == 2


def test_a_record_made_under_earlier_rules_replays_to_what_it_holds(bad_day, tmp_path, monkeypatch):
    path, live = bad_day
    old = shutil.copytree(path.parent, tmp_path / "card") / path.name
    old.write_bytes(path.read_bytes().replace(FIRST_LINE, b"BLINKPILOT FLIGHT 1\n", 1))
    monkeypatch.setattr(Machine, "burst", lambda *_: None)  # so that today's rules would decide otherwise
    events, warnings = replayed(old)
    assert (Counter(map(repr, events)), warnings) == (Counter(map(repr, live)), [])
    assert [event.t for event in events] == sorted(event.t for event in events)
