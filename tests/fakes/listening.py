"""Reading what a Link or a decoder gives, with deadlines that a loaded machine can meet."""

import itertools
import time
from pathlib import Path

import numpy as np

from blinkpilot.sources.link import Delivery, Patience, Up
from tests.fakes.waiting import DEADLINE_S

QUICK = Patience(first_samples_s=5.0, silence_s=0.4, first_retry_s=0.02, longest_retry_s=0.1)


def news_from(link):
    deadline_s, last = time.monotonic() + DEADLINE_S, None
    while time.monotonic() < deadline_s:
        if news := link.get(0.1):
            last = last if isinstance(news, Delivery) else news
            yield news
    raise AssertionError(f"still waiting after {DEADLINE_S} s; the last news was {last}")


def wait_for(link, kind, containing=""):
    return next(news for news in news_from(link) if isinstance(news, kind) and containing in str(news))


def stream(link, enough):
    """(info, chunks) from the start of the next connection that lasts until `enough(chunks)`."""
    info, chunks = wait_for(link, Up).info, []
    for news in news_from(link):
        if isinstance(news, Up):
            info, chunks = news.info, []
        elif isinstance(news, Delivery) and enough(chunks := chunks + news.chunks):
            return info, chunks
    return None


def descriptors():
    return len(list(Path("/proc/self/fd").iterdir()))


def samples_of(chunks):
    return np.concatenate([chunk.samples for chunk in chunks])


def timeline(chunks):
    """Everything in the chunks, in order, in a form that does not depend on how they were cut."""
    items = []
    for chunk in chunks:
        items += [None] * chunk.lost + [tuple(row) for row in chunk.samples.tolist()]
        if chunk.contact or chunk.readings or chunk.battery_percent is not None:
            items.append({"contact": chunk.contact, "battery": chunk.battery_percent, **chunk.readings})
    return items


def with_gaps(chunks):
    """(samples, channels), with NaN for each lost sample."""
    gaps = (np.full((chunk.lost, chunk.samples.shape[1]), np.nan) for chunk in chunks)
    return np.concatenate([piece for gap, chunk in zip(gaps, chunks, strict=True) for piece in (gap, chunk.samples)])


def feed_in_pieces(decoder, data, cuts):
    edges = [0, *sorted(cut % (len(data) + 1) for cut in cuts), len(data)]
    return [chunk for start, end in itertools.pairwise(edges) for chunk in decoder.feed(data[start:end])]


def notify(decoder, packets):
    for packet in packets:
        decoder.feed(packet.uuid, packet.data)
    return decoder.batch.take()


def noise(samples, channels, seed=0):
    return np.random.default_rng(seed).normal(0, 30, (samples, channels))
