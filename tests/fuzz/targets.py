"""What is fuzzed. A target takes a scratch folder and any bytes, and raises only if the product is at fault."""

import gzip
import hashlib
import io
import struct
import zipfile
import zlib
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

import msgspec
import numpy as np

from blinkpilot import choices
from blinkpilot.config import load_config
from blinkpilot.control import protocol
from blinkpilot.errors import BlinkpilotError
from blinkpilot.files import Hints, open_recording
from blinkpilot.flight.format import FIRST_LINE, HEAD
from blinkpilot.headsets import athena, cyton, ganglion, mindwave_ble, muse, thinkgear
from blinkpilot.models.bundle import load_bundle
from tests.fakes import recording_files as saved
from tests.fakes import reported_files as reported

RELEASED = Path(__file__).parents[1] / "released" / "format-1"
HINTS = (Hints(), Hints(rate_hz=128, unit="uV"), Hints(channels=("Fp1",), headset="Muse"))


def written(path, data):
    path.write_bytes(data)
    return path


def count_samples(chunks, width):
    count = 0
    for chunk in chunks:
        assert chunk.lost >= 0
        assert chunk.samples.shape[1] == width
        count += chunk.lost + len(chunk.samples)
    return count


def recording(folder, data, finite=True):
    try:
        opened = open_recording(written(folder / "recording", data), HINTS[len(data) % len(HINTS)])
        chunks = list(islice(opened.chunks(), 100_000))
    except BlinkpilotError as error:
        assert str(folder) in str(error)  # noqa: PT017
        return
    assert not finite or all(np.isfinite(chunk.samples).all() for chunk in chunks)
    assert count_samples(chunks, len(opened.info.channels)) == round(opened.seconds * opened.info.rate_hz)
    assert all(np.isfinite(mark.onset_s) and mark.duration_s >= 0 for mark in opened.annotations)


def flight(folder, data):
    """The bytes are a frame's contents, since the fuzzer would never get past its checksum."""
    body = zlib.compress(data, 1)
    recording(folder, FIRST_LINE + HEAD.pack(len(body), zlib.crc32(body)) + body, finite=False)


def flight_frames():
    data, entries = (RELEASED / "flight" / "000001.flight").read_bytes().partition(b"\n")[2], []
    while data:
        end = HEAD.size + HEAD.unpack_from(data)[0]
        entries, data = entries + msgspec.msgpack.decode(zlib.decompress(data[HEAD.size : end])), data[end:]
    return [msgspec.msgpack.encode(entries[:count]) for count in (2, 6)]


def bundle(folder, data):
    with suppress(BlinkpilotError):
        load_bundle(written(folder / "model.bundle", data)).caution  # noqa: B018


def bundle_members():
    with zipfile.ZipFile(RELEASED / "window.bundle") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def manifest(folder, data):
    """The bytes are the manifest of a bundle whose checksum is right."""
    members, packed = bundle_members(), io.BytesIO()
    checksum = hashlib.sha256(data + list(members.values())[1]).hexdigest()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in zip(members, (data, list(members.values())[1], checksum), strict=True):
            archive.writestr(name, content)
    bundle(folder, packed.getvalue())


def config(folder, data):
    with suppress(BlinkpilotError):
        load_config(written(folder / "config.toml", data))


def chosen(folder, data):
    written(folder / choices.FILE_NAME, data)
    with suppress(BlinkpilotError):
        choices.read_choices(folder).laid_over(load_config())


def control(folder, data):
    """Both ends of the socket take these errors, and no others, for a line that is no message."""
    with suppress(ValueError, RecursionError):
        protocol.encode(msgspec.json.decode(data, type=protocol.Request))
    with suppress(ValueError, RecursionError):
        protocol.encode(protocol.decode(data))


def serial(make, folder, data):
    """The signal must not depend on how the bytes are divided."""
    signals = []
    for size in (len(data) + 1, 7):
        decoder = make()
        chunks = [chunk for at in range(0, len(data), size) for chunk in decoder.feed(data[at : at + size])]
        count_samples(chunks, len(decoder.info.channels))
        signals.append([row for chunk in chunks for row in chunk.samples.tolist()])
    assert signals[0] == signals[1]


def notified(make, uuids, folder, data):
    """Each notification is a byte that chooses its characteristic, a byte of length, and its data."""
    decoder = make()
    while len(data) > 1:
        decoder.feed(uuids[data[0] % len(uuids)], data[2 : 2 + data[1]])
        data = data[2 + data[1] :]
    chunks = decoder.batch.take()
    count_samples(chunks, len(decoder.info.channels))
    assert all(np.isfinite(chunk.samples).all() for chunk in chunks)


def notifications(packets):
    return [b"".join(bytes([which, len(packet)]) + packet for which, packet in packets)]


def _targets():
    """By name: the target, and the inputs to start from."""
    rows, four, eight = 14, reported.muse(40 / 256), reported.blinks(250, 8, seconds=0.06)
    five, times_s = reported.blinks(128, 5, seconds=1), reported.stamps(40, 256, 4)
    emotiv = reported.emotiv_columns(five)
    tables = [saved.openbci(6, rows), saved.brainflow(count=rows), saved.mind_monitor(count=rows), saved.arff(rows)]
    tables += [saved.columns(rows), saved.dreams(rows), reported.openvibe(four[:rows, 0])]
    tables += [reported.text(reported.MUSE, times_s, four), reported.emotiv_old(emotiv, slice(rows))]
    tables += [reported.text("counter,t,Cz", range(40), times_s, four[:, 0], keep=reported.without(40, (20, 9)))]
    logs = [reported.card(eight) + "%STOP AT\n00002710\n", reported.muse_player(four[:rows]), saved.hex_log()[:500]]
    labels = ["[Hypnogram]\n5\n2\n", "onset,duration,label\n0,1,left\n"]
    edfs = [saved.edf_bytes(), saved.edf_bytes(bdf=True), saved.edf_bytes().replace(b"EDF+C", b"EDF+D")]
    edfs += [reported.edf([(name, "uV", -32768, 32767, values) for name, values in emotiv.items()], 64)]
    xdf = reported.xdf(("Muse", "EEG", 256, (), times_s, four), ("m", "Markers", 0, ("m",), times_s[:1], ["go"]))
    packed = [saved.zipped({"a.csv": saved.columns(rows)}), gzip.compress(saved.columns(rows).encode(), mtime=0)]
    cytons = [b"".join(bytes([0xA0, count, *range(30), 0xC0]) for count in range(8))]
    twenties = notifications((count % 2, bytes([count, 0, 0xEA, *range(17)])) for count in range(5))
    muses = notifications((at % 4, struct.pack(">H", at // 4) + bytes(range(18))) for at in range(12))
    athenas = notifications((0, bytes([42, *[0] * 8, 0x11, count, 0, 0, 0, *range(28)])) for count in range(3))
    messages = [b'{"do":"cue","label":"a","id":1}', b'{"event":"reply"}', b'{"event":"state","t":1,"state":"locked"}']
    return {
        "tables": (recording, [text.encode() for text in tables]),
        "logs": (recording, [*(text.encode() for text in logs), saved.thinkgear_bytes()[:200]]),
        "labels": (recording, [text.encode() for text in labels]),
        "edf": (recording, edfs),
        "xdf": (recording, [xdf]),
        "packed": (recording, packed),
        "flight": (flight, flight_frames()),
        "bundle": (bundle, [(RELEASED / "window.bundle").read_bytes()]),
        "manifest": (manifest, list(bundle_members().values())[:1]),
        "config": (config, [path.read_bytes() for path in sorted(RELEASED.parent.glob("*/config.toml"))]),
        "choices": (chosen, [path.read_bytes() for path in sorted(RELEASED.parent.glob("*/choices.json"))]),
        "control": (control, messages),
        "thinkgear": (partial(serial, thinkgear.ThinkGearDecoder), [saved.thinkgear_bytes()[4000:4300]]),
        "cyton": (partial(serial, partial(cyton.CytonDecoder, False)), cytons),
        "daisy": (partial(serial, partial(cyton.CytonDecoder, True)), cytons),
        "ganglion-3": (partial(notified, ganglion.GanglionDecoder, [ganglion.DATA]), twenties),
        "ganglion-2": (partial(notified, ganglion.DeltaDecoder, [ganglion.DATA]), twenties),
        "mindwave-ble": (
            partial(notified, mindwave_ble.MindWaveBleDecoder, [mindwave_ble.RAW, mindwave_ble.SUMMARY]),
            twenties,
        ),
        "muse": (partial(notified, muse.MuseDecoder, [*muse.EEG, muse.TELEMETRY, muse.CONTROL]), muses),
        "athena": (partial(notified, partial(athena.AthenaDecoder, muse.ATHENA_DATA), muse.ATHENA_DATA), athenas),
    }


TARGETS = _targets()
