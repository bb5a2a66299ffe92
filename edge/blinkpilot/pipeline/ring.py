"""A preallocated ring buffer whose newest samples are always one contiguous view."""

import numpy as np

from blinkpilot.stream import Floats


class Ring:
    """Holds the last `capacity` samples of an array of signals; time is the last axis.

    Every sample is stored twice, `capacity` apart, so reading never has to join two pieces.
    """

    def __init__(self, shape: tuple[int, ...], capacity: int) -> None:
        self._store = np.zeros((*shape, 2 * capacity))
        self._capacity = capacity
        self.count = 0  # samples written since the start

    def write(self, block: Floats) -> None:
        size, capacity, store = block.shape[-1], self._capacity, self._store
        if size > capacity:
            self.count += size - capacity
            block, size = block[..., -capacity:], capacity
        start = self.count % capacity
        fits = min(size, capacity - start)
        store[..., start : start + size] = block
        store[..., start + capacity : start + capacity + fits] = block[..., :fits]
        if fits < size:
            store[..., : size - fits] = block[..., fits:]
        self.count += size

    def latest(self, size: int) -> Floats:
        """A view of the last `size` samples, oldest first. The next write may change it."""
        end = self.count % self._capacity + self._capacity
        return self._store[..., end - size : end]
