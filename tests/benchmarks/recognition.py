"""The starter model on real recordings: doubles and triples right, false commands, the sign, and calibration's gain.

python -m tests.benchmarks.recognition [gestures idle spliced sign calibration speed] [--model BUNDLE] [--plots FOLDER]
"""

import argparse
import time
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from blinkpilot.events import Burst, Gesture, Notice
from blinkpilot.files import open_recording
from blinkpilot.gestures.runs import RunFinder
from blinkpilot.models.bundle import load_bundle
from blinkpilot.pipeline.frontend import blink_columns
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.session.replay import Replayer
from blinkpilot.simulation.recordings import MARGIN_S, simulated_recording
from blinkpilot_trainer.blinks import crowd
from blinkpilot_trainer.blinks.calibration import calibrate
from blinkpilot_trainer.blinks.examples import find_runs
from blinkpilot_trainer.blinks.scoring import live_events, score_live
from blinkpilot_trainer.blinks.starter import blink_wave, is_held_out
from blinkpilot_trainer.data.trials import COMMANDS
from tests.benchmarks.harness import data_folder, print_table

CUED = ("gestures/*", "cued/cyton", "cued/muse")
HELD_OUT_RUNS = ("c1-01", "c2-05", "c2-07", "f1-2", "m1-0")  # no setting was chosen on these
BLINK = BlinkSettings()


def recordings_in(*folders):
    return [open_recording(path) for folder in folders for path in sorted(data_folder().glob(f"{folder}/*.edf"))]


def set_of(recording):
    return "/".join(recording.path.parts[-3:-1])


def share(part, whole):
    return f"{part} of {whole} ({part / whole:.1%})" if whole else ""


def replayed(recording, model):
    return list(Replayer(None, model, print).prepare(recording))


def gestures(args, mistakes):
    """Right: exactly one gesture, of the right name, from the annotation's start to 1 s after its last peak."""
    tallies, delays_s = defaultdict(Counter), defaultdict(list)
    for recording in recordings_in(*CUED):
        found = [event for event in replayed(recording, args.model) if isinstance(event, Gesture)]
        bursts = [each for each in live_events(load_bundle(args.model), recording, BLINK) if isinstance(each, Burst)]
        for note in (note for note in recording.annotations if note.text in crowd.LABELS):
            last_peak_s = note.onset_s + note.duration_s - MARGIN_S
            near, ended = ([e for e in each if note.onset_s <= e.t <= last_peak_s + 1] for each in (found, bursts))
            right = [event.name for event in near] == [note.text] * (note.text != "blink0")
            answer = any(burst.answer and f"blink{len(burst.peaks_t)}" == note.text for burst in ended)
            mistakes += [(recording, note.onset_s, f"missed {note.text}")] * (not right)
            for group in ["all", *["held out"] * (recording.path.stem in HELD_OUT_RUNS), set_of(recording)]:
                if note.text in COMMANDS:
                    tallies[group].update(commands=1, right=right, answers=answer)
                    delays_s[group] += [event.t - last_peak_s for event in near if right]
                else:
                    tallies[group].update(others=1, others_right=right)
    print_table(
        ["Gestures", "Doubles and triples right", "Median delay, s", "Would answer a prompt", "Singles and none right"],
        [
            [
                group,
                share(tally["right"], tally["commands"]),
                f"{np.median(delays_s[group]):.2f}",
                share(tally["answers"], tally["commands"]),
                share(tally["others_right"], tally["others"]),
            ]
            for group, tally in sorted(tallies.items())
        ],
    )


def idle(args, mistakes):
    tallies = defaultdict(Counter)
    for recording in recordings_in("idle/*", "daily/*"):
        events, name = replayed(recording, args.model), set_of(recording)
        false = [event for event in events if isinstance(event, Gesture) and event.name != "blink1"]
        mistakes += [(recording, event.began_t, f"false {event.name}") for event in false]
        tally = Counter(event.name for event in false)
        tally["hours"] = recording.seconds / 3600
        tally["warnings"] = sum(isinstance(event, Notice) and event.topic == "sign" for event in events)
        held_out = name == "idle/muse" and is_held_out(recording.person)
        for group in [name.partition("/")[0], name, *["idle/muse, held out"] * held_out]:
            tallies[group].update(tally)
    print_table(
        ["No commands", "Hours", "False doubles an hour", "False triples an hour", "False warnings of the sign"],
        [
            [
                group,
                f"{tally['hours']:.1f}",
                *(f"{tally[name] / tally['hours']:.1f} ({tally[name]})" for name in COMMANDS),
                tally["warnings"],
            ]
            for group, tally in sorted(tallies.items())
        ],
    )


def spliced(args, _):
    """Cued recordings are calm. Here simulated and spliced gestures are set among held-out people's own blinks."""
    rng, made = np.random.default_rng(1), []
    for recording in recordings_in("idle/muse"):
        if is_held_out(recording.person):
            wave = blink_wave(recording, 128.0)
            runs = find_runs(load_bundle().recipe, crowd.as_recording(wave, 128.0), BLINK)
            made.append(crowd.spliced(wave, 128.0, runs, crowd.random_traits(rng), rng))
    trials = score_live(load_bundle(args.model), made, BLINK).trials
    rights = {name: [each.right for each in trials if each.annotation.text == name] for name in COMMANDS}
    print_table(
        ["Spliced amid natural blinking", "Right"],
        [[name, share(sum(right), len(right))] for name, right in rights.items()],
    )


def sign(args, _):
    """The first sign that is found in each recording's first two minutes, and whether a wrong one is warned of."""
    recipe, times_s, tally = load_bundle(args.model).recipe, [], Counter()
    for recording in recordings_in(*CUED, "idle/*", "daily/*"):
        true = blink_columns(recording.info, BLINK)[1]
        runs = RunFinder(recipe, recording.info, BlinkSettings(sign="down" if true > 0 else "up"))
        samples, second, first, warned = recording.samples(), round(recording.info.rate_hz), 0, False
        for start in range(0, min(len(samples), 120 * second), second):
            warned |= Notice in set(map(type, runs.push(samples[start : start + second])))
            if not first and (first := runs.sign_finder.sign):
                times_s.append(start / second + 1)
        tally.update(files=1, found=bool(first), right=first == true, warned=warned)
    found, right = share(tally["found"], tally["files"]), share(tally["right"], tally["found"])
    print_table(
        ["Sign found within 2 min", "Right", "Median time, s", "A wrong setting warned of within 2 min"],
        [[found, right, f"{np.median(times_s):.0f}", share(tally["warned"], tally["files"])]],
    )


def calibration(args, _):
    """Calibrates on each recording of a person in turn, and tests on their other ones."""
    bundle, people, rows = load_bundle(args.model), defaultdict(list), []
    for recording in recordings_in(*CUED, "cued/other"):
        if sum(note.text in COMMANDS for note in recording.annotations) >= 3:
            people[recording.person].append(recording)
    for person, recordings in people.items():
        recordings, tally = recordings if len(recordings) > 1 else halves(*recordings), Counter()
        for recording in recordings:
            result = calibrate([recording], bundle, BLINK)
            others = [other for other in recordings if other is not recording]
            for name, model in (("before", bundle), ("after", result.bundle)):
                trials = [each for each in score_live(model, others, BLINK).trials if each.annotation.text in COMMANDS]
                tally[name] += sum(trial.right for trial in trials)
            tally.update(trials=len(trials), adapted=result.adapted, passed=result.good_enough)
        rights = (share(tally[name], tally["trials"]) for name in ("before", "after"))
        rows.append([person, len(recordings), tally["passed"], tally["adapted"], *rights])
    print_table(["Person", "Calibrations", "Passed", "Adjusted", "Doubles and triples right before", "After"], rows)


def halves(recording):
    notes = recording.annotations
    return [replace(recording, annotations=half) for half in (notes[: len(notes) // 2], notes[len(notes) // 2 :])]


def speed(args, _):
    recording = simulated_recording([], idle_s=3600)
    began_s = time.process_time()
    replayed(recording, args.model)
    took_s = time.process_time() - began_s
    print_table(
        ["Replay", "Processor seconds", "Against real time"],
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
    parts = {part.__name__: part for part in (gestures, idle, spliced, sign, calibration, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), metavar="PART")
    parser.add_argument("--model", metavar="BUNDLE", help="default: the starter")
    parser.add_argument("--plots", type=Path, default=Path("build/mistakes"), metavar="FOLDER")
    args, mistakes = parser.parse_args(), []
    for name in args.parts:
        parts[name](args, mistakes)
    if mistakes:
        plot(mistakes, args.plots)


if __name__ == "__main__":
    main()
