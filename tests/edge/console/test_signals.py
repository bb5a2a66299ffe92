"""What the live view and the label view draw."""

from dataclasses import replace

import numpy as np
import pytest

from blinkpilot.console.activities import labelling as labels
from blinkpilot.console.live import LiveSignal
from blinkpilot.console.rhythms import NAMES, Rhythms
from blinkpilot.control.protocol import Samples
from blinkpilot.events import Gesture
from blinkpilot.files import Annotation
from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot.stream import Chunk, StreamInfo

SINES = {"delta": (2.0, 40.0), "theta": (5.5, 20.0), "alpha": (10.0, 30.0), "beta": (20.0, 10.0), "gamma": (40.0, 5.0)}


def time_of_peak_s(view):
    trace = view["signals"]["raw"]["trace_uv"]
    return np.argmax(trace) / len(trace) * view["seconds"]


@pytest.mark.parametrize("rate_hz", [128, 250, 512])
def test_each_rhythm_peaks_at_its_own_sine(rate_hz):
    t = np.arange(30 * rate_hz) / rate_hz
    rhythms = Rhythms(rate_hz)
    rhythms.push(30_000 + sum(uv * np.sin(2 * np.pi * hz * t) for hz, uv in SINES.values()))
    signals = rhythms.view(6, NAMES)["signals"]
    for name, (hz, uv) in (SINES | {"raw": SINES["delta"]}).items():
        assert (signals[name]["peak_hz"], signals[name]["peak_uv"]) == (hz, pytest.approx(uv, rel=0.05))


def test_a_gesture_is_marked_where_it_is_on_the_trace_though_samples_were_lost():
    live, info = LiveSignal(), StreamInfo(250, ("O1", "Fp1"))
    signal = np.zeros((5000, 2))
    signal[:, 1] = 200 * np.exp(-(((np.arange(5000) / 250 - 17) / 0.05) ** 2))
    for start in range(0, 5000, 10):
        live.hear(Samples.of((start + 10) / 250, Chunk(signal[start + 1 : start + 10], lost=1)))
        if start % 1000 == 0:
            live.view(info, 1, ["raw"])
    live.hear(Gesture(17.5, "blink1", 1.0, 17.0, 17.0))
    view = live.view(info, 1, ["raw"])
    [mark] = view["marks"]
    assert (mark["from_s"] + mark["to_s"]) / 2 == pytest.approx(time_of_peak_s(view), abs=0.03)
    assert time_of_peak_s(view) == pytest.approx(3, abs=0.1)


def test_windows_are_the_annotations_and_what_fits_between_them():
    marks = (Annotation(3, 2, "blink1"), Annotation(4, 0, "tap"), Annotation(5.5, 1, "blink2"))
    windows = labels.windows_of(replace(simulated_recording([]), seconds=10.5, annotations=marks))
    expected = [(0, None), (3, "blink1"), (4, "tap"), (5.5, "blink2"), (6.5, None), (8.5, None)]
    assert [(window.onset_s, window.label) for window in windows] == expected


def test_a_short_window_is_drawn_in_the_middle_of_its_surroundings():
    recording = simulated_recording(["blink0"] * 8 + ["blink1"])
    view = labels.window_view(recording, labels.windows_of(recording)[-2], 0, ["raw"])
    assert (view["seconds"], time_of_peak_s(view)) == (2, pytest.approx(1, abs=0.06))
