"""Packet serial, through pyserial and a pseudo-terminal."""

import os
import re
import select
import termios
from contextlib import suppress

import pytest

from blinkpilot.outputs import pin_library
from blinkpilot.outputs.drivers.sabertooth import Sabertooth
from tests.fakes.pi import FakePi

TIMEOUT = bytes.fromhex("800E0311")  # 300 ms
STOP_BOTH = TIMEOUT + bytes.fromhex("80000000") + TIMEOUT + bytes.fromhex("80040004")


class Cable:
    def __init__(self, path):
        self.path = path
        self.plug()

    def plug(self):
        self.far, self.near = os.openpty()
        self.path.symlink_to(os.ttyname(self.near))

    def unplug(self):
        self.path.unlink()
        os.close(self.far)
        os.close(self.near)

    def received(self):
        """Everything sent so far: a marker is sent behind it, and waited for."""
        os.write(self.near, b"\xff")
        data = b""
        while not data.endswith(b"\xff"):
            assert select.select([self.far], [], [], 30)[0]
            data += os.read(self.far, 4096)
        return data[:-1]


@pytest.fixture
def cable(tmp_path):
    cable = Cable(tmp_path / "port")
    yield cable
    with suppress(OSError):
        cable.unplug()


def both(port):
    channel = f'{{ driver = "sabertooth", port = "{port}", channel = '
    return f"stop_switch = 26\nheartbeat = 27\nmotors.left = {channel}1 }}\nmotors.right = {channel}2 }}"


@pytest.fixture
def rig(wired, cable):
    """Armed, and ready at time 0."""
    rig = wired(both(cable.path))
    assert cable.received() == b"\xaa" + STOP_BOTH
    for now_s in (-4, -2, -1):
        rig.tick(now_s)
    assert cable.received() == b"\xaa" + STOP_BOTH
    return rig


def test_the_makers_example_packet():
    assert list(Sabertooth(port="/", channel=1, address=130).packets(64 / 126)[4:]) == [130, 0, 64, 66]


def test_after_each_power_up_the_first_byte_comes_late_enough_and_alone(wired, cable):
    rig, heard = wired(both(cable.path)), {}
    cable.received()
    for turn in range(150):  # locked, armed at 1 s, locked at 6 s and armed again at 8 s
        rig.tick(turn / 10, armed=10 <= turn < 60 or turn >= 80)
        heard[turn] = cable.received(), rig.can_move()
    assert [turn for turn in heard if heard[turn][0] == b"\xaa"] == [30, 100]
    assert [turn for turn in heard if heard[turn][1]] == [*range(35, 60), *range(105, 150)]
    assert not any(heard[turn][0] for turn in [*range(30), *range(31, 35), *range(63, 100), *range(101, 105)])
    assert heard[61][0] == STOP_BOTH


def test_on_a_pi_5_the_headers_port_is_not_the_debug_socket(tmp_path, monkeypatch):
    pi = FakePi(tmp_path)
    monkeypatch.setattr(pin_library, "SYSTEM_ROOT", pi.root)
    assert pin_library.serial_device("/dev/serial0") == "/dev/ttyAMA0"
    pi.put("proc/device-tree/model", "Raspberry Pi 4 Model B")
    assert pin_library.serial_device("/dev/serial0") == "/dev/serial0"


def test_every_speed_follows_the_timeout_and_is_refreshed(rig, cable):
    rig.drive(1, -0.5)
    for now_s in (0, 0.05):
        rig.tick(now_s)
        assert cable.received() == TIMEOUT + bytes([128, 0, 126, 126]) + TIMEOUT + bytes([128, 5, 63, 68])


def test_a_stop_goes_at_once_and_so_does_closing(rig, cable):
    for stop in (lambda: rig.drive(0, 0), rig.close):
        rig.drive(1, 1)
        stop()
        assert cable.received() == STOP_BOTH


def test_a_fast_loop_cannot_outrun_the_line(rig, cable):
    for turn in range(1000):
        rig.drive(0.1 + turn / 2000, 0.1)
        rig.tick(turn / 1000)
    assert len(cable.received()) < 960 / 2


def test_a_stalled_port_is_a_failure_and_never_a_wait(rig, cable, pins):
    rig.drive(1, 1)
    rig.tick(0)
    termios.tcflow(cable.near, termios.TCOOFF)  # from here a blocking write would never return
    rig.tick(0.05)
    assert "stopped taking data" in rig.inputs().failure
    assert (rig.wheels(), pins.pin(27).state) == ((0, 0), 0)


def test_an_unplugged_port_fails_and_comes_back_stopped(rig, cable):
    rig.drive(1, 1)
    cable.unplug()
    for now_s in (0, 0.1, 1.2, 1.3):
        rig.tick(now_s)
        assert str(cable.path) in rig.inputs().failure
    cable.plug()
    rig.tick(2.5)
    assert rig.inputs().failure is None
    assert cable.received() == b"\xaa" + STOP_BOTH + STOP_BOTH[8:]  # those that were owed, and a refresh


@pytest.mark.parametrize(("name", "cause"), [("missing", "No such file"), ("file", "not a serial port")])
def test_a_port_that_cannot_be_opened_is_named(wired, tmp_path, name, cause):
    (tmp_path / "file").touch()
    assert re.search(f"{name}: .*{cause}", wired(both(tmp_path / name)).inputs().failure)


def test_a_port_that_is_missing_at_the_start_is_a_failure_until_it_is_plugged_in(wired, cable, pins):
    cable.unplug()
    rig = wired(both(cable.path))
    for turn in range(40):
        rig.drive(1, 1)
        rig.tick(turn / 10)
        assert (bool(rig.inputs().failure), rig.wheels(), pins.pin(27).state) == (True, (0, 0), 0)
    cable.plug()
    rig.tick(6)
    assert rig.inputs().failure is None
    assert cable.received() == b"\xaa" + STOP_BOTH
