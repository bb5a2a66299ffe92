"""Channel and label names, as other programs spell them and as we do."""

import re
from collections.abc import Iterable
from unicodedata import normalize

from blinkpilot.stream import channel_key

STAGES = ("wake", "n1", "n2", "n3", "rem")
# Stages 3 and 4 of the older rules together make N3. An empty name marks time that has no stage.
_STAGE_OF = {"w": "wake", "1": "n1", "2": "n2", "3": "n3", "4": "n3", "r": "rem", "?": ""}
_STAGE = re.compile(r"sleep[ _]stage[ _]n?([w1234r?])(?:ake|em)?", re.IGNORECASE | re.ASCII)
_OUR_LABEL = re.compile("|".join(("blink[0-3]|natural|eyes_open|eyes_closed|left|right|rest", *STAGES)), re.IGNORECASE)
_ELECTRODE = re.compile(r"(fp|af|fc|ft|cp|tp|po|[fcptoa])(z|\d\d?)(-\w+)?")
_UNSCORED = "movement time"
_NOT_EEG = re.compile(
    r"(?<![a-z])([hv]?eog|emg|ecg|ekg|resp|temp(?!oral)|spo2|sao2|ppg|pulse|status|trig|event|marker|aux|acc|gyro|batt"
    r"|attention|meditation|poor|quality|blink|delta|theta|alpha|beta|gamma)",
    re.IGNORECASE,
)


def is_eeg(name: str) -> bool:
    return not _NOT_EEG.search(name)


def is_electrode(name: str) -> bool:
    return bool(_ELECTRODE.fullmatch(channel_key(name)))


def printable(text: str) -> str:
    """One line with no control characters, which could break a file's framing or drive a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in normalize("NFC", text)).strip()


def tidy_channels(names: Iterable[str]) -> list[str]:
    """Names without padding dots or an "EEG " prefix, none empty and no two alike."""
    tidy: dict[str, str] = {}
    for number, given in enumerate(names, 1):
        name = re.sub(r"(?i)^eeg +(?=\D)", "", printable(given)).rstrip(". ") or f"ch{number}"
        while channel_key(name) in tidy:
            name = f"{name}-{number}"
        tidy[channel_key(name)] = name
    return list(tidy.values())


def tidy_label(text: str) -> str:
    """The text of an annotation, with a sleep stage under its name in STAGES, and our own labels in lower case."""
    text = printable(text)
    if _OUR_LABEL.fullmatch(text):
        return text.lower()
    if text.casefold() == _UNSCORED:
        return ""
    stage = _STAGE.fullmatch(text)
    return _STAGE_OF[stage[1].lower()] if stage else text
