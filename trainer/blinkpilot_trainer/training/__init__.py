"""From recordings to a scored bundle."""
