"""Opening the source that the settings name."""

from dataclasses import replace
from types import ModuleType

from blinkpilot.errors import BlinkpilotError, load_module
from blinkpilot.headsets.connection import Connection, closed_on_error
from blinkpilot.headsets.contact import ContactMeter
from blinkpilot.headsets.settings import KINDS, SourceSettings
from blinkpilot.stream import Chunk, StreamInfo
from blinkpilot.words import counted

_WITHOUT_HEADSET = {"file": "blinkpilot.sources.playback", "sim": "blinkpilot.simulation.connection"}
_REPORT_EVERY_S = 0.5


def connect(settings: SourceSettings) -> Connection:
    """One attempt. Raises LinkError if another might succeed."""
    with closed_on_error(_open(settings)) as connection:
        return _AsWorn(connection, settings) if settings.channels else connection


def connect_metered(settings: SourceSettings) -> Connection:
    """With reports of contact from every kind of headset, for a reader that has no session to judge the signal."""
    with closed_on_error(_open(settings)) as connection:
        return _Metered(connection, settings)


def _open(settings: SourceSettings) -> Connection:
    return _driver(settings).connect(settings.where, settings)


def _driver(settings: SourceSettings) -> ModuleType:
    return load_module(KINDS[settings.kind].module or _WITHOUT_HEADSET[settings.kind])


def expected_info(settings: SourceSettings) -> StreamInfo | None:
    """The most channels that the source could offer, found without touching a radio or a port.

    Raises BlinkpilotError for a source that can never work. The true rate and channels come with the connection.
    """
    expect = getattr(_driver(settings), "expected_info", None)
    info = expect(settings.where) if expect else None
    return _named(info, settings) if info else None


def _named(info: StreamInfo, settings: SourceSettings) -> StreamInfo:
    if len(settings.channels) > (inputs := len(info.channels)):
        raise BlinkpilotError(
            f"source.channels has {len(settings.channels)} names, but {settings.address} has "
            f"{counted(inputs, 'channel')}. Give at most one name for each."
        )
    return replace(info, channels=settings.channels or info.channels)


class _AsWorn:
    """The inputs that have electrodes, under the names of their places."""

    def __init__(self, connection: Connection, settings: SourceSettings) -> None:
        self._connection = connection
        self.info = _named(connection.info, settings)

    def read(self) -> list[Chunk]:
        chunks, width = self._connection.read(), len(self.info.channels)
        if width == len(self._connection.info.channels):
            return chunks
        return [
            replace(chunk, samples=chunk.samples[:, :width], contact=chunk.contact and chunk.contact[:width])
            for chunk in chunks
        ]

    def close(self) -> None:
        self._connection.close()

    def __getattr__(self, name: str) -> object:
        return getattr(self._connection, name)  # `counts` and `hear`, where it has them


class _Metered(_AsWorn):
    """Adds a report of contact twice a second, unless the stream brings reports of its own."""

    def __init__(self, connection: Connection, settings: SourceSettings) -> None:
        super().__init__(connection, settings)
        self._meter = None if KINDS[settings.kind].reports_contact else ContactMeter(self.info, ())
        self._unreported = 0  # samples

    def read(self) -> list[Chunk]:
        chunks = super().read()
        if any(chunk.contact for chunk in chunks):
            self._meter = None
        if not self._meter:
            return chunks
        for chunk in chunks:
            self._meter.push(chunk.samples)
            self._unreported += len(chunk.samples)
        if self._unreported < _REPORT_EVERY_S * self.info.rate_hz or not (contact := self._meter.contact()):
            return chunks
        self._unreported = 0
        return [*chunks, Chunk(chunks[-1].samples[:0], contact=contact)]
