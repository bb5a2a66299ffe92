"""A convolutional network along frequency. Its weights travel as the export's named constants, never as a pickle."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import torch
from msgspec import Meta
from torch import nn

from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section
from blinkpilot_trainer.classifiers import Indices, Rows, Task
from blinkpilot_trainer.classifiers.graph import Graph, constants_of

GRID = {"blocks": [1, 2, 3, 4], "dense": [100, 200, 400, 800, 1600, 3200]}
_FILTERS, _KERNEL, _PADDING, _POOL = 50, 4, (1, 2), 2  # the padding keeps the length
_BATCH = 32
_ADAPTING_RATE = 0.3  # of the learning rate


class Options(Section, frozen=True):
    blocks: Annotated[int, Meta(ge=1, le=4)] = 3
    dense: Annotated[int, Meta(ge=1, le=3200)] = 100
    batches: Annotated[int, Meta(ge=1, le=1_000_000)] = 400
    adapting_batches: Annotated[int, Meta(ge=1, le=1_000_000)] = 20
    learning_rate: Annotated[float, Meta(gt=0, le=1)] = 0.002


class _Layers(nn.Module):
    def __init__(self, planes: int, length: int, labels: int, options: Options) -> None:
        super().__init__()
        self.shape = (-1, planes, length)
        self.register_buffer("centre", torch.zeros(planes * length))
        self.register_buffer("spread", torch.ones(planes * length))
        widths = [planes] + [_FILTERS] * (options.blocks - 1)
        self.convolutions = nn.ModuleList(nn.Conv1d(width, _FILTERS, _KERNEL) for width in widths)
        self.norms = nn.ModuleList(nn.BatchNorm1d(_FILTERS) for _ in widths)
        self.dense = nn.Linear(_FILTERS * -(-length // _POOL**options.blocks), options.dense)
        self.output = nn.Linear(options.dense, labels)

    def forward(self, rows: torch.Tensor) -> torch.Tensor:
        values = ((rows - self.centre) / self.spread).reshape(self.shape)
        for convolution, norm in zip(self.convolutions, self.norms, strict=True):
            values = norm(convolution(nn.functional.pad(values, _PADDING)).sigmoid())
            values = nn.functional.max_pool1d(values, _POOL, ceil_mode=True)
        return self.output(self.dense(values.flatten(1)).sigmoid())


@dataclass(frozen=True)
class Network:
    layers: _Layers

    def probabilities(self, rows: Rows) -> Floats:
        with torch.no_grad():
            scores = torch.cat([self.layers(batch) for batch in torch.tensor(rows).split(1024)])
        return scores.double().softmax(dim=1).numpy()

    def to_onnx(self) -> bytes:
        layers = self.layers
        graph = Graph(len(layers.centre), np.float32)
        for name, tensor in layers.state_dict().items():
            if tensor.is_floating_point():
                graph.constant(tensor.numpy(), name)
        values = graph.op("Reshape", graph.op("Div", graph.op("Sub", graph.input, "centre"), "spread"), layers.shape)
        for block in range(len(layers.norms)):
            convolution = [f"convolutions.{block}.{part}" for part in ("weight", "bias")]
            norm = [f"norms.{block}.{part}" for part in ("weight", "bias", "running_mean", "running_var")]
            values = graph.op("Sigmoid", graph.op("Conv", values, *convolution, pads=_PADDING))
            values = graph.op("BatchNormalization", values, *norm)
            values = graph.op("MaxPool", values, kernel_shape=[_POOL], strides=[_POOL], ceil_mode=1)
        hidden = graph.op("Gemm", graph.op("Flatten", values), "dense.weight", "dense.bias", transB=1)
        scores = graph.op("Gemm", graph.op("Sigmoid", hidden), "output.weight", "output.bias", transB=1)
        return graph.finish(graph.op("Softmax", scores), layers.output.out_features)


def fit(rows: Rows, y: Indices, task: Task) -> Network:
    options, layers = task.options(Options), _fresh(rows.shape[1], task)
    spread = rows.std(axis=0)
    if _is_spectrum(task):  # its bins share a unit, and scaling each would raise the quiet ones to the telling ones
        spread[:] = spread.mean()
    layers.centre.copy_(torch.tensor(rows.mean(axis=0)))
    layers.spread.copy_(torch.tensor(np.where(spread > 1e-6, spread, 1)))
    _descend(layers.train(), rows, y, options.batches, options.learning_rate, task.seed)
    # The running statistics lag behind the weights, so they are taken afresh, on batches that mix the labels.
    mixed = torch.tensor(np.random.default_rng(task.seed).permutation(rows))
    torch.optim.swa_utils.update_bn(mixed.tensor_split(-(-len(rows) // 512)), layers)
    return Network(layers.eval())


def adapt(rows: Rows, y: Indices, task: Task, onnx: bytes) -> Network:
    """Batch normalisation keeps its old statistics: half a minute is too little to estimate them from."""
    options, layers, stored = task.options(Options), _fresh(rows.shape[1], task), constants_of(onnx)
    layers.load_state_dict({name: torch.tensor(stored.get(name, 0)) for name in layers.state_dict()})
    _descend(layers.eval(), rows, y, options.adapting_batches, options.learning_rate * _ADAPTING_RATE, task.seed)
    return Network(layers)


def _is_spectrum(task: Task) -> bool:
    return [part.kind for part in task.recipe.features] == ["spectrum"]


def _fresh(features: int, task: Task) -> _Layers:
    """A spectrum has a plane for each signal and channel. Any other features are one long plane."""
    recipe = task.recipe
    planes = len(recipe.signals) * len(recipe.channels) if _is_spectrum(task) else 1
    torch.set_num_threads(1)  # results then do not depend on the machine's cores, and a sweep's workers do not fight
    torch.manual_seed(task.seed)
    return _Layers(planes, features // planes, len(task.labels), task.options(Options))


def _descend(layers: _Layers, rows: Rows, y: Indices, batches: int, rate: float, seed: int) -> None:
    """Only the labels that have examples compete, so that fine-tuning does not learn to rule out the others."""
    present, targets = map(torch.tensor, np.unique(y, return_inverse=True))
    inputs, random = torch.tensor(rows), np.random.default_rng(seed)
    optimiser = torch.optim.Adam(layers.parameters(), rate)
    for done in range(batches):
        batch = torch.tensor(random.integers(len(rows), size=_BATCH))
        optimiser.param_groups[0]["lr"] = rate * (1 - done / batches)
        optimiser.zero_grad()
        nn.functional.cross_entropy(layers(inputs[batch])[:, present], targets[batch]).backward()
        optimiser.step()
