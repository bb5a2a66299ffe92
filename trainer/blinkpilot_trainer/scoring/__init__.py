"""How good a model is, on signal that it was not fitted to."""
