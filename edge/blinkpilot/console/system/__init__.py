"""What the console asks of the system's own services: Bluetooth, the network, the clock and the power."""
