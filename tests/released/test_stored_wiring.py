"""A wiring that was written down once drives the same pins in every later release."""

from pathlib import Path

from blinkpilot.config import Config, load_config


def safe_levels(outputs):
    return {use.number: use.safe_level for use in outputs.pins()}


def test_a_configuration_that_names_no_pin_gains_none():
    outputs = dict.fromkeys((12, 13, 16, 17, 18, 20, 21, 22, 23, 24, 25, 27), False)
    assert safe_levels(Config().outputs) == outputs | {26: None}


def test_a_wiring_with_brakes_and_a_read_back_opens():
    outputs = load_config(Path(__file__).parent / "wiring-2/config.toml").outputs
    assert safe_levels(outputs) == dict.fromkeys((12, 19, 22, 23, 27), False) | {4: None, 26: None}
    assert (outputs.shutdown_button, outputs.speech_device, outputs.pin_library) == (
        3,
        "plughw:CARD=Device",
        "RPi.GPIO",
    )
    assert (outputs.motors.brake_release_s, outputs.motors.steering.software_pulses) == (0.2, True)
