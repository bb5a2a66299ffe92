"""Made-up blinks, in the layouts of files that people have reported to other projects."""

import struct

import numpy as np

from tests.fakes.recording_files import EPOCH_S, clock

GESTURES_S = (2.5, 5.0, 5.35, 7.5, 7.85, 8.2)  # a single, a double and a triple
UV_PER_COUNT = 4.5e6 / 24 / (2**23 - 1)
MUSE = "timestamps,TP9,AF7,AF8,TP10"
EMOTIV = ("AF3", "T7", "Pz", "T8", "AF4")


def blinks(rate_hz, width, blinking=(0, 1), at_s=GESTURES_S, seconds=10):
    times_s = np.arange(round(seconds * rate_hz)) / rate_hz
    signal = np.random.default_rng(2).normal(0, 5, (len(times_s), width))
    signal[:, blinking] -= sum(250 * np.exp(-(((times_s - peak_s) / 0.075) ** 2)) for peak_s in at_s)[:, None]
    return signal.round(1)


def muse(seconds=10):
    return blinks(256, 4, (0, 3), seconds=seconds)


def codes(count):
    """1, 2 and 3, after each quarter."""
    column = np.zeros(count, int)
    column[[count // 4, count // 2, 3 * count // 4]] = 1, 2, 3
    return column


def text(heading, *columns, keep=slice(None), separator=","):
    """Each column is a value for each row, or several."""
    parts = [np.asarray(column).reshape(len(column), -1)[keep].tolist() for column in columns]
    rows = (separator.join(str(cell) for part in row for cell in part) for row in zip(*parts, strict=True))
    return "".join(f"{line}\n" for line in [*filter(None, [heading]), *rows])


def stamps(count, rate_hz, burst=1):
    """Each sample has the time at which its burst arrived."""
    return (EPOCH_S + (np.arange(count) // burst * burst + burst - 1) / rate_hz).round(3)


def without(count, *spans):
    keep = np.ones(count, bool)
    for start, length in spans:
        keep[start : start + length] = False
    return keep


def openbci(signal, keep=slice(None), times_s=None, counter=None):
    count, top = len(signal), "%OpenBCI Raw EEG Data\n%Number of channels = 8\n%Sample Rate = 250.0 Hz"
    times = [clock(time_s) for time_s in (stamps(count, 250, 120) if times_s is None else times_s)]
    return text(
        top, np.arange(count) % 256 if counter is None else counter, signal, np.zeros((count, 3)), times, keep=keep
    )


def brainflow(signal, width, counter, times_s, *added, keep=slice(None)):
    others = np.zeros((len(signal), width - signal.shape[1] - 3), int)
    return text("", counter, signal, others, times_s, np.zeros(len(signal), int), *added, keep=keep, separator="\t")


def card(signal, first=0):
    rows = []
    for number, counts in enumerate(np.rint(signal / UV_PER_COUNT).astype(int) % 2**24, first):
        accelerometer = ",0010,FFE0,1F40" * (number % 10 == 0)
        rows.append(f"{number % 256:02X},{','.join(f'{count:06X}' for count in counts)}{accelerometer}\n")
    return "".join(rows)


def muse_player(signal):
    others = {5: "/muse/acc, -12.0, 996.0, 31.0", 9: "/muse/eeg/quantization, 1, 1, 1, 1", 12: "/Marker/1"}
    lines = []
    for number, (time_s, row) in enumerate(zip(stamps(len(signal), 256), signal + 841.4, strict=True)):
        lines += [f"{time_s}, {others[number]}\n"] if number in others else []
        lines.append(f"{time_s}, /muse/eeg, {', '.join(f'{value:.1f}' for value in row)}\n")
    return "".join(lines)


def openvibe(signal):
    count = len(signal)
    events = [{3: "33025,0.006,0", 9: "33026:32779,0.018:0.018,0:0.5"}.get(n, ",,") for n in range(count)]
    heading = "Time:512Hz,Epoch,Electrode,Attention,Event Id,Event Date,Event Duration"
    return text(heading, np.arange(count) / 512, np.arange(count) // 32, signal, [50] * count, events)


def emotiv_columns(signal):
    count = len(signal)
    named = {"COUNTER": np.arange(count) % 128, "INTERPOLATED": np.zeros(count)}
    named |= dict(zip(EMOTIV, (signal + 4200).round(1).T, strict=True))
    named |= {"RAW_CQ": 500 + 7 * np.arange(count) % 300, "MARKER": codes(count), "CQ_AF3": np.full(count, 4)}
    return named | {"TIME_STAMP_ms": np.arange(count) * 1000 // 128 % 1000}


def emotiv_old(named, keep=slice(None)):
    return text(f"title:a, sampling:128, labels:{' '.join(named)}, units:emotiv", *named.values(), keep=keep)


def emotiv_pro(signal):
    count, names = len(signal), ",".join(f"EEG.{name}" for name in EMOTIV)
    top = f"title:a, sampling rate:eeg_128;mot_64\nTimestamp,EEG.Counter,{names},EEG.RawCq,MarkerValueInt,CQ.Overall"
    marks = [code or "" for code in codes(count).tolist()]
    counter = np.arange(count) % 128
    return text(top, stamps(count, 128), counter, signal + 4200, 500 + 7 * counter, marks, [100] * count)


def edf(signals, rate_hz, bits=16, version="0", equipment="X", records=None):
    """Plain EDF or BDF. A signal is (label, unit, lowest, highest, stored integers), over the whole stored range."""
    half, held = 2 ** (bits - 1), len(signals[0][4]) // rate_hz
    main = [version, "X", f"Startdate X X X {equipment}", "01.02.24", "10.00.00", 256 * (len(signals) + 1), ""]
    main += [held if records is None else records, 1, len(signals)]
    header = "".join(str(value).ljust(n) for value, n in zip(main, (8, 80, 80, 8, 8, 8, 44, 8, 8, 4), strict=True))
    rows = [(label, "", unit, low, high, -half, half - 1, "", rate_hz, "") for label, unit, low, high, _ in signals]
    header += "".join(str(row[at]).ljust(n) for at, n in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)) for row in rows)
    stored = np.rint([signal[4][: held * rate_hz] for signal in signals]).astype("<i4").reshape(-1, held, rate_hz)
    data = stored.transpose(1, 0, 2).copy().view(np.uint8).reshape(-1, 4)[:, : bits // 8].tobytes()
    return (b"\xffBIOSEMI" if bits == 24 else header[:8].encode()) + header[8:].encode() + data


def in_tenths(labels, signal):
    return [(label, "uV", -3276.8, 3276.7, 10 * values) for label, values in zip(labels, signal.T, strict=True)]


def xdf(*streams):
    """A stream is (name, type, rate, channels' labels, stamps, rows of numbers or of text)."""

    def sized(data):
        return b"\x04" + struct.pack("<I", len(data)) + data

    def cells(row):
        return sized(row.encode()) if isinstance(row, str) else np.asarray(row, "<f4").tobytes()

    chunks = [b"\x01\0<info><version>1.0</version></info>"]
    for number, (name, kind, rate_hz, labels, times_s, rows) in enumerate(streams, 1):
        form, width = ("string", 1) if isinstance(rows[0], str) else ("float32", len(rows[0]))
        described = "".join(f"<channel><label>{label}</label><unit>microvolts</unit></channel>" for label in labels)
        info = f"<name>{name}</name><type>{kind}</type><channel_count>{width}</channel_count>"
        info += f"<nominal_srate>{rate_hz}</nominal_srate><channel_format>{form}</channel_format>"
        info += f"<desc><channels>{described}</channels></desc>"
        samples = b"".join(struct.pack("<Bd", 8, at_s) + cells(row) for at_s, row in zip(times_s, rows, strict=True))
        chunks += [struct.pack("<HI", 2, number) + f"<info>{info}</info>".encode()]
        chunks += [struct.pack("<HIBI", 3, number, 4, len(rows)) + samples]
    return b"XDF:" + b"".join(map(sized, chunks))
