"""Finding what a wearer does to stop: two blinks, three slow ones, or closed eyes; and a jolt that could hide them.

A blink is a quick rise and then a fall, in every readable channel. Its size is that fall, which is alike for the
first and the later blinks of a run, and small for the rebound that follows a blink through a high-pass filter.
"""

from collections import deque
from dataclasses import dataclass
from itertools import pairwise
from math import inf
from typing import NamedTuple

from blinkpilot.events import Blink, Burst, Halt
from blinkpilot.gestures.stop_floor import Floor
from blinkpilot.gestures.stop_signal import Mixer, Row, Smoother
from blinkpilot.stream import Floats

_RISE_S, _FALL_S = 0.2, 0.3  # a lid closes within the one, and is well on its way open within the other
_SPACING_S = 0.11  # nobody blinks faster
_REBOUND_S = 0.8  # the headset rings for this long after a blink
_THREE_S = 2.1
_CLOSED_S = 0.5
_STARTLE_S = (0.03, 0.35)  # after a tone
_JOLT = 3.5  # times the headset's usual blink


class Eyes(NamedTuple):
    """What is known before the signal starts."""

    blink_uv: float  # on this kind of headset
    high_passed: bool  # the headset turns a closed lid into a spike, and its opening into a dip
    calibrated_uv: float | None = None
    calibrated_gap_s: float = 0.0
    shut_dip: float = 0.1  # how far the signal dips after that spike while the eyes stay shut, as a share of it


@dataclass
class _Swing:
    t: float
    top_uv: float
    rise_uv: float
    rest_uv: float  # the level before it, or before the run that it belongs to
    agreement: float  # the least rise in any channel, against the greatest
    lowest_uv: float  # since the top
    counted: bool = False

    @property
    def size_uv(self) -> float:
        return self.top_uv - self.lowest_uv


class StopDetector:
    """`push` samples, then take the findings with `until`, which decides nothing ahead of the time that it is given.

    So what it is told in between counts from that moment, however the stream was cut into chunks.
    """

    def __init__(self, source_hz: float, width: int, sign: int, eyes: Eyes, start_s: float = 0.0) -> None:
        self.sign = sign  # +1 where blinks go up; nothing is found while it is 0
        self.tone_t = -inf  # when the chair last sounded a check-in
        self._eyes, self._start_s, self._source_hz = eyes, start_s, source_hz
        self._smoother = Smoother(source_hz)
        self._rate_hz = rate_hz = self._smoother.rate_hz
        self._mixer, self._floor = (
            Mixer(rate_hz, width),
            Floor(eyes.blink_uv, eyes.calibrated_uv, eyes.calibrated_gap_s),
        )
        self._rise = round(_RISE_S * rate_hz)
        self._waiting: deque[Row] = deque()
        self._levels_uv: list[float] = []  # the latest last; these two are trimmed together
        self._rows: list[Row] = []
        self._count, self._climbing = 0, False
        self._swings: deque[_Swing] = deque(maxlen=16)
        self._blinks: deque[_Swing] = deque(maxlen=2)
        self._open: _Swing | None = None  # its fall is still being measured
        self._closing: _Swing | None = None  # it is large, and the eyes may not open again
        self._found: list[Blink | Halt] = []

    def push(self, samples: Floats) -> None:
        """Takes finite (samples, blink channels) in µV."""
        self._waiting.extend(self._smoother.push(samples))

    def until(self, t: float) -> Blink | Halt | None:
        """The next finding up to `t`, if there is one."""
        while not self._found and self._waiting:
            now = self._start_s + (self._count + 1) * self._smoother.step / self._source_hz
            if now > t:
                break
            self._count += 1
            self._step(now, self._waiting.popleft())
        return self._found.pop(0) if self._found else None

    def learn(self, answer: Burst) -> None:
        """Whatever arms the chair must also stop it, however weak, slow or one-sided."""
        swings = [swing for swing in self._swings if any(abs(swing.t - t) < 0.08 for t in answer.peaks_t)]
        agreement = min((swing.agreement for swing in swings), default=1.0)
        gap_s = max(later - earlier for earlier, later in pairwise(answer.peaks_t))
        self._floor.saw_answer(min(answer.sizes_uv, default=inf), agreement, gap_s)

    def _step(self, now: float, row: Row) -> None:
        level_uv, levels_uv = self.sign * self._mixer.level_uv(row), self._levels_uv
        if len(levels_uv) > self._rise:
            if self._climbing and level_uv < levels_uv[-1]:
                self._consider(now - 1 / self._rate_hz - self._smoother.delay_s)
            self._climbing = level_uv > levels_uv[-1]
            if self._count % 2:
                self._look_for_jolt(now, row)
        levels_uv.append(level_uv)
        self._rows.append(row)
        if len(levels_uv) > 16 * self._rise:
            del levels_uv[: -4 * self._rise], self._rows[: -4 * self._rise]
        if self._open:
            self._follow_fall(now, self._open, level_uv)
        if self._closing:
            self._follow_closing(now, self._closing, level_uv)

    def _consider(self, t: float) -> None:
        """The latest level was a top."""
        levels_uv, last = self._levels_uv, self._blinks[-1] if self._blinks else None
        since_s = t - last.t if last else inf
        window = levels_uv[-1 - round(min(_RISE_S, since_s) * self._rate_hz) :]
        top_uv, foot_uv, swing = window[-1], min(window), self._open
        if top_uv - foot_uv < 0.3 * self._floor.size_uv(0.0) or since_s < _SPACING_S:
            return
        if swing and not swing.counted and top_uv <= swing.top_uv:
            return
        foot = len(levels_uv) - len(window) + window.index(foot_uv)
        before = sorted(levels_uv[max(0, foot - round(_FALL_S * self._rate_hz)) : foot + 1])
        rest_uv = last.rest_uv if last and since_s < _REBOUND_S else before[len(before) // 2]
        if last and since_s < _REBOUND_S and self._is_rebound(top_uv, last):
            return
        rises_uv = [self.sign * (self._rows[-1][each] - self._rows[foot][each]) for each in self._mixer.channels]
        self._end_fall()
        self._open = swing = _Swing(t, top_uv, top_uv - foot_uv, rest_uv, min(rises_uv) / max(*rises_uv, 1e-9), top_uv)
        self._swings.append(swing)
        large = min(swing.rise_uv, top_uv - rest_uv) >= self._floor.closing_uv(self._eyes.high_passed)
        if large and swing.agreement >= 1.6 * self._floor.agreement:
            self._closing = _Swing(t, top_uv, swing.rise_uv, rest_uv, swing.agreement, top_uv)

    def _is_rebound(self, top_uv: float, last: _Swing) -> bool:
        """After its dip the signal comes back to rest, where a second blink goes well above it."""
        height_uv = min(last.top_uv - last.rest_uv, 0.7 * self._eyes.blink_uv)
        return self._eyes.high_passed and top_uv - last.rest_uv < 0.2 * height_uv

    def _follow_fall(self, now: float, swing: _Swing, level_uv: float) -> None:
        swing.lowest_uv = min(swing.lowest_uv, level_uv)
        if not swing.counted and swing.agreement >= self._floor.agreement:
            floor_uv = self._floor.size_uv(self._mixer.noise_uv)
            if swing.size_uv >= max(floor_uv, 0.3 * swing.rise_uv) and swing.rise_uv >= 0.65 * floor_uv:
                self._count_blink(now, swing)
        if now - self._smoother.delay_s - swing.t >= _FALL_S:
            self._end_fall()

    def _end_fall(self) -> None:
        if (swing := self._open) and swing.counted and swing.top_uv - swing.rest_uv > 0.3 * swing.size_uv:
            self._floor.saw_blink(swing.size_uv, self._mixer.noise_uv)
        self._open = None

    def _count_blink(self, now: float, swing: _Swing) -> None:
        swing.counted, blinks = True, self._blinks
        # A startle at a check-in and the answer to it are no double. In a real double the first is seldom the smaller.
        if blinks and _STARTLE_S[0] <= blinks[-1].t - self.tone_t <= _STARTLE_S[1]:
            startle = blinks[-1]
            if startle.top_uv - startle.rest_uv < 0.7 * (swing.top_uv - startle.rest_uv):
                blinks.pop()
        if blinks and swing.t - blinks[-1].t <= self._floor.gap_s:
            self._found.append(Halt(now, "blinks", blinks[-1].t))
        elif len(blinks) == 2 and swing.t - blinks[0].t <= _THREE_S:
            self._found.append(Halt(now, "slow blinks", blinks[0].t))
        self._found.append(Blink(now, swing.t))
        blinks.append(swing)

    def _follow_closing(self, now: float, swing: _Swing, level_uv: float) -> None:
        """Shut eyes leave the signal high, or through a high-pass filter they leave out the dip of their opening."""
        swing.lowest_uv = min(swing.lowest_uv, level_uv)
        left = (swing.lowest_uv - swing.rest_uv) / (swing.top_uv - swing.rest_uv)
        if left < (-self._eyes.shut_dip if self._eyes.high_passed else 0.4):
            self._closing = None
        elif now - self._smoother.delay_s - swing.t >= _CLOSED_S:
            self._closing = None
            self._found.append(Halt(now, "closed eyes", swing.t))

    def _look_for_jolt(self, now: float, row: Row) -> None:
        before, least_uv = self._rows[-self._rise // 2], max(_JOLT * self._eyes.blink_uv, 2.5 * self._floor.usual_uv)
        for channel in self._mixer.channels:
            if abs(row[channel] - before[channel]) >= least_uv:
                self._found.append(Halt(now, "a jolt", now))
                return
