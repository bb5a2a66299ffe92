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
_OTHER_SIGNAL = re.compile(
    r"(?<![a-z])([hv]?eog|emg|ecg|ekg|resp|temp(?!oral)|spo2|sao2|ppg|pulse|status|trig|event|marker|aux|acc|gyro|batt"
    r"|attention|meditation|poor|quality|blink|delta|theta|alpha|beta|gamma|dc\d|mot\.|pm\.|pow\.|\$"
    r"|contact|imped|horseshoe|headband|rssi|(raw)?cq(?![a-z])|(eq|hsi|sqi?|imp|good)(?![a-z]))",
    re.IGNORECASE,
)
# These are matched against a name's words, in lower case with one space between them.
_CLOCK = re.compile(r"\b(ts|time|clock|millis|micros|\w*time ?stamps?|(unix|date|sys|system|local|lsl)time)\b")
_COUNTER = re.compile(
    r"\b(counter|cnt|index|idx|seq|sequence|(packet|package|pkt|frame)( ?(id|no|num|number|count|index))?$"
    r"|sample ?(id|no|num|number|count|index))\b"
)
_MARKER = re.compile(
    r"(eeg )?((markers?|triggers?|trig|trg|stim|stimulus|sti|events?)"
    r"( ?(\d+|id|code|channel|value( ?int)?|hardware|name|label|marker))?)"
)
_FILLER = re.compile(r"(eeg )?interpolated")


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()))


def is_eeg(name: str) -> bool:
    others = (is_clock_name, is_counter_name, is_marker_name, is_filler_name)
    return not (_OTHER_SIGNAL.search(name) or _OTHER_SIGNAL.search(_words(name)) or any(test(name) for test in others))


def is_clock_name(name: str) -> bool:
    return bool(_CLOCK.search(_words(name)))


def is_counter_name(name: str) -> bool:
    return bool(_COUNTER.search(_words(name)))


def is_marker_name(name: str) -> bool:
    return bool(_MARKER.fullmatch(_words(name)))


def is_filler_name(name: str) -> bool:
    """Emotiv's flag on a sample that its program made up, in place of a lost one."""
    return bool(_FILLER.fullmatch(_words(name)))


def is_electrode(name: str) -> bool:
    return bool(_ELECTRODE.fullmatch(channel_key(_bare(name))))


def printable(text: str) -> str:
    """One line with no control characters, which could break a file's framing or drive a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in normalize("NFC", text)).strip()


def _bare(name: str) -> str:
    return re.sub(r"(?i)^eeg[ .] *(?=[^\d ])|(?<=.)-ref$", "", printable(name).rstrip(". "))


def tidy_channels(names: Iterable[str]) -> list[str]:
    """Names without padding dots, an "EEG" prefix or a "-Ref" suffix, none empty and no two alike."""
    tidy: dict[str, str] = {}
    for number, given in enumerate(names, 1):
        name = _bare(given) or f"ch{number}"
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
