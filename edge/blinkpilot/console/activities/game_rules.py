"""The box-catching game's rules, and its table of scores."""

import random
from pathlib import Path
from typing import Annotated, Any

import msgspec

from blinkpilot.errors import BlinkpilotError
from blinkpilot.storage.jsonfile import write_json
from blinkpilot.tomlfile import Section

# Places are shares of the field's width. The pace is slow so that each key is held for longer than a model's window.
FALL_S = 7.25
BAR_WIDTH = 0.2
_BAR_SPEED = 0.1  # a second
_DISTANCE = (0.33, 0.4)  # from the bar to a new box
DIRECTIONS = {"none": 0, "left": -1, "right": 1, "both": 0}

SCORES_FILE = "game-scores.json"
_FORMAT = 1
_MOST_SCORES = 1000
Rating = Annotated[int, msgspec.Meta(ge=1, le=5)]


class Game:
    def __init__(self, seed: int | None = None) -> None:
        self._random = random.Random(seed)
        self.bar_x = 0.5
        self.caught = self.boxes = self.streak = self.longest_streak = 0
        self._drop()

    def advance(self, seconds: float, steer: str) -> None:
        moved_x = self.bar_x + DIRECTIONS.get(steer, 0) * _BAR_SPEED * seconds
        self.bar_x = min(max(moved_x, BAR_WIDTH / 2), 1 - BAR_WIDTH / 2)
        self.box_y += seconds / FALL_S
        if self.box_y >= 1:
            is_caught = abs(self.box_x - self.bar_x) <= BAR_WIDTH / 2
            self.boxes += 1
            self.caught += is_caught
            self.streak = self.streak + 1 if is_caught else 0
            self.longest_streak = max(self.longest_streak, self.streak)
            self._drop()

    def view(self) -> dict[str, Any]:
        names = ("bar_x", "box_x", "box_y", "caught", "boxes", "streak")
        return {name: getattr(self, name) for name in names} | {"bar_width": BAR_WIDTH}

    def _drop(self) -> None:
        """Never above the bar, so that a model which does nothing catches nothing."""
        distance = self._random.uniform(*_DISTANCE)
        places = [x for x in (self.bar_x - distance, self.bar_x + distance) if abs(x - 0.5) <= 0.5 - BAR_WIDTH / 2]
        self.box_x, self.box_y = self._random.choice(places), 0.0


class Score(Section, frozen=True):
    played_at: float  # Unix time
    model: str
    caught: int
    boxes: int
    streak: int  # the longest
    rating: Rating | None = None  # the player's


class _Table(Section, frozen=True):
    format: Annotated[int, msgspec.Meta(ge=1, le=_FORMAT)]
    scores: list[Score]


def read_scores(data_path: Path) -> list[Score]:
    path = data_path / SCORES_FILE
    try:
        return msgspec.json.decode(path.read_bytes(), type=_Table).scores
    except FileNotFoundError:
        return []
    except (OSError, ValueError) as error:
        raise BlinkpilotError(f"{path} cannot be read ({error}). Move it away to start a new table.") from None


def write_scores(data_path: Path, scores: list[Score]) -> int:
    """Keeps the newest, and returns how many that is."""
    table = _Table(format=_FORMAT, scores=scores[-_MOST_SCORES:])
    write_json(data_path / SCORES_FILE, table)
    return len(table.scores)
