import re
import shutil
import socket
import sys
from functools import partial

import pytest

from blinkpilot.cli import main
from blinkpilot.config import load_config
from blinkpilot.device import board_checks, headset_checks, wiring_checks
from blinkpilot.device.doctor import examine
from blinkpilot.device.speech_check import check_speech
from blinkpilot.headsets import scan
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.headsets.thinkgear import encode_raw, encode_summary
from blinkpilot.outputs.drivers.sabertooth import Sabertooth
from blinkpilot.outputs.settings import Motors, OutputSettings
from tests.fakes import headsets
from tests.fakes.bluez import FakeBluez, private_bus

MINDWAVE = "20:68:9D:00:00:01"


@pytest.fixture(autouse=True)
def hurried(monkeypatch):
    monkeypatch.setattr(headset_checks, "LISTEN_S", 0)
    monkeypatch.setattr(headset_checks, "headsets_in_reach", partial(scan.headsets_in_reach, seconds=0.05))
    monkeypatch.setattr(scan.list_ports, "comports", list)


@pytest.fixture
def failures(pi, monkeypatch):
    """Examines the Pi, less the two checks that load a library. Returns what failed, by subject."""
    monkeypatch.setattr(board_checks, "check_pin_library", lambda _: iter(()))
    monkeypatch.setattr(board_checks, "check_runtime", lambda: iter(()))
    return lambda: {it.subject: f"{it.text} {it.fix}" for it in examine(None, None) if it.verdict == "FAIL"}


def test_a_healthy_pi_passes_with_its_service_running(pi):
    with pi.service():
        while not pi.status().connected:
            pass
        done = pi.run("doctor")
    assert done.returncode == 0, done.stdout + done.stderr
    passed = set(re.findall(r"(?m)^ok   (.{14})", done.stdout))
    subjects = "board, runtime, pin library, strict_gpiod, configuration, wiring, permissions, model, service, headset"
    assert set(subjects.split(", ")) <= {subject.strip() for subject in passed}
    assert "gpiochip11 (pinctrl-rp1)" in done.stdout


def test_a_healthy_pi_passes_with_no_service_and_claims_no_pin(pi, failures):
    assert failures() == {}
    assert not (pi.root / "run").exists()


def test_several_faults_are_all_reported_each_with_its_fix(pi, failures, capsys):
    pi.put("sys/module/pinctrl_rp1/parameters/persist_gpio_outputs", "Y\n")
    pi.put("var/lib/blinkpilot", "a file")
    pi.put("etc/blinkpilot/own.bundle", "cut short")
    pi.configure('[blink]\nmodel = "own.bundle"', source=f"thinkgear:{pi.root}/unplugged")
    found = failures()
    assert found.keys() == {"strict_gpiod", "permissions", "model", "headset"}
    assert "dtparam=strict_gpiod" in found["strict_gpiod"]
    assert "train it again" in found["model"]
    assert "unplugged" in found["headset"]
    assert main(["doctor"]) == 1
    assert "4 to fix" in capsys.readouterr().out


def test_a_broken_configuration_is_named(pi, failures):
    pi.configure("[outputs]\nbuzzer = 4\nheartbeat = 4")
    assert "GPIO 4 is used twice" in failures()["configuration"]


def test_a_headset_that_is_not_worn(pi, failures, monkeypatch):
    monkeypatch.setattr(headset_checks, "LISTEN_S", 60)
    (pi.root / "off.bin").write_bytes((encode_summary(200) + encode_raw([0] * 64)) * 3)
    pi.configure(source=f"file:{pi.root}/off.bin")
    assert "bare, clean skin" in failures()["contact"]


def test_an_onnxruntime_that_dies_of_an_illegal_instruction_is_survived_and_named(pi, monkeypatch):
    pi.put(
        "site/onnxruntime.py",
        "import os, resource\nresource.setrlimit(resource.RLIMIT_CORE, (0, 0))\nos.kill(os.getpid(), 4)",
    )
    monkeypatch.setenv("PYTHONPATH", str(pi.root / "site"))
    monkeypatch.setattr(board_checks, "check_pin_library", lambda _: iter(()))
    findings = {finding.subject: finding for finding in examine(None, None)}
    assert (findings["runtime"].verdict, "1.21.0" in findings["runtime"].fix) == ("FAIL", True)
    assert "model" not in findings


@pytest.mark.skipif(not shutil.which("dbus-daemon"), reason="needs dbus-daemon")
@pytest.mark.parametrize(("paired", "verdict"), [(True, "ok"), (False, "FAIL"), (None, "FAIL")])
def test_pairing_is_checked_and_guided(pi, monkeypatch, paired, verdict):
    monkeypatch.setattr(socket, "AF_BLUETOOTH", 31, raising=False)
    with private_bus() as bus:
        bluez = FakeBluez(bus, headsets.Muse([]))
        if paired is not None:
            device = {"Address": MINDWAVE, "Name": "MindWave Mobile", "Class": 0, "Paired": paired, "Connected": False}
            bluez.objects["/org/bluez/hci0/dev_1"] = "org.bluez.Device1", device | {"Adapter": "/org/bluez/hci0"}
        with bluez:
            *others, pairing = headset_checks.check_radio(SourceSettings(address=f"thinkgear:{MINDWAVE.lower()}"))
    assert (pairing.subject, pairing.verdict) == ("pairing", verdict)
    assert paired or f"`pair {MINDWAVE}` (the PIN is 0000)" in pairing.fix
    assert any(it.subject == "in reach" and MINDWAVE in it.text for it in others) == (paired is not None)


def test_a_python_without_bluetooth_sockets_is_named(pi, failures, monkeypatch):
    monkeypatch.delattr(socket, "AF_BLUETOOTH", raising=False)
    pi.configure(source=f"thinkgear:{MINDWAVE}")
    assert any(sys.executable in text and "/usr/bin/python3" in text for text in failures().values())


@pytest.mark.parametrize(("source", "verdict"), [("muse:Muse-1A2B", "FAIL"), ("cyton:/dev/ttyUSB7", "warn")])
def test_blocked_bluetooth_fails_only_a_headset_that_needs_it(pi, source, verdict):
    pi.put("sys/class/rfkill/rfkill0/type", "bluetooth\n")
    pi.put("sys/class/rfkill/rfkill0/soft", "1\n")
    finding = next(headset_checks.check_radio(SourceSettings(address=source)))
    assert (finding.verdict, "rfkill unblock" in finding.fix) == (verdict, True)


@pytest.mark.parametrize(("latency_ms", "count"), [(16, 1), (1, 0)])
def test_a_cyton_dongle_that_buffers_gets_the_udev_rule(pi, latency_ms, count):
    pi.put("sys/bus/usb-serial/devices/ttyUSB7/latency_timer", f"{latency_ms}\n")
    findings = headset_checks.check_dongle(SourceSettings(address="cyton:/dev/ttyUSB7"))
    assert ["99-blinkpilot.rules" in finding.fix for finding in findings] == [True] * count


def test_risky_wiring_is_warned_of(pi):
    pi.configure("""
        [drive]
        menu = ["forward"]
        [outputs]
        stop_switch = false
        motors.throttle = { driver = "pwm-dir", pwm = 4, dir = 17 }
    """)
    warnings = [it.text for it in wiring_checks.check_wiring(load_config(pi.config).outputs) if it.verdict == "warn"]
    assert len(warnings) == 3
    assert re.search("no stop switch.*no heartbeat.*motors.throttle.pwm is GPIO 4", " ".join(warnings))


def test_a_login_console_on_the_motor_port_fails(pi):
    pi.put("dev/ttyAMA0", "")
    pi.put("proc/cmdline", "console=ttyAMA0,115200 console=tty1 rootwait")
    settings = OutputSettings(motors=Motors(throttle=Sabertooth(port="/dev/serial0", channel=1)), stop_switch=26)
    (finding,) = wiring_checks.check_motor_ports(settings)
    assert (finding.verdict, "login shell off" in finding.fix, "messages" in finding.text) == ("FAIL", True, True)


def test_a_pi_5_whose_serial0_is_only_the_debug_socket_fails(pi):
    pi.put("dev/serial0", "")
    settings = OutputSettings(motors=Motors(throttle=Sabertooth(port="/dev/serial0", channel=1)), stop_switch=26)
    (finding,) = wiring_checks.check_motor_ports(settings)
    assert (finding.verdict, finding.text) == ("FAIL", "/dev/ttyAMA0 does not exist")


def test_the_first_wheelchair_wiring_is_told_what_it_lacks():
    warnings = [it.text for it in wiring_checks.check_wiring(OutputSettings()) if it.verdict == "warn"]
    assert re.fullmatch(".*relay_readback.*\n.*motors.brake.*", "\n".join(warnings))


def test_a_shutdown_button_that_the_kernel_does_not_watch_fails(pi):
    settings = OutputSettings(shutdown_button=3)
    assert [it.verdict for it in wiring_checks.check_overlays(settings)] == ["FAIL"]
    pi.put("sys/bus/platform/devices/soc:shutdown_button@3/uevent", "")
    assert [it.verdict for it in wiring_checks.check_overlays(settings)] == ["ok"]


@pytest.mark.parametrize(
    ("firmware", "alarm", "verdict", "words"),
    [
        ("throttled=0x0", 0, "ok", "since the Pi started"),
        ("throttled=0x80008", 0, "ok", "since the Pi started"),  # only hot
        ("throttled=0x50005", 0, "FAIL", "now"),
        ("throttled=0x50000", 0, "FAIL", "has been"),
        ("VCHI initialization failed", 1, "FAIL", "now"),
        ("VCHI initialization failed", 0, "ok", "earlier dips"),
        ("VCHI initialization failed", None, "warn", "cannot be read"),
    ],
)
def test_under_voltage(pi, monkeypatch, firmware, alarm, verdict, words):
    pi.put("bin/vcgencmd", f"#!/bin/sh\necho {firmware}\n")
    (pi.root / "bin/vcgencmd").chmod(0o755)
    monkeypatch.setenv("PATH", str(pi.root / "bin"))
    pi.put("sys/class/hwmon/hwmon0/name", "cpu_thermal\n")
    if alarm is not None:
        pi.put("sys/class/hwmon/hwmon1/name", "rpi_volt\n")
        pi.put("sys/class/hwmon/hwmon1/in0_lcrit_alarm", f"{alarm}\n")
    (finding,) = board_checks.check_supply()
    assert (finding.verdict, words in finding.text) == (verdict, True)


@pytest.mark.skipif(not shutil.which("espeak-ng"), reason="needs espeak-ng")
def test_speech_is_tried_on_its_device_and_the_fix_names_a_card_that_is_not_hdmi(pi):
    pi.put("proc/asound/cards", " 0 [vc4hdmi0       ]: vc4-hdmi - vc4-hdmi-0\n 2 [Device         ]: USB-Audio - USB\n")
    (good,), (bad,) = check_speech("null", as_service=False), check_speech("plughw:CARD=Absent", as_service=False)
    assert (good.verdict, bad.verdict) == ("ok", "FAIL")
    assert bad.fix.endswith('to "plughw:CARD=Device".')


@pytest.mark.parametrize(("country", "count"), [("00", 1), ("GB", 0)])
def test_a_missing_wifi_country_is_warned_of(pi, monkeypatch, country, count):
    pi.put("bin/iw", f"#!/bin/sh\nprintf 'global\\ncountry {country}: DFS-UNSET\\n'\n")
    (pi.root / "bin/iw").chmod(0o755)
    monkeypatch.setenv("PATH", str(pi.root / "bin"))
    assert ["do_wifi_country" in it.fix for it in board_checks.check_wifi_country()] == [True] * count
