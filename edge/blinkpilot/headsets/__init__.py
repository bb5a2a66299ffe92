"""Live sources: one decoder for each headset, the transports under them, and the link that keeps them connected."""
