"""Which files in the data folder are the wearer's. The rest are the device's: its token, its Wi-Fi and its park."""

from pathlib import Path, PurePosixPath

from blinkpilot import choices
from blinkpilot.config import Config
from blinkpilot.console import progress
from blinkpilot.console.activities import game_rules
from blinkpilot.console.folder import is_plain
from blinkpilot.history import kept, log

FILES = (choices.FILE_NAME, game_rules.SCORES_FILE, progress.SCORES_FILE, progress.SETUP_FILE)
FOLDERS = ("recordings", "models", log.FOLDER, kept.FOLDER)
PASSING = ("flight", "simulator")  # the wearer's too, but not worth a backup


def belongs(name: str) -> bool:
    """Whether a backup may hold this path."""
    folder, _, file = name.partition("/")
    return name in FILES or (folder in FOLDERS and is_plain(file))


def belongings(data_path: Path) -> list[str]:
    paths = [*(data_path / name for name in FILES), *(path for name in FOLDERS for path in data_path.glob(f"{name}/*"))]
    names = (
        str(PurePosixPath(path.relative_to(data_path))) for path in paths if path.is_file() and not path.is_symlink()
    )
    return sorted(filter(belongs, names))


def configured_models(config: Config) -> set[str]:
    """Those in the data folder that the configuration file names. Only its author may take them away."""
    named = (config.blink.model, *(entry.bundle for entry in config.models), *(entry.bundle for entry in config.guards))
    paths, data_path = (Path(name).resolve() for name in (*named, *config.gestures) if name), config.data_path.resolve()
    return {str(path.relative_to(data_path)) for path in paths if path.is_relative_to(data_path)}
