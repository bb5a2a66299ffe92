"""The folders that the console may touch. Every name from a request becomes a path here, and nowhere else."""

import itertools
from dataclasses import dataclass
from pathlib import Path

from blinkpilot.errors import BlinkpilotError

MAX_NAME_BYTES = 160


class NotFound(BlinkpilotError):
    pass


@dataclass(frozen=True)
class Folder:
    path: Path
    suffixes: tuple[str, ...]  # of the files that it lists and serves

    def files(self) -> list[Path]:
        """Newest first."""
        found = [path for path in self.path.glob("*") if self._holds(path)]
        return sorted(found, key=lambda path: path.stat().st_mtime_ns, reverse=True)

    def find(self, name: str) -> Path:
        if not self._holds(path := self.path / checked_name(name)):
            raise NotFound(f"There is no file called {name}. Reload the page to see what there is.")
        return path

    def unused(self, stem: str, suffix: str) -> Path:
        """A path for a new file, numbered if need be, so that nothing is ever overwritten."""
        checked_name(stem)
        checked_name(f"{stem} (999){suffix}")
        taken = {path.stem.casefold() for path in self.path.glob("*")}
        stems = itertools.chain([stem], (f"{stem} ({number})" for number in itertools.count(2)))
        return self.path / (next(each for each in stems if each.casefold() not in taken) + suffix)

    def _holds(self, path: Path) -> bool:
        # A link could lead out of the folder.
        return is_plain(path.name) and path.suffix.lower() in self.suffixes and path.is_file() and not path.is_symlink()


def checked_name(name: str) -> str:
    if not is_plain(name):
        raise BlinkpilotError(
            f"That name cannot be used. A name has at most {MAX_NAME_BYTES} plain letters, no slash, "
            "and does not start with a dot."
        )
    return name


def version_of(path: Path) -> str:
    """Changes whenever the file does."""
    stat = path.stat()
    return f"{stat.st_ino:x}-{stat.st_size:x}-{stat.st_mtime_ns:x}"


def is_plain(name: str) -> bool:
    return (
        name.isprintable()
        and 0 < len(name.encode()) <= MAX_NAME_BYTES
        and not name.startswith(".")
        and not {"/", "\\"} & set(name)
    )
