"""The path to real pins: gpiozero's lgpio back end on a fake Pi 5, and the choice of library."""

import subprocess
import sys
from types import SimpleNamespace

import pytest

from blinkpilot.errors import BlinkpilotError
from blinkpilot.outputs import pin_library
from tests.fakes.pi import FakePi

SCRIPT = """
import os, sys
from tests.fakes.pi import boot
boot()
from blinkpilot.outputs.rig import Rig
from blinkpilot.outputs.settings import OutputSettings, Switch
os.rmdir(os.getcwd())  # a working directory that not even root can write in
switches = {"bell": Switch(pin=5, active_low=True), "finger": Switch(pin=12, servo_us=(1000, 1530))}
with Rig(OutputSettings(switches=switches, stop_switch=26)) as rig:
    rig.switch("finger", True)
    print(rig.inputs().stop_open, flush=True)
    sys.stdin.read()
"""


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    """The Pi after one rig has run on it, and what was seen meanwhile."""
    pi = FakePi(tmp_path_factory.mktemp("pi"))
    pi.set_level(5, 1)  # its pull-up resistor
    pi.open_switch(26)
    options = {"env": pi.env, "text": True, "stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", SCRIPT], cwd=tmp_path_factory.mktemp("gone"), **options) as rig:
        return SimpleNamespace(pi=pi, said=rig.stdout.readline(), duty=pi.level(12))


def test_the_header_is_found_by_label_even_from_an_unwritable_working_directory(session):
    assert session.said == "True\n"


def test_an_active_low_relay_never_sees_a_pulse(session):
    assert (session.pi.level(5), session.pi.edges(5)) == (1, 1)


def test_released_pins_are_left_safe_and_pulled_that_way(session):
    assert [(session.pi.level(pin), session.pi.pull(pin)) for pin in (5, 12)] == [(1, "up"), (0, "down")]


def test_a_servo_pulse_is_not_rounded_to_whole_percents(session):
    assert session.duty == pytest.approx(1530 / 20_000)


REAL, EMPTY = SimpleNamespace(gpiochip_open=None), SimpleNamespace()


@pytest.mark.parametrize(
    ("model", "lgpio", "rpi_gpio", "outcome"),
    [
        ("Raspberry Pi Zero 2 W Rev 1.0", REAL, EMPTY, "lgpio"),
        ("Raspberry Pi 4 Model B Rev 1.5", None, EMPTY, "RPi.GPIO"),
        ("Raspberry Pi 3 Model B Rev 1.2", EMPTY, None, "apt install python3-lgpio"),
        ("Raspberry Pi 5 Model B Rev 1.0", EMPTY, EMPTY, "Pi 5 needs.*apt install python3-lgpio"),
        ("Pine64", REAL, EMPTY, "not a Raspberry Pi.*--dry-run"),
    ],
)
def test_the_choice_of_library(tmp_path, monkeypatch, model, lgpio, rpi_gpio, outcome):
    pi = FakePi(tmp_path)
    pi.put("proc/device-tree/model", f"{model}\0")
    monkeypatch.setattr(pin_library, "SYSTEM_ROOT", pi.root)
    for name, module in {"lgpio": lgpio, "RPi": rpi_gpio, "RPi.GPIO": rpi_gpio}.items():
        monkeypatch.setitem(sys.modules, name, module)
    if outcome in ("lgpio", "RPi.GPIO"):
        assert pin_library.choose_library() == outcome
    else:
        with pytest.raises(BlinkpilotError, match=outcome):
            pin_library.choose_library()


@pytest.mark.parametrize(
    ("model", "wanted", "outcome"),
    [("Raspberry Pi 4", "lgpio", "configuration needs.*lgpio"), ("Raspberry Pi 5", "RPi.GPIO", "cannot reach")],
)
def test_a_chosen_library_that_cannot_work_is_not_swapped_for_the_other(tmp_path, monkeypatch, model, wanted, outcome):
    pi = FakePi(tmp_path)
    pi.put("proc/device-tree/model", model)
    monkeypatch.setattr(pin_library, "SYSTEM_ROOT", pi.root)
    for name, module in {"lgpio": None, "RPi": EMPTY, "RPi.GPIO": EMPTY}.items():
        monkeypatch.setitem(sys.modules, name, module)
    with pytest.raises(BlinkpilotError, match=outcome):
        pin_library.choose_library(wanted)


def test_the_newest_pin_is_not_taken_off_the_pwm_thread_while_an_older_one_is_running(tmp_path):
    script = """
from tests.fakes.pi import boot
boot()
from blinkpilot.outputs.boards import GpioBoard
board = GpioBoard()
older, newer = board.output(12, pwm_hz=500), board.output(13, pwm_hz=500)
older.state = newer.state = 0.5
for pin in (newer, older):
    pin.state = 0
    for now_s in range(3):
        board.tick(now_s)
    print(len(board.factory.pulsed))
"""
    assert subprocess.check_output([sys.executable, "-c", script], env=FakePi(tmp_path).env).split() == [b"2", b"0"]
