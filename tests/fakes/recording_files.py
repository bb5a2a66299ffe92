"""One made-up signal, saved as each program saves it."""

import io
import zipfile
from pathlib import Path

import edfio
import numpy as np

from blinkpilot.files import Annotation, Recording
from blinkpilot.headsets.thinkgear import encode_raw, encode_summary
from blinkpilot.stream import Chunk, StreamInfo

ROWS = 768
SIGNAL = np.random.default_rng(0).normal(0, 40, (ROWS, 16)).round(2)  # µV
COUNTS = np.random.default_rng(1).integers(-2048, 2048, 600)
EPOCH_S = 1_700_000_000


def numbers(row, separator=","):
    return separator.join(f"{value:.2f}" for value in row)


def clock(seconds):
    return f"{int(seconds) // 3600 % 24:02}:{int(seconds) // 60 % 60:02}:{seconds % 60:06.3f}"


def table(heading, row_text, count=ROWS):
    return "".join(f"{line}\n" for line in [*heading, *(row_text(n, row) for n, row in enumerate(SIGNAL[:count]))])


def openbci(generation, count=ROWS):
    top = ["%OpenBCI Raw EEG Data", "%Number of channels = 8", "%Sample Rate = 250.0 Hz"]
    if generation == 4:
        return table(top, lambda n, r: f"{n % 256}, {numbers(r[:8], ', ')}, 0.04, 0.42, 0.23, {clock(n / 250)}", count)
    top.append("%Board = OpenBCI_GUI$BoardCytonSerial")
    names = ", ".join(f"EXG Channel {n}" for n in range(8))
    top.append(",".join(["0.0"] * 12) if generation == 5 else f"Sample Index, {names}, Timestamp, Marker Channel, Time")
    return table(
        top,
        lambda n, r: f"{n % 256}, {numbers(r[:8])}, {EPOCH_S * 1000 + 4 * n},{2 * (n == 125)}, {clock(n / 250)}",
        count,
    )


def brainflow(channels=8, width=24, rate_hz=250, count=ROWS):
    def row_text(n, row):
        cells = [n % 256, *row[:channels], *[0] * (width - channels - 3), EPOCH_S + n / rate_hz, 0]
        return "\t".join(f"{cell:.6f}" for cell in cells)

    return table([], row_text, count)


def muse_lsl(count=ROWS):
    heading = ["timestamps,TP9,AF7,AF8,TP10,Right AUX"]
    return table(heading, lambda n, row: f"{EPOCH_S + n / 256:.3f},{numbers(row[:5])}", count)


def mind_monitor(rate_hz=256, count=ROWS, start_s=86_399):
    def row_text(n, row):
        stamp = f"2024-02-01 {clock(start_s + n / rate_hz)}"
        event = {10: "/muse/elements/blink", 128: "/Marker/1"}.get(n)
        return f"{stamp},,,,,,,{event}\n" * bool(event) + f"{stamp},0.5,{numbers(row[:4] + 841.4)},1"

    return table(["TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,HeadBandOn,Elements"], row_text, count)


def columns(count=ROWS):
    return table(
        ["time,Fp1 (uV),Fp2 (uV),label"],
        lambda n, row: f"{n / 128:.7f},{numbers(row[:2])},{'rest' if n < 64 else 'fermé'}",
        count,
    )


def arff(count=ROWS):
    top = ["@RELATION x", "", "@ATTRIBUTE O1 NUMERIC", "@attribute 'O2' real", "@ATTRIBUTE eyeDetection {0,1}", "@DATA"]
    return table(top, lambda n, row: f"{numbers(row[:2])},{int(n >= 128)}", count)


def dreams(count=750):
    return table(["[C3-A1]"], lambda n, row: f"{row[0]:10.4f}", count)


def thinkgear_bytes():
    return encode_raw(COUNTS[:512]) + encode_summary(200) + encode_raw(COUNTS[512:])


def hex_log():
    return "".join(f"{EPOCH_S}.123:  {encode_raw([count]).hex(' ').upper()}\n" for count in COUNTS)


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def edf_bytes(bdf=False, annotations=((1.0, 0.5, "blink2"),), unit="uV", per_uv=1.0):
    """Three seconds of two channels at 256 Hz, written by another program than ours."""
    signal, file = (edfio.BdfSignal, edfio.Bdf) if bdf else (edfio.EdfSignal, edfio.Edf)
    named = enumerate(["EEG Fp1", "Fp2."])
    signals = [signal(SIGNAL[:, at] * per_uv, 256, label=name, physical_dimension=unit) for at, name in named]
    return file(
        signals,
        patient=edfio.Patient(code="ann"),
        recording=edfio.Recording(equipment_code="Cyton"),
        annotations=annotations and [edfio.EdfAnnotation(*annotation) for annotation in annotations],
    ).to_bytes()


def made(chunks, rate_hz=256.0, annotations=(), names=None, headset=None, person=None):
    """A recording in memory. `chunks` are (lost, samples)."""
    names = names or tuple(f"C{number}" for number in range(chunks[0][1].shape[1]))
    return Recording(
        Path("made"),
        "made",
        StreamInfo(rate_hz, names, headset),
        sum(lost + len(samples) for lost, samples in chunks) / rate_hz,
        lambda: (Chunk(samples, lost) for lost, samples in chunks),
        tuple(Annotation(*annotation) for annotation in annotations),
        person,
    )
