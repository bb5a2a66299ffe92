"""Running the bridge until it is told to end, through the comings and goings of the daemon and the broker."""

import asyncio
import contextlib
import signal
import sys
import time
from collections import deque
from typing import NoReturn

from blinkpilot.bridges.following import Heard, follow
from blinkpilot.bridges.mqtt.access import Access
from blinkpilot.bridges.mqtt.connection import BrokerLost, Connection
from blinkpilot.bridges.mqtt.discovery import Discovery
from blinkpilot.bridges.mqtt.orders import ORDERS, Orders
from blinkpilot.bridges.mqtt.sieve import Sieve
from blinkpilot.bridges.mqtt.summons import Summons, recent_entries
from blinkpilot.bridges.mqtt.topics import OFFLINE, ONLINE, Moment, Topics, status_payload
from blinkpilot.config import Config
from blinkpilot.control.protocol import Status
from blinkpilot.daemon.watchdog import Watchdog
from blinkpilot.events import Action, Alarm, Call, Gesture, Say

STALE_S = 2  # later than this, the wearer has given up on it, or is about to try again
RETRY_S = 2.0  # never longer, as a call for help may be waiting
_HISTORY_WRITTEN_S = 1.0
_TICK_S = 1.0
_MOST_WAITING = 64


class Service:
    def __init__(self, config: Config, access: Access) -> None:
        self._config, self._access = config, access
        self._topics = topics = Topics(config.mqtt.name)
        self._discovery = Discovery(config.mqtt, topics)
        for switch in config.outputs.switches:
            self._discovery.add_switch(switch)
        self._summonses = {kind: Summons(f"{topics.base}/{kind}") for kind in ("call", "alarm")}
        self._orders, self._sieve = Orders(config.data_path, self._say), Sieve()
        self._status: Status | None = None
        self._moments: deque[tuple[Moment, Heard]] = deque(maxlen=_MOST_WAITING)
        self._news, self._unheard = asyncio.Event(), asyncio.Event()
        self._said: set[str] = set()

    async def run(self) -> None:
        ending = asyncio.Event()
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(number, ending.set)
        async with asyncio.TaskGroup() as group:
            works = (self._listen(), self._recall(), self._stay_connected(), self._tick())
            tasks = [group.create_task(work) for work in (*works, *map(self._orders.carry_out, ORDERS))]
            await ending.wait()
            for task in tasks:
                task.cancel()

    async def _listen(self) -> None:
        async with contextlib.aclosing(follow(self._config.data_path)) as news:
            async for heard in news:
                self._hear(heard)
                self._news.set()

    def _hear(self, heard: Heard) -> None:
        self._sieve.hear(message := heard.message)
        match message:
            case Status() | None:
                if not (message and self._status):
                    self._unheard.set()
                self._status = message
            case Call():
                self._summonses["call"].hear("", heard.age_s)
            case Alarm(reason=reason):
                self._summonses["alarm"].hear(reason, heard.age_s)
            case Gesture() if not self._is_wanted(message):
                pass
            case Gesture() | Action() | Say():
                self._discovery.hear(message)
                self._moments.append((message, heard))

    def _is_wanted(self, gesture: Gesture) -> bool:
        return self._sieve.passes(gesture) and (gesture.name != "blink1" or self._config.mqtt.single_blinks)

    async def _recall(self) -> NoReturn:
        """A call that was made while this process was dead, or cut off from the daemon, is in the history."""
        while True:
            await self._unheard.wait()
            self._unheard.clear()
            await asyncio.sleep(_HISTORY_WRITTEN_S)
            with contextlib.suppress(OSError):
                for entry in await asyncio.to_thread(recent_entries, self._config.data_path, self._summonses):
                    self._summonses[entry.kind].recall(entry)

    async def _tick(self) -> NoReturn:
        """Under systemd, a bridge that stalls is killed and started again."""
        with contextlib.closing(Watchdog()) as watchdog:
            watchdog.ready()
            while True:
                watchdog.feed(time.monotonic())
                self._news.set()
                await asyncio.sleep(_TICK_S)

    async def _stay_connected(self) -> NoReturn:
        where = f"the broker at {self._access.host}, port {self._access.port}"
        while True:
            try:
                with contextlib.closing(Connection(self._access, self._topics, self._orders.hear, self._say)) as broker:
                    await broker.open()
                    self._said.clear()
                    self._say(f"connected to {where}.")
                    self._moments.clear()
                    async with asyncio.TaskGroup() as group:
                        group.create_task(broker.tend())
                        group.create_task(self._publish(broker))
            except* BrokerLost as lost:
                self._say(f"trying again for {where}: {lost.exceptions[0]}")
            await asyncio.sleep(RETRY_S)

    async def _publish(self, broker: Connection) -> NoReturn:
        kept: dict[str, bytes] = {}
        while True:
            self._news.clear()
            waiting = self._moments.popleft() if self._moments else None  # first, so that its entity precedes it
            for summons in self._summonses.values():
                await summons.tell(broker)
            for topic, payload in self._standing().items():
                if kept.get(topic) != payload:
                    await broker.keep(topic, payload)
                    kept[topic] = payload
            if waiting:
                await self._pass_on(*waiting, broker, kept[self._topics.availability])
            else:
                await self._news.wait()

    def _standing(self) -> dict[str, bytes]:
        """The retained messages. The status comes before "online", so that an old one is never shown as current."""
        topics = self._topics
        status = {topics.status: status_payload(self._status)} if self._status else {}
        return self._discovery.messages | status | {topics.availability: ONLINE if status else OFFLINE}

    async def _pass_on(self, moment: Moment, heard: Heard, broker: Connection, availability: bytes) -> None:
        """The broker must first answer something else, or this could lie in a queue and be acted on much later."""
        await broker.keep(self._topics.availability, availability)
        if heard.age_s < STALE_S:
            broker.send(*self._topics.message(moment), STALE_S)

    def _say(self, text: str) -> None:
        """Each thing once, until the next connection."""
        if text not in self._said:
            self._said.add(text)
            print(f"blinkpilot: {text}", file=sys.stderr, flush=True)
