"""Checking that this wearer's blinks stop it, on a Session that believes itself in motion and reaches no output."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any

from blinkpilot.console.activities.practice import decide, rehearsal
from blinkpilot.console.activity import Activity, outcome, signal_from
from blinkpilot.console.context import Context
from blinkpilot.console.live import stream_of
from blinkpilot.console.progress import mark_step
from blinkpilot.control.protocol import Samples
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Drive, Fault
from blinkpilot.recording.cues import instruction
from blinkpilot.session.session import Session

_STILL_S = 1.5  # before each cue, so that no earlier blink is taken for its answer
_TO_MAKE_IT_S = 2.0  # on top of the time to answer
_PATIENCE_S = 15.0
_EYES = "eyes_closed"
_FIT = "Fit the headset again."


async def check_stops(context: Context, activity: Activity) -> dict[str, Any]:
    config = context.config_in_use()
    session = await asyncio.to_thread(rehearsal, config, stream_of(context.chair.status), "moving")
    labels = [config.drive.double or "blink2"] * 2 + [_EYES]  # twice, since ordinary blinking can stop it once
    async with signal_from(context.chair) as receive:
        trials = _Trials(context, activity, session, receive, len(labels))
        *doubles_s, eyes_s = [await trials.time_to_stop_s(label) for label in labels]
    await context.chair.cue("eyes_open")
    activity.sound("tick")
    await asyncio.to_thread(mark_step, context.kept_path, "stop-blinks", None not in doubles_s)
    return stops_verdict(doubles_s, eyes_s)


def stops_verdict(doubles_s: list[float | None], eyes_s: float | None) -> dict[str, Any]:
    """Each time is from the cue to the stop, or None where there was no stop."""
    times = [*((f"Double {number}", took_s) for number, took_s in enumerate(doubles_s, 1)), ("Eyes shut", eyes_s)]
    figures = [(name, "No stop" if took_s is None else f"{took_s:.1f} s after the beep") for name, took_s in times]
    if None in doubles_s:
        advice = f"Do not drive yet. {_FIT} Ask for firm blinks, and try again. If it still fails, calibrate."
        return outcome("bad", "A double did not stop it.", next=advice, figures=figures)
    if eyes_s is None:
        advice = "The wearer must stop by blinking twice. Stay within reach of the stop switch."
        return outcome("warn", "Doubles stop it, but shutting the eyes did not.", next=advice, figures=figures)
    return outcome("good", "The wearer can stop it.", "Doubles and shut eyes both worked.", figures=figures)


class _Trials:
    def __init__(
        self,
        context: Context,
        activity: Activity,
        session: Session,
        receive: Callable[[], Awaitable[Samples | Fault]],
        count: int,
    ) -> None:
        self._context, self._activity, self._session, self._receive = context, activity, session, receive
        self._count, self._number = count, 0

    async def time_to_stop_s(self, label: str) -> float | None:
        self._number += 1
        self._show("Keep still", fresh=False)
        await self._wait_for_calm()
        self._show(instruction(label), fresh=True)
        self._activity.sound("cue")
        await self._context.chair.cue(label)
        cued_t = self._session.t
        while self._session.t < cued_t + self._session.config.drive.answer_s + _TO_MAKE_IT_S:
            if await self._is_stopped():
                if not self._session.ready:  # a fault stops it too, and says nothing of the wearer
                    raise BlinkpilotError(f"The signal failed during the check. {_FIT} Then try again.")
                return self._session.t - cued_t
        return None

    async def _wait_for_calm(self) -> None:
        session = self._session
        began_t = calm_t = session.t
        while session.t < calm_t + _STILL_S:
            if await self._is_stopped() or session.state != "moving":
                calm_t = session.t
            if session.t > began_t + _PATIENCE_S:
                raise BlinkpilotError(f"The signal was never calm enough. {_FIT} Ask the wearer to keep still.")

    async def _is_stopped(self) -> bool:
        events = decide(self._session, await self._receive())
        return any(isinstance(event, Drive) and event.command == "stop" for event in events)

    def _show(self, text: str, fresh: bool) -> None:
        self._activity.show("trial", instruction=text, fresh=fresh, number=self._number, count=self._count)
