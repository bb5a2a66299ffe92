"""The thread that keeps a source connected for ever, and hands over what it delivers."""

import contextlib
import queue
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Event
from blinkpilot.headsets import advice
from blinkpilot.headsets.connection import MAX_WAIT_S, Connection, Counts, LinkError, Stage
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.sources import opening
from blinkpilot.sources.timing import SampleClock
from blinkpilot.stream import Chunk, StreamInfo

MAX_QUEUED = 64  # deliveries. When it is full the source is not read, and what waits there is dated as late.


@dataclass(frozen=True)
class Up:
    """Samples have begun to flow. They have no known relation in time to any before."""

    info: StreamInfo


@dataclass(slots=True)
class Delivery:
    chunks: list[Chunk]  # may hold no samples, only a summary
    arrived_s: float  # time.monotonic() when they were read
    measured_s: float  # the same clock when the first sample was measured: `now - measured_s` shows any backlog


@dataclass(frozen=True)
class Down:
    """The link is lost or cannot be made, and is being tried again. A reason is not repeated while it lasts."""

    stage: Stage
    reason: str
    advice: str


@dataclass(frozen=True)
class Ended:
    """A file has played to its end. Nothing follows."""


News = Up | Delivery | Down | Ended


@dataclass(frozen=True)
class Patience:
    first_samples_s: float = 5.0
    silence_s: float = 2.0  # before reconnecting; the motors stop much sooner, on the age of the data
    first_retry_s: float = 0.25  # doubles with each failure
    longest_retry_s: float = 5.0
    steady_s: float = 5.0  # a link that lasted this long starts the back-off afresh


class Link:
    """Use as a context manager, or call `start` and `close`. Only `close` and `get` ever wait."""

    def __init__(
        self,
        settings: SourceSettings,
        connect: Callable[[SourceSettings], Connection] = opening.connect,
        patience: Patience = Patience(),
    ) -> None:
        self._settings, self._connect, self._patience = settings, connect, patience
        self._news: queue.SimpleQueue[News | BlinkpilotError] = queue.SimpleQueue()
        self._unheard: deque[Event] = deque(maxlen=256)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="link", daemon=True)
        self._tally = Counts(), Counts()  # of closed connections and the open one; replaced together
        self._last_down: Down | None = None
        self._connecting = False
        self._flowing_since_s: float | None = None

    def start(self) -> Self:
        self._thread.start()
        return self

    def get(self, timeout_s: float) -> News | None:
        """The next news, or None after `timeout_s`. Raises BlinkpilotError for what retrying cannot cure."""
        try:
            news = self._news.get(timeout=max(timeout_s, 0.0))
        except queue.Empty:
            return None
        if isinstance(news, BlinkpilotError):
            raise news
        return news

    def hear(self, event: Event) -> None:
        """Tells a simulated wearer what the product shows. Real headsets ignore it."""
        self._unheard.append(event)

    @property
    def counts(self) -> Counts:
        """The decoder's counts, over all connections so far."""
        closed, current = self._tally
        return closed + current

    def close(self) -> None:
        """An attempt to connect can take many seconds, and is not waited for: the thread ends when it returns."""
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join(0.5 if self._connecting else 5.0)

    def __enter__(self) -> Self:
        return self.start()

    def __exit__(self, *_: object) -> None:
        self.close()

    def _run(self) -> None:
        delay_s = self._patience.first_retry_s
        while not self._closing.is_set():
            self._flowing_since_s = None
            if not self._survive_attempt():
                return
            if self._flowing_since_s and time.monotonic() - self._flowing_since_s >= self._patience.steady_s:
                delay_s = self._patience.first_retry_s
            self._closing.wait(delay_s)
            delay_s = min(2 * delay_s, self._patience.longest_retry_s)

    def _survive_attempt(self) -> bool:
        """Whether to try again. The loss is reported before the connection is closed, as closing can be slow."""
        with contextlib.ExitStack() as closing:
            try:
                self._stream(self._open(closing))
            except LinkError as error:
                self._report(Down(error.stage, error.reason, error.advice))
            except (BlinkpilotError, EOFError) as error:
                self._put(error if isinstance(error, BlinkpilotError) else Ended())
                return False
            except Exception as error:  # a driver's surprise must not end the reconnecting
                stage: Stage = "stream" if self._flowing_since_s else "connect"
                self._report(Down(stage, f"the headset's driver failed: {error!r}", "Switch the headset off and on."))
        return True

    def _open(self, closing: contextlib.ExitStack) -> Connection:
        self._connecting = True
        try:
            connection = self._connect(self._settings)
        finally:
            self._connecting = False
        closing.callback(self._release, connection)
        self._tally = self.counts, getattr(connection, "counts", Counts())
        return connection

    @staticmethod
    def _release(connection: Connection) -> None:
        with contextlib.suppress(Exception):  # it is usually broken by now
            connection.close()

    def _stream(self, connection: Connection) -> None:
        clock, hear = SampleClock(connection.info.rate_hz), getattr(connection, "hear", None)
        early: deque[Chunk] = deque(maxlen=4)  # battery and contact that came before any sample
        deadline_s = time.monotonic() + self._patience.first_samples_s
        while not self._closing.is_set():
            while hear and self._unheard:
                hear(self._unheard.popleft())
            chunks, now_s = connection.read(), time.monotonic()
            count = 0
            for chunk in chunks:
                count += len(chunk.samples) + chunk.lost
            if count:
                if not self._flowing_since_s:
                    self._flowing_since_s, self._last_down, chunks = now_s, None, [*early, *chunks]
                    self._put(Up(connection.info))
                # A gap is counted apart, or the samples after it would be dated to its start.
                if gap := chunks[0].lost:
                    clock.skip(gap)
                self._put(Delivery(chunks, now_s, clock.date(count - gap, now_s)))
                deadline_s = time.monotonic() + self._patience.silence_s
            elif now_s > deadline_s:
                raise self._silence()
            elif not self._flowing_since_s:
                early.extend(chunks)
            elif chunks:
                self._put(Delivery(chunks, now_s, now_s))

    def _silence(self) -> LinkError:
        if self._flowing_since_s:
            reason = f"the headset is connected but has sent no samples for {self._patience.silence_s:g} s"
            return LinkError(reason, "Check its battery, and switch it off and on.", "stream")
        counts = self._tally[1]
        if counts.stray_bytes or counts.bad_packets:
            return LinkError("data arrives, but it holds no samples", advice.WRONG_KIND, "start")
        return LinkError("connected, but no samples came", advice.OFF_AND_ON, "start")

    def _report(self, down: Down) -> None:
        if down != self._last_down:
            self._last_down = down
            self._put(down)

    def _put(self, news: News | BlinkpilotError) -> None:
        while self._news.qsize() >= MAX_QUEUED:
            if self._closing.wait(MAX_WAIT_S / 10):
                return
        self._news.put(news)
