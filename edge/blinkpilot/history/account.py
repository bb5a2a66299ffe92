"""The log as people read it: each entry with the best time that is known for it, and a summary of each day."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime, tzinfo
from functools import cache

import msgspec

from blinkpilot.history.log import Entry

_COUNTED = {
    "armed": "armings",
    "motion": "motions",
    "stop": "stops",
    "action": "actions",
    "fault": "faults",
    "alarm": "alarms",
    "call": "calls",
    "crash": "crashes",
    "power": "power_cuts",
    "not_meant": "not_meant",
}


class Happening(msgspec.Struct):
    id: str
    kind: str
    at: float  # Unix time
    sure: bool  # False: the device was not told the time while it was on, and this is by its own clock
    day: str
    detail: str
    advice: str
    seconds: float | None
    flight: int | None
    dry: bool
    about: str | None


def happenings(entries: Iterable[Entry], zone: tzinfo | None = None) -> list[Happening]:
    """In the order in which they happened, whatever the clock said."""
    log = list(entries)
    switched_on = {entry.boot: entry.at - entry.up_s for entry in log if entry.kind == "clock"}
    restored = max((index for index, entry in enumerate(log) if entry.kind == "restored"), default=0)

    @cache
    def day_of(quarter_hour: float) -> str:  # every zone's midnight falls on one
        return datetime.fromtimestamp(900 * quarter_hour, zone).date().isoformat()

    def dated(index: int, entry: Entry) -> Happening:
        sure = entry.boot in switched_on
        at = switched_on[entry.boot] + entry.up_s if sure else entry.at
        day = day_of(at // 900)
        flight = entry.flight if index >= restored else None  # a backup holds no flight records
        said = entry.detail, entry.advice, entry.seconds
        return Happening(entry.id, entry.kind, round(at, 3), sure, day, *said, flight, entry.dry, entry.about)

    return [dated(index, entry) for index, entry in enumerate(log) if entry.kind != "clock"]


def days(history: Sequence[Happening]) -> list[dict[str, object]]:
    """The latest first. What cannot be dated for sure is counted apart, as it may belong to any later day."""
    grouped: dict[tuple[str, bool], list[Happening]] = {}
    for each in reversed(history):
        grouped.setdefault((each.day, each.sure), []).append(each)
    return [{"day": day, "sure": sure, **_summary(group)} for (day, sure), group in grouped.items()]


def _summary(day: Sequence[Happening]) -> dict[str, object]:
    kinds, faults = Counter(each.kind for each in day), Counter(each.detail for each in day if each.kind == "fault")
    return {name: kinds[kind] for kind, name in _COUNTED.items()} | {
        "moving_s": round(sum(each.seconds or 0 for each in day if each.kind == "stop"), 1),
        "commonest_fault": faults.most_common(1)[0][0] if faults else None,
    }
