"""Bluetooth Low Energy through bleak, behind blocking calls. Its event loop runs only inside them."""

import asyncio
import contextlib
import time
from collections.abc import Awaitable, Callable
from typing import Any, Protocol, TypeVar

from bleak import BleakAdapter, BleakClient, BleakScanner
from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.device import BLEDevice
from bleak.exc import BleakBluetoothNotAvailableError, BleakDBusError, BleakError

from blinkpilot.headsets import advice
from blinkpilot.headsets.connection import LinkError, Stage
from blinkpilot.headsets.packets import Batch
from blinkpilot.headsets.transports.wire import BATCH_S
from blinkpilot.stream import Chunk, StreamInfo

SCAN_S, CONNECT_TIMEOUT_S, CALL_TIMEOUT_S = 8.0, 20.0, 3.0

_ADVICE: dict[Stage, str] = {
    "find": advice.BLUETOOTH_STUCK,
    "connect": advice.OFF_AND_ON,
    "start": advice.WRONG_KIND,
    "stream": advice.KEEP_NEAR,
}

T = TypeVar("T")


class Radio:
    """An event loop, and with it a new conversation with BlueZ: bleak's cache does not survive a restart of BlueZ."""

    def __init__(self, adapter: str | None) -> None:
        self.bluez: Any = {"adapter": adapter} if adapter else {}
        self.runner = asyncio.Runner(loop_factory=asyncio.new_event_loop)

    def call(self, work: Awaitable[T], stage: Stage, doing: str, timeout_s: float = CALL_TIMEOUT_S) -> T:
        try:
            return self.runner.run(asyncio.wait_for(work, timeout_s))
        except BleakBluetoothNotAvailableError as error:
            raise LinkError(f"cannot {doing}: {error.args[0].rstrip('.')}", advice.BLUETOOTH_OFF, stage) from None
        except (BleakError, OSError, EOFError) as error:
            raise LinkError(f"cannot {doing}: {_cause(error)}", _ADVICE[stage], stage) from None

    async def connected(self, services: list[str]) -> list[BLEDevice]:
        """BlueZ keeps a link up after its program is killed, and a connected headset does not advertise."""
        adapter = await BleakAdapter.get(bluez=self.bluez)
        return await adapter.get_connected_devices(services)


def _cause(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        return "no answer in time"
    if isinstance(error, BleakDBusError) and error.dbus_error.endswith(".ServiceUnknown"):
        return "the Bluetooth service is not running"
    if isinstance(error, OSError | EOFError):
        return "the system bus cannot be reached"
    return str(error).rstrip(".")


class Peripheral:
    """A connected headset, found by its address or its name. Two names are the same if their `key` is."""

    def __init__(self, where: str, service: str, adapter: str | None, key: Callable[[str], str] = str.casefold) -> None:
        self._where, self._key, self._radio = where, key, Radio(adapter)
        self._inbox: list[tuple[str, bytes]] = []
        self._next_read_s = 0.0
        try:
            device = self._radio.call(self._find(service), "find", f"look for {where}", SCAN_S + CALL_TIMEOUT_S)
            if device is None:
                raise LinkError(f"{where} is not in reach", advice.NOT_IN_REACH, "find")
            self._client = BleakClient(device, timeout=CONNECT_TIMEOUT_S)
            self._radio.call(self._client.connect(), "connect", f"connect to {where}", CONNECT_TIMEOUT_S + 1)
        except BaseException:
            self._radio.runner.close()
            raise

    async def _find(self, service: str) -> BLEDevice | None:
        def wanted(device: BLEDevice, _: object = None) -> bool:
            return self._key(self._where) in (self._key(device.address), self._key(device.name or ""))

        held = next(filter(wanted, await self._radio.connected([service])), None)
        return held or await BleakScanner.find_device_by_filter(wanted, SCAN_S, bluez=self._radio.bluez)

    def has(self, uuid: str) -> bool:
        return self._client.is_connected and bool(self._client.services.get_characteristic(uuid))

    def subscribe(self, *uuids: str) -> None:
        for uuid in uuids:
            self._radio.call(self._client.start_notify(uuid, self._notified), "start", f"listen to {self._where}")

    def _notified(self, characteristic: BleakGATTCharacteristic, data: bytearray) -> None:
        self._inbox.append((characteristic.uuid, bytes(data)))

    def read(self, uuid: str) -> bytes:
        return bytes(self._radio.call(self._client.read_gatt_char(uuid), "start", f"read from {self._where}"))

    def write(self, uuid: str, data: bytes, response: bool = False, stage: Stage = "start") -> None:
        self._radio.call(self._client.write_gatt_char(uuid, data, response), stage, f"write to {self._where}")

    def settle(self, seconds: float) -> None:
        """Waits, and forgets what has arrived: it may be the end of an earlier program's stream."""
        self._radio.runner.run(asyncio.sleep(seconds))
        self._inbox.clear()

    def receive(self) -> list[tuple[str, bytes]]:
        """The (characteristic, value) of each notification. They wait in the bus's socket for at most BATCH_S."""
        time.sleep(max(0.0, self._next_read_s - time.monotonic()))
        self._next_read_s = time.monotonic() + BATCH_S
        loop = self._radio.runner.get_loop()
        loop.stop()
        loop.run_forever()  # after stop(): polls once, and runs what is ready
        received, self._inbox = self._inbox, []
        if not received and not self._client.is_connected:
            raise LinkError(f"{self._where} has disconnected", _ADVICE["stream"], "stream")
        return received

    def close(self) -> None:
        with self._radio.runner, contextlib.suppress(LinkError):
            self._radio.call(self._client.disconnect(), "stream", "disconnect")


class Decoder(Protocol):
    batch: Batch

    @property
    def info(self) -> StreamInfo: ...

    def feed(self, uuid: str, data: bytes) -> None:
        """Puts one notification's content into `batch`."""


class BleConnection:
    def __init__(self, peripheral: Peripheral, decoder: Decoder) -> None:
        self.info, self.counts = decoder.info, decoder.batch.counts
        self._peripheral, self._decoder = peripheral, decoder

    def read(self) -> list[Chunk]:
        for uuid, data in self._peripheral.receive():
            self._decoder.feed(uuid, data)
        return self._decoder.batch.take()

    def close(self) -> None:
        self._peripheral.close()
