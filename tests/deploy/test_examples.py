"""Each example configuration: read, and run by the control loop on mock pins for a simulated wearer."""

import re
from pathlib import Path

import pytest

from blinkpilot.config import Config, load_config
from blinkpilot.device import setup, wiring_checks
from blinkpilot.errors import BlinkpilotError
from blinkpilot.outputs.boards import mock_pins
from blinkpilot.outputs.rig import Rig
from blinkpilot.session.bundles import load_bundles
from blinkpilot.simulation.ride import start_ride
from blinkpilot.simulation.wearer import Goal, Wearer

EXAMPLES = Path(__file__).parents[2] / "deploy/examples"
every_example = pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)


@pytest.mark.parametrize(
    ("example", "choice", "levels"),
    [
        ("wheelchair", "forward", {12: 0.5, 13: 0, 16: 0.5, 17: 0, 22: 1}),
        ("wheelchair-24v", "reverse", {12: 0.3, 13: 1, 16: 0.3, 17: 1, 22: 1, 19: 1}),
        ("powerchair", "left", {5: 1, 6: 1, 7: 0, 8: 1}),
        ("robot", "right", {12: 0.5, 17: 1, 27: 0, 13: 0.5, 23: 0, 24: 1, 22: 1}),
        ("single-motor", "reverse", {12: 0.7, 17: 0, 27: 1}),
        ("switch-box", "lamp", {5: 1, 6: 0}),
    ],
)
def test_a_wearer_arms_it_and_gets_what_they_choose(example, choice, levels):
    config, pins = load_config(EXAMPLES / f"{example}.toml"), mock_pins()
    wearer = Wearer([Goal(choice, 3.0)] * 3, seed=1)
    with Rig(config.outputs, pin_factory=pins) as rig:
        loop, link = start_ride(wearer, config, load_bundles(config), rig, lambda events: None)
        while {pin: pins.pin(pin).state for pin in levels} != pytest.approx(levels):
            assert link.now_s < 120
            loop.turn()
    assert all(pins.pin(pin).state == safe for _, pin, safe in config.outputs.pins() if safe is not None)


def test_the_wheelchair_example_adds_only_its_brake_and_its_bell_to_the_default_pins():
    example, default = load_config(EXAMPLES / "wheelchair.toml").outputs, Config().outputs
    assert set(example.pins()) ^ set(default.pins()) == {("motors.brake", 19, False), ("switches.bell.pin", 7, True)}


@every_example
def test_its_diagram_names_the_pins_that_it_uses(path):
    diagram = path.read_text().partition("[source]")[0]
    drawn = {int(pin) for pins in re.findall(r"GPIO ((?:\d+, )*\d+)", diagram) for pin in pins.split(", ")}
    outputs = load_config(path).outputs
    assert drawn == {outputs.shutdown_button, *(pin.number for pin in outputs.pins())} - {None}


@every_example
def test_nothing_that_moves_is_on_a_pin_that_is_high_at_boot(path):
    assert not [it for it in wiring_checks.check_wiring(load_config(path).outputs) if "while the Pi starts" in it.text]


@every_example
def test_the_installer_fills_in_the_headset_and_the_data_folder(path, tmp_path):
    setup.write(str(path), str(tmp_path / "config.toml"), 'muse:Zoë\'s "Muse" \\1')
    config = load_config(tmp_path / "config.toml")
    assert (config.source.address, config.data_dir) == ('muse:Zoë\'s "Muse" \\1', "/var/lib/blinkpilot")
    assert config.outputs == load_config(path).outputs


def test_the_installer_writes_nothing_for_a_source_that_is_none(tmp_path):
    with pytest.raises(BlinkpilotError, match="KIND:WHERE"):
        setup.write(str(EXAMPLES / "robot.toml"), str(tmp_path / "config.toml"), "AA-BB")
    assert not list(tmp_path.iterdir())
