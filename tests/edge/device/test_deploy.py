"""`deploy`: through a real sshd on loopback to a real daemon, and the device's half on its own."""

import getpass
import io
import os
import shlex
import shutil
import socket
import subprocess
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import msgspec
import pytest

from blinkpilot.choices import Choices, change_choices, read_choices
from blinkpilot.cli import main
from blinkpilot.control.client import Client
from blinkpilot.device import receiving
from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.bundle import STARTER_PATH, load_bundle
from tests.fakes.hum_model import hum_bundle

SSHD = shutil.which("sshd", path="/usr/sbin:/usr/bin")


def variant(path, **changes):
    starter = load_bundle()
    replace(starter, manifest=msgspec.structs.replace(starter.manifest, **changes)).save(path)
    return path


def script(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.fixture
def ssh(pi, tmp_path, monkeypatch):
    """Makes the host `chair` the fake Pi, behind an sshd whose keys and settings are all in `tmp_path`."""
    if not (SSHD and shutil.which("ssh")):
        pytest.skip("needs OpenSSH's server and client")
    for key in ("host", "user"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", tmp_path / key], check=True)
    port = free_port()
    (tmp_path / "known").write_text(f"[127.0.0.1]:{port} {(tmp_path / 'host.pub').read_text()}")
    (tmp_path / "ssh_config").write_text(
        f"HostName 127.0.0.1\nPort {port}\nUser {getpass.getuser()}\nIdentityFile {tmp_path}/user\nBatchMode yes\n"
        f"IdentityAgent none\nUserKnownHostsFile {tmp_path}/known\n"
    )
    (tmp_path / "sshd_config").write_text(
        f"ListenAddress 127.0.0.1:{port}\nHostKey {tmp_path}/host\nAuthorizedKeysFile {tmp_path}/user.pub\n"
        "PidFile none\n"
        f"StrictModes no\nPasswordAuthentication no\nPermitUserRC no\nSetEnv HOME={tmp_path} PATH={tmp_path}/device\n"
    )
    script(tmp_path / "desk/ssh", f'exec {shutil.which("ssh")} -F {tmp_path}/ssh_config "$@"')
    ours = [f"{name}={pi.env[name]}" for name in ("FAKE_PI", "PYTHONPATH", "RUNTIME_DIRECTORY")]
    script(
        tmp_path / "device/blinkpilot", f'{" ".join(ours)} ORT_DISABLE_TELEMETRY=1 exec {shlex.join(pi.command())} "$@"'
    )
    monkeypatch.setenv("PATH", f"{tmp_path}/desk:{os.environ['PATH']}")
    with listening(pi, tmp_path / "sshd_config") as server:
        yield server


@contextmanager
def listening(pi, config):
    command = [SSHD, "-D", "-e", "-f", str(config)]
    if os.geteuid() == 0 and not Path("/run/sshd").exists():  # root's sshd needs it: make one that only it sees
        command = [
            "unshare",
            "--mount",
            "sh",
            "-c",
            f"mount -t tmpfs run /run && mkdir /run/sshd && exec {shlex.join(command)}",
        ]
    with pi.process(command, stderr=subprocess.PIPE) as server:
        assert "listening" in server.stderr.readline()
        yield server


@pytest.fixture
def receive(pi, monkeypatch):
    monkeypatch.setattr(receiving, "STAY_UP_S", 0)
    return lambda path: receiving.receive_bundle(io.BytesIO(path.read_bytes()), path.name, None)


def stored(pi):
    return sorted(path.name for path in (pi.data / "models").iterdir())


def test_over_ssh_the_service_switches_and_is_locked(pi, ssh, tmp_path, capsys):
    bundle = variant(tmp_path / "Zoë's $(best) model.bundle", people=("zoë",))
    with pi.service():
        assert main(["deploy", str(bundle), "chair"]) == 0, capsys.readouterr().err
        status = pi.status()
    assert Path(status.model).name.startswith("Zoë-s-best-model-")
    assert (Path(status.model).read_bytes(), status.state) == (bundle.read_bytes(), "locked")
    assert f"chair: the service is running {status.model}" in capsys.readouterr().err


def test_over_ssh_each_failure_is_explained(pi, ssh, tmp_path, capsys):
    def complaint(bundle=STARTER_PATH, host="chair"):
        assert main(["deploy", "--", str(bundle), host]) == 1
        return capsys.readouterr().err

    assert "chair: unfit.bundle is refused for driving" in complaint(variant(tmp_path / "unfit.bundle", unfit="chance"))
    assert (stored(pi), read_choices(pi.data)) == ([], Choices())
    assert "is not a host" in complaint(host="-V")
    assert "cannot read the model" in complaint(tmp_path / "missing.bundle")
    (tmp_path / "device/blinkpilot").unlink()
    assert "not installed there" in complaint()
    ssh.kill(), ssh.wait()
    assert "Check that `ssh chair` works" in complaint()


def test_a_copy_cut_short_changes_nothing(pi, receive, tmp_path):
    (tmp_path / "cut.bundle").write_bytes(STARTER_PATH.read_bytes()[:-100])
    with pytest.raises(BlinkpilotError, match=r"^cut\.bundle is damaged"):
        receive(tmp_path / "cut.bundle")
    assert (stored(pi), read_choices(pi.data)) == ([], Choices())


def test_it_is_rolled_back_if_the_service_does_not_come_up(pi, receive, monkeypatch):
    monkeypatch.setattr(receiving, "COME_UP_S", 0.1)
    before = change_choices(pi.data, model="models/b.bundle", previous_model="models/a.bundle", sensitivity=0.7)
    with pytest.raises(BlinkpilotError, match="did not come up"):
        receive(STARTER_PATH)
    assert (stored(pi), read_choices(pi.data)) == ([], before)


def test_it_is_rolled_back_if_the_service_dies_soon_after_taking_it(pi, receive, monkeypatch):
    monkeypatch.setattr(receiving, "COME_UP_S", 0)
    with pi.service() as daemon:
        reload = Client.reload
        monkeypatch.setattr(Client, "reload", lambda client: (reload(client), daemon.kill(), daemon.wait()))
        with pytest.raises(BlinkpilotError, match="did not come up"):
            receive(STARTER_PATH)
    assert (stored(pi), read_choices(pi.data)) == ([], Choices())


def window_model(path, **changes):
    bundle = hum_bundle()
    replace(bundle, manifest=msgspec.structs.replace(bundle.manifest, **changes)).save(path)
    return path


def test_a_model_that_counts_no_blinks_is_stored_and_does_not_displace_the_blink_model(pi, receive, tmp_path):
    assert "[[guards]]" in receive(window_model(tmp_path / "eyes.bundle"))
    assert (stored(pi), read_choices(pi.data)) == (["eyes.bundle"], Choices())


def test_a_guard_is_replaced_in_place_and_put_back_if_the_service_does_not_come_up(pi, receive, tmp_path, monkeypatch):
    monkeypatch.setattr(receiving, "COME_UP_S", 0)
    receive(window_model(tmp_path / "eyes.bundle"))
    path = pi.data / "models/eyes.bundle"
    old, seen = path.read_bytes(), []
    pi.configure(f'[[guards]]\nbundle = "{path}"\nlabels = ["loud"]')
    monkeypatch.setattr(receiving, "_reload_if_running", lambda config: seen.append(path.read_bytes()))
    with pytest.raises(BlinkpilotError, match="did not come up"):
        receive(window_model(tmp_path / "eyes.bundle", people=("new",)))
    assert seen == [old]
