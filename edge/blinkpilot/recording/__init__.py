"""Making a recording: cue plans, the recorder, and the guided session in a terminal."""
