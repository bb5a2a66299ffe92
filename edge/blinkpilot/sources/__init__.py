"""Opening a source, be it a headset, a file or the simulator, and keeping it connected."""
