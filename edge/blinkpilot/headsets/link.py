"""Moved to blinkpilot.sources.link."""

from blinkpilot.sources.link import *  # noqa: F403
