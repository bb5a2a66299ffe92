"""A text file's lines, whatever its encoding and line ends."""

import codecs
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.limits import MAX_LINE

_BLOCK_CHARACTERS = 1 << 19
_MOST_TO_MEND = 3
_EXPORT_AGAIN = "Export it again: as EDF, or as CSV with one number in each cell and the same columns in every row."
_MARKS = {  # UTF-32's little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile("[\0-\x08\x0e-\x1a]")
_END_FILLER = "\0\x1aÿ"  # what a power cut, DOS and an erased memory card leave at the end of a file


@dataclass(frozen=True)
class Lines:
    first: int  # counted from 1, as an editor does
    texts: list[str]
    unfinished: bool = False  # the file's last line, and it has no line end


def encoding_of(head: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[:512:2].count(0), head[1:512:2].count(0)
    if abs(even - odd) > len(head[:512]) / 4:  # the high bytes of UTF-16 with no mark
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def is_unicode(head: bytes) -> bool:
    try:
        codecs.getincrementaldecoder(encoding_of(head))().decode(head)
    except UnicodeError:
        return False
    return True


def head_lines(content: Content) -> list[str]:
    """The first lines, for recognising a format by; none if the file is not text."""
    text = _stream(io.BytesIO(content.head), content).read().rstrip(_END_FILLER)
    if len(_CONTROL.findall(text[:512])) > 8:
        return []
    lines = [line[:MAX_LINE] for line in text.lstrip("\ufeff").split("\n")]
    return lines if content.size == len(content.head) else lines[:-1]


def line_blocks(content: Content) -> Iterator[Lines]:
    number, rest = 1, ""
    with content.open() as file, _stream(file, content) as stream:
        while text := stream.read(_BLOCK_CHARACTERS):
            *lines, rest = (rest + text.replace("\ufeff", "")).split("\n")
            if max(len(rest.rstrip(_END_FILLER)), 0, *map(len, lines)) > MAX_LINE:
                raise BlinkpilotError(
                    f"{content.path} has a line of more than the limit of {MAX_LINE:,} characters. "
                    "Save one sample a line, and one channel a column."
                )
            rest = rest[: MAX_LINE + 1]
            if lines:
                yield Lines(number, lines)
                number += len(lines)
    if rest := rest.rstrip(_END_FILLER):
        yield Lines(number, [rest], unfinished=True)


def encoding_notes(content: Content) -> list[str]:
    return ["letters that are not Unicode were read as Windows-1252"] * (not is_unicode(content.head))


def bad_lines(path: Path, faults: Sequence[tuple[int, str]], if_many: str = _EXPORT_AGAIN) -> BlinkpilotError:
    """`faults` are (line, what is wrong with it). A few lines can be mended by hand; more are the file's layout."""
    (number, fault), others = faults[0], [str(number) for number, _ in faults[1:]]
    if len(faults) > _MOST_TO_MEND:
        advice = f"At least {len(others):,} more lines cannot be read either, so its layout is at fault. {if_many}"
    elif others:
        advice = f"Correct or delete it, and line {' and '.join(others)} too."
    else:
        advice = "Correct that line, or delete it."
    return BlinkpilotError(f"{path}, line {number}: {fault}. {advice}")


def _stream(file: IO[bytes], content: Content) -> IO[str]:
    return io.TextIOWrapper(file, encoding_of(content.head), errors="blinkpilot-cp1252")


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not Unicode are most often from Western Windows. They can only affect names and labels."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("blinkpilot-cp1252", _as_cp1252)
