"""A MindWave Mobile, or a bare ThinkGear module, at a Bluetooth address or on a serial device."""

import os

from blinkpilot.errors import BlinkpilotError
from blinkpilot.headsets.connection import Connection, Signs
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.headsets.thinkgear import INFO, ThinkGearDecoder
from blinkpilot.headsets.transports.rfcomm import ADDRESS, RfcommSocket, require_bluetooth_sockets
from blinkpilot.headsets.transports.serial_port import SerialPort
from blinkpilot.headsets.transports.wire import WireConnection
from blinkpilot.stream import StreamInfo

BAUD = 57_600
SIGNS = Signs("MindWave Mobile", classic_names=("MindWave", "MindSet"))


def expected_info(where: str) -> StreamInfo:
    if _is_address(where):
        require_bluetooth_sockets()
    elif os.path.isfile(where):  # noqa: PTH113 (Path.is_file raises where permission is lacking)
        raise BlinkpilotError(f"{where} is a file, not a serial port. To play it, use file:{where}")
    return INFO


def connect(where: str, settings: SourceSettings) -> Connection:
    if _is_address(where):
        return WireConnection(RfcommSocket(where, settings.rfcomm_channel, settings.adapter), ThinkGearDecoder())
    return WireConnection(SerialPort(where, BAUD), ThinkGearDecoder())


def _is_address(where: str) -> bool:
    if ":" in where and "/" not in where and not ADDRESS.fullmatch(where):
        raise BlinkpilotError(f"'{where}' is not a Bluetooth address. Write six pairs, like AA:BB:CC:DD:EE:FF.")
    return bool(ADDRESS.fullmatch(where))
