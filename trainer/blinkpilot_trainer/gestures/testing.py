"""Counting what the live recogniser makes of signal that it was not fitted to."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from blinkpilot.events import Fault
from blinkpilot.gestures.taught import Find
from blinkpilot.gestures.taught_shapes import Frames
from blinkpilot.models.rest_test import RestTest
from blinkpilot.session.notices import Notices
from blinkpilot.session.quality import SignalQuality
from blinkpilot_trainer.gestures.takes import Mask, Take, Try

_MARGIN_S = 0.15  # by which a close annotation outlasts its gesture
_CLOSE_S = 0.4  # one that outlasts it by more is a cue
_LATE = 24  # frames after its annotation in which a gesture may still end
_AROUND_FAULT_S = (0.5, 1.0)


@dataclass
class Score:
    """Of one gesture."""

    made: int = 0
    hits: int = 0  # tries that were reported exactly once, by this name
    faulty: int = 0  # hits that the chair would not have obeyed, because the signal failed
    delays_s: list[float] = field(default_factory=list)
    false: int = 0  # anywhere but in its own tries
    other_s: float = 0.0  # the time in which those were counted
    own_false: int = 0  # of them, in the wearer's own sound rest or other gestures
    own_rest_s: float = 0.0

    def rest_test(self, wearers: int) -> RestTest:
        return RestTest(self.made, self.hits - self.faulty, round(self.own_rest_s, 1), self.own_false, wearers)


def folds_of(takes: Sequence[Take], names: Sequence[str], count: int) -> tuple[str, list[list[Mask]]]:
    """What is held out, in words; and for each fold, the frames of each take that it tests."""
    tried = [take for take in takes if any(each.label in names for each in take.tries)]
    people = list(dict.fromkeys(take.recording.person for take in tried))
    makers = [{take.recording.person for take in tried if take.tries_of(name)} for name in names]
    by_person = None not in people and min(map(len, makers)) > 1
    count = min(count, len(people)) if by_person else count
    totals, seen = Counter(each.label for take in takes for each in take.tries), Counter[str]()
    numbers = [
        np.full(len(take.times), people.index(take.recording.person) % count)
        if by_person and take.recording.person in people
        else _in_time(take, count, totals, seen)
        for take in takes
    ]
    kept_back = "people it had not learnt from" if by_person else "parts of the recordings that were kept back in turn"
    return kept_back, [[each == fold for each in numbers] for fold in range(count)]


def _in_time(take: Take, count: int, totals: Counter[str], seen: Counter[str]) -> Frames:
    """Each label's tries are cut into runs, and so is the rest. A try takes with it the pause that follows."""
    numbers = np.zeros(len(take.times), np.intp)
    for each in take.tries:
        numbers[each.first :] = seen[each.label] * count // totals[each.label]
        seen[each.label] += 1
    resting = np.flatnonzero(take.rest)
    numbers[resting] = np.arange(len(resting)) * count // max(len(resting), 1)
    return numbers


def faulty_frames(take: Take, columns: Sequence[int]) -> Mask:
    """Where the chair would have been locked for its signal. A headset that is off the head finds nothing false."""
    quality, spans = SignalQuality(take.recording.info, (), columns, 0.0, Notices()), []
    for block in take.recording.blocks():
        faults = [each.t for each in quality.push(block)[1] if isinstance(each, Fault)]
        spans += [(t - _AROUND_FAULT_S[0], t + _AROUND_FAULT_S[1]) for t in faults]
    return take.mask(spans)


@dataclass(frozen=True)
class Witness:
    """A take that is being tested on."""

    take: Take
    faulty: Mask
    own: bool  # it is of whoever made the gestures

    def count(self, scores: dict[str, Score], found: Sequence[tuple[str, int, Find]], tested: Mask) -> None:
        """Adds to the scores. `found` has each find with its name and the frame that decided it."""
        take, tested = self.take, tested & ~self.take.spoilt
        placed = [(self._try_of(name, find), name, frame, find) for name, frame, find in found]
        rest = take.rest & tested & ~self.faulty & self.own
        for name, score in scores.items():
            other = tested.copy()
            for tried in take.tries_of(name):
                other[tried.first : tried.last + 1] = False
                if tested[tried.first]:
                    self._count_try(score, tried, [each[1:] for each in placed if each[0] is tried])
            score.other_s += float(other.sum()) * take.frame_s
            score.own_rest_s += float(rest.sum()) * take.frame_s
        for where, name, _, find in placed:
            if tested[find.last] and not (where and where.label == name):
                scores[name].false += 1
                scores[name].own_false += bool(rest[find.last] or (where and self.own))

    def _try_of(self, name: str, find: Find) -> Try | None:
        def overlap(each: Try) -> int:
            return min(each.last, find.last) - max(each.first, find.first)

        near = [each for each in self.take.tries if overlap(each) > 0 and find.last <= each.last + _LATE]
        return max(near, key=lambda each: (each.label == name, overlap(each)), default=None)

    def _count_try(self, score: Score, tried: Try, found: list[tuple[str, int, Find]]) -> None:
        score.made += 1
        if [name for name, _, _ in found] == [tried.label]:
            _, frame, find = found[0]
            ended_s = (find.last + 1) * self.take.frame_s - self.take.lag_s
            ended_s = tried.end_s - _MARGIN_S if tried.end_s - ended_s < _CLOSE_S else ended_s
            score.hits += 1
            score.faulty += bool(self.faulty[max(find.first, 0) : find.last + 1].any())
            score.delays_s.append(float(self.take.times[frame]) - ended_s)
