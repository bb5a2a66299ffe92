"""`blinkpilot demo`: a simulated wearer arms the chair, drives, turns and stops it, then rides out of reach."""

import argparse
import time
from collections.abc import Callable

from blinkpilot.config import Config
from blinkpilot.daemon.printer import EventText
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Event
from blinkpilot.outputs.boards import mock_pins
from blinkpilot.outputs.rig import Rig
from blinkpilot.session.bundles import load_bundles
from blinkpilot.simulation.ride import start_ride
from blinkpilot.simulation.screen import DemoScreen
from blinkpilot.simulation.wearer import Goal, Wearer

_GOALS = (Goal("forward", 2.0), Goal("left", 0.8), Goal("forward", 5.0))
_OUT_OF_REACH_AFTER_S = 1.5  # into the last of them
_LIMIT_S = 55.0


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print each event as one line of JSON")


def execute(args: argparse.Namespace) -> None:
    began_s = time.monotonic()
    show(args.json, lambda due_s: time.sleep(max(began_s + due_s - time.monotonic(), 0.0)))


def show(as_json: bool, wait_until: Callable[[float], None]) -> None:
    config, wearer, screen, text = Config(), Wearer(_GOALS), DemoScreen(), EventText(as_json)

    def report(events: list[Event]) -> None:
        for line in filter(None, map(text.line, events)):
            print(line, flush=True) if as_json else screen.say(line)

    screen.say("A simulated wearer in a simulated MindWave, through the real decoder and model, on mock pins.")
    screen.say("Three blinks go, two stop. Single blinks are natural ones, and command nothing.\n")
    with Rig(config.outputs, pin_factory=mock_pins()) as rig:
        loop, link = start_ride(wearer, config, load_bundles(config), rig, report)
        loop.on_chunk = lambda chunk, _: screen.add(chunk)
        moving_since_s = 0.0
        while link.in_reach or loop.session.state != "locked":
            if link.now_s > _LIMIT_S:
                raise BlinkpilotError("the simulated wearer could not finish the ride. Reinstall Blinkpilot.")
            loop.turn()
            if loop.session.state != "moving":
                moving_since_s = link.now_s
            elif link.in_reach and len(wearer.goals) == 1 and link.now_s - moving_since_s > _OUT_OF_REACH_AFTER_S:
                link.in_reach = False
                screen.say(f"{'':11}(the headset's link goes silent while the chair is moving)")
            if not as_json:
                offer = f", offering {loop.session.offer}" if loop.session.offer else ""
                screen.draw(link.now_s, loop.session.state + offer, rig.wheels(), link.in_reach)
            wait_until(link.now_s)
        left, right = rig.wheels()
        screen.say(f"\nThe chair is {loop.session.state}, and the motor pins read {left:.0%} and {right:.0%}.")
