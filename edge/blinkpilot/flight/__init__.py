"""The flight record: the recent signal and what was decided from it."""
