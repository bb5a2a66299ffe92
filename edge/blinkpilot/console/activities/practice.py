"""Practice with a Session of its own. Its wheels and switches are numbers, and reach no output."""

import asyncio
import time
from typing import Any

from msgspec.structs import replace

from blinkpilot.config import Config
from blinkpilot.console.activities.courses import TARGETS, course_for
from blinkpilot.console.activities.tally import Tally
from blinkpilot.console.activity import UNWATCHED_S, Activity, signal_from
from blinkpilot.console.bulletin import Remarks, menu_view, note, prompt_view
from blinkpilot.console.context import Context
from blinkpilot.console.live import stream_of
from blinkpilot.console.progress import PracticeScore, add_practice_score, mark_step, practice_scores
from blinkpilot.control.protocol import Samples
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Call, Drive, Event, Fault, Gesture, Offer, Prompt
from blinkpilot.models.bundle import load_bundle
from blinkpilot.session.bundles import Bundles
from blinkpilot.session.keeping import Keep
from blinkpilot.session.session import Session, seeded
from blinkpilot.stream import StreamInfo

# The wearer cannot arm the real chair during practice, so a forgotten one must end by itself.
LONGEST_S = 15 * 60.0


async def practise(context: Context, activity: Activity) -> dict[str, Any]:
    earlier = await asyncio.to_thread(practice_scores, context.kept_path)
    practice = _Practice(context, activity)
    try:
        await practice.run()
    finally:  # however it ends, what was done counts
        score = practice.tally.score(practice.seconds, practice.course.reached)
        activity.interim = practice.tally.verdict(score, earlier) if score.tries else None
        if practice.tally.is_enough:
            await asyncio.shield(asyncio.to_thread(_store, context, score))
    verdict = practice.tally.verdict(score, earlier)
    if score.reached >= TARGETS:
        return verdict
    return verdict | {"title": f"Practice ended by itself. {verdict['title']}"}


def _store(context: Context, score: PracticeScore) -> None:
    add_practice_score(context.kept_path, score)
    mark_step(context.kept_path, "practise")


def rehearsal(config: Config, info: StreamInfo, keep: Keep | None = None) -> Session:
    """Slow: it loads the model."""
    bundle = load_bundle(config.blink.model)
    if not (bundle.counts_blinks and config.drive.items):
        raise BlinkpilotError("This set-up has no menu to choose from, so there is nothing to practise.")
    bundles = Bundles(bundle, gestures=tuple(map(load_bundle, config.gestures)))
    session = Session(replace(config, models=(), guards=()), bundles, seeded(), keep=keep)
    session.open(info)
    return session


def decide(session: Session, message: Samples | Fault) -> list[Event]:
    return session.push(message.chunk()) if isinstance(message, Samples) else session.stop(message.reason)


class _Practice:
    def __init__(self, context: Context, activity: Activity) -> None:
        self._context, self._activity = context, activity
        self.course, self.tally, self.seconds = course_for(context.config_in_use()), Tally(), 0.0
        self._remarks = Remarks()
        self._latest: dict[str, str | None] = {"command": None, "gesture": None}

    async def run(self) -> None:
        context = self._context
        info, config = stream_of(context.chair.status), context.config_in_use()
        session = await asyncio.to_thread(rehearsal, config, info)
        context.watched_s = began_s = time.monotonic()
        async with signal_from(context.chair) as receive:
            while self.course.reached < TARGETS:
                if time.monotonic() > min(began_s + LONGEST_S, context.watched_s + UNWATCHED_S):
                    return
                message = await receive()
                if config != (config := context.config_in_use()):
                    session = await asyncio.to_thread(rehearsal, config, info)
                await self._advance(session, message)

    async def _advance(self, session: Session, message: Samples | Fault) -> None:
        before_t = session.t
        events = decide(session, message)
        self.seconds += session.t - before_t
        self.course.roll(session.wheels, session.t - before_t)
        for event in events:
            self._hear(event)
        shown = {"state": session.state, "ready": session.ready, "offer": session.offer, **self._latest}
        shown |= prompt_view(session.prompt) | menu_view(session.config) | self._remarks.view(session.t)
        self._activity.show("practice", **shown, **self.course.view())
        for event in events:
            if isinstance(event, Prompt):
                await self._context.chair.cue(event.gesture)
            elif isinstance(event, Call):
                await note(self._context.kept_path, "call")

    def _hear(self, event: Event) -> None:
        for listener in (self.course, self.tally, self._remarks):
            listener.hear(event)
        match event:
            case Prompt():
                self._activity.sound("cue")
            case Offer():
                self._activity.sound(event.item)
            case Gesture():
                self._latest["gesture"] = event.name
            case Drive():
                self._latest["command"] = event.command
            case Call():  # the daemon hears none while it is held, so this one must be taken as meant
                self._context.bulletin.hear(event)
