"""The control loop, and the service round it."""
