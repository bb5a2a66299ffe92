"""The installer's steps that need the package itself. Not a command for users."""

import json
import re
import sys
from collections.abc import Callable
from pathlib import Path

from blinkpilot.choices import with_choices
from blinkpilot.daemon.runnable import require_runnable
from blinkpilot.device.boot_settings import boot_lines
from blinkpilot.device.installation import load_device_config
from blinkpilot.errors import BlinkpilotError
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.storage import replacing


def write(example: str, target: str, source: str) -> None:
    """Writes the first configuration: an example, with the service's data folder and the headset's address."""
    text = Path(example).read_text(encoding="utf-8")
    if source:
        address = json.dumps(SourceSettings().with_address(source).address, ensure_ascii=False)
        text = re.sub(r'(?m)^address = "[^"]*"', lambda _: f"address = {address}", text, count=1)
    with replacing(Path(target)) as file:
        file.write(text.replace("\n[source]", '\ndata_dir = "/var/lib/blinkpilot"\n\n[source]', 1).encode())


def check(config: str) -> None:
    require_runnable(with_choices(load_device_config(Path(config))))


def boot(config: str) -> None:
    print(*boot_lines(load_device_config(Path(config))), sep="\n")


def kind(config: str) -> None:
    print(load_device_config(Path(config)).source.kind)


if __name__ == "__main__":
    try:
        steps: dict[str, Callable[..., None]] = {"write": write, "check": check, "boot": boot, "kind": kind}
        steps[sys.argv[1]](*sys.argv[2:])
    except BlinkpilotError as error:
        sys.exit(f"blinkpilot: {error}")
