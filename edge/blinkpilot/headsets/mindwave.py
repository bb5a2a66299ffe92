"""A MindWave Mobile, or a bare ThinkGear module, at a Bluetooth address or on a serial device."""

from blinkpilot.errors import BlinkpilotError
from blinkpilot.headsets.connection import Connection
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.headsets.thinkgear import ThinkGearDecoder
from blinkpilot.headsets.transports.rfcomm import ADDRESS, RfcommSocket
from blinkpilot.headsets.transports.serial_port import SerialPort
from blinkpilot.headsets.transports.wire import WireConnection

BAUD = 57_600


def connect(where: str, settings: SourceSettings) -> Connection:
    if ADDRESS.fullmatch(where):
        return WireConnection(RfcommSocket(where, settings.rfcomm_channel, settings.adapter), ThinkGearDecoder())
    if ":" in where and "/" not in where:
        raise BlinkpilotError(f"'{where}' is not a Bluetooth address. Write six pairs, like AA:BB:CC:DD:EE:FF.")
    return WireConnection(SerialPort(where, BAUD), ThinkGearDecoder())
