"""The decisions, from chunks of signal to events. No I/O and no clock, so `run` and `replay` agree."""
