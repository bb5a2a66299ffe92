"""Recording, fitting, practising and playing: one at a time, and only while the real chair is locked."""

import asyncio
import contextlib
import logging
import secrets
from collections.abc import AsyncIterator, Callable, Coroutine
from dataclasses import dataclass, field
from typing import Any

from blinkpilot.console.chair import Chair, within
from blinkpilot.control.protocol import Message, Samples
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Fault, LinkState

UNWATCHED_S = 15.0  # the wearer cannot call for help during an activity, so a forgotten one must end by itself
_NO_SIGNAL_S = 3.0
_SIGNAL_LOST = "The headset stopped sending. Check that it is on and charged, then start again."


class Busy(BlinkpilotError):
    pass


@dataclass
class Activity:
    """What the page is shown. The work fills it in as it goes."""

    kind: str
    id: str = field(default_factory=lambda: secrets.token_hex(4))
    running: bool = True
    step: str = "work"
    detail: dict[str, Any] = field(default_factory=lambda: {"text": "Locking…"})
    beep: dict[str, Any] | None = None
    outcome: dict[str, Any] | None = None
    recording: str | None = None  # the name of the file that it is making, or has made
    interim: dict[str, Any] | None = None  # the outcome, should it be ended early

    def show(self, step: str, **detail: Any) -> None:
        self.step, self.detail = step, detail

    def sound(self, tone: str) -> None:
        self.beep = {"tone": tone, "number": self.beep["number"] + 1 if self.beep else 0}


def outcome(tone: str, title: str, message: str = "", **results: Any) -> dict[str, Any]:
    """`tone` is good, calm, warn or bad. The page shows `next` as what to do, and folds `figures` away."""
    return {"tone": tone, "title": title, "message": message, **results}


Work = Callable[[Activity], Coroutine[Any, Any, dict[str, Any]]]


class Activities:
    def __init__(self, chair: Chair) -> None:
        self._chair = chair
        self._task: asyncio.Task[dict[str, Any]] | None = None
        self.latest: Activity | None = None

    @property
    def running(self) -> Activity | None:
        return self.latest if self.latest and self.latest.running else None

    def start(self, kind: str, work: Work, unwatched_s: Callable[[], float] = lambda: 0.0) -> Activity:
        if self.running:
            raise Busy("Something else is under way. End it first.")
        self.latest = activity = Activity(kind)
        self._task = asyncio.create_task(self._chair.while_locked(lambda: work(activity)))
        self._task.add_done_callback(lambda task: _conclude(activity, task))
        self._end_if_forgotten(activity, unwatched_s)
        return activity

    def end(self) -> None:
        if self._task and not self._task.cancelling():  # a second cancellation would cut its tidying short
            self._task.cancel()

    async def ended(self) -> None:
        if self._task:
            await asyncio.wait([self._task])

    def _end_if_forgotten(self, activity: Activity, unwatched_s: Callable[[], float]) -> None:
        if not activity.running or self._chair.hears_calls:  # what is left may finish with the phone asleep
            return
        if unwatched_s() <= UNWATCHED_S:
            asyncio.get_running_loop().call_later(1.0, self._end_if_forgotten, activity, unwatched_s)
            return
        why = "No page was open, and the wearer could not call for help while it went on."
        activity.interim = outcome("warn", "It ended by itself.", why, next="Start again, and keep this page open.")
        self.end()


def _conclude(activity: Activity, task: asyncio.Task[Any]) -> None:
    kept = f"What was recorded is kept as {activity.recording}." if activity.recording else ""
    if task.cancelled():
        activity.outcome = activity.interim or outcome("calm", "Ended.", kept)
    elif isinstance(error := task.exception(), BlinkpilotError):
        activity.outcome = outcome("bad", "That did not work.", f"{sentence(error)} {kept}".strip())
    elif error:
        logging.getLogger(__name__).error("%s failed", activity.kind, exc_info=error)
        activity.outcome = outcome("bad", "The console made a mistake.", f"Try again. {kept}".strip())
    else:
        activity.outcome = task.result()
    activity.running = False


def sentence(error: BaseException) -> str:
    text = str(error)
    return text[:1].upper() + text[1:] if text.partition(" ")[0].isalpha() else text


@contextlib.asynccontextmanager
async def signal_from(chair: Chair) -> AsyncIterator[Callable[[], Coroutine[Any, Any, Samples | Fault]]]:
    """Gives a function that waits for the next samples or fault, and raises once the headset has gone."""
    messages: asyncio.Queue[Samples | Fault | LinkState] = asyncio.Queue()

    def hear(message: Message) -> None:
        if isinstance(message, Samples | Fault | LinkState):
            messages.put_nowait(message)

    async def receive() -> Samples | Fault:
        with contextlib.suppress(TimeoutError):
            if not isinstance(message := await within(_NO_SIGNAL_S, messages.get()), LinkState):
                return message
        raise BlinkpilotError(_SIGNAL_LOST)

    with chair.listening(hear):
        yield receive
