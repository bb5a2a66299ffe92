"""From events to the log, and from the log to the account that people read."""

import threading
import time
from datetime import UTC, timedelta, timezone

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from blinkpilot.daemon import historian
from blinkpilot.daemon.historian import Historian
from blinkpilot.events import Call, Drive, Fault, State
from blinkpilot.history import clock, log
from blinkpilot.history.account import days, happenings
from blinkpilot.history.log import Entry
from blinkpilot.session.faults import MODEL_CHANGE, STOP_REQUEST
from tests.fakes.waiting import wait_until

NOON = 1_800_014_400  # 2027-01-15 12:00 UTC


def start(folder, warn=pytest.fail):
    return Historian(folder, False, False, warn)


def kinds(folder):
    return [each.kind for each in happenings(log.read(folder))]


def test_a_ride_is_logged_and_summed_up(tmp_path):
    writer = start(tmp_path)
    writer.hear(
        [Fault(0, "no data"), Fault(1, "no data"), Fault(1, *MODEL_CHANGE), State(2, "arming"), State(3, "armed")]
    )
    writer.hear([Drive(4, "stop"), State(5, "moving"), Drive(5, "left"), Drive(6.5, "stop"), State(6.5, "armed")])
    writer.hear([Fault(7, *STOP_REQUEST), State(7, "locked"), Fault(8, "no data"), Call(9)])
    writer.close()
    assert " ".join(kinds(tmp_path)) == "start fault armed motion stop stop_request locked fault call end"
    [day] = days(happenings(log.read(tmp_path)))
    counts = {"armings": 1, "motions": 1, "stops": 1, "faults": 2, "calls": 1, "crashes": 0, "moving_s": 1.5}
    assert counts.items() <= day.items()


def test_each_way_of_ending_is_told_once(tmp_path, monkeypatch):
    start(tmp_path).close()
    crashing = start(tmp_path)
    assert crashing.restarted is None
    crashing.crash("a mistake")
    crashing.close()
    cut = start(tmp_path)
    assert cut.restarted == "crash"
    monkeypatch.setattr(cut, "_mark", lambda _: None)
    wait_until(lambda: kinds(tmp_path).count("start") == 3)
    monkeypatch.setattr(clock, "boot", lambda: "the next")
    last = start(tmp_path)
    assert last.restarted == "power"
    last.close()
    assert " ".join(kinds(tmp_path)) == "start end start crash start power start end"
    cut.close()


def test_a_stalled_disk_holds_up_nothing_and_takes_bounded_memory(tmp_path, monkeypatch):
    freed, written = threading.Event(), []
    monkeypatch.setattr(log, "append", lambda _, entries: freed.wait() and written.extend(entries))
    monkeypatch.setattr(historian, "_MAX_WAITING", 50)
    writer = start(tmp_path)
    writer.hear([Call(0)] * 500)
    assert not written
    freed.set()
    writer.close()
    assert 50 <= len(written) <= 52


def test_a_disk_that_cannot_be_written_is_mentioned_once(tmp_path):
    (tmp_path / "history").write_text("in the way")
    warnings = []
    start(tmp_path, warnings.append).close()
    assert len(warnings) == 1


def test_the_log_is_bounded_and_keeps_the_newest(tmp_path, monkeypatch):
    monkeypatch.setattr(log, "FILE_BYTES", 300)
    monkeypatch.setattr("os.fsync", lambda _: None)
    for number in range(200):
        log.append(tmp_path, [log.now("fault", str(number))])
    assert len(list((tmp_path / "history").iterdir())) == log.MOST_FILES
    numbers = [int(entry.detail) for entry in log.read(tmp_path)]
    assert numbers == list(range(numbers[0], 200))


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.binary(max_size=40) | st.just(b'{"kind":"stop","boot":"a","up_s":1e300,"at":-1}'))
def test_a_torn_line_costs_only_itself(tmp_path_factory, junk):
    log.append(folder := tmp_path_factory.mktemp("torn"), [log.now("armed")])
    with (folder / "history/000001.jsonl").open("ab") as file:
        file.write(junk)
    log.append(folder, [log.now("call")])
    assert kinds(folder) == ["armed", "call"]


def test_the_true_time_dates_all_of_its_own_boot_and_no_other():
    wrong = NOON - 40 * 86400
    entries = [Entry("armed", "a", 10, wrong), Entry("armed", "b", 10, wrong), Entry("clock", "b", 3610, NOON)]
    history = happenings(entries, UTC)
    assert [(each.at, each.sure) for each in history] == [(wrong, False), (NOON - 3600, True)]
    assert [(day["day"], day["sure"]) for day in days(history)] == [("2027-01-15", True), ("2026-12-06", False)]
    assert happenings(entries, timezone(timedelta(hours=13)))[1].day == "2027-01-16"


def test_a_clock_that_is_set_is_noticed_once(monkeypatch):
    (watch := clock.ClockWatch()).was_set()
    assert not watch.was_set()
    monkeypatch.setattr(time, "time", lambda real=time.time: real() + 3600)
    assert (watch.was_set(), watch.was_set()) == (True, False)
