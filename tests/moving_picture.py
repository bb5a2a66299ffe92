"""Films `blinkpilot demo` for the README: `python -m tests.moving_picture`.

The demo writes to a stand-in terminal, which is photographed on the demo's own clock. So the film is in real time,
and comes out the same on a slow machine.
"""

import contextlib
import io
import os
import re
from pathlib import Path
from unittest import mock

import matplotlib
from PIL import Image, ImageDraw, ImageFont

from blinkpilot.commands import demo

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "demo.gif"
COLUMNS, ROWS = 104, 13
FRAME_S, LAST_FRAME_S = 0.15, 5.0  # a GIF counts in hundredths
CELL_PX, MARGIN_PX = (8, 17), 12
FONT = Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSansMono.ttf"
PAPER, INK = (22, 27, 34), (230, 237, 243)
SHADES = 4


class Terminal(io.TextIOBase):
    """Knows the one escape sequence that the demo uses: up so many lines, and erase from there."""

    encoding = "utf-8"

    def __init__(self):
        self.lines = ["$ blinkpilot demo"]

    def isatty(self):
        return True

    def write(self, text):
        if erase := re.match(r"\x1b\[(\d+)F\x1b\[J", text):
            del self.lines[-int(erase[1]) :]
        for line in text[erase.end() if erase else 0 :].splitlines():
            self.lines += [line[start : start + COLUMNS] for start in range(0, len(line) or 1, COLUMNS)]
        return len(text)


def screens():
    """What the terminal shows every FRAME_S, and at the end."""
    terminal, shown = Terminal(), []

    def photograph(now_s):
        while len(shown) * FRAME_S < now_s:
            shown.append(terminal.lines[-ROWS:])

    with contextlib.redirect_stderr(terminal), mock.patch.dict(os.environ, COLUMNS=str(COLUMNS)):
        demo.show(False, photograph)
    return [*shown, terminal.lines[-ROWS:]]


def drawn(lines, font):
    width_px, height_px = CELL_PX
    image = Image.new("L", (COLUMNS * width_px + 2 * MARGIN_PX, ROWS * height_px + 2 * MARGIN_PX))
    for row, line in enumerate(lines):
        ImageDraw.Draw(image).text((MARGIN_PX, MARGIN_PX + row * height_px), line, fill=255, font=font)
    image = image.point(lambda grey: round(grey * (SHADES - 1) / 255))
    mixes = [shade / (SHADES - 1) for shade in range(SHADES)]
    image.putpalette(
        [round(dark + mix * (light - dark)) for mix in mixes for dark, light in zip(PAPER, INK, strict=True)]
    )
    return image


def main():
    font = ImageFont.truetype(FONT, 13, layout_engine=ImageFont.Layout.BASIC)
    first, *rest = [drawn(lines, font) for lines in screens()]
    durations_ms = [1000 * FRAME_S] * len(rest) + [1000 * LAST_FRAME_S]
    first.save(PICTURE, save_all=True, append_images=rest, duration=durations_ms, loop=0)
    print(f"{PICTURE}: {len(rest) * FRAME_S:.0f} s, {PICTURE.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
