import asyncio
import time
from pathlib import Path

from blinkpilot.bridges.following import Heard
from blinkpilot.bridges.keyboard.typist import Typist
from blinkpilot.config import load_config
from blinkpilot.control.protocol import decode, encode
from blinkpilot.outputs.boards import mock_pins
from blinkpilot.outputs.rig import Rig
from blinkpilot.session.bundles import load_bundles
from blinkpilot.simulation.ride import start_ride
from blinkpilot.simulation.wearer import Goal, Wearer


class Cable(list):
    send = list.append

    async def listening(self):
        return True


def test_a_simulated_wearer_follows_the_manual_and_only_their_keys_reach_the_tablet():
    config, events, cable = load_config(Path(__file__).parents[3] / "deploy/examples/tablet.toml"), [], Cable()
    wearer = Wearer([Goal("keyboard")], seed=1, drive=config.drive)
    with Rig(config.outputs, pin_factory=mock_pins()) as rig:
        loop, link = start_ride(wearer, config, load_bundles(config), rig, events.extend)
        while loop.session.state != "keyboard":
            assert link.now_s < 120
            loop.turn()
        for blinks in (0, 2, 1, 3, 4):
            wearer.eyes.hold_still(8)
            until_s = (wearer.eyes.gesture(blinks)[-1] if blinks else link.now_s) + (7 if blinks == 4 else 3)
            while link.now_s < until_s:
                loop.turn()
        assert loop.session.state == "locked"

    async def pass_on():
        typist = Typist([cable], lambda: config.keyboard.keys)
        for event in events:
            await typist.hear(Heard(decode(encode(event)), time.monotonic()))
            await asyncio.sleep(0)

    asyncio.run(pass_on())
    assert [report[2] for report in cable] == [0x2C, 0, 0x28, 0]  # Space and Enter, each released
