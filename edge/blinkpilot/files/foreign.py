"""Formats that are not read, known well enough to be named."""

import re

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.hints import Hints
from blinkpilot.files.recording import Recording
from blinkpilot.files.text import head_lines

_EXPORT = "Export it as EDF, or as CSV with a column for each channel"
_CONVERT = "Export it as EDF from its own program, or with MNE-Python"
_UNPACK = "Unpack it, and give the recording"
_OTHER = "Give the recording's own file"
_BY_BYTES = (
    (rb"MATLAB \d", "a MATLAB or EEGLAB file", _CONVERT),
    (rb"\x89HDF", "an HDF5 file", _EXPORT),
    (rb"\x93NUMPY", "a NumPy array (.npy)", _EXPORT),
    (rb"\x80[\x04\x05]\x95|\x80[\x02\x03][c\]}(]", "a Python pickle", _EXPORT),
    (rb"PAR1", "a Parquet file", _EXPORT),
    (rb"ARROW1", "an Arrow or Feather file", _EXPORT),
    (rb"SQLite format", "an SQLite database", _EXPORT),
    (rb"\0\0\0\x64\0\0\0\x1f", "an MNE file (.fif)", _CONVERT),
    (rb"GDF \d", "a GDF file", _CONVERT),
    (rb"Version 3\.0\0", "a Neuroscan file (.cnt)", _CONVERT),
    (rb"EEG-[12]\d00[A-C] ", "a Nihon Kohden file", _CONVERT),
    (rb"(BCI2000V|HeaderLen)= ", "a BCI2000 file (.dat)", _CONVERT),
    (rb"..\0\0[\x01\x02]\0\x0a", "a Muse protocol buffer (.muse)", "Convert it to CSV with Muse Player"),
    (rb"RIFF....WAVE", "a sound file (WAV)", _EXPORT),
    (rb"\xd0\xcf\x11\xe0", "an Excel workbook (.xls) or a document", "Save it as CSV"),
    (rb"\{\\rtf", "a rich text document (RTF)", "Save it as plain text"),
    (rb"%PDF-", "a PDF document", _OTHER),
    (rb"\x89PNG", "a picture (PNG)", _OTHER),
    (rb"\xff\xd8\xff", "a picture (JPEG)", _OTHER),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"BZh\d1AY", "packed with bzip2", _UNPACK),
    (rb"\xfd7zXZ", "packed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", _UNPACK),
    (rb".{257}ustar", "a tar archive", _UNPACK),
    (rb"\x1f\x8b|PK\x03\x04", "an archive inside another", _UNPACK),
)
_BY_TEXT = (
    (r"Brain ?Vision .{0,40}(Header|Marker) File", "part of a BrainVision recording", _CONVERT),
    (r"version https://git-lfs", "a Git LFS pointer", "Fetch the recording with `git lfs pull`"),
    (r"<!doctype html|<html", "a web page (HTML)", "Download the recording itself, and not the page that shows it"),
    (r"<\?xml", "XML", _EXPORT),
    # One line of JSON above rows of numbers is only a title.
    (r'(?!\{.*\}\n[^{\n])(\{\s*"|\[\s*([\[{"]|-?[\d.e+-]+\s*,))', "JSON", _EXPORT),
)


def recognises(content: Content) -> bool:
    return _known_as(content) is not None


def read(content: Content, hints: Hints) -> Recording:
    name, advice = _known_as(content) or ("", "")
    raise BlinkpilotError(f"{content.path} is {name}, which Blinkpilot does not read. {advice}.")


def _known_as(content: Content) -> tuple[str, str] | None:
    for magic, name, advice in _BY_BYTES:
        if re.match(magic, content.head, re.DOTALL):
            return name, advice
    text = ("\n".join(head_lines(content)[:20]) or content.head[:200].decode(errors="ignore")).lstrip("\ufeff \t\n")
    return next(((name, advice) for start, name, advice in _BY_TEXT if re.match(start, text, re.IGNORECASE)), None)
