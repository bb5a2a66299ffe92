"""The real chair is locked before anything else happens, and for as long as it goes on."""

import asyncio
import os
import signal
import time
import tty

import pytest

from blinkpilot.console.chair import SILENCE_S, Chair, NotLocked
from blinkpilot.control.protocol import HOLD_S
from blinkpilot.files import open_recording
from blinkpilot.simulation.wearer import Wearer
from tests.fakes.console import Site, recording_path, write_simulated
from tests.fakes.waiting import wait_until


def test_blinks_that_arm_the_practice_chair_leave_the_real_one_locked(site):
    site.begin("practice", "practice")
    seen = len(site.events())
    site.arm_the_practice_chair()
    events = site.events()[seen:]
    assert site.status().held
    assert any(event["event"] == "gesture" for event in events)  # the real daemon did hear the wearer
    assert not [event for event in events if event["event"] in ("state", "drive", "ready")]


def test_a_frozen_daemon_ends_the_recording_and_nothing_can_be_changed(site):
    path = write_simulated(site.recordings / "old.edf")
    before, labels = path.read_bytes(), site.ask("GET", recording_path("old.edf") + "/labels")
    site.begin("record", "cues", name="cut short")
    site.wait_for_activity(lambda activity: activity["detail"]["elapsed_s"] > 0.2)
    site.daemon.send_signal(signal.SIGSTOP)
    try:
        assert "stopped confirming that it is locked" in site.outcome()["message"]
        assert open_recording(site.recordings / "cut short.edf").seconds > 0.2
        stop = site.request("POST", "/api/stop")
        assert (stop.status, stop.json["confirmed"], site.state()["chair"]) == (503, False, None)
        change = {"version": labels["version"], "changes": [{"onset_s": 0, "duration_s": 2, "label": "blink1"}]}
        for request in [
            ("PATCH", recording_path("old.edf") + "/labels", change),
            ("PUT", recording_path("new.edf"), b"0"),
            ("PATCH", "/api/settings", {"sensitivity": 0.9}),
            ("PUT", "/api/model", {"name": None}),
            ("PUT", "/api/game/0/rating", {"rating": 3}),
        ]:
            assert site.request(*request).status == 503
        for kind in ("record", "calibrate", "practice", "teach"):
            assert "did not confirm that it is locked" in site.carry_out(kind)["message"]
    finally:
        site.daemon.send_signal(signal.SIGCONT)
    assert path.read_bytes() == before
    assert {path.name for path in site.recordings.iterdir()} == {"old.edf", "cut short.edf"}
    assert not (site.data / "choices.json").exists()


def test_stop_ends_the_activity_and_only_one_runs_at_a_time(site):
    site.begin("practice", "practice")
    assert site.request("POST", "/api/activity", {"kind": "record"}).status == 409
    assert site.ask("POST", "/api/stop")["confirmed"]
    assert site.outcome()["title"] == "Ended."
    assert any(event.get("reason") == "stopped on request" for event in site.events())


def test_a_stall_of_the_console_ends_its_work_only_if_the_hold_may_have_run_out(site, monkeypatch):
    async def stall(seconds):
        before = time.monotonic
        await asyncio.sleep(0.05)
        monkeypatch.setattr(time, "monotonic", lambda: before() + seconds)
        await asyncio.sleep(0.5)
        return "finished"

    async def main():
        chair = Chair(site.data)
        following = asyncio.create_task(chair.follow())
        while not chair.status:
            await asyncio.sleep(0.01)
        assert await chair.while_locked(lambda: stall(1.1 * SILENCE_S)) == "finished"
        with pytest.raises(NotLocked, match="It was ended"):
            await chair.while_locked(lambda: stall(HOLD_S))
        following.cancel()

    asyncio.run(main())


@pytest.mark.slow
def test_the_hold_outlasts_a_killed_console_and_then_runs_out(site):
    site.begin("record", "cues", name="killed")
    site.wait_for_activity(lambda activity: activity["detail"]["elapsed_s"] > 1.5)
    site.console.kill()
    site.console.wait()
    assert site.status().held
    wait_until(lambda: not site.status().held)
    assert open_recording(site.recordings / "killed.edf").seconds >= 1


@pytest.mark.slow
def test_practice_that_nobody_watches_gives_the_chair_back(site):
    site.begin("practice", "practice")
    wait_until(lambda: not site.status().held)
    assert "ended by itself" in site.outcome()["title"]
    wait_until(lambda: site.status().ready)


@pytest.mark.slow
def test_an_activity_stops_a_moving_chair_and_a_wearer_who_keeps_trying_cannot_arm_it(tmp_path):
    with Site(tmp_path) as site:
        site.start("sim:drive")
        wait_until(lambda: site.status().state == "moving")
        site.begin("record", "cues", labels=["blink3", "blink2"], seconds=12)
        status, seen = site.status(), len(site.events())
        assert (status.state, status.wheels) == ("locked", (0, 0))
        assert site.outcome()["title"] == "Recorded."
        assert {event.get("state", "locked") for event in site.events()[seen:]} == {"locked"}


def test_a_headset_that_goes_ends_the_recording_and_keeps_it(tmp_path):
    with Site(tmp_path) as site:
        wire, port = os.openpty()
        wearer = Wearer()
        site.start_daemon(f"thinkgear:{os.ttyname(port)}")
        site.start_console()

        def streaming(condition):
            os.write(wire, wearer.read(0.03))
            return condition(site.state())

        os.set_blocking(wire, False)
        tty.setraw(port)
        wait_until(lambda: site.state()["chair"])
        assert "headset is not connected" in site.carry_out("record")["message"]
        wait_until(lambda: streaming(lambda state: state["chair"]["connected"]))
        site.ask("POST", "/api/activity", {"kind": "record", "name": "dropped"})
        wait_until(lambda: streaming(lambda state: state["activity"]["detail"].get("elapsed_s", 0) > 0.2))
        os.close(wire)
        os.close(port)
        assert "headset stopped sending" in site.outcome()["message"]
        assert open_recording(site.recordings / "dropped.edf").seconds > 0.2
        assert wait_until(lambda: site.state()["chair"]["fault"])["advice"]
