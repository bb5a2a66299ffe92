"""`blinkpilot stop` against other processes, on a Pi whose pins stay driven after their owner has died."""

import os
import select
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

from blinkpilot.cli import main
from blinkpilot.device import stopping
from blinkpilot.outputs.claim import Claim

WIRING = """
[outputs]
stop_switch = 26
motors.throttle = { driver = "l298n", pwm = 12, in1 = 17, in2 = 27 }
switches.bell = { pin = 5, active_low = true }
[drive]
menu = ["forward", "lock"]
"""
RUNNING, SAFE = {12: 0.5, 17: 1, 5: 0}, {12: 0, 17: 0, 5: 1}
DRIVE = """
import sys, time
from tests.fakes.pi import boot
boot()
from blinkpilot.config import load_config
from blinkpilot.outputs.rig import Rig
rig = Rig(load_config(sys.argv[1]).outputs)
rig.drive(0.5, 0.5), rig.switch("bell", True)
print("driving", flush=True)
time.sleep(600)
"""


def levels(pi):
    return {pin: pi.level(pin) for pin in SAFE}


@contextmanager
def driving(pi):
    pi.configure(WIRING)
    with pi.process([sys.executable, "-c", DRIVE, pi.config], stdout=subprocess.PIPE) as driver:
        assert driver.stdout.readline() == "driving\n"
        yield driver


def crash(pi):
    with driving(pi):
        pass
    assert levels(pi) == RUNNING


def test_a_daemon_that_answers_is_locked_and_left_running(pi, monkeypatch, capsys):
    monkeypatch.setattr(stopping, "ANSWER_S", 60)
    with pi.service() as daemon:
        assert main(["stop"]) == 0
        assert (daemon.poll(), pi.status().state) == (None, "locked")
    assert "The daemon has stopped" in capsys.readouterr().err


def test_a_hung_daemon_is_killed_and_its_pins_are_taken(pi):
    pi.configure(WIRING)
    with pi.service() as daemon:
        daemon.send_signal(signal.SIGSTOP)
        os.waitpid(daemon.pid, os.WUNTRACED)
        for pin, level in RUNNING.items():  # as if it had been moving
            pi.set_level(pin, level)
        assert pi.run("stop").returncode == 0
        assert (daemon.wait(30), levels(pi)) == (-signal.SIGKILL, SAFE)


def test_a_second_driver_is_refused_and_stop_ends_the_first_with_no_settings_left(pi):
    with driving(pi) as driver:
        second = subprocess.run([sys.executable, "-c", DRIVE, pi.config], env=pi.env, capture_output=True, text=True)
        assert f"in use by process {driver.pid}" in second.stderr
        assert levels(pi) == RUNNING
        pi.config.unlink()
        assert pi.run("stop").returncode == 0
        assert (driver.wait(30), levels(pi)) == (-signal.SIGTERM, SAFE)
    assert pi.pull(13) is None  # the default profile's pins were not guessed at


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: "[outputs\n",
        lambda text: text.replace("active_low = true", "active_low = false").replace("pwm = 12", "pwm = 13"),
        lambda text: text.replace("stop_switch = 26", "stop_switch = 17").replace("in1 = 17", "in1 = 26"),
    ],
    ids=["broken", "polarity and pin changed", "input and output swapped"],
)
def test_after_a_crash_the_pins_that_were_driven_go_safe_whatever_the_settings_say_now(pi, edit):
    crash(pi)
    pi.config.write_text(edit(pi.config.read_text()))
    assert pi.run("stop").returncode == 0
    assert levels(pi) == SAFE
    assert pi.pull(26) is None  # a switch to ground is never driven


def test_a_later_run_on_other_pins_does_not_make_it_forget_the_first(pi):
    crash(pi)
    pi.configure("[outputs]\nswitches.bell.pin = 20\n[drive]\nmenu = []")
    with pi.process([sys.executable, "-c", DRIVE, pi.config], stdout=subprocess.PIPE) as driver:
        assert driver.stdout.readline() == "driving\n"
    assert pi.run("stop").returncode == 0
    assert (levels(pi), pi.level(20)) == (SAFE, 0)


def test_with_no_note_the_outputs_table_is_used_despite_a_mistake_elsewhere_and_few_modules_are_loaded(pi):
    pi.configure(f"{WIRING}speeed = 1")
    pi.set_level(12, 1)
    pi.env["PYTHONPROFILEIMPORTTIME"] = "1"
    done = pi.run("stop")
    assert (done.returncode, levels(pi)) == (0, SAFE)
    assert "speeed" in done.stderr
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "gpiozero" in imported
    assert not imported & {"numpy", "scipy", "onnxruntime", "bleak", "asyncio"}


@pytest.mark.parametrize("text", ["[outputs\n", ""])
def test_with_nothing_to_go_on_it_guesses_no_pin_and_says_so(pi, capsys, text):
    pi.config.write_text(text)
    assert main(["stop"]) == 1
    assert "Cut the motors' power" in capsys.readouterr().err
    assert not any(pi.pull(pin) for pin in range(28))


@pytest.mark.parametrize("pid", [0, -1])
def test_a_driver_that_cannot_be_named_is_reported_and_no_group_is_signalled(pi, monkeypatch, capsys, pid):
    pi.configure("[outputs]\nstop_switch = false\n[drive]\nmenu = []")
    pi.put("run/outputs.json", "damaged")
    monkeypatch.setattr(Claim, "driver", lambda claim: pid)
    monkeypatch.setattr(os, "kill", lambda *_: pytest.fail("signalled"))
    assert main(["stop"]) == 1
    assert "sudo blinkpilot stop" in capsys.readouterr().err


def test_one_dead_port_does_not_keep_the_stop_from_the_other(pi, capsys):
    far, near = os.openpty()
    pi.configure(f"""
        [outputs]
        stop_switch = false
        motors.left = {{ driver = "sabertooth", port = "{pi.root}/unplugged", channel = 1 }}
        motors.right = {{ driver = "sabertooth", port = "{os.ttyname(near)}", channel = 2 }}
    """)
    assert main(["stop"]) == 1
    assert "unplugged" in capsys.readouterr().err
    sent = b""
    while len(sent) < 9 and select.select([far], [], [], 30)[0]:
        sent += os.read(far, 64)
    assert sent == bytes.fromhex("AA 800E0311 80040004")
    os.close(far), os.close(near)


def test_on_a_workstation_there_is_nothing_to_stop(pi, capsys):
    pi.put("proc/device-tree/model", "")
    assert main(["stop"]) == 0
    assert "drives no outputs" in capsys.readouterr().err
