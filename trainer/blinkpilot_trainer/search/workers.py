"""Running a function over many inputs: in this process, on this machine's cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any

from joblib import cpu_count

from blinkpilot.errors import BlinkpilotError, load_module

Call = tuple[Any, Any]  # (a large input that neighbouring calls share, a small one of its own)
_CONNECT_S = 30


@dataclass(frozen=True)
class Workers:
    jobs: int | None = None  # None: every core that this process may use
    scheduler: str | None = None  # a Dask scheduler's address

    def run(self, function: Callable[[Any, Any], Any], calls: Iterable[Call]) -> Iterator[tuple[Any, Any]]:
        """Yields (a call's own input, its result), as they finish."""
        jobs = self.jobs or cpu_count()
        if self.scheduler:
            return _on_cluster(function, calls, self.scheduler)
        if jobs > 1:
            return _on_cores(function, calls, jobs)
        return ((own, function(shared, own)) for shared, own in calls)


def _on_cores(function: Callable[[Any, Any], Any], calls: Iterable[Call], jobs: int) -> Iterator[tuple[Any, Any]]:
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield from _in_turn(lambda shared, own: pool.submit(function, shared, own), calls, lambda: 2 * jobs)
    except BrokenProcessPool:
        raise BlinkpilotError(
            "a worker was killed, most likely for want of memory. Run the sweep again with fewer --jobs: it resumes."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends when that does, even if it was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _on_cluster(function: Callable[[Any, Any], Any], calls: Iterable[Call], address: str) -> Iterator[tuple[Any, Any]]:
    distributed = load_module("distributed")
    sent: list[Any] = [None, None]  # the shared input last sent, and its handle on the cluster

    def submit(shared: Any, own: Any) -> Any:
        if sent[0] is not shared:
            sent[:] = shared, client.scatter([shared], hash=False)[0]
        return client.submit(function, sent[1], own, pure=False)

    try:
        with distributed.Client(address, timeout=_CONNECT_S, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=4 * _CONNECT_S)
            yield from _in_turn(submit, calls, lambda: 2 * max(1, sum(client.nthreads().values())))
    except BlinkpilotError:
        raise
    except Exception as error:  # Dask's failures have no common base
        raise BlinkpilotError(
            f"the Dask cluster at {address} failed: {error}. Check that its scheduler runs and that its workers "
            "have this release of Blinkpilot, then run the sweep again: it resumes."
        ) from None


def _in_turn(
    submit: Callable[[Any, Any], Any], calls: Iterable[Call], room: Callable[[], int]
) -> Iterator[tuple[Any, Any]]:
    """Keeps only a few calls waiting, so that their inputs are made as they are needed."""
    finished: SimpleQueue[Any] = SimpleQueue()
    waiting: dict[Any, Any] = {}

    def collect() -> tuple[Any, Any]:
        future = finished.get()
        return waiting.pop(future), future.result()

    for shared, own in calls:
        future = submit(shared, own)
        waiting[future] = own
        future.add_done_callback(finished.put)
        while len(waiting) >= room():
            yield collect()
    while waiting:
        yield collect()
