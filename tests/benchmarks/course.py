"""Closed loop on real natural blinks: arming, driving a course, and coming to rest, with the wheelchair profile.

python -m tests.benchmarks.course
"""

from itertools import pairwise
from pathlib import Path

import numpy as np

from blinkpilot.config import load_config
from blinkpilot.events import Drive
from blinkpilot.session.bundles import load_bundles
from blinkpilot.simulation.driver import PAUSE_S, Goal
from blinkpilot.simulation.shapes import LEAD_S
from tests.benchmarks.floor_plans import CORRIDOR, DOORWAYS, FULL_SPEED_M_S, Journey, length_m
from tests.benchmarks.harness import data_folder, print_table
from tests.benchmarks.spliced_wearer import RATE_HZ, Ride

RUNS, TRIALS = 36, 1000
UNMEANT = ("blinks", "slow blinks", "closed eyes", "a jolt")
CONFIG = load_config(Path(__file__).parents[2] / "deploy/examples/wheelchair.toml")
BUNDLES = load_bundles(CONFIG)


def ride_of(seed, habit=False, goals=()):
    """Each seed is another person of the seated Muse recordings."""
    if habit:
        return Ride(data_folder() / "daily/memory-task/a6-01.edf", CONFIG, BUNDLES, seed, goals)
    people = {path.name.partition("-")[0]: path for path in sorted(data_folder().glob("idle/muse/*.edf"))}
    return Ride(list(people.values())[seed % len(people)], CONFIG, BUNDLES, seed, goals)


def arming_s(seed, habit):
    """From the first blink of the first try, after a minute in which the chair has seen their habit."""
    ride = ride_of(seed, habit)
    ride.driver.attending = False
    for _ in range(60):
        ride.step(RATE_HZ)
    ride.driver.attending = True
    ride.driver.goals.append(Goal("forward"))
    return ride.until(lambda: ride.session.state == "armed") - PAUSE_S - LEAD_S


def armed(seed):
    ride = ride_of(seed, goals=[Goal("forward", 999)])
    ride.until(lambda: ride.session.state == "armed")
    return ride


def journey(seed, legs):
    ride = armed(seed)
    way = Journey(ride, legs, seed)
    return ride.until(way.arrived), way.scraped


def cruising(seed):
    ride, rng = armed(seed), np.random.default_rng(seed)
    while ride.session.t < 300:
        ride.until(lambda: ride.session.state == "moving")
        if ride.until(lambda: ride.session.state != "moving", within_s=rng.uniform(1.5, 6)) == np.inf:
            break
    return ride


def to_rest_s(seed, eyes_shut):
    ride = cruising(seed)
    ride.driver.attending = False
    if eyes_shut:
        ride.eyes.close_eyes(20)
    return ride.until(lambda: ride.session.state != "moving")


def resuming_s(seed):
    """After each stop that natural blinks cause in two minutes of cruising."""
    ride = armed(seed)
    ride.until(lambda: False, within_s=120)
    drives = [event for event in ride.events if isinstance(event, Drive)]
    pairs = pairwise(drives)
    return [start.t - stop.t for stop, start in pairs if stop.reason in UNMEANT and start.command != "stop"]


def sets_off_again(seed, erratic):
    """A stop, then 15 s of blinking on: in one count at one pace, give or take 15 %, or else anyhow."""
    ride, rng = ride_of(seed), np.random.default_rng([seed, 4])
    ride.driver.attending = False
    ride.step(3 * RATE_HZ)
    machine = ride.session._pilot.machine
    machine.arm(ride.session.t)
    machine.take(ride.session.t, "forward")
    ride.step(RATE_HZ)
    pace_s, count, last_s = rng.uniform(0.45, 5), rng.integers(1, 6), ride.eyes.gesture(2)[-1]
    while ride.session.t < 19:
        pause_s = rng.uniform(0.45, 5) if erratic else pace_s * rng.uniform(0.85, 1.15)
        ride.step(round((last_s + pause_s - LEAD_S - ride.eyes.now_s) * RATE_HZ))
        last_s = ride.eyes.gesture(int(rng.integers(1, 6) if erratic else count))[-1]
    ride.step(3 * RATE_HZ)
    return sum(isinstance(event, Drive) and event.command != "stop" for event in ride.events) > 1


def spread(name, seconds, note=""):
    return [name, *(f"{each:.1f}" for each in np.quantile(seconds, (0.1, 0.5, 0.9), method="nearest")), note]


def courses():
    for name, legs in (("20 m corridor", CORRIDOR), ("Two doorways", DOORWAYS)):
        seconds, scraped = zip(*(journey(seed, legs) for seed in range(RUNS)), strict=True)
        joystick_s = length_m(legs) / (FULL_SPEED_M_S * CONFIG.drive.forward_speed)
        ratio = f"{np.median(seconds) / joystick_s:.2f} × a joystick's {joystick_s:.0f} s"
        yield spread(name, seconds, f"{ratio}; {sum(scraped)} touched a wall")


def times():
    seeds = range(RUNS)
    yield spread("Arming, seated wearers", [arming_s(seed, False) for seed in seeds])
    yield spread("Arming, with a6's habit", [arming_s(seed, True) for seed in seeds])
    yield spread("Moving again after an unmeant stop", [each for seed in seeds for each in resuming_s(seed)])
    yield spread("At rest after shutting the eyes", [to_rest_s(seed, True) for seed in seeds])
    yield spread("At rest after ceasing to attend", [to_rest_s(seed, False) for seed in seeds])


def blinking_on():
    for name, erratic in (("Any one pace and count", False), ("A new pause and count each time", True)):
        yield [name, f"{sum(sets_off_again(seed, erratic) for seed in range(TRIALS))} of {TRIALS}"]


def main():
    print_table([f"{RUNS} runs", "Quickest tenth, s", "Median, s", "Slowest tenth, s", ""], [*times(), *courses()])
    print_table(["A stop, then blinking on", "Set off again"], blinking_on())


if __name__ == "__main__":
    main()
