"""From a signal to deliberate blinks, taught gestures and stops."""
