"""A fake Pi 4 that runs the real lgpio or the real RPi.GPIO, threads and all, over the chip in chip.c."""

import importlib.util
import mmap
import shutil
import struct
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.fakes import lgpio
from tests.fakes.pi import FakePi

_LINE = struct.Struct("4q")
_BUILD = tempfile.TemporaryDirectory()


class Line(NamedTuple):
    level: int
    is_output: int
    writes: int
    edges: int


@cache
def _library():
    if not (shutil.which("cc") and importlib.util.find_spec("lgpio") and importlib.util.find_spec("RPi")):
        pytest.skip("needs a C compiler, lgpio and RPi.GPIO")
    library = f"{_BUILD.name}/chip.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, Path(__file__).with_suffix(".c")], check=True)
    return library


class Chip:
    """`Chip(folder).env` makes a FakePi in the same folder use it. `root` is given by a process that runs on one."""

    def __init__(self, folder=None, root=None):
        if folder:
            pi = FakePi(folder)
            root, self.env = pi.root, pi.env | {"LD_PRELOAD": _library(), "REAL_PIN_LIBRARIES": "1"}
            pi.put("proc/device-tree/model", "Raspberry Pi 4 Model B Rev 1.5\0")
            pi.put("proc/device-tree/system/linux,revision", "")
            (root / "proc/device-tree/system/linux,revision").write_bytes(bytes.fromhex("00c03115"))
            pi.put("dev/gpiomem", "\0" * 4096)
            pi.put("chip", "\0" * _LINE.size * lgpio.LINES)
        with Path(root, "chip").open("r+b") as file:
            self._lines = mmap.mmap(file.fileno(), 0)

    def line(self, gpio):
        return Line(*_LINE.unpack_from(self._lines, _LINE.size * gpio))

    def set_level(self, gpio, level):
        self._lines[_LINE.size * gpio] = level
