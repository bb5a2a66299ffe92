"""The demo's picture in a terminal: events scroll by above a live panel of signal, state and wheels."""

import shutil
import sys
from collections import deque

from blinkpilot.stream import Chunk

_BARS = "▁▂▃▄▅▆▇█"
_PLAIN_BARS = "_.-:=+*#"
_COLUMN = 40  # samples under each character of the trace: a quick double still shows two peaks
_FULL_UV = 130.0
_PLAIN_EVERY_S = 1.0


class DemoScreen:
    """Writes to standard error. Where that is no terminal, the panel becomes one plain line each second."""

    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._bars = _BARS if "utf" in (sys.stderr.encoding or "").casefold() else _PLAIN_BARS
        self._samples: deque[float] = deque()
        self._trace: deque[str] = deque(maxlen=200)
        self._panel_lines = 0
        self._plain_s = 0.0

    def add(self, chunk: Chunk) -> None:
        self._samples.extend(chunk.samples[:, 0].tolist())
        while len(self._samples) >= _COLUMN:
            top_uv = max(self._samples.popleft() for _ in range(_COLUMN))
            self._trace.append(self._bars[min(max(int(top_uv / _FULL_UV * len(self._bars)), 0), len(self._bars) - 1)])

    def say(self, line: str) -> None:
        self._write(f"{line}\n")

    def draw(self, now_s: float, state: str, wheels: tuple[float, float], in_reach: bool) -> None:
        if self._live:
            width = max(shutil.get_terminal_size().columns - 1, 20)
            lines = (
                "",
                f"signal  {self._signal(width - 8, in_reach)}",
                f"state   {state}",
                f"wheels  left {_gauge(wheels[0])}   right {_gauge(wheels[1])}",
            )
            self._write("".join(f"{line[:width]}\n" for line in lines))
            self._panel_lines = len(lines)
        elif now_s >= self._plain_s:
            self._plain_s += _PLAIN_EVERY_S
            self.say(
                f"{'':11}signal {self._signal(13, in_reach):13}  wheels {wheels[0]:+.2f} {wheels[1]:+.2f}  {state}"
            )

    def _signal(self, width: int, in_reach: bool) -> str:
        return "".join(self._trace)[-width:] if in_reach else "(silent)"

    def _write(self, text: str) -> None:
        erase_panel = f"\x1b[{self._panel_lines}F\x1b[J" if self._panel_lines else ""
        self._panel_lines = 0
        print(erase_panel + text, end="", file=sys.stderr, flush=True)


def _gauge(speed: float) -> str:
    steps = round(abs(speed) * 10)
    return f"[{'<' * steps * (speed < 0):>10}|{'>' * steps * (speed > 0):<10}] {speed:+4.0%}"
