"""A recipe: the channels, filters, window, features and classifier of one method."""

from typing import Annotated, Any, Literal

from msgspec import Meta, field

from blinkpilot.tomlfile import Section

BLINK_CHANNEL = "blink"  # stands for the mean of the headset's blink channels, turned so that blinks go up
ANY_CHANNEL = "first"  # stands for the source's first channel, whatever its name

Hertz = Annotated[float, Meta(gt=0, le=2048)]
Seconds = Annotated[float, Meta(gt=0, le=120)]
Coefficients = Annotated[tuple[float, ...], Meta(min_length=6, max_length=6)]


class Signal(Section, frozen=True):
    """One causal Butterworth filter, applied to every channel. With no edges it is the raw signal."""

    name: str
    low_hz: Hertz | None = None
    high_hz: Hertz | None = None
    order: Annotated[int, Meta(ge=1, le=10)] = 4
    notch_hz: tuple[Hertz, ...] = ()
    sections: Annotated[tuple[Coefficients, ...], Meta(max_length=32)] | None = None  # designed by the trainer


class Part(Section, frozen=True):
    """A kind of feature or classifier, and its options. Fitting adds what it learnt to a feature's options."""

    kind: str
    options: dict[str, Any] = field(default_factory=dict)


class Recipe(Section, frozen=True, kw_only=True):
    name: str
    # What is judged: a window every `step_s`, each run of blink-like peaks, or whatever is shaped like a taught gesture
    trigger: Literal["windows", "peaks", "shapes"] = "windows"
    channels: Annotated[tuple[str, ...], Meta(min_length=1, max_length=64)]
    rate_hz: Hertz
    resample_lobes: Annotated[int, Meta(ge=2, le=32)] = 8
    hop: Annotated[int, Meta(ge=1, le=512)] = 32  # samples filtered at a time
    window_s: Seconds
    step_s: Seconds | None = None  # between decisions, rounded to whole hops; None is every hop
    baseline_s: Annotated[float, Meta(ge=0, le=120)] = 0.0  # subtract the mean of this much past signal
    signals: Annotated[tuple[Signal, ...], Meta(min_length=1, max_length=32)]
    features: Annotated[tuple[Part, ...], Meta(min_length=1)]
    classifier: Part
    training: dict[str, Any] = field(default_factory=dict)  # the trainer's own options; the device ignores them

    def __post_init__(self) -> None:
        if self.window < self.hop:
            raise ValueError("window_s must hold at least one hop")
        for signal in self.signals:
            edges = [hz for hz in (signal.low_hz, signal.high_hz) if hz]
            if edges != sorted(set(edges)) or max((*edges, *signal.notch_hz, 0)) >= self.rate_hz / 2:
                raise ValueError(f"signal '{signal.name}' needs low_hz < high_hz, and every edge under rate_hz / 2")

    @property
    def window(self) -> int:
        return round(self.window_s * self.rate_hz)

    @property
    def hops_per_step(self) -> int:
        return max(1, round((self.step_s or 0) * self.rate_hz / self.hop))

    def signal_index(self, name: str) -> int:
        return [signal.name for signal in self.signals].index(name)
