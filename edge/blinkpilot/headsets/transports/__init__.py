"""How bytes reach us: a serial port, a Bluetooth Classic socket, or Bluetooth Low Energy."""
