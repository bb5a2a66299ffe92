"""A bank of IIR filters, applied to a whole hop as one matrix product.

A filter is linear in its state and input, so `hop` steps of it are one matrix from (input, state) to
(output, next state). That needs only NumPy, and the daemon is spared SciPy's memory and import time.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from blinkpilot.stream import Floats

Sections = tuple[tuple[float, ...], ...]  # second-order sections, as rows of b0 b1 b2 1 a1 a2


class FilterBank:
    """Applies every filter to every channel. A filter with no sections passes its input through."""

    def __init__(self, filters: Sequence[Sections], channels: int, hop: int) -> None:
        states = 2 * max(len(sections) for sections in filters)
        self._hop = hop
        self._step = np.stack([hop_matrix(sections, hop, states) for sections in filters])
        self._rest = np.stack([rest_state(sections, states) for sections in filters])
        self._work = np.zeros((len(filters), channels, hop + states))
        self._seeded = False

    def apply(self, block: Floats) -> Floats:
        """(channels, hop) in, (filters, channels, hop) out."""
        hop, work = self._hop, self._work
        if not self._seeded:
            # Start as if the first value had always been there, or an electrode's offset rings for seconds.
            work[..., hop:] = self._rest[:, None, :] * block[None, :, :1]
            self._seeded = True
        work[..., :hop] = block
        result = work @ self._step
        work[..., hop:] = result[..., hop:]
        return result[..., :hop]


@lru_cache(maxsize=64)
def hop_matrix(sections: Sections, hop: int, states: int) -> Floats:
    """Runs the cascade (transposed direct form II) on each unit input and unit state at once."""
    rows = np.eye(hop + states)
    for step in range(hop):
        x = rows[step].copy()
        for index, (b0, b1, b2, _, a1, a2) in enumerate(sections):
            first, second = hop + 2 * index, hop + 2 * index + 1
            y = b0 * x + rows[first]
            rows[first] = b1 * x - a1 * y + rows[second]
            rows[second] = b2 * x - a2 * y
            x = y
        rows[step] = x
    return np.ascontiguousarray(rows.T)


def rest_state(sections: Sections, states: int) -> Floats:
    """The state that a constant input of 1 settles to."""
    rest, x = np.zeros(states), 1.0
    for index, (b0, b1, b2, _, a1, a2) in enumerate(sections):
        y = x * (b0 + b1 + b2) / (1 + a1 + a2)
        rest[2 * index : 2 * index + 2] = y - b0 * x, b2 * x - a2 * y
        x = y
    return rest
