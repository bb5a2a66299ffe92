"""Everything the product decides, as values. `t` is the second of the stream at which it was decided."""

import msgspec


class Event(msgspec.Struct, frozen=True, tag_field="event"):
    t: float

    def to_dict(self) -> dict[str, object]:
        """The event as `--json` prints it: `t` first, numbers rounded to four decimals."""
        fields = {"t": self.t} | msgspec.to_builtins(self)
        return {key: round(value, 4) if isinstance(value, float) else value for key, value in fields.items()}


class Blink(Event, frozen=True, tag="blink"):
    """Something shaped like a blink, deliberate or not. It ends a quiet gap, and commands nothing."""

    peak_t: float


class SecondBlink(Event, frozen=True, tag="second_blink"):
    """A blink close behind another, reported at once and on little confidence. It can only stop."""

    began_t: float  # the peak of the blink before it
    confidence: float


class Gesture(Event, frozen=True, tag="gesture"):
    name: str  # blink1, blink2 or blink3
    confidence: float
    began_t: float  # the first peak
    ended_t: float  # the last peak


class Prediction(Event, frozen=True, tag="prediction"):
    """A window model's verdict on the window that ends at `t`."""

    model: str
    label: str
    confidence: float


class State(Event, frozen=True, tag="state"):
    state: str


class Drive(Event, frozen=True, tag="drive"):
    command: str  # forward, reverse, left, right or stop


class Fault(Event, frozen=True, tag="fault"):
    reason: str
    advice: str = ""  # what a carer can do about it
