"""Does the console slow the daemon's stop? `python -m tests.benchmarks.console_load [STOPS]`

A simulated wearer on a pty drives the real daemon on a faked Pi, and stops it with two blinks, again and again.
Time to stop runs from writing the sample that decided the stop to seeing the motor's pin at zero.
Most of it is the wait for the link's next 40 ms batch, so single stops differ by that much.
"""

import asyncio
import bisect
import contextlib
import multiprocessing
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
import tty

import aiohttp

from blinkpilot.events import Drive, decode_event
from blinkpilot.simulation.wearer import Goal, Wearer
from tests.fakes.console import Site
from tests.fakes.pi import FakePi
from tests.fakes.waiting import DEADLINE_S

CLIENTS = 10
MOTOR_PIN = 12
SETTINGS = f"""
[outputs]
stop_switch = false
motors.throttle = {{ driver = "bts7960", rpwm = {MOTOR_PIN}, lpwm = 13 }}
"""
_WRITE_EVERY_S = 1 / 64
_UNIT_NICENESS = 5  # as in the console's systemd unit


def drive(site, pi, stops):
    """The wearer and the stopwatch, in a process of their own. Sends each start, and each stop with its time."""
    wire, port = os.openpty()
    tty.setraw(port)
    command = pi.command("run", "--json", "--config", site.config, "--source", f"thinkgear:{os.ttyname(port)}")
    daemon = subprocess.Popen(command, env=pi.env, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    try:
        daemon.stderr.readline()
        time.sleep(1)  # nothing is written until the port is open, so that the daemon's clock is the wearer's
        os.set_blocking(daemon.stdout.fileno(), False)
        _watch(Wearer([Goal("forward", 0.3)] * 10_000), wire, daemon.stdout, pi, stops)
    finally:
        daemon.kill()


def _watch(wearer, wire, events, pi, stops):
    began_s, written, moving, stopped_s, decided_t = time.monotonic(), [(0.0, 0.0)], False, None, None
    while not stops.poll():
        if (owed_s := time.monotonic() - began_s - wearer.now_s) >= _WRITE_EVERY_S:
            os.write(wire, wearer.read(owed_s // _WRITE_EVERY_S * _WRITE_EVERY_S))
            written.append((wearer.now_s, time.monotonic()))
        if moving != (moving := pi.level(MOTOR_PIN) > 0):
            stopped_s = None if moving else time.monotonic()
            if moving:
                stops.send(None)
        for event in map(decode_event, events.readlines()):
            wearer.hear(event)
            if isinstance(event, Drive):
                decided_t = event.t if event.command == "stop" else None
            elif event.to_dict()["event"] == "fault":  # that stop was not the blinks'
                decided_t = None
        if stopped_s and decided_t:
            stops.send(stopped_s - written[bisect.bisect_left(written, (decided_t - 1e-4,))][1])
            stopped_s = decided_t = None
        time.sleep(0.0005 if moving else _WRITE_EVERY_S)


def visit(site):
    """Nine pages on the live view, and one client that asks for everything and reads nothing."""

    async def page(session):
        async with session.ws_connect("/api/feed") as feed:
            reading = asyncio.create_task(read(feed))
            while not reading.done():
                async with session.get("/api/signal") as response:
                    await response.read()
                await asyncio.sleep(0.12)

    async def read(feed):
        async for _ in feed:
            pass

    async def pages():
        async with aiohttp.ClientSession(site.url) as session:
            await asyncio.gather(*(page(session) for _ in range(CLIENTS - 1)))

    os.nice(10)  # real clients have processors of their own
    with socket.socket() as stalled, contextlib.suppress(aiohttp.ClientError):
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stalled.connect(("127.0.0.1", site.port))
        stalled.sendall(b"GET /api/signal HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n" * 500)
        asyncio.run(pages())


@contextlib.contextmanager
def console_with_clients(site):
    site.start_console()
    site.wait_for_signal()
    site.ask("GET", "/api/signal")  # the first one imports SciPy
    os.setpriority(os.PRIO_PROCESS, site.console.pid, os.nice(0) + _UNIT_NICENESS)
    clients = multiprocessing.get_context("fork").Process(target=visit, args=(site,))
    clients.start()
    try:
        yield clients
    finally:
        clients.kill()
        site.console.kill()


def next_stop_s(stops, once_moving=lambda: None):
    def receive():
        assert stops.poll(DEADLINE_S), "the wearer is not driving"
        return stops.recv()

    while stops.poll():
        stops.recv()
    while receive() is not None:
        pass
    once_moving()
    while (seconds := receive()) is None:
        pass
    return seconds


def measure(site, stops, count):
    """The conditions take turns, so that a change in the machine's load falls on all of them."""
    times_s = {name: [] for name in ("No console", f"{CLIENTS} clients, one stalled", "Console killed in motion")}
    alone, loaded, killed = times_s.values()
    for _ in range(count):
        alone.append(next_stop_s(stops))
        with console_with_clients(site) as clients:
            loaded.append(next_stop_s(stops))
            assert clients.is_alive(), "the clients were turned away"
            killed.append(next_stop_s(stops, site.console.kill))
    return times_s


def print_table(times_s):
    alone = next(iter(times_s.values()))
    print("| Beside the daemon | Stops | Mean ± standard error | Ratio to none | Worst | Ratio to none |")
    print("|---|---|---|---|---|---|")
    for name, each in times_s.items():
        mean_s, error_s = statistics.mean(each), statistics.stdev(each) / len(each) ** 0.5
        mean = f"{1e3 * mean_s:.1f} ± {1e3 * error_s:.1f} ms | {mean_s / statistics.mean(alone):.2f}"
        print(f"| {name} | {len(each)} | {mean} | {1e3 * max(each):.0f} ms | {max(each) / max(alone):.2f} |")


def main(count=30):
    with tempfile.TemporaryDirectory() as folder, Site(folder, SETTINGS) as site:
        stops, theirs = multiprocessing.Pipe()
        driver = multiprocessing.get_context("fork").Process(target=drive, args=(site, FakePi(folder), theirs))
        driver.start()
        try:
            times_s = measure(site, stops, max(2, int(count)))
        finally:
            stops.send("enough")
            driver.join()
    print_table(times_s)


if __name__ == "__main__":
    main(*sys.argv[1:])
