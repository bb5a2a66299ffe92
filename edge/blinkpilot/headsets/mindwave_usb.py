"""The white MindWave, through its own USB radio dongle: ThinkGear frames, after a command that names the headset."""

from blinkpilot.headsets.connection import Connection, LinkError, Signs, closed_on_error
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.headsets.thinkgear import INFO, ThinkGearDecoder
from blinkpilot.headsets.transports.serial_port import SerialPort
from blinkpilot.headsets.transports.wire import WireConnection
from blinkpilot.stream import Chunk, StreamInfo

BAUD = 115_200
SETTLE_S, SEARCH_S = 0.4, 15.0
SIGNS = Signs(
    "a USB serial chip like a white MindWave's dongle; ID is the four characters in the headset's battery case",
    usb_ids=((0x1A86, 0x7523),),
    suffix="@ID",
)

# The dongle can also take whichever headset answers first, but that could put someone else in charge of the chair.
_CONNECT, _DISCONNECT = b"\xc0", b"\xc1"
_CONNECTED, _NOT_FOUND, _DISCONNECTED, _REFUSED = 0xD0, 0xD1, 0xD2, 0xD3
_SWITCH_ON = "Switch the headset on, and check its ID against the four characters in its battery case."


class DongleConnection(WireConnection):
    def __init__(self, port: SerialPort, headset_id: str) -> None:
        decoder = ThinkGearDecoder()
        super().__init__(port, decoder)
        self._replies, self._name = decoder.other_rows, f"MindWave {headset_id.upper()}"
        port.write(_DISCONNECT)  # it may still hold a link from before
        for _ in port.read_for(SETTLE_S):
            pass
        port.write(_CONNECT + bytes.fromhex(headset_id))
        for data in port.read_for(SEARCH_S):
            self._early = decoder.feed(data)
            if self._replies.get(_CONNECTED) == bytes.fromhex(headset_id):
                self._replies.clear()
                return
            if self._replies.keys() & {_NOT_FOUND, _REFUSED}:
                break
        raise self._failure(port)

    def _failure(self, port: SerialPort) -> LinkError:
        if _REFUSED in self._replies:
            return LinkError(f"the dongle on {port.path} refused to connect", "Unplug it and plug it in again.")
        if self._replies:
            return LinkError(f"{self._name} is not in reach", _SWITCH_ON, "find")
        return LinkError(f"nothing on {port.path} answers", "Check that this port is the MindWave's dongle.")

    def read(self) -> list[Chunk]:
        if _DISCONNECTED in self._replies:
            raise LinkError(f"{self._name} has disconnected", "Check its battery, and keep it near.", "stream")
        early, self._early = self._early, []
        return early or super().read()


def expected_info(where: str) -> StreamInfo:
    return INFO


def connect(where: str, settings: SourceSettings) -> Connection:
    path, _, headset_id = where.rpartition("@")
    with closed_on_error(SerialPort(path, BAUD, farewell=_DISCONNECT)) as port:
        return DongleConnection(port, headset_id)
