"""Looking after an installed Pi: stopping it, checking it, and giving it a new model."""
