import asyncio
import time

from blinkpilot.bridges import following
from blinkpilot.bridges.following import follow
from blinkpilot.control.protocol import Status
from blinkpilot.events import Call
from tests.fakes.talking_daemon import TalkingDaemon


async def next_of(kind, news):
    while not isinstance((heard := await anext(news)).message, kind):
        pass
    return heard


def test_it_waits_for_the_daemon_says_when_it_is_lost_and_follows_it_again(tmp_path, monkeypatch):
    monkeypatch.setattr(following, "_RETRY_S", 0.01)

    async def scene():
        news = follow(tmp_path)
        assert (await anext(news)).message is None
        for t in (1.0, 2.0):
            with TalkingDaemon(tmp_path) as daemon:
                assert isinstance((await anext(news)).message, Status)
                await next_of(Status, news)
                daemon.say(b'{"event": "from a later release"}\n', Call(t))
                assert (await next_of(Call, news)).message == Call(t)
            await next_of(type(None), news)
            assert daemon.requests == [b'{"do":"watch"}\n']

    asyncio.run(scene())


def test_an_event_that_waited_for_a_stalled_reader_shows_its_age_and_a_long_stall_reconnects(tmp_path, monkeypatch):
    async def scene(daemon):
        news = follow(tmp_path)
        for _ in range(2):
            await next_of(Status, news)
        daemon.say(Call(1.0))
        time.sleep(0.3)
        monkeypatch.setattr(following, "SILENCE_S", 0.25)
        assert (await next_of(Call, news)).age_s >= 0.3
        await next_of(type(None), news)

    with TalkingDaemon(tmp_path) as daemon:
        asyncio.run(scene(daemon))
