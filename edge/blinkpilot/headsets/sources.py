"""Opening the source that the settings name."""

from dataclasses import replace

from blinkpilot.errors import BlinkpilotError, load_module
from blinkpilot.headsets.connection import Connection
from blinkpilot.headsets.settings import KINDS, SourceSettings
from blinkpilot.stream import Chunk


def connect(settings: SourceSettings) -> Connection:
    """One attempt. Raises LinkError if another might succeed."""
    connection: Connection = load_module(KINDS[settings.kind].module).connect(settings.where, settings)
    if not settings.channels:
        return connection
    inputs = len(connection.info.channels)
    if len(settings.channels) > inputs:
        connection.close()
        raise BlinkpilotError(
            f"source.channels has {len(settings.channels)} names, but {settings.address} has {inputs} "
            f"channel{'s' * (inputs > 1)}. Give at most one name for each."
        )
    return _Renamed(connection, settings.channels)


class _Renamed:
    """A connection's first inputs, under the names of the places where the wearer put the electrodes."""

    def __init__(self, connection: Connection, names: tuple[str, ...]) -> None:
        self._connection = connection
        self.info = replace(connection.info, channels=names)

    def read(self) -> list[Chunk]:
        width = len(self.info.channels)
        return [
            replace(chunk, samples=chunk.samples[:, :width], contact=chunk.contact and chunk.contact[:width])
            for chunk in self._connection.read()
        ]

    def close(self) -> None:
        self._connection.close()

    def __getattr__(self, name: str) -> object:
        return getattr(self._connection, name)  # `counts` and `hear`, where it has them
