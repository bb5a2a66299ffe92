"""Cue sounds, through whichever player the system has. Nothing here waits for one to finish."""

import os
import shutil
import subprocess
import wave
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

_PLAYERS = ("pw-play", "paplay", "aplay", "afplay")
_RATE_HZ = 16_000
# (pitch in Hz, seconds) of each pip. A gesture has one for each blink, so it can be followed without looking.
_PIPS = {
    "blink0": [(330, 0.15)],
    "blink1": [(880, 0.06)],
    "blink2": [(880, 0.06)] * 2,
    "blink3": [(880, 0.06)] * 3,
    "eyes_closed": [(660, 0.15), (440, 0.15)],
    "eyes_open": [(440, 0.15), (660, 0.15)],
    None: [(523, 0.12), (659, 0.12), (784, 0.25)],  # the end
}
_ANY_CUE = [(660, 0.2)]


class Beeper:
    def __init__(self) -> None:
        self._players = [player for player in _PLAYERS if shutil.which(player)]
        self._folder: TemporaryDirectory[str] | None = None
        self._playing: subprocess.Popen[bytes] | None = None

    def play(self, label: str | None) -> bool:
        """Whether a player took it. One that failed last time, for want of a sound card say, is not asked again."""
        if self._playing and self._playing.poll():
            del self._players[:1]
        self._stop()
        if self._players:
            with suppress(OSError):
                self._folder = self._folder or TemporaryDirectory(prefix="blinkpilot-")
                path = Path(self._folder.name, "cue.wav")
                _write_pips(path, _PIPS.get(label, _ANY_CUE))
                quiet = subprocess.DEVNULL
                self._playing = subprocess.Popen([self._players[0], path], stdin=quiet, stdout=quiet, stderr=quiet)
        return self._playing is not None

    def close(self) -> None:
        if self._playing:
            with suppress(subprocess.TimeoutExpired):
                self._playing.wait(1.0)
        self._stop()
        if self._folder:
            self._folder.cleanup()

    def _stop(self) -> None:
        if self._playing:
            self._playing.kill()
            self._playing.wait()
        self._playing = None


def _write_pips(path: Path, pips: list[tuple[int, float]]) -> None:
    parts = []
    for pitch_hz, seconds in pips:
        times_s = np.arange(round(seconds * _RATE_HZ)) / _RATE_HZ
        fade = np.minimum(1, np.minimum(times_s, seconds - times_s) / 0.005)  # or it clicks
        parts += [16_000 * fade * np.sin(2 * np.pi * pitch_hz * times_s), np.zeros(_RATE_HZ // 20)]
    with wave.open(os.fspath(path), "wb") as file:
        file.setparams((1, 2, _RATE_HZ, 0, "NONE", ""))
        file.writeframes(np.concatenate(parts).astype("<i2").tobytes())
