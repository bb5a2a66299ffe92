"""A chair's wiring as a pin factory: the heartbeat's relay, the stop switch's two contacts, the brakes, and faults."""

import math

PULL_IN_S, DROP_OUT_S = 0.1, 0.45  # a little slower than the simulated circuit


class _Line:
    def __init__(self, circuit, number):
        self._circuit, self._number = circuit, number
        self.level, self.frequency = 0, None

    def output_with_state(self, state):
        self.level = state

    def input_with_pull(self, pull):
        assert pull == "up"

    @property
    def state(self):
        return self._circuit.read(self._number)

    @state.setter
    def state(self, level):
        self._circuit.writes.append((self._circuit.now_s, self._number, level))
        if level != self.level:
            self._circuit.note_edge(self._number)
        self.level = level


class Circuit:
    """Set `now_s` as time passes. The other attributes press the switches, or spoil the wiring."""

    def __init__(self, settings):
        self.settings, self.now_s, self.writes = settings, 0.0, []
        self.stop_pressed, self.bumped = False, set()
        self.welded = self.fuse_blown = self.brakes_bypassed = False
        self.second_contact_wired = True
        self._lines, self._first_beat_s, self._last_beat_s = {}, math.inf, -math.inf

    def pin(self, number):
        return self._lines.setdefault(number, _Line(self, number))

    def note_edge(self, number):
        if number == self.settings.heartbeat:
            if self.now_s - self._last_beat_s > DROP_OUT_S:
                self._first_beat_s = self.now_s
            self._last_beat_s = self.now_s

    def read(self, number):
        inputs = {self.settings.stop_switch: self.stop_pressed, self.settings.relay_readback: self.powered}
        return inputs.get(number, number in self.bumped or self.pin(number).level)

    @property
    def coil_fed(self):
        beating = self._first_beat_s + PULL_IN_S <= self.now_s <= self._last_beat_s + DROP_OUT_S
        cut = self.fuse_blown or (self.stop_pressed and self.second_contact_wired)
        return (beating or not self.settings.heartbeat) and not cut

    @property
    def powered(self):
        return self.welded or self.coil_fed

    @property
    def braked(self):
        """With no brake pin, the brakes hang on the relay's contact."""
        pin = self.settings.motors.brake
        return not (self.coil_fed and (self.brakes_bypassed or self.pin(pin).level) if pin else self.powered)

    def written(self, keys):
        """The writes to the pins whose keys start so, as (time, key, level)."""
        names = {use.number: use.key for use in self.settings.pins() if use.key.startswith(keys)}
        return [(t, names[number], level) for t, number, level in self.writes if number in names]
