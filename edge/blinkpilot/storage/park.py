"""The mark of a parked chair. It is a file whose content means nothing, so no damage to it can release the chair."""

from pathlib import Path

from blinkpilot.errors import BlinkpilotError
from blinkpilot.storage import remove, sync_folder

FILE_NAME = "parked"


def is_parked(folder: Path) -> bool:
    """True unless the mark is known to be absent."""
    try:
        (folder / FILE_NAME).lstat()
    except (FileNotFoundError, NotADirectoryError):
        return False
    except OSError:
        pass
    return True


def mark_parked(folder: Path) -> None:
    """The file is empty, so that a full disk still has room for it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / FILE_NAME).touch(exist_ok=False)
    except OSError as error:
        if not (isinstance(error, FileExistsError) and is_parked(folder)):
            raise BlinkpilotError(
                f"the park could not be stored ({error.strerror}), so a restart would end it. "
                "Press the chair's stop switch as well."
            ) from None
    sync_folder(folder)


def unmark_parked(folder: Path) -> None:
    try:
        remove(folder / FILE_NAME)
    except OSError as error:
        raise BlinkpilotError(
            f"it is still parked, because its memory card cannot be written ({error.strerror}). "
            "Switch it off and on, then try again."
        ) from None
    sync_folder(folder)
