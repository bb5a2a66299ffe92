"""Fitting, scoring and calibrating the live blink model."""
