"""`blinkpilot demo`: a simulated wearer arms the chair, cruises, turns and stops it, then rides out of reach."""

import argparse
import time
from collections.abc import Callable

from blinkpilot.config import Config
from blinkpilot.daemon.printer import EventText
from blinkpilot.drive.settings import BEARINGS, DriveSettings
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Event
from blinkpilot.outputs.boards import mock_pins
from blinkpilot.outputs.rig import Rig
from blinkpilot.session.bundles import load_bundles
from blinkpilot.session.session import Session
from blinkpilot.simulation.ride import start_ride
from blinkpilot.simulation.screen import DemoScreen
from blinkpilot.simulation.wearer import Goal, Wearer

EXAMPLE = "blinkpilot demo"

_DRIVE = DriveSettings(cruise_s=60, scan_s=1.0, menu=("forward", *BEARINGS, "left", "right", "reverse", "lock"))
_GOALS = (Goal("forward", 9.0), Goal("left", 0.8), Goal("bear right", 5.0))
_OUT_OF_REACH_AFTER_S = 1.5  # into the last of them
_LIMIT_S = 55.0


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print each event as one line of JSON")


def execute(args: argparse.Namespace) -> None:
    began_s = time.monotonic()
    show(args.json, lambda due_s: time.sleep(max(began_s + due_s - time.monotonic(), 0.0)))


def show(as_json: bool, wait_until: Callable[[float], None]) -> None:
    config, wearer, screen, text = Config(drive=_DRIVE), Wearer(_GOALS), DemoScreen(), EventText(as_json)

    def report(events: list[Event]) -> None:
        for line in filter(None, map(text.line, events)):
            print(line, flush=True) if as_json else screen.say(line)

    screen.say("A simulated wearer in a simulated MindWave, through the real decoder and model, on mock pins.")
    screen.say("They arm it by answering prompts that habit could not foresee. Three blinks choose, and two stop.")
    screen.say("It cruises for as long as they answer each check-in with one blink.\n")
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
                screen.draw(link.now_s, _situation(loop.session), rig.wheels(), link.in_reach)
            wait_until(link.now_s)
        left, right = rig.wheels()
        screen.say(f"\nThe chair is {loop.session.state}, and the motor pins read {left:.0%} and {right:.0%}.")


def _situation(session: Session) -> str:
    if session.prompt:
        return f"{session.state}, asking for {session.prompt.gesture}"
    return f"{session.state}, offering {session.offer}" if session.offer else session.state
