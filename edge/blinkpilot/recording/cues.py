"""What the wearer is asked to do, and when. Times are seconds of recorded signal, so no clock is read."""

import random
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.edf.annotations import MAX_LABEL_BYTES
from blinkpilot.files.limits import MAX_HOURS
from blinkpilot.files.recording import Annotation

BLINKS = ("blink0", "blink1", "blink2", "blink3")
ORDERS = ("shuffled", "cycle", "blocks")
LEAD_IN_S = 3.0  # for the wearer to get ready, and for filters to settle
_INSTRUCTIONS = {
    "blink0": "Do not blink",
    "blink1": "Blink once",
    "blink2": "Blink twice",
    "blink3": "Blink three times",
    "natural": "Relax, look around and blink as you usually do",
    "long_blink": "Shut your eyes for a second",
    "clench": "Clench your jaw briefly",
    "eyes_open": "Keep your eyes open",
    "eyes_closed": "Close your eyes until the next sound",
}


@dataclass(frozen=True)
class Cue:
    onset_s: float
    duration_s: float
    label: str

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s


def instruction(label: str) -> str:
    return _INSTRUCTIONS.get(label, label)


def cue_plan(
    labels: Sequence[str] = BLINKS,
    seconds: float = 80.0,
    every_s: float = 2.0,
    order: str = "shuffled",
    seed: int | None = None,
) -> tuple[Cue, ...]:
    """`seconds` of cues after the lead-in. Shuffling is by rounds, so a recording that ends early is still balanced."""
    _check(labels, seconds, every_s, order)
    count = int(seconds / every_s + 1e-9)
    if order == "blocks":
        chosen = [labels[number * len(labels) // count] for number in range(count)]
    else:
        shuffler, chosen = random.Random(seed), []
        while len(chosen) < count:
            chosen += shuffler.sample(labels, len(labels)) if order == "shuffled" else labels
    return tuple(Cue(LEAD_IN_S + number * every_s, every_s, label) for number, label in enumerate(chosen[:count]))


def calibration_plan(seed: int | None = None) -> tuple[Cue, ...]:
    """Two minutes of gestures, then one of natural blinking."""
    gestures = cue_plan(BLINKS[1:], seconds=120.0, every_s=4.0, seed=seed)
    return (*gestures, Cue(gestures[-1].end_s, 60.0, "natural"))


def _check(labels: Sequence[str], seconds: float, every_s: float, order: str) -> None:
    if not labels or not all(text.strip() and text.isprintable() for text in labels):
        raise BlinkpilotError("give each class a name, such as blink1,blink2 or left,right,rest.")
    if max(len(text.encode()) for text in labels) > MAX_LABEL_BYTES:
        raise BlinkpilotError(f"a class's name can have {MAX_LABEL_BYTES} bytes at most. Shorten it.")
    if order not in ORDERS:
        raise BlinkpilotError(f"the order must be one of {', '.join(ORDERS)}; not {order}.")
    if not (every_s >= 1 and seconds + LEAD_IN_S <= MAX_HOURS * 3600):
        raise BlinkpilotError(f"cues must be at least 1 s apart, and last less than {MAX_HOURS} hours in all.")
    if seconds < every_s * len(labels):
        raise BlinkpilotError(
            f"{seconds:g} s is too short to cue {len(labels)} classes {every_s:g} s apart. "
            f"Record for at least {every_s * len(labels):g} s."
        )


class CueRunner:
    """Walks through a plan. Only a cue that the wearer was given, and that was recorded to its end, earns a label."""

    def __init__(self, plan: Sequence[Cue]) -> None:
        self._waiting = deque(plan)
        self._end_s = max((cue.end_s for cue in plan), default=0.0)
        self._given_s = 0.0
        self.current: Cue | None = None
        self.remaining_s = self._end_s

    @property
    def done(self) -> bool:
        return not self.remaining_s

    def advance(self, now_s: float) -> tuple[list[Cue], list[Annotation]]:
        """The cues to give now, and the labels that are now complete."""
        self.remaining_s = max(0.0, self._end_s - now_s)
        begun, finished = [], []
        if self.current and now_s >= self.current.end_s:
            finished.append(Annotation(self._given_s, self.current.end_s - self._given_s, self.current.label))
            self.current = None
        while not self.current and self._waiting and now_s >= self._waiting[0].onset_s:
            cue = self._waiting.popleft()
            late_s = now_s - cue.onset_s
            if late_s < cue.duration_s / 4:  # after a stall, too little of it may be left to answer in
                self.current, self._given_s = cue, now_s if late_s > 0.1 else cue.onset_s
                begun.append(cue)
        return begun, finished

    def interrupt(self) -> None:
        """The signal broke off, so whatever the wearer did for the open cue is not all there."""
        self.current = None
