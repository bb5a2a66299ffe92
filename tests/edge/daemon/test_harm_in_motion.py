"""Each harm is done to a moving chair: the real daemon in its own process, on a pty and a fake Pi."""

import os
import random
import resource
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import numpy as np
import pytest

from blinkpilot.events import Drive, Fault, Prompt, State
from blinkpilot.headsets.thinkgear import UV_PER_COUNT, encode_raw, encode_summary
from blinkpilot.session import faults
from blinkpilot.simulation.wearer import Goal
from tests.fakes.hum_model import hum_uv, save_hum_bundle
from tests.fakes.live_chair import HEARTBEAT, STOP_SWITCH, LiveChair, samples_in
from tests.fakes.waiting import wait_until

# Quick to arm, and in motion for so long that only the harm can be what stops it.
SETTINGS = 'drive = { arm = ["blink3", "blink3"], forward_s = 30, ramp_s = 0.1 }\n'
STALLS = (faults.NO_DATA.reason, faults.BACKLOG.reason)
LURCHING_CLOCK = """
import itertools, time
real, days = time.time, itertools.cycle([-400, 400])
time.time = lambda: real() + 86400 * next(days)
time.time_ns = lambda: int(time.time() * 1e9)
"""


class MachineStalled(Exception):
    """The test machine itself stalled, and the chair rightly stopped for that. The attempt proves nothing."""


@contextmanager
def moving(folder, settings="", **options):
    with LiveChair(folder, SETTINGS + settings, goals=[Goal("forward", 60)] * 20, **options) as chair:
        chair.plug().watch().wear()
        try:
            chair.wait_for(State, state="moving")
            wait_until(lambda: chair.power() > 0.4)
        except AssertionError:
            if any(isinstance(event, Fault) and event.reason in STALLS for event in chair.events):
                raise MachineStalled from None
            raise
        chair.wearer.goals.clear()
        chair.mark = max(index for index, event in enumerate(chair.events) if isinstance(event, Drive))
        if chair.events[chair.mark].command == "stop":
            raise MachineStalled
        yield chair


def assert_stopped(chair, *reasons):
    """The pins are safe by the time that the stop is reported. With reasons, it locks for one of them."""
    stop = chair.wait_for(Drive, chair.mark, command="stop")
    assert chair.power() == 0
    cause = chair.events[chair.events.index(stop, chair.mark) - 1]
    if isinstance(cause, Fault) and cause.reason in STALLS and cause.reason not in reasons:
        raise MachineStalled
    assert stop.t - chair.events[chair.mark].t < 29
    if reasons:
        assert any(reason in cause.reason for reason in reasons), cause
        assert chair.wait_for(State, chair.mark + 2) == State(stop.t, "locked")
    return stop


def assert_stays_locked(chair):
    with chair.client() as client:
        wait_until(lambda: client.status().ready)
        assert (client.status().state, chair.power()) == ("locked", 0)


def assert_heartbeat_ends(chair):
    def still():
        edges = chair.pi.edges(HEARTBEAT)
        time.sleep(0.5)
        return chair.pi.edges(HEARTBEAT) == edges

    wait_until(still)


def assert_a_double_stops_it(chair):
    chair.events.append(Prompt(0, "blink2"))  # only the wearer hears it
    assert_stopped(chair)
    assert chair.wait_for(State, chair.mark + 2).state == "armed"


def silence_on_an_open_link(folder):
    with moving(folder) as chair:
        chair.alter = lambda data: b""
        assert_stopped(chair, faults.NO_DATA.reason)
        assert_heartbeat_ends(chair)
        chair.alter = lambda data: data
        assert_stays_locked(chair)


def a_closed_link(folder):
    with moving(folder) as chair:
        chair.unplug()
        assert_stopped(chair, "has closed")
        chair.plug().wear()
        assert_stays_locked(chair)


def garbage(folder):
    with moving(folder) as chair:
        noise = random.Random(0)
        chair.alter = lambda data: noise.randbytes(len(data))
        assert_stopped(chair, faults.NO_DATA.reason)


def lost_contact(folder):
    with moving(folder) as chair:
        chair.alter = lambda data: data + encode_summary(200)
        assert_stopped(chair, "lost contact at the forehead")


def a_late_burst(folder):
    with moving(folder) as chair:
        old = [encode_raw(np.random.default_rng(0).normal(0, 30, 400))]
        chair.alter = lambda data: (old.pop() if old else b"") + data
        assert_stopped(chair, faults.BACKLOG.reason)
        assert_stays_locked(chair)


def a_model_exception(folder):
    model = save_hum_bundle(folder.with_suffix(".bundle"), fragile=True)
    with moving(folder, f'[[models]]\nbundle = "{model}"') as chair:
        chair.alter = lambda data: encode_raw(hum_uv(0, len(samples_in(data))) / UV_PER_COUNT)
        assert_stopped(chair, "exception: FloatingPointError")
        chair.alter = lambda data: data
        assert_stays_locked(chair)


def the_stop_switch(folder):
    with moving(folder) as chair:
        chair.pi.open_switch(STOP_SWITCH)
        assert_stopped(chair, faults.STOP_SWITCH.reason)
        assert_heartbeat_ends(chair)
        chair.pi.close_switch(STOP_SWITCH)
        assert_stays_locked(chair)


def a_stop_request(folder):
    with moving(folder) as chair, chair.client() as client:
        assert client.stop().state == "locked"
        assert chair.power() == 0
        assert_stopped(chair, faults.STOP_REQUEST.reason)


def sigterm(folder):
    with moving(folder) as chair:
        assert chair.end() == 0
        assert_stopped(chair)
        assert chair.pi.level(HEARTBEAT) == 0
        assert [event.state for event in chair.printed() if isinstance(event, State)][-2:] == ["moving", "locked"]


def sigkill(folder):
    with moving(folder) as chair:
        chair.process.kill()
        chair.process.wait()
        assert_heartbeat_ends(chair)
        if chair.power() == 0:  # a Pi keeps its pins driven, which is why the service runs `stop` after any exit
            raise MachineStalled
        stop = chair.pi.command("stop", "--config", chair.config)
        subprocess.run(stop, env=chair.pi.env, cwd=folder / "data", check=True, capture_output=True)
        assert chair.power() == 0
    with LiveChair(folder) as again, again.client() as client:
        assert (client.status().state, again.power()) == ("locked", 0)


def sigstop(folder):
    with moving(folder) as chair:
        edges = chair.pi.edges(HEARTBEAT)
        wait_until(lambda: chair.pi.edges(HEARTBEAT) > edges + 4)
        chair.process.send_signal(signal.SIGSTOP)
        assert_heartbeat_ends(chair)
        chair.process.send_signal(signal.SIGCONT)
        assert_stopped(chair, *STALLS)


def a_full_disk(folder):
    with moving(folder) as chair:
        resource.prlimit(chair.process.pid, resource.RLIMIT_FSIZE, (1000, 1000))
        wait_until(lambda: "no flight record is being kept" in chair.notes())
        assert_a_double_stops_it(chair)


def a_blocked_standard_output(folder):
    unread, blocked = os.pipe2(os.O_NONBLOCK)
    with suppress(BlockingIOError):
        while os.write(blocked, b"x" * 4096):
            pass
    os.set_blocking(blocked, True)
    with open(unread), open(blocked, "w"), moving(folder, stdout=blocked) as chair:  # noqa: PTH123
        assert_a_double_stops_it(chair)
        assert chair.end() == 0


def a_clock_step(folder):
    with moving(folder, prelude=LURCHING_CLOCK) as chair:
        chair.alter = lambda data: b""
        assert_stopped(chair, faults.NO_DATA.reason)


HARMS = [
    *(a_full_disk, sigkill, silence_on_an_open_link, a_closed_link, a_late_burst, a_model_exception, the_stop_switch),
    *(a_blocked_standard_output, sigstop, garbage, lost_contact, a_stop_request, sigterm, a_clock_step),
]


def attempt(harm, folder):
    for number in range(4):
        with suppress(MachineStalled):
            return harm(folder / f"{harm.__name__}-{number}")
    return pytest.fail("this machine stalled for 0.25 s in every attempt")


@pytest.mark.timeout(900)
def test_every_harm_stops_a_moving_chair(tmp_path, subtests):
    """Side by side, because arming takes real seconds."""
    with ThreadPoolExecutor(7) as pool:
        for harm, outcome in [(harm, pool.submit(attempt, harm, tmp_path)) for harm in HARMS]:
            with subtests.test(harm.__name__):
                outcome.result()
