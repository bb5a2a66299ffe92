"""One connection to the broker. Each has a client of its own, so that nothing queued for one is sent on the next."""

import asyncio
import contextlib
import socket
import ssl
import struct
import time
from collections.abc import Callable
from typing import Any, NoReturn

from paho.mqtt.client import Client, MQTTMessage, MQTTv5
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode
from paho.mqtt.subscribeoptions import SubscribeOptions

from blinkpilot.bridges.mqtt.access import Access
from blinkpilot.bridges.mqtt.topics import OFFLINE, Topics

ANSWER_S = 5.0  # a broker that takes longer is taken to be gone
KEEPALIVE_S = 10  # after one and a half of these in silence, the broker tells the home that the chair is offline
_UNDELIVERED_MS = 2000  # out of Wi-Fi range, the kernel would otherwise keep a gesture and deliver it on our return
_MAX_PACKET_BYTES = 4096  # the broker sends us nothing larger
_TEND_EVERY_S = 0.5
_BAD_LOGIN = (134, 135)


class BrokerLost(Exception):
    """The message says why, and what to check."""


class Connection:
    def __init__(
        self, access: Access, topics: Topics, on_command: Callable[[bytes], None], warn: Callable[[str], None]
    ) -> None:
        self._access, self._topics, self._on_command, self._warn = access, topics, on_command, warn
        self._loop = asyncio.get_running_loop()
        self._answers: dict[int, asyncio.Future[ReasonCode]] = {}  # by packet number; 0 is the login
        self._tended_s = time.monotonic()
        self._logged_in = self._closed = False
        self._client = client = Client(
            CallbackAPIVersion.VERSION2, topics.device_id, protocol=MQTTv5, reconnect_on_failure=False
        )
        client.username_pw_set(access.username, access.password)
        client.will_set(topics.availability, OFFLINE, qos=1, retain=True)
        if access.tls:
            client.tls_set_context(access.tls)
        client.on_connect = lambda _client, _data, _flags, reason, _more: self._answered(0, reason)
        client.on_publish = lambda _client, _data, number, reason, _more: self._answered(number, reason)
        client.on_subscribe = lambda _client, _data, number, reasons, _more: self._answered(number, reasons[0])
        client.on_message = self._received

    async def open(self) -> None:
        """With no session and no retained message, only commands that are sent from now on can arrive."""
        await self._dial()
        if (reason := await self._answer_to(0)).is_failure:
            fix = "Check mqtt.username and the password" if reason.value in _BAD_LOGIN else "It must speak MQTT 5"
            raise BrokerLost(f"it refused the login ({reason}). {fix}.")
        self._logged_in = True
        options = SubscribeOptions(qos=1, retainHandling=SubscribeOptions.RETAIN_DO_NOT_SEND)
        _, number = self._client.subscribe(self._topics.command, options=options)
        await self._permitted(number or 0, self._topics.command)

    async def keep(self, topic: str, payload: bytes, expiry_s: int | None = None) -> None:
        """Has the broker retain this. Returns when it has answered."""
        sent = self._client.publish(topic, payload, qos=1, retain=True, properties=_expiring(expiry_s))
        await self._permitted(sent.mid, topic)

    def send(self, topic: str, payload: bytes, expiry_s: int) -> None:
        """At once, and at most once."""
        self._client.publish(topic, payload, properties=_expiring(expiry_s))

    async def tend(self) -> NoReturn:
        """Run this for as long as the connection is used. Raises BrokerLost when it ends."""
        while self._is_open():
            self._tended_s = time.monotonic()
            self._client.loop_misc()
            if self._client.want_write():
                self._client.loop_write()
            await asyncio.sleep(_TEND_EVERY_S)
        raise self._ended()

    def close(self) -> None:
        """With no goodbye, so that the broker publishes our will."""
        if wire := self._client.socket():
            self._forget(wire)
            wire.close()
        self._client.on_socket_close = None
        self._closed = True

    async def _dial(self) -> None:
        access, limits = self._access, Properties(PacketTypes.CONNECT)
        limits.MaximumPacketSize = _MAX_PACKET_BYTES
        try:
            await asyncio.to_thread(
                self._client.connect, access.host, access.port, KEEPALIVE_S, clean_start=True, properties=limits
            )
        except ssl.SSLCertVerificationError as error:
            raise BrokerLost(
                f"its certificate is not trusted ({error.verify_message.rstrip('.')}). "
                "Check mqtt.ca_file, that mqtt.broker is the name on the certificate, and this device's clock."
            ) from None
        except OSError as error:
            keys = "mqtt.broker, mqtt.port and mqtt.tls"
            raise BrokerLost(f"it cannot be reached ({error.strerror or error}). Check {keys}.") from None
        wire: Any = self._client.socket()
        if wire is None:
            raise self._ended()
        wire.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        wire.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))  # closing discards the unsent
        if hasattr(socket, "TCP_USER_TIMEOUT"):
            wire.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, _UNDELIVERED_MS)
        self._client.on_socket_close = lambda _client, _data, wire: self._forget(wire)
        self._tended_s = time.monotonic()
        self._loop.add_reader(wire, self._read)

    def _is_open(self) -> bool:
        """It closes if this process has been stalled, as the commands that have been waiting may be old."""
        if time.monotonic() - self._tended_s > KEEPALIVE_S:
            self.close()
        return not self._closed and self._client.socket() is not None

    def _read(self) -> None:
        while self._is_open():
            try:
                self._client.loop_read()
            except Exception:  # paho raises whatever its parser meets when the other end does not speak MQTT
                self.close()
            wire = self._client.socket()
            if not (isinstance(wire, ssl.SSLSocket) and wire.pending()):
                return

    def _forget(self, wire: Any) -> None:
        with contextlib.suppress(ValueError):  # it is closed already
            self._loop.remove_reader(wire)
        self._loop.call_soon(self._give_up)  # not at once: a refusal is read, and the socket closed, in one step

    def _give_up(self) -> None:
        for answer in self._answers.values():
            if not answer.done():
                answer.set_exception(self._ended())

    def _ended(self) -> BrokerLost:
        if self._logged_in:
            return BrokerLost("the connection has ended. If it keeps ending, give each chair its own mqtt.name.")
        return BrokerLost("it hung up before the login. Check mqtt.port and mqtt.tls.")

    def _received(self, _client: Client, _data: None, message: MQTTMessage) -> None:
        if not message.retain:
            self._on_command(bytes(message.payload))

    def _answered(self, number: int, reason: ReasonCode) -> None:
        if (answer := self._answers.get(number)) and not answer.done():
            answer.set_result(reason)

    async def _answer_to(self, number: int) -> ReasonCode:
        if not self._is_open():
            raise self._ended()
        self._answers[number] = answer = self._loop.create_future()
        try:
            async with asyncio.timeout(ANSWER_S):
                return await answer
        except TimeoutError:
            raise BrokerLost(f"it has not answered for {ANSWER_S:g} s. Check the network.") from None
        finally:
            del self._answers[number]

    async def _permitted(self, number: int, topic: str) -> None:
        """A broker may forbid discovery and allow the rest, so a refusal ends nothing."""
        if (reason := await self._answer_to(number)).is_failure:
            self._warn(f"the broker refuses the topic {topic} ({reason}). Allow it to mqtt.username.")


def _expiring(expiry_s: int | None) -> Properties:
    properties = Properties(PacketTypes.PUBLISH)
    if expiry_s:
        properties.MessageExpiryInterval = expiry_s
    return properties
