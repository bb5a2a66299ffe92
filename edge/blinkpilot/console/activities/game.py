"""Rounds of the box-catching game: with the keys, which label a recording, and steered by a model."""

import asyncio
import time
from pathlib import Path
from typing import Any

from blinkpilot.console.activities.game_rules import Game, Score, read_scores, write_scores
from blinkpilot.console.activities.recording import dated, new_tape
from blinkpilot.console.activity import Activity, outcome, signal_from
from blinkpilot.console.context import Context
from blinkpilot.console.live import stream_of
from blinkpilot.control.protocol import Samples
from blinkpilot.events import Prediction
from blinkpilot.files import Annotation
from blinkpilot.files.gaps import with_filler
from blinkpilot.gestures.choice import start_recogniser
from blinkpilot.models.bundle import load_bundle

ROUND_S = 30.0
_KEYS_LAST_S = 1.0  # the page repeats a held key, so one that goes quiet was lost with its page


async def play_with_keys(context: Context, activity: Activity, seconds: float) -> Path:
    """Returns the recording, in which each stretch is labelled none, left, right or both."""
    game, now_s, held, since_s = Game(), 0.0, "none", 0.0
    async with new_tape(context, activity, dated("Game")) as tape, signal_from(context.chair) as receive:
        try:
            while now_s < seconds:
                if not isinstance(message := await receive(), Samples):
                    continue
                before_s, now_s = now_s, await tape.add(message.chunk())
                game.advance(now_s - before_s, held)
                if (keys := _keys_held(context)) != held:
                    tape.mark(_stretch(since_s, now_s, held))
                    held, since_s = keys, now_s
                activity.show("game", model_steers=False, remaining_s=seconds - now_s, **game.view())
        finally:
            tape.mark(_stretch(since_s, now_s, held))
    return tape.path


async def play_with_model(context: Context, activity: Activity, path: Path) -> dict[str, Any]:
    info, bundle = stream_of(context.chair.status), await asyncio.to_thread(load_bundle, path)
    recogniser, game, steer = start_recogniser(bundle, info, context.config.blink), Game(), None
    remaining_s = ROUND_S
    async with signal_from(context.chair) as receive:
        while remaining_s > 0:
            if not isinstance(message := await receive(), Samples):
                continue
            for rows, _ in with_filler([message.chunk()]):
                predictions = [event for event in recogniser.push(rows) if isinstance(event, Prediction)]
                if steer:  # the clock starts once the model has had a whole window
                    game.advance(len(rows) / info.rate_hz, steer)
                    remaining_s -= len(rows) / info.rate_hz
                steer = predictions[-1].label if predictions else steer
            activity.show("game", model_steers=True, remaining_s=remaining_s, **game.view())
    score = Score(
        played_at=time.time(), model=path.stem, caught=game.caught, boxes=game.boxes, streak=game.longest_streak
    )
    count = await asyncio.to_thread(lambda: write_scores(context.data_path, [*read_scores(context.data_path), score]))
    title = f"Caught {game.caught} of {game.boxes}."
    return outcome("calm", title, f"The longest streak was {game.longest_streak}.", round=count - 1)


def _keys_held(context: Context) -> str:
    keys, heard_s = context.keys
    return keys if time.monotonic() - heard_s < _KEYS_LAST_S else "none"


def _stretch(from_s: float, to_s: float, keys: str) -> list[Annotation]:
    return [Annotation(from_s, to_s - from_s, keys)] if to_s > from_s else []
