"""What a live source must offer. Reconnecting and the data-age stop are built on this, once, for all of them."""

import contextlib
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from typing import Literal, Protocol, TypeVar

from blinkpilot.errors import BlinkpilotError
from blinkpilot.headsets.advice import with_hint
from blinkpilot.stream import Chunk, StreamInfo

Stage = Literal["find", "connect", "start", "stream"]  # the steps of one attempt, in order
MAX_WAIT_S = 0.1


class LinkError(BlinkpilotError):
    """The headset cannot be reached, or has gone. Trying again may work; any other BlinkpilotError will not."""

    def __init__(self, reason: str, advice: str = "", stage: Stage = "connect") -> None:
        super().__init__(f"{reason}. {with_hint(advice)}" if advice else reason)
        self.reason, self.advice, self.stage = reason, advice, stage


@dataclass
class Counts:
    """What a decoder has seen so far."""

    samples: int = 0
    summaries: int = 0  # packets of signal quality or battery
    bad_packets: int = 0  # wrong checksum, length or framing
    stray_bytes: int = 0  # outside any good packet
    lost_samples: int = 0

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(*(ours + theirs for ours, theirs in zip(astuple(self), astuple(other), strict=True)))


@dataclass(frozen=True)
class Signs:
    """How to tell that a device is of one kind."""

    description: str
    ble_service: str = ""
    ble_names: tuple[str, ...] = ()  # how its advertised name may start
    classic_names: tuple[str, ...] = ()
    usb_ids: tuple[tuple[int, int], ...] = ()  # (vendor, product) of its dongle's serial chip
    suffix: str = ""  # what the user must add to the device's path


class Connection(Protocol):
    """One attempt's open link. It is opened, read and closed on one thread, and never reused after an error.

    It may also have `counts` (a Counts) and `hear(event)`, which is called on that same thread.
    """

    @property
    def info(self) -> StreamInfo: ...

    def read(self) -> list[Chunk]:
        """What has arrived, waiting at most 0.1 s for it.

        Raises LinkError when the link is gone, and EOFError at the end of a source that has one.
        """

    def close(self) -> None: ...


class _Closable(Protocol):
    def close(self) -> None: ...


T = TypeVar("T", bound=_Closable)


@contextlib.contextmanager
def closed_on_error(transport: T) -> Iterator[T]:
    """For the steps between opening a transport and handing it to a Connection."""
    try:
        yield transport
    except BaseException:
        transport.close()
        raise
