"""Everything the product decides, as values. `t` is the second of the stream at which it was decided."""

import msgspec


class Event(msgspec.Struct, frozen=True, tag_field="event"):
    t: float

    def to_dict(self) -> dict[str, object]:
        """The event as `--json` prints it: `t` first, numbers rounded to four decimals."""
        fields = {"t": self.t} | msgspec.to_builtins(self)
        return {key: round(value, 4) if isinstance(value, float) else value for key, value in fields.items()}

    def describe(self) -> str:
        """The event in a few words, for people."""
        return str(self.__struct_config__.tag)


class Blink(Event, frozen=True, tag="blink"):
    """Something shaped like a blink, deliberate or not. It ends a quiet gap, and commands nothing."""

    peak_t: float


class Halt(Event, frozen=True, tag="halt"):
    """The wearer may want to stop. It is reported at once and on little evidence, and it can only stop."""

    reason: str
    began_t: float  # the first peak of whatever showed it


class Burst(Event, frozen=True, tag="burst"):
    """A finished run of blinks, meant or not. It comes just before the Gesture or the Refused that is made of it."""

    peaks_t: tuple[float, ...]
    sizes_uv: tuple[float, ...]
    answer: bool  # it is shaped like a gesture, leaving aside whatever the wearer's eyes did before it


class Gesture(Event, frozen=True, tag="gesture"):
    name: str  # blink1, blink2, blink3, or a taught gesture's
    confidence: float
    began_t: float  # the first peak
    ended_t: float  # the last peak

    def describe(self) -> str:
        return f"{self.name} ({self.confidence:.0%})"


class Refused(Event, frozen=True, tag="refused"):
    """Two or more blinks that were not taken for a gesture."""

    name: str  # what they would have been
    reason: str
    advice: str  # what the wearer can do differently
    began_t: float

    def describe(self) -> str:
        return f"{self.name} refused: {self.reason}"


class Prediction(Event, frozen=True, tag="prediction"):
    """A window model's verdict on the window that ends at `t`."""

    model: str
    label: str
    confidence: float

    def describe(self) -> str:
        return f"{self.model}: {self.label} ({self.confidence:.0%})"


class State(Event, frozen=True, tag="state"):
    state: str  # locked, arming, armed, moving or keyboard

    def describe(self) -> str:
        return self.state.upper()


class Prompt(Event, frozen=True, omit_defaults=True, tag="prompt"):
    """Asks the wearer for this gesture now."""

    gesture: str
    purpose: str = "cue"  # or: arm, go (confirm a choice), check (keep moving), call (for help), leave (the keyboard)
    item: str = ""  # the choice that is to be confirmed

    def describe(self) -> str:
        return f"now: {self.gesture}" + (f", to confirm {self.item}" if self.item else "")


class Answer(Event, frozen=True, tag="answer"):
    """What came of a prompt that was no mere cue."""

    purpose: str
    right: bool  # the gesture asked for, in time

    def describe(self) -> str:
        return "answered" if self.right else "not answered"


class Offer(Event, frozen=True, tag="offer"):
    """The menu item that a gesture begun from now on would take."""

    item: str

    def describe(self) -> str:
        return f"on offer: {self.item}"


class Drive(Event, frozen=True, omit_defaults=True, tag="drive"):
    command: str  # forward, reverse, left, right, bear left, bear right or stop
    reason: str = ""  # for a stop

    def describe(self) -> str:
        return f"drive: {self.command}" + (f" ({self.reason})" if self.reason else "")


class Action(Event, frozen=True, tag="action"):
    """A switch changed."""

    switch: str
    on: bool

    def describe(self) -> str:
        return f"{self.switch}: {'on' if self.on else 'off'}"


class Call(Event, frozen=True, tag="call"):
    """The wearer calls for help."""

    def describe(self) -> str:
        return "CALL FOR HELP"


class Say(Event, frozen=True, tag="say"):
    """The wearer has chosen a phrase, to be spoken aloud."""

    text: str

    def describe(self) -> str:
        return f"says: {self.text}"


class Key(Event, frozen=True, tag="key"):
    """A gesture made in keyboard mode, for the keyboard bridge to send."""

    gesture: str

    def describe(self) -> str:
        return f"key: {self.gesture}"


class Notice(Event, frozen=True, tag="notice"):
    """Something that a carer should see to. It stops nothing."""

    topic: str  # battery, sign or channel
    reason: str
    advice: str = ""

    def describe(self) -> str:
        return f"{self.reason}. {self.advice}".rstrip()


class Alarm(Event, frozen=True, tag="alarm"):
    """A guard has tripped."""

    reason: str

    def describe(self) -> str:
        return f"ALARM: {self.reason}"


class Fault(Event, frozen=True, tag="fault"):
    """Everything stops and locks. Gestures command nothing until the next Ready."""

    reason: str
    advice: str = ""  # what a carer can do about it
    lasting: bool = False  # it has nothing to do with the headset, and stays until someone sees to it

    def to_dict(self) -> dict[str, object]:
        return {key: value for key, value in super().to_dict().items() if key != "lasting" or value}

    def describe(self) -> str:
        return f"FAULT: {self.reason.rstrip('.')}. {self.advice}".rstrip()


class Ready(Event, frozen=True, tag="ready"):
    """The signal is good and nothing forbids arming. Gestures count from now on."""


class LinkState(Event, frozen=True, tag="link"):
    """The headset's link has begun or ended."""

    connected: bool
    counts: dict[str, int] = {}  # the decoder's tallies, once the link has ended

    def describe(self) -> str:
        counts = ", ".join(f"{name.replace('_', ' ')} {count}" for name, count in self.counts.items())
        return "headset connected" if self.connected else f"link ended{f': {counts}' if counts else ''}"


# Blink, Halt and Burst stay inside the daemon.
Reported = (
    Gesture
    | Prediction
    | State
    | Prompt
    | Offer
    | Drive
    | Action
    | Alarm
    | Fault
    | Ready
    | LinkState
    | Refused
    | Call
    | Notice
    | Answer
    | Say
    | Key
)


def decode_event(line: bytes | str) -> Event:
    """The event in one line of `--json` output."""
    return msgspec.json.decode(line, type=Reported)
