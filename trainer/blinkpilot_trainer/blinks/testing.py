"""How a model does on a wearer's cued gestures: what it got right, why it missed the rest, and whether they stop."""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from blinkpilot.config import Config
from blinkpilot.drive.wearer import STARTLE_S
from blinkpilot.events import Burst, Drive, Event, Gesture, Refused
from blinkpilot.files.recording import Annotation, Recording
from blinkpilot.gestures.recogniser import NO_GESTURE
from blinkpilot.gestures.refusals import AMID_BLINKS, TOO_FAINT, TOO_MANY, TOO_SLOW, UNEVEN_SIZE, Why
from blinkpilot.models.bundle import Bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.session.bundles import Bundles
from blinkpilot.session.session import Session
from blinkpilot_trainer.blinks.scoring import LiveScore, Trial
from blinkpilot_trainer.data.trials import COMMANDS, LABELS, idle_spans, overlaps, trials

NOTHING = Annotation(0.0, 0.0, "unused")  # keeps a part with no trials from being taken for an idle file
_UNSEEN = Why("no blink was seen", TOO_FAINT.advice)
_TOO_FEW = Why("too few blinks", "Count the blinks, and open the eyes fully between them.")
_EXTRA = Why(TOO_MANY.reason, "Blink only as often as the cue asks, then keep the eyes still.")
_SHORTEST_CUE_S = 2.0  # a shorter label marks the blinks themselves
_STOP_SLACK_S = 0.15
_UNDECIDED_S = 0.5  # a gesture that ends so near the end of a recording could not have been reported


class Miss(NamedTuple):
    t: float
    asked: str
    got: str
    reason: str
    advice: str


@dataclass
class Test:
    score: LiveScore = field(default_factory=LiveScore)
    misses: list[Miss] = field(default_factory=list)

    @property
    def right(self) -> int:
        return sum(trial.right for trial in self.score.trials)

    @property
    def commands(self) -> list[Trial]:
        return [trial for trial in self.score.trials if trial.annotation.text in COMMANDS]

    @property
    def cost(self) -> int:
        """A missed command annoys; a false start injures."""
        return len(self.misses) + self.score.false_doubles + 3 * self.score.false_triples

    def add(self, part: Recording, events: list[Event]) -> None:
        """`part` is the recording that was heard, with only the annotations to be tested."""
        cues = _whole(part)
        before = len(self.score.trials)
        answered = _as_answers(events, cues)
        self.score.add(replace(part, annotations=(NOTHING, *cues, *idle_spans(part))), answered)
        for trial in self.score.trials[before:]:
            cue = trial.annotation
            if not trial.right:
                self.misses.append(Miss(round(cue.onset_s, 1), cue.text, trial.got, *_why(cue, events)))


def missed_stops(bundle: Bundle, recording: Recording, events: list[Event], blink: BlinkSettings) -> int:
    """How many cued doubles and triples would not stop a moving chair, of those that `events` show were made."""
    cues = [cue for cue in _whole(recording) if cue.text in COMMANDS and len(_peaks_under(cue, events)) > 1]
    if not cues:
        return 0
    session = Session(Config(blink=blink), Bundles(bundle), keep="moving")
    decided = session.open(recording.info) + [event for chunk in recording.chunks() for event in session.push(chunk)]
    drives = [event for event in decided if isinstance(event, Drive)]
    return sum(not _stopped(cue, drives) for cue in cues)


def _stopped(cue: Annotation, drives: list[Drive]) -> bool:
    """Or was already standing, as it is during a fault."""
    before = ["stop", *(drive.command for drive in drives if drive.t < cue.onset_s)]
    end_t = cue.onset_s + cue.duration_s + _STOP_SLACK_S
    return "stop" in [before[-1], *(drive.command for drive in drives if cue.onset_s <= drive.t <= end_t)]


def _whole(recording: Recording) -> list[Annotation]:
    return [cue for cue in trials(recording) if cue.onset_s + cue.duration_s + _UNDECIDED_S <= recording.seconds]


def _as_answers(events: list[Event], cues: list[Annotation]) -> list[Event]:
    """As in driving, neither earlier blinks nor a startle at the cue are held against its answer."""
    answers: dict[float, Event] = {}
    for burst, verdict in pairwise(events):
        if isinstance(burst, Burst) and burst.answer:
            amid = isinstance(verdict, Refused) and verdict.reason == AMID_BLINKS.reason
            for cue in (cue for cue in cues if overlaps(cue, burst.peaks_t[-1], burst.peaks_t[-1])):
                startled = cue.duration_s >= _SHORTEST_CUE_S and burst.peaks_t[0] < cue.onset_s + STARTLE_S
                extra = len(burst.peaks_t) - LABELS.index(cue.text)
                if cue.text != NO_GESTURE and ((extra == 0 and amid) or (extra == 1 and startled)):
                    answers[burst.t] = Gesture(burst.t, cue.text, 1.0, burst.peaks_t[extra], burst.peaks_t[-1])
    return [*(event for event in events if event.t not in answers), *answers.values()]


def _peaks_under(cue: Annotation, events: list[Event]) -> list[float]:
    """The sizes of the blinks under a cue, leaving out the ripples beside them."""
    bursts = (event for event in events if isinstance(event, Burst))
    sizes_uv = [uv for each in bursts for t, uv in zip(each.peaks_t, each.sizes_uv, strict=True) if overlaps(cue, t, t)]
    return [size_uv for size_uv in sizes_uv if size_uv >= 0.35 * max(sizes_uv)]


def _why(cue: Annotation, events: list[Event]) -> Why:
    for event in events:
        if isinstance(event, Refused) and event.name == cue.text and overlaps(cue, event.began_t, event.began_t):
            return Why(event.reason, event.advice)
    sizes_uv, asked = _peaks_under(cue, events), LABELS.index(cue.text)
    if len(sizes_uv) != asked:
        return _EXTRA if len(sizes_uv) > asked else _TOO_FEW if sizes_uv else _UNSEEN
    if asked < 2:
        just_before = replace(cue, onset_s=cue.onset_s - 1.0, duration_s=1.0)
        return AMID_BLINKS if _peaks_under(just_before, events) else TOO_FAINT
    return TOO_SLOW if min(sizes_uv) > max(sizes_uv) / 2 else UNEVEN_SIZE
