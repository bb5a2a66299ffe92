"""`lsl:NAME`: a Lab Streaming Layer stream that another program publishes on this machine.

LSL has no passwords, so whoever could publish under the name could drive the chair. Streams are therefore sought
on loopback alone, whatever any lsl_api.cfg says, and one whose samples would still come from elsewhere is refused.
"""

import contextlib
import ipaddress
import os
import socket
import time
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any
from xml.etree import ElementTree

import numpy as np

from blinkpilot.errors import BlinkpilotError, load_module
from blinkpilot.headsets import advice
from blinkpilot.headsets.connection import Connection, Counts, LinkError
from blinkpilot.headsets.lsl_description import describe
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.headsets.transports.wire import BATCH_S
from blinkpilot.stream import Chunk

SEARCH_S, OPEN_S = 1.0, 5.0  # the whole search is waited for, so that a second stream of the same name shows
_BUFFER_S = 5
# Only one of several publishers hears a query to the shared port. As a known peer, each is asked on its own.
_CONFIGURATION = """
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
MachineAddresses = {127.0.0.1}
[lab]
KnownPeers = {127.0.0.1}
[tuning]
MulticastMinRTT = 0.05
UnicastMinRTT = 0.25
[log]
level = -3
"""


@cache
def _pylsl() -> ModuleType:
    """pylsl ships no liblsl for ARM. MNE-LSL does, and is not imported for it."""
    if (spec := find_spec("mne_lsl")) and spec.origin:
        for library in Path(spec.origin).parent.glob("lsl/lib/liblsl.so*"):
            os.environ.setdefault("PYLSL_LIB", str(library))
    try:
        pylsl = load_module("pylsl")
        pylsl.set_config_content(_CONFIGURATION)
    except RuntimeError:
        raise BlinkpilotError(
            "an lsl: source needs liblsl 1.17.7 or later, and none can be loaded. "
            "Install the 'lsl' extra on a 64-bit system, or set PYLSL_LIB to the library's path."
        ) from None
    return pylsl


class LslConnection:
    """Time stamps are not used: publishers take them from different clocks. Samples are dated as any headset's."""

    def __init__(self, found: Any, settings: SourceSettings) -> None:
        self._name, self.counts = settings.where, Counts()
        # Left to recover by itself, liblsl would join two streams with no sign of the gap.
        self._inlet = _pylsl().StreamInlet(found, max_buflen=_BUFFER_S, recover=False, as_numpy=True)
        try:
            self._description = describe(ElementTree.fromstring(self._inlet.info(OPEN_S).as_xml()), settings)
            self._inlet.open_stream(OPEN_S)
        except (RuntimeError, ElementTree.ParseError):
            raise LinkError(f"the stream {self._name} cannot be opened", advice.LSL_NOT_FOUND) from None
        port = int(ElementTree.fromstring(found.as_xml()).findtext("v4data_port", "0"))
        if {ipaddress.ip_address(peer).is_loopback for peer in _peers(port)} != {True}:
            self.close()
            raise LinkError(f"the stream {self._name} does not come from this machine", advice.LSL_NOT_FOUND)
        self.info = self._description.info
        self._most = max(1, round(self.info.rate_hz))
        self._next_read_s = 0.0

    def read(self) -> list[Chunk]:
        time.sleep(max(0.0, self._next_read_s - time.monotonic()))
        try:
            values, _ = self._inlet.pull_chunk(0.0, self._most)
        except RuntimeError:
            raise LinkError(f"the stream {self._name} has ended", advice.LSL_NOT_FOUND, "stream") from None
        self._next_read_s = time.monotonic() + BATCH_S if len(values) < self._most else 0.0
        if not len(values):
            return []
        self.counts.samples += len(values)
        return [Chunk((values.astype(np.float64) - self._description.zero) * self._description.uv_per_unit)]

    def close(self) -> None:
        self._inlet.close_stream()


def expected_info(where: str) -> None:
    """Nothing is known before the stream is found, but a missing library can be."""
    _pylsl()


def connect(where: str, settings: SourceSettings) -> Connection:
    try:
        socket.socket(socket.AF_INET, socket.SOCK_DGRAM).close()
    except OSError as error:
        raise LinkError(f"cannot look for {where}: {error.strerror}", advice.LSL_FORBIDDEN, "find") from None
    local = _pylsl().resolve_streams(SEARCH_S)
    named = [found for found in local if found.name().casefold() == where.casefold()]
    named = [found for found in named if found.type().casefold() == "eeg"] or named  # a Muse's sensors share a name
    if len(named) > 1:
        raise LinkError(f"{len(named)} streams are named {where}", advice.LSL_SEVERAL, "find")
    if not named:
        others = ", ".join(sorted({ascii(found.name()[:40]) for found in local})[:5])
        reason = f"no stream on this machine is named {where}{f' (there is {others})' if others else ''}"
        raise LinkError(reason, advice.LSL_NOT_FOUND, "find")
    return LslConnection(named[0], settings)


def _peers(port: int) -> Iterator[str]:
    """Whom this process is connected to on `port`. liblsl does not tell, and a host name proves nothing."""
    for path in Path("/dev/fd").iterdir():
        with contextlib.suppress(OSError):  # closed meanwhile, or not connected
            if path.is_socket():
                with socket.socket(fileno=os.dup(int(path.name))) as own:
                    if own.family == socket.AF_INET and (peer := own.getpeername())[1] == port:
                        yield peer[0]
