"""The Pi as a keyboard switch for a tablet, over Bluetooth LE and over USB."""
