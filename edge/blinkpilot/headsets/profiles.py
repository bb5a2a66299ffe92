"""Moved to blinkpilot.profiles."""

from blinkpilot.profiles import *  # noqa: F403
