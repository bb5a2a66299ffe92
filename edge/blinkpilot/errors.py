"""The one exception that users are meant to see."""

import importlib
from types import ModuleType

_EXTRA_OF_PACKAGE = {
    package: extra
    for extra, packages in {
        "train": "jinja2 joblib lightgbm matplotlib onnx onnxmltools pyriemann skl2onnx sklearn threadpoolctl tqdm",
        "console": "aiohttp segno",
        "cnn": "torch",
        "xdf": "pyxdf",
        "lsl": "pylsl",
        "mqtt": "paho",
        "cluster": "dask distributed",
        "pi": "RPi lgpio",
    }.items()
    for package in packages.split()
}


class BlinkpilotError(Exception):
    """A problem the user can fix. The message says what is wrong, where, and what to do."""


def load_module(name: str) -> ModuleType:
    """Import `name`; if that needs an extra which is not installed, say which."""
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        package = (error.name or "").partition(".")[0]
        if package not in _EXTRA_OF_PACKAGE:
            raise
        extra = _EXTRA_OF_PACKAGE[package]
        raise BlinkpilotError(
            f"this needs the '{extra}' extra ({package} is not installed). "
            f"In the Blinkpilot checkout, run: pip install '.[{extra}]'"
        ) from None
