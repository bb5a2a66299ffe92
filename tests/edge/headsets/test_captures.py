"""Real captures through the decoders and a session."""

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from blinkpilot.events import Fault, Gesture, Notice, Ready
from blinkpilot.files import open_recording
from blinkpilot.headsets import cyton, ganglion, muse, thinkgear
from blinkpilot.headsets.athena import AthenaDecoder
from blinkpilot.session.replay import Replayer
from blinkpilot.simulation.recordings import simulated_recording
from blinkpilot.stream import Chunk
from tests.fakes import wire_formats
from tests.fakes.listening import noise, notify, samples_of, with_gaps
from tests.fakes.seat import STEADY, configured, session_of
from tests.fakes.wire_formats import Packet


def decide(info, chunks, *kinds):
    session = session_of(configured())
    events = session.open(info) + [event for chunk in chunks for event in session.push(chunk)]
    return [event for event in events if isinstance(event, kinds)]


def athena(path):
    lines = (line.split("\t") for line in path.read_text().splitlines())
    decoder = AthenaDecoder(muse.ATHENA_DATA)
    return decoder, notify(decoder, [Packet(0, uuid, bytes.fromhex(value)) for _, uuid, value in lines])


def test_a_mindwave_is_never_ready_while_it_says_that_it_is_not_worn(data):
    session, readiness = session_of(configured()), []
    session.open(thinkgear.INFO)
    for chunk in thinkgear.ThinkGearDecoder().feed((data / "captures/thinkgear_baseline.bin").read_bytes()):
        session.push(chunk)
        readiness += [(chunk.readings["poor_signal"], session.ready)] if chunk.readings else []
    assert [ready for code, ready in readiness if code == 80] == [False] * 4
    assert sum(ready for _, ready in readiness) > 290


@pytest.mark.parametrize(
    ("codes", "faults"), [((29, 54, 55, 56, 80, 81, 82, 107, 200, 255), 1), ((0, 25, 26, 27, 51), 0)]
)
def test_each_not_worn_code_is_a_fault_at_once_however_quiet_the_signal(codes, faults):
    for code in codes:
        sent = thinkgear.encode_raw(noise(1024, 1)) + thinkgear.encode_summary(code)
        found = decide(thinkgear.INFO, thinkgear.ThinkGearDecoder().feed(sent), Fault)
        assert [(fault.t, fault.reason) for fault in found] == [(2, "lost contact at the forehead")] * faults


def test_the_athena_with_a_loose_ear_is_ready_and_shows_its_blinks(data):
    decoder, chunks = athena(data / "captures/muse_athena_loose_ear.tsv")
    events = [event for event in decide(decoder.info, chunks, Ready, Fault, Notice, Gesture) if event.t < 30]
    [ready] = (event for event in events if isinstance(event, Ready))
    assert ready.t < 3
    assert [event.reason for event in events if isinstance(event, Notice | Fault) and event.t > ready.t] == [
        "no usable signal at the left ear"
    ]
    assert sum(int(event.name[-1]) for event in events if isinstance(event, Gesture)) >= 6


def test_the_athenas_newer_firmware_loses_no_sample_and_gives_its_battery(data):
    decoder, chunks = athena(data / "captures/muse_athena_new_firmware.tsv")
    counts, levels = decoder.batch.counts, [chunk.battery_percent for chunk in chunks if not len(chunk.samples)]
    assert (counts.lost_samples, counts.bad_packets) == (0, 0)
    assert counts.samples > 27 * 256
    assert 0 < max(levels) - 1 < min(levels)


def test_replay_is_not_ready_where_the_chair_would_not_be(data):
    events = Replayer(None, None, pytest.fail).prepare(open_recording(data / "daily/desk/t0-02.edf"))
    assert [event.reason for event in events if isinstance(event, Fault | Ready)] == ["lost contact at both ears"]


def with_the_ganglions_holes(data, signal_uv):
    """The capture's IDs say which packets arrive. BrainFlow logged a row for each sample."""
    ids = np.loadtxt(data / "captures/ganglion_fw2_holes.tsv", usecols=0).astype(int)
    sent, arrived = iter(wire_formats.ganglion_2(signal_uv)), []
    for packet_id in ids[np.diff(ids, prepend=-1) != 0]:
        arrived.append(next(packet for packet in sent if packet.data[0] == packet_id))
    return notify(ganglion.DeltaDecoder(), arrived)


def test_the_ganglions_minute_gives_no_lock_out_and_its_blinks_go_up(data):
    """The link is real, and the blinks are simulated."""
    blinks = simulated_recording(["blink2", "blink3"] * 12, traits=STEADY).samples()[:, 0]
    signal = np.interp(np.arange(62 * 200) * 512 / 200, np.arange(len(blinks)), blinks)[:, None].repeat(4, axis=1)
    chunks = with_the_ganglions_holes(data, signal)
    assert sum(chunk.lost for chunk in chunks) == 44
    got, whole = (decide(ganglion.INFO, each, Fault, Gesture) for each in (chunks, [Chunk(signal[: 60 * 200])]))
    assert [event.name for event in got] == [event.name for event in whole]
    assert [event.name for event in got][:8] == ["blink2", "blink3"] * 4


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_the_ganglions_holes_leave_no_step_under_heavy_hum(data, mains_hz):
    signal = noise(62 * 200, 4) / 6 + 400 * np.sin(2 * np.pi * mains_hz * np.arange(62 * 200) / 200)[:, None]
    got = with_gaps(with_the_ganglions_holes(data, signal))
    error = np.nan_to_num(got - signal[: len(got)])
    assert np.abs(sosfilt(butter(2, (0.5, 10), "band", fs=200, output="sos"), error, axis=0)).max() < 30


def test_a_cytons_stale_and_empty_first_packets_are_dropped(data):
    rows = np.loadtxt(data / "formats/brainflow-cyton.csv", max_rows=250)
    packets = wire_formats.cyton(rows[:, 1:9].clip(-187_500))
    sent = b"".join(b"\xa0" + bytes([int(row[0])]) + each.data[2:] for row, each in zip(rows, packets, strict=True))
    assert np.ptp(samples_of(cyton.CytonDecoder(False).feed(sent))[:, 0]) > 15_000
    chunks = cyton.CytonDecoder(False, cyton.OPENING_PACKETS).feed(sent)
    assert (np.ptp(samples_of(chunks)[:, 0]) < 300, sum(chunk.lost for chunk in chunks)) == (True, 0)
