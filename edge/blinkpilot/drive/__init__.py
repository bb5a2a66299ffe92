"""Who may move what, and when. No I/O and no clock: time is passed in. See docs/hazards.md."""
