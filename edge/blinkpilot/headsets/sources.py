"""Moved to blinkpilot.sources.opening."""

from blinkpilot.sources.opening import *  # noqa: F403
