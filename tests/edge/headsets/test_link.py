import itertools
import threading
import time

import numpy as np
import pytest

from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Prompt
from blinkpilot.headsets.connection import Counts, LinkError
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.headsets.thinkgear import INFO
from blinkpilot.sources.link import MAX_QUEUED, Delivery, Down, Ended, Link, Patience, Up
from blinkpilot.stream import Chunk
from tests.fakes import headsets, wire_formats
from tests.fakes.listening import QUICK, descriptors, news_from, noise, wait_for
from tests.fakes.serial_port import PtyHeadset
from tests.fakes.waiting import wait_until
from tests.fakes.wire_formats import Packet

SAMPLES, BATTERY = Chunk(np.zeros((16, 1))), Chunk(np.zeros((0, 1)), battery_percent=50.0)


class Scripted:
    """A connection whose reads give, or raise, each step in turn, and then nothing."""

    info = INFO

    def __init__(self, steps):
        self.steps, self.counts, self.heard, self.closed = iter(steps), Counts(), [], False
        self.hear = self.heard.append

    def read(self):
        step = next(self.steps, None)
        if isinstance(step, Exception):
            raise step
        if step is None:
            time.sleep(0.01)
            return []
        self.counts.samples += len(step.samples)
        return [step]

    def close(self):
        self.closed = True


def _link(attempts, patience=QUICK):
    attempts = iter(attempts)

    def connect(_):
        if isinstance(attempt := next(attempts), Exception):
            raise attempt
        return attempt

    return Link(SourceSettings(), connect, patience)


def _all_news(link):
    with link:
        return list(itertools.takewhile(lambda news: news != Ended(), news_from(link)))


def test_it_is_up_only_once_samples_flow_and_keeps_what_came_before_them():
    up, delivery = _all_news(_link([Scripted([BATTERY, None, SAMPLES, EOFError()])]))
    assert up == Up(INFO)
    assert [id(chunk) for chunk in delivery.chunks] == [id(BATTERY), id(SAMPLES)]


def test_summaries_alone_do_not_keep_a_link_alive():
    summaries = itertools.chain([SAMPLES], itertools.cycle([BATTERY, None]))
    assert "has sent no samples" in _all_news(_link([Scripted(summaries), EOFError()]))[-1].reason


def test_a_reason_is_told_once_while_it_lasts_and_again_after_a_recovery():
    off, refused = LinkError("off", stage="find"), LinkError("refused")
    news = _all_news(_link([off, off, refused, refused, Scripted([SAMPLES, refused]), refused, EOFError()]))
    told = [(item.stage, item.reason) for item in news if isinstance(item, Down)]
    assert told == [("find", "off"), ("connect", "refused"), ("connect", "refused")]


def test_a_drivers_surprise_is_a_loss_like_any_other_even_when_closing_fails_too():
    first, second = Scripted([SAMPLES, KeyError("Roles")]), Scripted([SAMPLES, SAMPLES, EOFError()])
    first.close = lambda: 1 / 0
    link = _link([first, second])
    news = _all_news(link)
    assert [type(item) for item in news] == [Up, Delivery, Down, Up, Delivery, Delivery]
    assert "KeyError" in news[2].reason
    assert (second.closed, link.counts) == (True, Counts(samples=48))


def test_what_retrying_cannot_cure_is_raised_to_the_reader():
    with pytest.raises(BlinkpilotError, match="damaged"):
        _all_news(_link([Scripted([SAMPLES, BlinkpilotError("damaged")])]))


@pytest.mark.parametrize(("steady_s", "last_waits_s"), [(0.0, [0.25, 0.5]), (999.0, [5, 5])])
def test_retries_back_off_and_only_a_steady_link_starts_them_afresh(steady_s, last_waits_s):
    off, waits_s = LinkError("off"), []
    link = _link([*[off] * 7, Scripted([SAMPLES, off]), off, EOFError()], Patience(steady_s=steady_s))
    link._closing.wait = waits_s.append
    _all_news(link)
    assert waits_s == [0.25, 0.5, 1, 2, 4, 5, 5, *last_waits_s]


def test_a_reader_that_stalls_bounds_the_queue_loses_nothing_and_can_see_the_backlog():
    connection = Scripted([*[SAMPLES] * 200, EOFError()])
    with _link([connection]) as link:
        wait_until(lambda: connection.counts.samples >= 16 * MAX_QUEUED)
        time.sleep(0.3)
        assert connection.counts.samples == 16 * MAX_QUEUED
        assert time.monotonic() - wait_for(link, Delivery).measured_s > 0.3
        assert len(list(itertools.takewhile(lambda news: news != Ended(), news_from(link)))) == 199


def test_a_burst_is_dated_to_when_it_was_measured():
    _, delivery = _all_news(_link([Scripted([Chunk(np.zeros((1024, 1))), EOFError()])]))
    assert delivery.arrived_s - delivery.measured_s == pytest.approx(2.0)


def test_a_simulated_wearer_hears_events():
    connection = Scripted([SAMPLES])
    with _link([connection], Patience(silence_s=60)) as link:
        wait_for(link, Up)
        link.hear(Prompt(1.0, "blink2"))
        wait_until(lambda: connection.heard)
    assert (connection.heard, connection.closed) == ([Prompt(1.0, "blink2")], True)


def test_closing_does_not_wait_for_an_attempt_but_its_connection_is_still_closed():
    trying, answer, connection = threading.Event(), threading.Event(), Scripted([])
    with Link(SourceSettings(), lambda _: (trying.set(), answer.wait(), connection)[-1]):
        trying.wait()
    answer.set()
    wait_until(lambda: connection.closed)
    assert connection.counts == Counts()


def test_garbage_is_told_from_silence(tmp_path):
    with PtyHeadset(tmp_path / "tty", headsets.MindWave([Packet(0.01, None, b"$GPGGA,0\r\n")])) as port:
        settings = SourceSettings(address=f"thinkgear:{port.where}")
        with Link(settings, patience=Patience(first_samples_s=0.2)) as link:
            assert "this kind of headset" in wait_for(link, Down, "holds no samples").advice


def test_many_drops_leak_no_descriptor_and_no_thread(tmp_path):
    held = []
    port = PtyHeadset(tmp_path / "tty", headsets.MindWave(wire_formats.thinkgear(noise(512, 1))))
    with port, Link(SourceSettings(address=f"thinkgear:{port.where}"), patience=Patience(5, 5, 0.001, 0.01)) as link:
        for _ in range(20):
            wait_for(link, Up)
            held.append((descriptors(), threading.active_count()))
            port.unplug()
            port.plug()
    assert (np.min(held[-5:], axis=0) <= np.max(held[:5], axis=0)).all()
