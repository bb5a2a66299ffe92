"""The EDF and BDF container."""
