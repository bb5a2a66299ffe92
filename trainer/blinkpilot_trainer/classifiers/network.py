"""A network with one hidden layer. It is written out here because scikit-learn's has no sigmoid output or
quadratic cost, and both are among the published settings.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Annotated, Any, Literal

import numpy as np
from msgspec import Meta
from msgspec.structs import replace
from numpy.typing import NDArray
from scipy.special import log_expit, log_softmax, softmax

from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section
from blinkpilot_trainer.classifiers import Indices, Rows, Task
from blinkpilot_trainer.classifiers.graph import constants_of
from blinkpilot_trainer.classifiers.scaling import Scaler, Scaling

GRID = {
    "scaling": ["zscore", "minmax"],
    "hidden": [5, 10, 20, 50, 100, 200, 300, 400, 500, 1000],
    "activation": ["sigmoid", "tanh", "relu"],
    "output": ["sigmoid", "softmax"],
    "cost": ["quadratic", "cross-entropy"],
}
_CHECK_EVERY = 50  # iterations whose mean cost is held against the tolerance
_PATIENCE = 3
_PARTS = ("first", "first_bias", "second", "second_bias")
_ADAPT_SHARE = 0.1  # of the iterations and of the learning rate

Array = NDArray[np.floating[Any]]


class Options(Section, frozen=True):
    scaling: Scaling = "zscore"
    hidden: Annotated[int, Meta(ge=1, le=10_000)] = 50
    activation: Literal["sigmoid", "tanh", "relu"] = "tanh"
    output: Literal["sigmoid", "softmax"] = "softmax"
    cost: Literal["quadratic", "cross-entropy"] = "cross-entropy"
    tolerance: Annotated[float, Meta(ge=0)] = 1e-4  # stop once the cost no longer falls by this much
    iterations: Annotated[int, Meta(ge=1, le=1_000_000)] = 1000  # steps of Adam, at most
    batch: Annotated[int, Meta(ge=1)] = 128
    learning_rate: Annotated[float, Meta(gt=0, le=1)] = 0.02
    decay: Annotated[float, Meta(ge=0, le=1)] = 0.01  # L2 penalty on the weights
    shuffle: bool = True


class Layers:
    """Weights and biases, as views of one vector so that an optimiser's step is a few calls whatever the shape."""

    def __init__(self, features: int, hidden: int, labels: int, dtype: type = np.float32) -> None:
        ends = np.cumsum([features * hidden, hidden * labels, hidden, labels])
        self.flat: Array = np.zeros(ends[-1], dtype)
        first, second, self.first_bias, self.second_bias = np.split(self.flat, ends[:-1])
        self.first, self.second = first.reshape(features, hidden), second.reshape(hidden, labels)
        self.weights = self.flat[: ends[1]]

    def forward(self, rows: Array, activation: str) -> tuple[Array, Array]:
        """The hidden layer's values, and the output's before its activation."""
        hidden = rows @ self.first
        hidden += self.first_bias
        if activation == "relu":
            np.maximum(hidden, 0, out=hidden)
        elif activation == "tanh":
            np.tanh(hidden, out=hidden)
        else:  # the sigmoid by way of tanh, which NumPy vectorises and which cannot overflow
            hidden *= 0.5
            np.tanh(hidden, out=hidden)
            hidden += 1
            hidden *= 0.5
        return hidden, hidden @ self.second + self.second_bias


@dataclass(frozen=True)
class Network:
    scaler: Scaler
    layers: Layers
    options: Options

    def probabilities(self, rows: Rows) -> Floats:
        """Sigmoid outputs are divided by their sum."""
        _, scores = self.layers.forward(self.scaler(rows), self.options.activation)
        return softmax(log_expit(scores) if self.options.output == "sigmoid" else scores, axis=1)

    def to_onnx(self) -> bytes:
        graph, rows = self.scaler.graph()
        first, first_bias, second, second_bias = (graph.constant(getattr(self.layers, name), name) for name in _PARTS)
        hidden = graph.op(self.options.activation.capitalize(), graph.affine(rows, first, first_bias))
        scores = graph.affine(hidden, second, second_bias)
        if self.options.output == "sigmoid":  # as a logarithm, or outputs that all round to 0 would give 0 / 0
            tail = graph.op("Log", graph.op("Add", graph.op("Exp", graph.op("Neg", graph.op("Abs", scores))), 1.0))
            scores = graph.op("Sub", graph.op("Min", scores, 0.0), tail)
        return graph.finish(graph.op("Softmax", scores), len(self.layers.second_bias))


def fit(rows: Rows, y: Indices, task: Task) -> Network:
    options, random = task.options(Options), np.random.default_rng(task.seed)
    scaler = Scaler.fitted(rows, options.scaling)
    scaled = scaler(rows)
    layers = Layers(rows.shape[1], options.hidden, len(task.labels))
    for weights in (layers.first, layers.second):  # Glorot's start
        weights[:] = random.uniform(-1, 1, weights.shape) * np.sqrt(6 / sum(weights.shape))
    # Descent is slow on inputs that are all positive, so it sees them centred, and the bias makes up for it after.
    centre, targets = scaled.mean(axis=0), np.eye(len(task.labels), dtype=np.float32)[y]
    _descend(layers, (scaled - centre).astype(np.float32), targets, options, random)
    layers.first_bias -= centre @ layers.first
    return Network(scaler, layers, options)


def adapt(rows: Rows, y: Indices, task: Task, onnx: bytes) -> Network:
    options, constants = task.options(Options), constants_of(onnx)
    scaler, layers = Scaler.exported(constants), Layers(rows.shape[1], options.hidden, len(task.labels))
    for name in _PARTS:
        getattr(layers, name)[:] = constants[name]
    iterations, rate = math.ceil(options.iterations * _ADAPT_SHARE), options.learning_rate * _ADAPT_SHARE
    gentle = replace(options, iterations=iterations, learning_rate=rate, decay=0.0)
    targets = np.eye(len(task.labels), dtype=np.float32)[y]
    _descend(layers, scaler(rows).astype(np.float32), targets, gentle, np.random.default_rng(task.seed))
    return Network(scaler, layers, options)


def backpropagate(layers: Layers, rows: Array, targets: Array, options: Options, gradient: Layers) -> float:
    """Returns the batch's mean cost, and leaves its gradient in `gradient`."""
    hidden, scores = layers.forward(rows, options.activation)
    cost, error = _cost(scores, targets, options)
    error /= len(rows)
    np.matmul(hidden.T, error, out=gradient.second)
    error.sum(axis=0, out=gradient.second_bias)
    error = error @ layers.second.T
    if options.activation == "relu":
        error *= hidden > 0
    else:
        if options.activation == "sigmoid":
            error *= hidden
        else:
            hidden *= hidden
        error *= np.subtract(1, hidden, out=hidden)
    np.matmul(rows.T, error, out=gradient.first)
    error.sum(axis=0, out=gradient.first_bias)
    return cost / len(rows)


def _cost(scores: Array, targets: Array, options: Options) -> tuple[float, Array]:
    """The summed cost, and its gradient by the scores."""
    is_sigmoid = options.output == "sigmoid"
    # The floor keeps denormal numbers, which are a hundred times slower, out of the gradients.
    logs = np.maximum(log_expit(scores) if is_sigmoid else log_softmax(scores, axis=1), -15)
    outputs = np.exp(logs)
    miss = outputs - targets
    if options.cost == "cross-entropy":
        likelihood = log_expit(scores * (2 * targets - 1)).sum() if is_sigmoid else np.vdot(logs, targets)
        return -float(likelihood), miss
    slope = 2 * miss * outputs
    slope -= outputs * (slope if is_sigmoid else slope.sum(axis=1, keepdims=True))
    return float(np.vdot(miss, miss)), slope


def _descend(layers: Layers, rows: Array, targets: Array, options: Options, random: np.random.Generator) -> None:
    gradient = Layers(*layers.first.shape, targets.shape[1])
    adam = _Adam(layers.flat)
    rate = options.learning_rate * min(1.0, (20 / options.hidden) ** 0.5)  # a wide layer adds up many steps
    best, total, stalls = np.inf, 0.0, 0
    for done, batch in enumerate(islice(_batches(len(rows), options, random), options.iterations)):
        total += backpropagate(layers, rows[batch], targets[batch], options, gradient)
        gradient.weights += options.decay * layers.weights
        adam.step(gradient.flat, rate * (1 - done / options.iterations))
        if (done + 1) % _CHECK_EVERY == 0:
            cost, total = total / _CHECK_EVERY, 0.0
            stalls = stalls + 1 if cost > best - options.tolerance else 0
            best = min(best, cost)
            if stalls == _PATIENCE:
                return
            adam.flush()


def _batches(count: int, options: Options, random: np.random.Generator) -> Iterator[Indices]:
    """Each takes every nth row, so that even unshuffled rows that are sorted by label give mixed batches."""
    batches = -(-count // options.batch)
    while True:
        order = random.permutation(count) if options.shuffle else np.arange(count)
        yield from (order[start::batches] for start in range(batches))


class _Adam:
    """Kingma and Ba's optimiser, working in place."""

    def __init__(self, values: Array) -> None:
        self._values, self._steps = values, 0
        self._mean, self._square = np.zeros_like(values), np.zeros_like(values)

    def step(self, gradient: Array, rate: float) -> None:
        """Overwrites `gradient`. The two averages are kept without their factors of (1 - beta)."""
        self._steps += 1
        self._mean *= 0.9
        self._mean += gradient
        gradient *= gradient
        gradient += 1e-16
        self._square *= 0.99
        self._square += gradient
        np.divide(self._mean, np.sqrt(self._square, out=gradient), out=gradient)
        gradient *= rate * (1 - 0.99**self._steps) ** 0.5 / (1 - 0.9**self._steps)
        self._values -= gradient

    def flush(self) -> None:
        """Zeroes what has decayed to almost nothing, before it turns denormal."""
        for values in (self._values, self._mean):
            values[np.abs(values) < 1e-10] = 0
