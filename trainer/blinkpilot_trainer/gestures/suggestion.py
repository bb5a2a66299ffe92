"""Pointing those who have labelled something other than blinks to the recipe that learns it."""

import shlex
from collections.abc import Iterable

from blinkpilot.files.recording import Recording
from blinkpilot_trainer.data.trials import LABELS, NATURAL
from blinkpilot_trainer.recipes.training import is_rejected

REST = (NATURAL, "rest", "blink0")  # annotations under which nothing was asked for


def suggestion(recordings: Iterable[Recording]) -> str:
    """A sentence, or nothing if the recordings are labelled only with blinks and rest."""
    texts = {note.text.strip() for recording in recordings for note in recording.annotations}
    own = sorted(text for text in texts if text and text.casefold() not in (*LABELS, *REST) and not is_rejected(text))
    if not own:
        return ""
    names = shlex.quote(",".join(name[:40] for name in own[:4] if name.isprintable()))
    return f"To teach a gesture of your own, use `blinkpilot train --recipe gesture --labels {names}`."
