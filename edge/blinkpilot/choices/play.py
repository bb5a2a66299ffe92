"""Play on the simulator, or on a recording, keeps its choices, park and history apart from the real chair's."""

import contextlib
from pathlib import Path

from blinkpilot.choices import FILE_NAME, readable_choices, store_choices
from blinkpilot.errors import BlinkpilotError


def kept_folder(data_path: Path, play: bool) -> Path:
    return data_path / "simulator" if play else data_path


def begin_play(data_path: Path) -> None:
    """The first play starts from the real chair's choices."""
    folder = kept_folder(data_path, play=True)
    if not (folder / FILE_NAME).exists():
        with contextlib.suppress(BlinkpilotError):  # the daemon says what is wrong with the folder
            store_choices(folder, readable_choices(data_path))
