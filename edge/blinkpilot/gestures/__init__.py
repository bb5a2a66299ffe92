"""From a filtered signal to counted, deliberate blinks."""
