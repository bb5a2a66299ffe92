"""What a live source must offer. Reconnecting and the data-age stop are built on this, once, for all of them."""

from typing import Protocol

from blinkpilot.errors import BlinkpilotError
from blinkpilot.stream import Chunk, StreamInfo


class LinkError(BlinkpilotError):
    """The headset cannot be reached, or has gone. Trying again may work; any other BlinkpilotError will not."""


class Connection(Protocol):
    """One attempt's open link. It is opened, read and closed on one thread, and never reused after an error."""

    @property
    def info(self) -> StreamInfo: ...

    def read(self) -> list[Chunk]:
        """What has arrived, waiting at most 0.1 s for it. Raises LinkError when the link is gone."""

    def close(self) -> None: ...
