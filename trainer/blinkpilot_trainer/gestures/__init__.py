"""Teaching gestures of the wearer's own: finding them in recordings, fitting their shapes, and testing them live."""
