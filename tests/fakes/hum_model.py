"""A real window bundle that needs no training: it says "loud" while a hum is added to the signal."""

import numpy as np
from onnx import TensorProto, helper, numpy_helper

from blinkpilot.models.bundle import Bundle, Check, Manifest
from blinkpilot.models.onnx_model import OnnxModel
from blinkpilot.models.recipe import Part, Recipe, Signal

_LOUD_UV = 25.0  # of standard deviation, after the filter
_HUM_HZ, _HUM_UV = 128, 100


def hum_uv(first_sample, count):
    """At 512 Hz, and far above the blink model's band."""
    return _HUM_UV * np.sin(2 * np.pi * _HUM_HZ / 512 * (first_sample + np.arange(count)) + 0.7)


def hum_bundle(channel="first", unfit=None, fragile=False):
    """A fragile one takes the logarithm of a negative number when it is loud, and so fails."""
    recipe = Recipe(
        name="hum",
        channels=(channel,),
        rate_hz=512,
        window_s=0.5,
        step_s=0.25,
        signals=(Signal("high", sections=((0.5, -1, 0.5, 1, 0, 0),)),),
        features=(Part("statistics", {"statistics": ["sd"]}),),
        classifier=Part("logistic"),
    )
    weights, bias = ([[-1, -1]], [_LOUD_UV, _LOUD_UV + 1]) if fragile else ([[-1, 1]], [_LOUD_UV, -_LOUD_UV])
    graph = helper.make_graph(
        [
            helper.make_node("Gemm", ["rows", "weights", "bias"], ["sums"]),
            helper.make_node("Log" if fragile else "Identity", ["sums"], ["scores"]),
            helper.make_node("Softmax", ["scores"], ["probabilities"]),
        ],
        "hum",
        [helper.make_tensor_value_info("rows", TensorProto.FLOAT, [None, 1])],
        [helper.make_tensor_value_info("probabilities", TensorProto.FLOAT, [None, 2])],
        [numpy_helper.from_array(np.float32(weights), "weights"), numpy_helper.from_array(np.float32(bias), "bias")],
    )
    onnx = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 15)], ir_version=8).SerializeToString()
    check = Check([1.0], OnnxModel(onnx).probabilities(np.float32([[1]]))[0].tolist())
    return Bundle(Manifest(recipe=recipe, labels=("quiet", "loud"), checks=[check], unfit=unfit), onnx)


def save_hum_bundle(path, **options):
    hum_bundle(**options).save(path)
    return path
