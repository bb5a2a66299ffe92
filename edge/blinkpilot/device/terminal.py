"""Asking a person questions while a loop keeps turning."""

import os
import select
import sys
import termios
import time

_TURN_S = 0.02


class Terminal:
    def __init__(self) -> None:
        self._input = sys.stdin.fileno()

    def say(self, text: str) -> None:
        """Also drops anything typed ahead: a second press of Enter must not start the next motor."""
        termios.tcflush(self._input, termios.TCIFLUSH)
        print(text, flush=True)

    def poll(self) -> str | None:
        """Waits one turn. Returns the line that was typed, if there was one."""
        if not select.select([self._input], [], [], _TURN_S)[0]:
            return None
        if line := os.read(self._input, 1024):
            return line.decode(errors="replace").strip().lower()
        raise KeyboardInterrupt  # Ctrl-D

    def now_s(self) -> float:
        return time.monotonic()
