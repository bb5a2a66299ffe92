"""What the wearer sees and hears while recording. In a terminal, the last line is redrawn in place."""

import math
import shutil
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Self

from blinkpilot.headsets.contact import LOST_BELOW
from blinkpilot.recording.beeper import Beeper
from blinkpilot.recording.cues import instruction

_GOOD_FROM = 0.8
_LOG_EVERY_S = 10
_ERASE, _STRONG, _PLAIN, _BELL = "\r\x1b[K", "\x1b[1;7m", "\x1b[0m", "\a"


class Screen:
    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._beeper = Beeper()
        self._contact = "not known yet"
        self._status = ""
        self._logged: tuple[int, str] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._write(_ERASE * self._live)
        self._beeper.close()

    def say(self, text: str) -> None:
        self._write(f"{_ERASE}{text}\n{self._status}" if self._live else f"{text}\n")

    def cue(self, label: str) -> None:
        text = instruction(label)
        self.say(f"{self._sound(label)}{_STRONG}  {text}  {_PLAIN}" if self._live else f">>> {text}")

    def finish(self, text: str) -> None:
        self._status = ""
        self.say(f"{self._sound(None)}{text}" if self._live else text)

    def contact(self, by_channel: Mapping[str, float]) -> None:
        lost = [name for name, contact in by_channel.items() if contact < LOST_BELOW]
        poor = [name for name, contact in by_channel.items() if LOST_BELOW <= contact < _GOOD_FROM]
        parts = [f"{word} at {' '.join(names)}" for word, names in (("LOST", lost), ("poor", poor)) if names]
        self._contact = ", ".join(parts) or "good"

    def progress(self, now_s: float, end_s: float) -> None:
        left = f", {_minutes(math.ceil(max(0.0, end_s - now_s)))} left" if end_s < math.inf else ""
        status = f"{_minutes(int(now_s))} recorded{left} | contact {self._contact}"
        if self._live and (status := status[: shutil.get_terminal_size().columns - 1]) != self._status:
            self._status = status
            self._write(_ERASE + status)
        elif not self._live and (news := (int(now_s // _LOG_EVERY_S), self._contact)) != self._logged:
            self._logged = news
            self.say(status)

    def _sound(self, label: str | None) -> str:
        """Plays the sound, or returns the terminal's bell where nothing can."""
        return "" if self._beeper.play(label) else _BELL

    @staticmethod
    def _write(text: str) -> None:
        with suppress(OSError):  # a closed terminal must not cost the recording
            sys.stderr.write(text)
            sys.stderr.flush()


def _minutes(seconds: int) -> str:
    return f"{seconds // 60}:{seconds % 60:02}"
