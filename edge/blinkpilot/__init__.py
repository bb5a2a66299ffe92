"""Blinkpilot's public API is what `__all__` lists. See docs/events-and-api.md."""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from blinkpilot.api import listen, replay, stop
    from blinkpilot.errors import BlinkpilotError
    from blinkpilot.events import Drive, Event, Fault, Gesture, Prediction, State

# onnxruntime's wheels report their use over the network unless this is set before anything imports them.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

__all__ = ["BlinkpilotError", "Drive", "Event", "Fault", "Gesture", "Prediction", "State", "listen", "replay", "stop"]


def __getattr__(name: str) -> Any:
    """Imports on first use, so that `blinkpilot stop` loads none of it."""
    if name not in __all__:
        raise AttributeError(f"module 'blinkpilot' has no attribute '{name}'")
    module = "api" if name.islower() else "errors" if name == "BlinkpilotError" else "events"
    return getattr(import_module(f"blinkpilot.{module}"), name)
