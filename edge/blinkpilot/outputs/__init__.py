"""Pins, motors, tones and lights. `settings` describes the wiring, and `rig.Rig` works it."""
