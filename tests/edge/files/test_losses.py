"""Lost samples are found in every format that can show them, and late ones are kept."""

import numpy as np
import pytest

from tests.fakes import recording_files as saved
from tests.fakes import reported_files as reported
from tests.fakes.reported_files import MUSE, blinks, brainflow, edf, in_tenths, openbci, stamps, text, without, xdf

FOUR, EIGHT, ROWS = reported.muse(), blinks(250, 8), np.arange(2560)
NAMES = MUSE.split(",")[1:]
EMOTIV = reported.emotiv_columns(blinks(128, 5, seconds=20))
JITTER_S = np.repeat(np.random.default_rng(3).exponential(0.004, 214), 12)[:2560]


def gaps(recording):
    """(position, length) of each."""
    found, position = [], 0
    for chunk in recording.chunks():
        found += [(position, chunk.lost)] * bool(chunk.lost)
        position += chunk.lost + len(chunk.samples)
    assert position == round(recording.seconds * recording.info.rate_hz)
    assert any("gaps, which" in note for note in recording.notes) == bool(found)
    return found


def mind_monitor(times_s, keep=slice(None)):
    times = [saved.clock(time_s) for time_s in times_s]
    return text("TimeStamp,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10", times, (FOUR + 841.4).round(1), keep=keep)


def stalled(times_s, start=900, rows=500):
    """Some samples arrive together, once the last of them is measured."""
    return np.concatenate((times_s[:start], np.full(rows, times_s[start + rows]), times_s[start + rows :]))


MAKERS = {
    "openbci": lambda keep: openbci(blinks(250, 8, seconds=10.24), keep),
    "daisy": lambda keep: brainflow(blinks(256, 16), 32, 2 * ROWS % 256, stamps(2560, 125, 10), keep=keep),
    "ganglion": lambda keep: brainflow(FOUR, 15, 100 + ROWS // 2 % 100, stamps(2560, 200, 8), keep=keep),
    "brainflow muse": lambda keep: brainflow(FOUR, 7, (65_500 + ROWS // 12) % 65_536, stamps(2560, 256, 12), keep=keep),
    "muse-lsl": lambda keep: text(MUSE, stamps(2560, 256), FOUR, keep=keep),
    "mind monitor": lambda keep: mind_monitor(stamps(2560, 256, 12), keep),
    "columns": lambda keep: text("time,Cz", (ROWS / 256).round(6), FOUR[:, 0], keep=keep),
    "counter": lambda keep: text("Sample rate: 256\nCounter,Cz", ROWS + 1, FOUR[:, 0], keep=keep),
    "xdf": lambda keep: xdf(("Muse", "EEG", 256, NAMES, stamps(2560, 256)[keep], FOUR[keep])),
}


@pytest.mark.parametrize("name", MAKERS)
def test_short_and_long_losses(load, name):
    lost = [(480, 12), (1440, 360)]
    assert gaps(load(MAKERS[name](without(2560, *lost)))) == lost


def test_losses_that_only_a_counter_shows(load):
    lost = [(100, 1), (250, 100)]
    keep = without(2560, *lost)
    assert gaps(load(reported.emotiv_old(EMOTIV, keep))) == lost
    assert gaps(load(edf([(name, "uV", -32768, 32767, values[keep]) for name, values in EMOTIV.items()], 128))) == lost
    assert gaps(load("".join(np.array(reported.card(EIGHT).splitlines(True))[keep[:2500]]))) == lost


def test_a_loss_of_whole_rounds_of_the_counter_shows_in_the_stamps(load):
    assert gaps(load(openbci(EIGHT, without(2500, (1200, 512)), stamps(2500, 250, 4)))) == [(1200, 512)]


def test_a_pause_on_the_card_is_a_gap(load):
    pause = "%STOP AT\n00002710\n%START AT\n00002EE0\n"
    assert gaps(load(reported.card(EIGHT[:300]) + pause + reported.card(EIGHT[300:600]))) == [(300, 500)]


@pytest.mark.parametrize(
    ("make", "rate_hz"),
    [
        (lambda: openbci(EIGHT, times_s=stalled(stamps(2500, 250))), 250),
        (lambda: openbci(EIGHT, times_s=stamps(2500, 250) + 1.6 * (ROWS[:2500] > 1500)), 250),
        (lambda: openbci(EIGHT, counter=np.where(ROWS == 700, 9, ROWS % 256)[:2500]), 250),
        (lambda: text(MUSE, stalled(stamps(2560, 256)), FOUR), 256),
        (lambda: text(MUSE, stalled(stamps(2560, 256), 1500, 60), FOUR), 256),
        (lambda: text(MUSE, (stamps(2560, 256) + JITTER_S).round(3), FOUR), 256),
        (lambda: text(MUSE, stamps(2560, 256) * (ROWS != 1500), FOUR), 256),
        (lambda: mind_monitor(stalled(stamps(2560, 256, 12) + JITTER_S)), 256),
        (lambda: text("time,Cz", stalled(stamps(2560, 256)), FOUR[:, 0]), 256),
    ],
)
def test_late_samples_and_a_damaged_stamp_or_count_lose_nothing(load, make, rate_hz):
    recording = load(make())
    assert (gaps(recording), recording.info.rate_hz, recording.seconds) == ([], rate_hz, 10)


@pytest.mark.parametrize(
    "make",
    [
        lambda signal: text(MUSE, stamps(2560, 256), signal),
        lambda signal: brainflow(signal, 7, ROWS // 12, stamps(2560, 256)),
        lambda signal: edf(in_tenths(NAMES, signal), 256, equipment="Muse"),
        lambda signal: xdf(("Muse", "EEG", 256, NAMES, stamps(2560, 256), signal)),
    ],
)
def test_a_muses_packet_of_zeros_is_lost_and_a_channel_that_is_off_is_not(load, monkeypatch, make):
    monkeypatch.setattr("blinkpilot.files.text._BLOCK_CHARACTERS", 20_000)
    signal = FOUR.copy()
    signal[:, 1] = signal[1260:1272, 3] = signal[100:111, 0] = 0
    assert gaps(load(make(signal))) == [(1260, 12)]


def test_samples_that_emotiv_made_up_are_lost(load):
    assert gaps(load(reported.emotiv_old(EMOTIV | {"INTERPOLATED": 1 - without(2560, (700, 30))}))) == [(700, 30)]


def test_a_broken_line_on_the_card_is_one_lost_sample(load):
    lines = reported.card(EIGHT[:60]).replace("\n", ",\n").splitlines(keepends=True)
    lines[33] = lines[33][:20] + "\n"
    assert gaps(load("".join(lines))) == [(33, 1)]


def test_frequent_losses_between_bursts_are_each_found(load):
    recording = load(mind_monitor(stamps(2560, 256, 12), ROWS // 12 % 8 != 3))
    assert gaps(recording) == [(start, 12) for start in range(36, 2560, 96)]
