"""A simulated wearer, for the demo, for tests and for fitting the starter model."""
