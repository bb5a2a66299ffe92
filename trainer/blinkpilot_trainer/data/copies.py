"""Signal that was given twice would be on both sides of a split, so only its first copy is used."""

from collections.abc import Sequence

from blinkpilot_trainer.data.sketch import Repeat, repeats_in
from blinkpilot_trainer.data.source import Source

_MOSTLY = 0.5


def without_copies(sources: Sequence[Source]) -> tuple[list[Source], list[str]]:
    """The sources that are left, with their `repeats` marked, and a note on each change. The longest copy stays."""
    kept: dict[str, Source] = {}
    notes, longest_first = [], sorted(sources, key=lambda source: -round(source.recording.seconds))
    for source, repeats in zip(longest_first, repeats_in([each.sketch for each in longest_first]), strict=True):
        path, originals = source.recording.path, [longest_first[repeat.original] for repeat in repeats]
        others = [each for each in originals if each is not source]
        if original := kept.get(source.fingerprint) or (others[0] if others and _is_spent(source, repeats) else None):
            notes.append(f"{path} holds the same signal as {original.recording.path}, and was left out.")
            continue
        kept[source.fingerprint], source.repeats = source, repeats
        if repeats:
            whose = f"the signal of {others[0].recording.path}" if others else "its own signal"
            notes.append(f"{path} repeats {whose}, and about {_seconds(source, repeats):.0f} s of it were left out.")
    return [source for source in sources if kept.get(source.fingerprint) is source], notes


def _is_spent(source: Source, repeats: list[Repeat]) -> bool:
    """A recording with no annotations is used whole or not at all."""
    return not source.recording.annotations or _seconds(source, repeats) > _MOSTLY * source.recording.seconds


def _seconds(source: Source, repeats: list[Repeat]) -> float:
    return sum(min(repeat.end_s, source.recording.seconds) - max(repeat.start_s, 0) for repeat in repeats)
