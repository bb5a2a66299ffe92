"""What a carer and a wearer have done so far: the steps of setting up, and the scores of practice."""

import threading
import time
from pathlib import Path
from typing import Annotated, Literal, TypeVar

import msgspec

from blinkpilot.storage.jsonfile import read_json, write_json

SETUP_FILE, SCORES_FILE = "setup.json", "practice-scores.json"
_FORMAT = 1
_MOST_SCORES = 1000
_writing = threading.Lock()

Step = Literal["pair", "fit", "calibrate", "practise", "stop-blinks", "stop-switch", "stop-button"]
UnixTime = Annotated[float, msgspec.Meta(ge=0, le=1e11)]
Count = Annotated[int, msgspec.Meta(ge=0)]


class PracticeScore(msgspec.Struct, frozen=True):
    ended_at: UnixTime
    seconds: float
    understood: Count  # gestures that did what they were for
    refused: Count
    missed_prompts: Count
    reached: Count  # targets

    @property
    def tries(self) -> int:
        return self.understood + self.refused + self.missed_prompts

    @property
    def points(self) -> int:
        """Of 100. A share, so that a short practice can be set beside a long one."""
        return round(100 * self.understood / max(1, self.tries))


class _Stored(msgspec.Struct, frozen=True, kw_only=True):
    format: Annotated[int, msgspec.Meta(ge=1, le=_FORMAT)] = _FORMAT


class _Setup(_Stored, frozen=True):
    done: dict[Step, UnixTime] = {}  # and when last


class _Scores(_Stored, frozen=True):
    scores: list[PracticeScore] = []


T = TypeVar("T", bound=_Stored)


def steps_done(folder: Path) -> dict[Step, float]:
    return (_read(folder / SETUP_FILE, _Setup) or _Setup()).done


def mark_step(folder: Path, step: Step, passed: bool = True) -> dict[Step, float]:
    """A check that fails takes back the tick that it once earned."""
    with _writing:
        done = {name: at for name, at in steps_done(folder).items() if name != step}
        if passed:
            done[step] = time.time()
        _write(folder / SETUP_FILE, _Setup(done=done))
    return done


def practice_scores(folder: Path) -> list[PracticeScore]:
    """Oldest first."""
    return (_read(folder / SCORES_FILE, _Scores) or _Scores()).scores


def add_practice_score(folder: Path, score: PracticeScore) -> None:
    with _writing:
        _write(folder / SCORES_FILE, _Scores(scores=[*practice_scores(folder), score][-_MOST_SCORES:]))


def _read(path: Path, shape: type[T]) -> T | None:
    """None if the file is damaged or from a later release: a carer could not mend it, and it must not bar the way."""
    try:
        return read_json(path, shape)
    except FileNotFoundError:
        return shape()
    except (ValueError, RecursionError):
        return None


def _write(path: Path, stored: _Stored) -> None:
    if _read(path, type(stored)) is None:
        path.replace(path.with_name(f"{path.name}.unread-{time.time_ns()}"))
    write_json(path, stored)
