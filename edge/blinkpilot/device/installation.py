"""Where the installer puts things, for the commands that look after what it installed."""

from pathlib import Path

from msgspec.structs import replace

from blinkpilot.config import Config, load_config
from blinkpilot.outputs import pin_library

SERVICE_USER = "blinkpilot"
CONFIG_HELP = "default: /etc/blinkpilot/config.toml if it exists, else the wheelchair profile"


def system_path(path: str) -> Path:
    return pin_library.SYSTEM_ROOT / path.lstrip("/")


def kernel_text(path: Path) -> str:
    """What a file under /sys says, or nothing if it cannot be read."""
    try:
        return path.read_text().strip()
    except OSError:
        return ""


def installed_config_path() -> Path | None:
    path = system_path("/etc/blinkpilot/config.toml")
    return path if path.exists() else None


def load_device_config(path: Path | None) -> Config:
    """The given file, else the service's. The service's is read as the service sees it, with its data folder."""
    installed = installed_config_path()
    if not installed or (path and path.resolve() != installed.resolve()):
        return load_config(path)
    config = load_config(installed)
    return config if config.data_dir else replace(config, data_dir=str(system_path("/var/lib/blinkpilot")))
