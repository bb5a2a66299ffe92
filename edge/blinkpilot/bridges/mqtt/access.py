"""What it takes to be let in by the broker: its address, a password, and whom to trust."""

import codecs
import os
import ssl
import stat
from dataclasses import dataclass, field
from pathlib import Path

from blinkpilot.errors import BlinkpilotError
from blinkpilot.settings.mqtt import MqttSettings

MAX_PASSWORD_BYTES = 4096


@dataclass(frozen=True)
class Access:
    host: str
    port: int
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: ssl.SSLContext | None = None


def load_access(settings: MqttSettings, folder: Path, password_file: Path | None) -> Access:
    """`folder` is the configuration's, from which a relative ca_file is taken."""
    password = read_password(password_file) if password_file else None
    if password and not settings.username:
        raise BlinkpilotError("there is a password and no user. Add username to [mqtt], or empty the password's file.")
    ca_file = folder / os.path.expanduser(settings.ca_file) if settings.ca_file else None  # noqa: PTH111
    return Access(*settings.address, settings.username, password, _trusting(ca_file) if settings.tls else None)


def read_password(path: Path) -> str | None:
    """The file's one line, or None if it has none. No message shows any of it."""
    try:
        with path.open("rb") as file:
            data, mode = file.read(MAX_PASSWORD_BYTES + 1), os.fstat(file.fileno()).st_mode
    except OSError as error:
        raise BlinkpilotError(f"cannot read {path}: {error.strerror}. Check the path and its permissions.") from None
    if mode & stat.S_IROTH:
        raise BlinkpilotError(f"every user can read the password in {path}. Run chmod 600 on that file.")
    if len(data) > MAX_PASSWORD_BYTES:
        raise BlinkpilotError(f"{path} is over the limit of {MAX_PASSWORD_BYTES} bytes. It holds the password alone.")
    try:
        text = data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise BlinkpilotError(f"{path} is not UTF-8 text. Save the file as UTF-8.")
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if len(lines) > 1:
        raise BlinkpilotError(f"{path} has {len(lines)} lines. Leave only the password in it.")
    return lines[0] if lines else None


def _trusting(ca_file: Path | None) -> ssl.SSLContext:
    """It checks the certificate and the name on it. No setting turns either off."""
    try:
        context = ssl.create_default_context(cafile=ca_file)
    except ssl.SSLError:
        raise BlinkpilotError(f"{ca_file} holds no certificate. Give mqtt.ca_file the authority's PEM file.") from None
    except OSError as error:
        raise BlinkpilotError(f"cannot read {ca_file}: {error.strerror}. Check mqtt.ca_file.") from None
    # From Python 3.13 on, this would refuse the home-made authorities that worked before an upgrade of the system.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context
