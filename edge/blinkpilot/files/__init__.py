"""Recordings: reading every supported format, and writing EDF+ and CSV."""
