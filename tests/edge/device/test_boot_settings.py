import pytest

from blinkpilot.device import setup

CAR = """
[outputs]
stop_switch = 26
motors.throttle = { driver = "servo", pin = 12 }
motors.steering = { driver = "servo", pin = 13 }
"""


@pytest.mark.parametrize(
    ("text", "overlays"),
    [
        ("", []),  # GPIO 12 and 13, but for no servo
        (CAR, ["pwm-2chan,pin=12,func=4,pin2=13,func2=4"]),
        ("[outputs]\nswitches.finger = { pin = 13, servo_us = [1000, 2000] }", ["pwm,pin=13,func=4"]),
        ("[outputs]\nshutdown_button = 3", ["gpio-shutdown,gpio_pin=3,debounce=2000"]),
        ("[keyboard]\nusb = true", ["dwc2,dr_mode=peripheral"]),
    ],
)
def test_the_installer_asks_for_the_overlays_that_the_settings_need(tmp_path, capsys, text, overlays):
    (tmp_path / "config.toml").write_text(f'data_dir = "."\n{text}')
    setup.boot(str(tmp_path / "config.toml"))
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "dtparam=strict_gpiod"
    assert [line.removeprefix("dtoverlay=") for line in lines if line.startswith("dtoverlay=")] == overlays
