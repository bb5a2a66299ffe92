"""Flight records put aside, before the recorder deletes them, because of something that was not meant."""

import zipfile
from pathlib import Path

import msgspec

from blinkpilot.errors import BlinkpilotError
from blinkpilot.flight.format import SUFFIX
from blinkpilot.flight.reader import Entries
from blinkpilot.history.account import Happening
from blinkpilot.storage import replacing

FOLDER = "kept"
MOST_KEPT = 20


def newest_record(kept_path: Path) -> int | None:
    paths = (kept_path / "flight").glob(f"*{SUFFIX}")
    return max((int(path.stem) for path in paths if path.stem.isdecimal()), default=None)


def record_path(kept_path: Path, number: int) -> Path:
    return kept_path / "flight" / f"{number:06}{SUFFIX}"


def keep(kept_path: Path, happening: Happening) -> str | None:
    """Zips its record, the one before it and their models. Gives the zip's name, or None if they have gone."""
    if happening.flight is None or not record_path(kept_path, happening.flight).exists():
        return None
    records = [path for step in (1, 0) if (path := record_path(kept_path, happening.flight - step)).exists()]
    (folder := kept_path / FOLDER).mkdir(exist_ok=True)
    older = sorted(folder.glob("not-meant-" + "[0-9]" * 6 + ".zip"))
    name = f"not-meant-{int(older[-1].stem[-6:]) + 1 if older else 1:06}.zip"
    with replacing(folder / name) as file, zipfile.ZipFile(file, "w", strict_timestamps=False) as archive:
        archive.writestr("what-happened.json", msgspec.json.format(msgspec.json.encode(happening)))
        for path in (*records, *{model for record in records for model in _models_of(record)}):
            archive.write(path, path.name)
    for path in older[: 1 - MOST_KEPT]:
        path.unlink()
    return name


def _models_of(record: Path) -> list[Path]:
    try:
        digests = Entries(record).beginning().bundles
    except BlinkpilotError:  # what there is of the record is still worth keeping
        return []
    return [path for digest in digests if (path := record.with_name(f"{digest}.bundle")).exists()]
