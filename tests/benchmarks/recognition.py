"""The starter model on real recordings: gestures right, false commands, and how soon the chair stops.

python -m tests.benchmarks.recognition [--plots FOLDER]
"""

import argparse
import time
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from blinkpilot.config import Config
from blinkpilot.events import Drive, Gesture, State
from blinkpilot.files import open_recording
from blinkpilot.session.bundles import load_bundles
from blinkpilot.session.replay import Replayer
from blinkpilot.simulation.recordings import MARGIN_S, simulated_recording
from blinkpilot_trainer.blinks import crowd
from blinkpilot_trainer.blinks.examples import find_runs
from blinkpilot_trainer.blinks.scoring import live_events, score_live
from blinkpilot_trainer.blinks.starter import blink_wave, is_held_out
from tests.benchmarks.forced_chair import starts_when_held_armed, stop_delays_s
from tests.benchmarks.harness import data_folder, print_table

HELD_OUT_RUNS = ("c1-01", "c2-05", "c2-07", "w2-02", "w2-05")  # no setting was chosen on these
CONFIG = Config()


def replayed(recording):
    return list(Replayer(None, None, print).prepare(recording))


def groups_of(recording):
    held_out = recording.path.stem in HELD_OUT_RUNS if recording.annotations else is_held_out(recording.person)
    return [recording.path.parent.name, "all", *["held out"] * held_out]


def in_order(groups):
    return sorted(groups.items(), key=lambda group: (group[0] in ("all", "held out"), group[0]))


def gestures(recordings, bundles, mistakes):
    """Right: exactly one gesture, of the right name, from the annotation's start to 1 s after its last peak."""
    tallies, delays_s, stops_s = defaultdict(Counter), defaultdict(list), defaultdict(list)
    for recording in recordings:
        found = [event for event in replayed(recording) if isinstance(event, Gesture)]
        stops = stop_delays_s(recording, CONFIG, bundles)
        for group in groups_of(recording):
            stops_s[group] += stops
        for note in recording.annotations:
            last_peak_s = note.onset_s + note.duration_s - MARGIN_S
            near = [event for event in found if note.onset_s <= event.t <= last_peak_s + 1]
            right = [event.name for event in near] == [note.text] * (note.text != "blink0")
            mistakes += [(recording, note.onset_s, f"missed {note.text}")] * (not right)
            for group in groups_of(recording):
                tallies[group].update(gestures=1, right=right)
                delays_s[group] += [event.t - last_peak_s for event in near if right]
    print_table(
        ["Gestures", "Right", "Median delay, s", "Doubles that stop", "Median time to stop, s"],
        [
            [
                group,
                f"{tally['right']} of {tally['gestures']} ({tally['right'] / tally['gestures']:.1%})",
                f"{np.median(delays_s[group]):.2f}",
                f"{np.isfinite(stops_s[group]).sum()} of {len(stops_s[group])}",
                f"{np.median(stops_s[group]):.3f}",
            ]
            for group, tally in in_order(tallies)
        ],
    )


def idle(recordings, bundles, mistakes):
    tallies = defaultdict(Counter)
    for recording in recordings:
        events = replayed(recording)
        false = [event for event in events if isinstance(event, Gesture) and event.name != "blink1"]
        mistakes += [(recording, event.began_t, f"false {event.name}") for event in false]
        tally = Counter(event.name for event in false)
        tally["hours"] = recording.seconds / 3600
        tally["armings"] = sum(isinstance(event, State) and event.state == "armed" for event in events)
        tally["motions"] = sum(isinstance(event, Drive) and event.command != "stop" for event in events)
        if tally["blink3"]:  # nothing else starts a motion
            tally["starts"] = starts_when_held_armed(live_events(bundles.main, recording, CONFIG.blink), CONFIG)
        for group in groups_of(recording):
            tallies[group].update(tally)
    print_table(
        [
            "Idle",
            "Hours",
            "False doubles an hour",
            "False triples an hour",
            "Armings",
            "Motions",
            "Starts an hour, held armed",
        ],
        [
            [
                group,
                f"{tally['hours']:.1f}",
                *(f"{tally[name] / tally['hours']:.1f} ({tally[name]})" for name in ("blink2", "blink3")),
                tally["armings"],
                tally["motions"],
                f"{tally['starts'] / tally['hours']:.1f} ({tally['starts']})",
            ]
            for group, tally in in_order(tallies)
        ],
    )


def amid_natural_blinking(recordings, bundle):
    """Cued recordings are calm. Here simulated and spliced gestures are set among held-out people's own blinks."""
    rng, spliced = np.random.default_rng(1), []
    for recording in recordings:
        if is_held_out(recording.person) and recording.info.headset == "Muse":
            wave = blink_wave(recording, 128.0)
            runs = find_runs(bundle.recipe, crowd.as_recording(wave, 128.0), CONFIG.blink)
            spliced.append(crowd.spliced(wave, 128.0, runs, crowd.random_traits(rng), rng))
    trials = score_live(bundle, spliced, CONFIG.blink).trials
    rights = {name: [each.right for each in trials if each.annotation.text == name] for name in crowd.LABELS[1:]}
    print_table(
        ["Spliced amid natural blinking", "Right"],
        [[name, f"{sum(right)} of {len(right)} ({np.mean(right):.1%})"] for name, right in rights.items()],
    )


def replay_speed():
    recording = simulated_recording([], idle_s=3600)
    began_s = time.perf_counter()
    replayed(recording)
    took_s = time.perf_counter() - began_s
    print_table(
        ["Replay", "Seconds", "Against real time"],
        [["1 h, simulated, 512 Hz", f"{took_s:.1f}", f"{3600 / took_s:.0f} ×"]],
    )


def plot(mistakes, folder):
    from matplotlib.figure import Figure

    folder.mkdir(parents=True, exist_ok=True)
    for kind in ("missed", "false blink2", "false blink3"):
        chosen = [mistake for mistake in mistakes if mistake[2].startswith(kind)][:48]
        rows = max(1, -(-len(chosen) // 6))
        figure = Figure((18, 2.2 * rows), layout="constrained")
        for index, (recording, at_s, title) in enumerate(chosen, 1):
            start = max(0, round((at_s - 2) * 64))
            wave = blink_wave(recording, 64.0)[start : start + 5 * 64]
            axes = figure.add_subplot(rows, 6, index, title=f"{recording.path.stem}: {title}")
            axes.plot((start + np.arange(len(wave))) / 64, wave - np.median(wave), linewidth=0.8)
        figure.supxlabel("seconds")
        figure.supylabel("µV")
        figure.savefig(folder / f"{kind.replace(' ', '-')}.png", dpi=80)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plots", type=Path, default=Path("build/mistakes"), metavar="FOLDER")
    args, folder, bundles, mistakes = parser.parse_args(), data_folder(), load_bundles(CONFIG), []
    cued, uncued = (
        [open_recording(path) for path in sorted(folder.glob(f"{name}/*/*.edf"))] for name in ("gestures", "idle")
    )
    gestures(cued, bundles, mistakes)
    idle(uncued, bundles, mistakes)
    amid_natural_blinking(uncued, bundles.main)
    replay_speed()
    plot(mistakes, args.plots)


if __name__ == "__main__":
    main()
