"""The control loop, and everything that is kept off it: printing, the control socket and the flight recorder."""
