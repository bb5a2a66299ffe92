"""Recordings: reading every supported format, and writing EDF+ and CSV."""

from blinkpilot.files.formats import open_recording
from blinkpilot.files.hints import Hints
from blinkpilot.files.recording import Annotation, Recording

__all__ = ["Annotation", "Hints", "Recording", "open_recording"]
