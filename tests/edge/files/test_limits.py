import os
import struct

import pytest

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files import open_recording
from blinkpilot.files.limits import MAX_BYTES, MAX_LINE
from tests.fakes import recording_files as saved


def test_a_huge_file_is_refused_by_its_size_alone(save):
    path = save(saved.columns())
    os.truncate(path, MAX_BYTES + 1)  # sparse: it takes no room
    with pytest.raises(BlinkpilotError, match="the limit is 4 GB"):
        open_recording(path)


@pytest.mark.parametrize(("size", "message"), [(4_200_000_000, "unpacks to 4.2 GB"), (500_000_000, "200 times")])
def test_a_zip_is_refused_by_its_stated_size(load, size, message):
    data = bytearray(saved.zipped({"a.csv": saved.columns()}))
    struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 24, size)
    with pytest.raises(BlinkpilotError, match=message):
        load(bytes(data))


def test_a_zip_that_understates_its_size_is_not_unpacked_past_it(load):
    data = bytearray(saved.zipped({"a.csv": saved.columns()}))
    struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 24, 1000)
    with pytest.raises(BlinkpilotError, match="cannot unpack"):
        load(bytes(data))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (saved.zipped({"a.csv": saved.columns()})[:-30], "cannot unpack"),
        (saved.zipped({"a.csv": "1", "b.csv": "2"}), "holds 2 files"),
        (saved.zipped({"[Content_Types].xml": "", "xl/workbook.xml": ""}), "Save it as CSV"),
        (saved.columns() + "1" * (MAX_LINE + 1), "65,536 characters"),
        ((",".join(["1.5"] * 600) + "\n") * 3, "512 channels"),
        ((",".join(["1.5"] * 9000) + "\n") * 3, "a row for each sample"),
        (
            saved.edf_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+2\x14\x14\0\0\0\0\0\0", b"+999999\x14\x14\0"),
            "hours",
        ),
    ],
    ids=lambda value: value if len(value) < 25 else "",
)
def test_other_limits(load, content, message):
    with pytest.raises(BlinkpilotError, match=message):
        load(content)


def test_a_pipe_is_refused_and_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(BlinkpilotError, match="a pipe"):
        open_recording(tmp_path / "pipe")
