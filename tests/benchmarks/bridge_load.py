"""Does a dead or stalled bridge slow the daemon's stop? `python -m tests.benchmarks.bridge_load [ROUNDS]`

The wearer and the stopwatch are those of console_load. The keyboard bridge and the MQTT bridge, which has a real
Mosquitto, share each fate. A stall lasts for several stops, so that what the daemon says to them piles up.
"""

import contextlib
import multiprocessing
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.console_load import SETTINGS, drive, next_stop_s, print_table
from tests.fakes.console import Site
from tests.fakes.home import Bridge, Broker, paused
from tests.fakes.pi import FakePi
from tests.fakes.waiting import wait_until

STOPS_A_TURN = 4
KEYBOARD = '[keyboard]\nbluetooth = false\nusb = true\nusb_device = "/dev/null"\n'


@contextlib.contextmanager
def bridges(site, home):
    """Both processes, once they are following the daemon."""
    keyboard = site._start("keyboard", site.command("keyboard"))
    with Bridge(site.config) as mqtt:
        home.wait_for("availability", "online")
        wait_until(lambda: "is running" in site.log("keyboard"))
        yield keyboard, mqtt.process
    keyboard.kill()
    keyboard.wait()
    home.wait_for("availability", "offline")


def measure(site, home, stops, rounds):
    """The conditions take turns, so that a change in the machine's load falls on all of them."""
    times_s = {name: [] for name in ("No bridge", "Both running", "Both stalled", "Both killed in motion")}
    alone, running, stalled, killed = times_s.values()
    for _ in range(rounds):
        alone += [next_stop_s(stops) for _ in range(STOPS_A_TURN)]
        for _ in range(STOPS_A_TURN):
            with bridges(site, home) as both:
                running.append(next_stop_s(stops))
                killed.append(next_stop_s(stops, lambda: [each.kill() for each in both]))
        with bridges(site, home) as (keyboard, mqtt), paused(keyboard), paused(mqtt):
            stalled += [next_stop_s(stops) for _ in range(STOPS_A_TURN)]
    return times_s


def main(rounds=8):
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        broker = stack.enter_context(Broker(folder))
        site = stack.enter_context(Site(folder, SETTINGS + KEYBOARD + broker.settings()))
        stops, theirs = multiprocessing.Pipe()
        driver = multiprocessing.get_context("fork").Process(target=drive, args=(site, FakePi(folder), theirs))
        driver.start()
        stack.callback(driver.join)
        stack.callback(stops.send, "enough")
        times_s = measure(site, broker.start(), stops, max(1, int(rounds)))
    print_table(times_s)


if __name__ == "__main__":
    main(*sys.argv[1:])
