"""A bundle: one file with a model and all that is needed to run and to trust it. See docs/formats.md."""

import hashlib
import io
import zipfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from blinkpilot.errors import BlinkpilotError
from blinkpilot.models import bar
from blinkpilot.models.onnx_model import OnnxModel
from blinkpilot.models.recipe import Recipe
from blinkpilot.storage import replacing

FORMAT = 1
MAX_BYTES = 256 << 20  # packed or unpacked
STARTER_PATH = Path(__file__).with_name("starter.bundle")
_CHECK_TOLERANCE = 1e-3
_MANIFEST, _MODEL, _CHECKSUM = "manifest.json", "model.onnx", "sha256"


class Check(msgspec.Struct, frozen=True):
    """An input and the output that the trainer got for it."""

    features: list[float]
    probabilities: list[float]


class Manifest(msgspec.Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    recipe: Recipe  # as fitted
    labels: tuple[str, ...]  # in the order of the model's probabilities
    checks: list[Check]
    scores: dict[str, Any] = {}  # on held-out data
    unfit: str | None = None  # why this model must not drive anything, if it must not
    trained_on: tuple[str, ...] = ()  # fingerprints of the recordings
    people: tuple[str, ...] = ()  # the person codes in them


@dataclass(frozen=True)
class Bundle:
    manifest: Manifest
    onnx: bytes

    @property
    def recipe(self) -> Recipe:
        return self.manifest.recipe

    @property
    def labels(self) -> tuple[str, ...]:
        return self.manifest.labels

    @property
    def counts_blinks(self) -> bool:
        """Whether it reports singles, doubles and triples."""
        return self.recipe.trigger == "peaks" or all(label.startswith("blink") for label in self.labels)

    @property
    def is_taught(self) -> bool:
        return self.recipe.trigger == "shapes"

    @property
    def taught(self) -> tuple[str, ...]:
        """The names of the wearer's own gestures that it reports. Its first label stands for none of them."""
        return self.labels[1:] if self.is_taught else ()

    @property
    def caution(self) -> str | None:
        """The warning for a model that an earlier release passed for driving, when beating chance was enough.

        The starter has no scores: it is measured on other people's recordings, before each release.
        """
        scores = self.manifest.scores
        if self.manifest.unfit or self.is_taught or not scores or bar.KEY in scores:
            return None
        return (
            "it was made by an earlier release, and was never held to the bar on false commands and hits. "
            "Train or calibrate it again before it drives anything"
        )

    @cached_property
    def model(self) -> OnnxModel:
        return OnnxModel(self.onnx)

    def save(self, path: Path) -> None:
        manifest = msgspec.json.encode(self.manifest)
        members = {_MANIFEST: manifest, _MODEL: self.onnx, _CHECKSUM: _checksum(manifest, self.onnx)}
        if sum(map(len, members.values())) > MAX_BYTES:
            raise BlinkpilotError(f"the model is over the {MAX_BYTES >> 20} MB limit. Choose a smaller classifier.")
        with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
            for name, data in members.items():  # a bare ZipInfo has a fixed date: equal bundles are equal files
                archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)


def load_bundle(path: str | Path | None = None) -> Bundle:
    """Reads a bundle (the starter blink model by default) and proves that it computes here what it did in training."""
    path = Path(path or STARTER_PATH)
    try:
        with path.open("rb") as file:
            data = file.read(min(path.stat().st_size, MAX_BYTES) + 1)
    except OSError as error:
        raise BlinkpilotError(f"cannot read the model {path}: {error.strerror}. Check the path.") from None
    try:
        bundle = _unpack(data)
        _verify(bundle)
    except BlinkpilotError as error:
        raise BlinkpilotError(f"{path}: {error}") from None
    except Exception as error:  # zipfile, zlib, msgspec and onnxruntime each have their own
        raise BlinkpilotError(
            f"{path} is damaged or is not a model bundle ({error}). Copy it again, or train it again."
        ) from None
    return bundle


def _checksum(manifest: bytes, onnx: bytes) -> bytes:
    return hashlib.sha256(manifest + onnx).hexdigest().encode()


def _unpack(data: bytes) -> Bundle:
    too_big = BlinkpilotError(f"a bundle may hold {MAX_BYTES >> 20} MB at most. Is it the right file?")
    if len(data) > MAX_BYTES:
        raise too_big
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise too_big
        manifest = archive.read(_MANIFEST)
        if (version := msgspec.json.decode(manifest)["format"]) > FORMAT:
            raise BlinkpilotError(
                f"it has format {version}, and this release reads up to {FORMAT}. Upgrade Blinkpilot."
            )
        onnx = archive.read(_MODEL)
        if archive.read(_CHECKSUM) != _checksum(manifest, onnx):
            raise ValueError("its checksum does not match")
    return Bundle(msgspec.json.decode(manifest, type=Manifest), onnx)


def _verify(bundle: Bundle) -> None:
    checks = bundle.manifest.checks
    if not checks or any(signal.sections is None for signal in bundle.recipe.signals):
        raise ValueError("it lacks its checks or its filters")
    got = bundle.model.probabilities(np.array([check.features for check in checks], np.float32))
    expected = np.array([check.probabilities for check in checks])
    if got.shape != (len(checks), len(bundle.labels)) or np.abs(got - expected).max() > _CHECK_TOLERANCE:
        raise BlinkpilotError(
            "the model gives other results here than it did in training. Reinstall onnxruntime, or train it again."
        )
