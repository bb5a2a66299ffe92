"""The workstation's half of `deploy`: one ssh session, with the bundle as its input."""

import shlex
import subprocess
from pathlib import Path

from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.bundle import load_bundle

_SSH_OPTIONS = ("-T", "-o", "ConnectTimeout=15", "-o", "ServerAliveInterval=10")
_NOT_FOUND, _SSH_FAILED = 127, 255


def send_bundle(bundle: Path, host: str, config_path: Path | None) -> str:
    """Returns what the device did with it."""
    if not host or host.startswith("-"):
        raise BlinkpilotError(f"'{host}' is not a host. Write it like pi@chair.local.")
    load_bundle(bundle)
    options = [f"--config={config_path}"] if config_path else []
    remote = shlex.join(["blinkpilot", "deploy", "--receive", *options, "--", bundle.name, host])
    try:
        with bundle.open("rb") as file:
            done = subprocess.run(
                ["ssh", *_SSH_OPTIONS, "--", host, remote], stdin=file, capture_output=True, text=True, errors="replace"
            )
    except FileNotFoundError:
        raise BlinkpilotError("deploy needs the `ssh` command. Install OpenSSH's client.") from None
    if done.returncode:
        raise BlinkpilotError(f"{host}: {_explain(done, host)}")
    return done.stdout.strip()


def _explain(done: subprocess.CompletedProcess[str], host: str) -> str:
    said = done.stderr.strip()
    if done.returncode == _NOT_FOUND:
        return "Blinkpilot is not installed there. Run deploy/install.sh on it first."
    if "blinkpilot: " in said:
        return said.partition("blinkpilot: ")[2]
    if done.returncode == _SSH_FAILED and said:
        return f"{said.rstrip('.')}. Check that `ssh {shlex.quote(host)}` works."
    return f"it ended without a verdict ({said or done.returncode}). Run `blinkpilot doctor` there to see its model."
