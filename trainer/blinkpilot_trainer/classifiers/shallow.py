"""A compact network on the waves, after ShallowConvNet (Schirrmeister et al. 2017) with EEGNet's depthwise filters.

It mixes the channels, filters each mixture in time, and weighs the logarithms of their power. One person's few dozen
trials cannot teach that from random weights. So it starts as a band-pass bank on whitened channels, and is pulled
back towards that start, as fine-tuning is pulled towards the model that it starts from.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
import torch
from msgspec import Meta
from scipy.signal import fftconvolve, firwin
from torch.nn import functional

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features.covariance import covariances, of_eigenvalues
from blinkpilot.features.tangent import mirror_of
from blinkpilot.models.recipe import Hertz
from blinkpilot.stream import Floats
from blinkpilot.tomlfile import Section
from blinkpilot_trainer.classifiers import Indices, Rows, Task
from blinkpilot_trainer.classifiers.graph import Graph, constants_of

GRID = {"decay": [0.015, 0.05, 0.15], "mirror": [0.0, 0.25, 0.5]}
_KERNEL_S, _SHRINKAGE, _POWER_FLOOR = 0.25, 0.002, 1e-4
_BATCH, _CROP, _DROPOUT = 32, 2 / 3, 0.25  # each batch is a random part of its windows
_USUAL_WINDOWS = 150  # with more, the batches grow as the square root
_ENOUGH_WINDOWS = 1000  # for a mean
_OTHER_HAND = {"left": "right", "right": "left"}
_PARTS = ("spatial", "temporal", "weights", "bias")


class Options(Section, frozen=True):
    bands: Annotated[tuple[tuple[Hertz, Hertz], ...], Meta(min_length=1, max_length=16)] = ((8, 13), (13, 30))
    batches: Annotated[int, Meta(ge=1, le=1_000_000)] = 60
    learning_rate: Annotated[float, Meta(gt=0, le=1)] = 0.01
    decay: Annotated[float, Meta(ge=0)] = 0.05  # how hard it is pulled towards its start
    anchor: Annotated[float, Meta(ge=0)] = 0.5  # the same when fine-tuning
    mirror: Annotated[float, Meta(ge=0, le=0.5)] = 0.25  # the weight of each window with left and right exchanged


@dataclass(frozen=True)
class Network:
    spatial: torch.Tensor  # (bands, mixtures, channels)
    temporal: torch.Tensor  # (bands * mixtures, 1, taps)
    weights: torch.Tensor  # (bands * mixtures, labels)
    bias: torch.Tensor
    samples: int

    def waves(self, rows: Rows) -> torch.Tensor:
        return torch.tensor(rows).reshape(len(rows), -1, self.samples)

    def powers(self, waves: torch.Tensor) -> torch.Tensor:
        filtered = functional.conv1d(self.spatial.flatten(0, 1) @ waves, self.temporal, groups=len(self.temporal))
        return (filtered.square().mean(dim=-1) + _POWER_FLOOR).log()

    def probabilities(self, rows: Rows) -> Floats:
        powers = torch.cat([self.powers(self.waves(rows[at : at + 256])) for at in range(0, len(rows), 256)])
        return (powers @ self.weights + self.bias).double().softmax(dim=1).numpy()

    def to_onnx(self) -> bytes:
        channels = self.spatial.shape[-1]
        graph = Graph(channels * self.samples, np.float32)
        spatial, temporal, weights, bias = (graph.constant(getattr(self, name).numpy(), name) for name in _PARTS)
        waves = graph.op("Reshape", graph.input, [-1, channels, self.samples])
        mixtures = graph.op("MatMul", graph.op("Reshape", spatial, [-1, channels]), waves)
        filtered = graph.op("Conv", mixtures, temporal, group=len(self.temporal))
        power = graph.op("ReduceMean", graph.op("Mul", filtered, filtered), axes=[2], keepdims=0)
        scores = graph.affine(graph.op("Log", graph.op("Add", power, _POWER_FLOOR)), weights, bias)
        return graph.finish(graph.op("Softmax", scores), len(self.bias))


def fit(rows: Rows, y: Indices, task: Task) -> Network:
    options, recipe = task.options(Options), task.recipe
    taps, channels = round(_KERNEL_S * recipe.rate_hz / 2) * 2 + 1, len(recipe.channels)
    _check(task, options, taps)
    kernels = np.array([firwin(taps, band, pass_zero=False, fs=recipe.rate_hz) for band in options.bands])
    waves = rows[:: -(-len(rows) // _ENOUGH_WINDOWS)].reshape(-1, channels, recipe.window)
    spatial, temporal = [_whitener(waves, kernel) for kernel in kernels], kernels.repeat(channels, axis=0)[:, None]
    parts = (spatial, temporal, np.zeros((len(temporal), len(task.labels))), np.zeros(len(task.labels)))
    return _descend(_network(parts, task), rows, y, task, options.decay, options.mirror)


def adapt(rows: Rows, y: Indices, task: Task, onnx: bytes) -> Network:
    start = _network(map(constants_of(onnx).get, _PARTS), task)
    return _descend(start, rows, y, task, task.options(Options).anchor, mirror=0.0)


def _network(parts: Iterable[Any], task: Task) -> Network:
    spatial, temporal, weights, bias = (torch.tensor(np.array(part, np.float32)) for part in parts)
    return Network(spatial, temporal, weights, bias, task.recipe.window)


def _check(task: Task, options: Options, taps: int) -> None:
    recipe = task.recipe
    if [part.kind for part in recipe.features] != ["waves"] or len(recipe.signals) > 1:
        raise BlinkpilotError(
            "the classifier 'shallow' needs one signal and the feature 'waves'. Use --recipe motor-cnn."
        )
    if recipe.window * _CROP <= taps or not all(low < high < recipe.rate_hz / 2 for low, high in options.bands):
        raise BlinkpilotError(
            "classifier 'shallow': give a window of 0.5 s or more, and bands with low < high < rate_hz / 2."
        )


def _whitener(waves: Rows, kernel: Floats) -> Floats:
    """At unit trace, one window with a loose electrode counts no more than any other."""
    matrices = covariances(fftconvolve(waves, kernel[None, None], "valid", axes=-1), _SHRINKAGE)
    traces = np.trace(matrices, axis1=1, axis2=2)
    return of_eigenvalues((matrices / traces[:, None, None]).mean(axis=0) * np.median(traces), lambda v: v**-0.5)


def _moved(start: Network, changes: list[torch.Tensor]) -> Network:
    mixing, temporal, weights, bias = changes
    spatial = start.spatial + mixing @ start.spatial
    return Network(spatial, start.temporal + temporal / 10, start.weights + weights, start.bias + bias, start.samples)


def _descend(start: Network, rows: Rows, y: Indices, task: Task, pull: float, mirror: float) -> Network:
    """Labels weigh the same, and only those with examples compete. Powers are centred on each batch's mean."""
    options, random = task.options(Options), np.random.default_rng(task.seed)
    torch.set_num_threads(1)  # results then do not depend on the machine's cores, and a sweep's workers do not fight
    torch.manual_seed(task.seed)
    present = np.unique(y)
    groups, views = [np.flatnonzero(y == label) for label in present], _views(task, present, mirror)
    offset = _mean_power(start, rows, groups) @ start.weights
    changes = [torch.zeros_like(getattr(start, name), requires_grad=True) for name in _PARTS]
    rates = ({"params": changes[:2]}, {"params": changes[2:], "lr": 3 * options.learning_rate})
    optimiser, crop = torch.optim.Adam(rates, options.learning_rate), round(_CROP * start.samples)
    targets = torch.arange(len(groups)).repeat_interleave(each := max(4, _BATCH // len(groups)))
    for _ in range(round(options.batches * max(1, len(rows) / _USUAL_WINDOWS) ** 0.5)):
        network, at = _moved(start, changes), random.integers(start.samples - crop + 1)
        waves = start.waves(rows[np.concatenate([random.choice(group, each) for group in groups])])[..., at : at + crop]
        cost = torch.stack([change.square().sum() for change in changes[:3]]).sum() * pull / 2
        for weight, channels, labels in views:
            powers = network.powers(waves[:, channels])
            scores = functional.dropout(powers - powers.mean(dim=0), _DROPOUT) @ network.weights + network.bias + offset
            cost = cost + weight * functional.cross_entropy(scores[:, labels], targets)
        optimiser.zero_grad()
        cost.backward()
        optimiser.step()
    network = _moved(start, [change.detach() for change in changes])
    return replace(network, bias=network.bias + offset - _mean_power(network, rows, groups) @ network.weights)


def _views(task: Task, present: Indices, mirror: float) -> list[tuple[float, Indices, Indices]]:
    """(weight, channels, labels). The left hand looks in one hemisphere much as the right does in the other."""
    names, twins = [label.casefold() for label in task.labels], mirror_of(task.recipe.channels)
    straight = np.arange(len(twins))
    if not mirror or not set(_OTHER_HAND) <= set(names) or (twins == straight).all():
        return [(1.0, straight, present)]
    others = np.array([names.index(_OTHER_HAND.get(name, name)) for name in names])
    return [(1 - mirror, straight, present), (mirror, twins, others[present])]


def _mean_power(network: Network, rows: Rows, groups: list[Indices]) -> torch.Tensor:
    some = (rows[group[:: -(-len(group) // _ENOUGH_WINDOWS)]] for group in groups)
    return torch.stack([network.powers(network.waves(each)).mean(dim=0) for each in some]).mean(dim=0)
