"""A closed-loop course: simulated wearers, who blink naturally and fumble 5 % of gestures, steer the real chair logic.

python -m tests.benchmarks.course
"""

from dataclasses import dataclass, field

import numpy as np

from blinkpilot.config import Config
from blinkpilot.events import Drive, State
from blinkpilot.outputs.boards import mock_pins
from blinkpilot.outputs.rig import Rig
from blinkpilot.session.bundles import load_bundles
from blinkpilot.simulation.ride import start_ride
from blinkpilot.simulation.shapes import Traits
from blinkpilot.simulation.wearer import Goal, Wearer
from tests.benchmarks.harness import print_table

WEARERS, LIMIT_S = 30, 600.0
TURNS = ("left", "left", "right", "right", "reverse")  # in a random order, each between two stretches forward


@dataclass
class Log:
    armed_s: float | None = None
    waits_s: list[tuple[str, float]] = field(default_factory=list)  # from intent to motion
    wrong: int = 0


def ride(seed, config, bundles):
    """The next move is intended the moment the last one stops, or the chair first arms."""
    rng = np.random.default_rng(seed)
    route = ["forward", *(command for turn in rng.permutation(TURNS).tolist() for command in (turn, "forward"))]
    goals = [Goal(command, 0.8) for command in route]
    traits = Traits(size_uv=rng.uniform(80, 200), gap_s=rng.uniform(0.22, 0.45), natural_per_min=rng.uniform(10, 25))
    wearer, events, log = Wearer(goals, seed=seed, traits=traits, fumbles=0.05), [], Log()
    with Rig(config.outputs, pin_factory=mock_pins()) as rig:
        loop, link = start_ride(wearer, config, bundles, rig, events.extend)
        while wearer.goals and link.now_s < LIMIT_S:
            loop.turn()
    assert not wearer.goals, f"wearer {seed} did not finish"
    intent_s = log.armed_s = next(e.t for e in events if isinstance(e, State) and e.state == "armed")
    for event in (event for event in events if isinstance(event, Drive)):
        if event.command == "stop":
            intent_s = event.t if intent_s is None else intent_s
        elif event.command == goals[len(log.waits_s)].command:
            log.waits_s.append((event.command, event.t - intent_s))
            intent_s = None
        else:
            log.wrong += 1
    return log


def main():
    config = Config()
    bundles = load_bundles(config)
    logs = [ride(seed, config, bundles) for seed in range(WEARERS)]
    waits = [wait for log in logs for wait in log.waits_s]
    times_s = {
        "From the link's start to armed, s": [log.armed_s for log in logs],
        "From intent to motion, s": [wait_s for _, wait_s in waits],
    } | {f"… {way}": [wait_s for command, wait_s in waits if command == way] for way in config.drive.menu[:-1]}
    rows = [[name, *(f"{each:.1f}" for each in np.percentile(values, (50, 90)))] for name, values in times_s.items()]
    rows.append(["Wrong moves", f"{sum(log.wrong for log in logs)} in {len(waits)}", ""])
    print_table([f"{WEARERS} simulated wearers", "Median", "90th percentile"], rows)


if __name__ == "__main__":
    main()
