"""What of the signal can be trusted. Live and replayed samples both pass through here, on their way to the models."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from blinkpilot.events import Fault, Notice
from blinkpilot.headsets.contact import BLOCK_S, LOST_BELOW, ContactMeter, Flaw, Verdict
from blinkpilot.session import faults
from blinkpilot.session.faults import Trouble
from blinkpilot.session.intake import Intake
from blinkpilot.session.notices import Notices
from blinkpilot.session.stand_ins import StandIns
from blinkpilot.stream import Floats, StreamInfo

_PROBATION_BLOCKS = round(3.0 / BLOCK_S)  # a channel that failed is passed over until it has been sound for so long
_NOTICE_BLOCKS = round(5.0 / BLOCK_S)  # passed over for so long, it is more than a knock

Contact = tuple[float, ...] | None


class SignalQuality:
    """`alike` are the columns that show blinks: any good one will do for the others. Each `needed` one must be good
    itself, as for a model that was fitted to those very channels.
    """

    def __init__(
        self, info: StreamInfo, alike: Iterable[int], needed: Iterable[int], start_t: float, notices: Notices
    ) -> None:
        self._info, self._start_t, self._notices = info, start_t, notices
        self._alike, self._needed = sorted(set(alike)), set(needed)
        self._columns = sorted({*self._alike, *self._needed})
        spare = [column for column in self._alike if column not in self._needed]
        self._intake = Intake(info.rate_hz, self._columns, spare)
        self._meter = ContactMeter(info, self._columns)
        self._stand_ins = StandIns(spare, self._meter.block_size)
        self._reported: dict[int, Flaw] = {}  # by the headset itself
        self._probation: dict[int, int] = {}  # blocks left, for the alike columns that have failed
        self._passed_over: dict[int, int] = {}  # for how many blocks
        self._lasting: Trouble | None = None  # keeps its first name, however the signal goes on to misbehave
        self._count = 0

    @property
    def missing(self) -> int:
        """Samples lost since the last that arrived."""
        return self._intake.missing

    def lose(self, count: int) -> Trouble | None:
        return self._intake.lose(count)

    def hear_contact(self, reported: Contact) -> Trouble | None:
        """Takes the headset's latest word on its contact. The trouble lasts as long as that does."""
        if not reported or min(reported) >= LOST_BELOW:
            self._reported = {}
            return None
        self._reported = {column: "loose" for column in self._columns if reported[column] < LOST_BELOW}
        return self._trouble(self._reported)

    def contact(self, reported: Contact) -> Contact:
        """For showing: the worse of what the headset says and what its signal does."""
        judged = self._meter.contact()
        if not (reported and judged):
            return reported or judged
        return tuple(said if seen else 0.0 for said, seen in zip(reported, judged, strict=False))

    def push(self, raw: Floats) -> tuple[Floats, list[Fault | Notice]]:
        """The samples with gaps filled, finite in the columns in use, and with bad channels replaced."""
        samples, troubles = self._intake.clean(raw)
        found: list[Fault | Notice] = [Fault(self._time_after(count), *trouble) for count, trouble in troubles]
        pieces, done = [], 0
        for verdict in self._meter.push(samples):
            if self._probation or self._lasting or self._reported or any(verdict.flaws):
                pieces.append(self._stand_ins.apply(samples[done : verdict.end]))
                done = verdict.end
                found += self._judge(verdict)
        self._count += len(samples)
        rest = self._stand_ins.apply(samples[done:] if done else samples)
        return np.concatenate((*pieces, rest)) if pieces else rest, found

    def _judge(self, verdict: Verdict) -> Sequence[Fault | Notice]:
        t = self._time_after(verdict.end)
        flaws = {column: flaw for column, flaw in zip(self._columns, verdict.flaws, strict=True) if flaw}
        flaws |= self._reported
        self._probation = {column: left - 1 for column, left in self._probation.items() if left > 1}
        self._probation |= {column: _PROBATION_BLOCKS for column in self._alike if column in flaws}
        if good := self._best([column for column in self._alike if column not in flaws]):
            self._stand_ins.choose(good, partial(self._meter.level_uv, verdict.block))
        self._lasting = (trouble := self._trouble(flaws)) and (self._lasting or trouble)
        if self._lasting:
            self._passed_over = {}
            return [Fault(t, *self._lasting)]
        self._passed_over = {each: self._passed_over.get(each, 0) + 1 for each in self._alike if each not in good}
        due = [each for each, blocks in self._passed_over.items() if blocks >= _NOTICE_BLOCKS and each in flaws]
        return [notice for column in due for notice in self._notices.channel(t, self._info.channels[column])]

    def _best(self, sound: list[int]) -> list[int]:
        """Those that have been sound for longest."""
        least = min((self._probation.get(column, 0) for column in sound), default=0)
        return [column for column in sound if self._probation.get(column, 0) == least]

    def _trouble(self, flaws: dict[int, Flaw]) -> Trouble | None:
        none_left = all(column in flaws for column in self._alike)
        fatal = sorted(column for column in flaws if none_left or column in self._needed)
        return faults.bad_signal(flaws[fatal[0]], [self._info.channels[each] for each in fatal]) if fatal else None

    def _time_after(self, count: int) -> float:
        return self._start_t + (self._count + count) / self._info.rate_hz
