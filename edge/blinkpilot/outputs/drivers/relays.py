"""A relay for each direction: a reversing contactor, or two lines of a powerchair's switch port."""

from blinkpilot.outputs.drivers.motor import Motor, Wiring
from blinkpilot.outputs.pins import Board, Relay


class Relays(Wiring, frozen=True, kw_only=True, tag="relays"):
    forward: int | None = None
    reverse: int | None = None
    left: int | None = None  # left and right are for the steering
    right: int | None = None
    active_low: bool = False

    def safe_levels(self) -> dict[str, tuple[int, bool]]:
        pins = {"forward": self.forward, "reverse": self.reverse, "left": self.left, "right": self.right}
        return {key: (number, self.active_low) for key, number in pins.items() if number is not None}

    def open(self, board: Board) -> Motor:
        positive, negative = (
            None if number is None else Relay(board, number, self.active_low)
            for number in (self.forward or self.right, self.reverse or self.left)
        )
        return _RelayPair(positive, negative)


class _RelayPair(Motor):
    """Any speed is full speed: ramps and limits are the business of whatever the relays switch."""

    def __init__(self, positive: Relay | None, negative: Relay | None) -> None:
        self._relays = {sign: relay for sign, relay in ((1, positive), (-1, negative)) if relay}

    def set(self, speed: float) -> None:
        for sign in sorted(self._relays, key=lambda sign: sign * speed):  # break before make
            self._relays[sign].set(sign * speed > 0)

    def read(self) -> float:
        return float(sum(sign for sign, relay in self._relays.items() if relay.read()))
