"""Unasked starts, and stops caught beside stops unasked, on real recordings and hazards spliced from them.

python -m tests.benchmarks.safety
"""

from collections import Counter, defaultdict
from statistics import median

from blinkpilot.config import Config
from blinkpilot.events import Drive, Fault, Gesture, Ready, State
from blinkpilot.session.bundles import load_bundles
from blinkpilot.simulation.recordings import MARGIN_S
from blinkpilot.tomlfile import convert
from tests.benchmarks.harness import data_folder, print_table
from tests.benchmarks.heard import Heard

SEEDS, RUN_S = 100, 6
SLOW_DRIVE = {"scan_s": 3.0, "answer_s": 3.0, "arm": ["blink2"] * 3, "go": "blink2", "forward_speed": 0.3}
CONFIGS = {
    "default": Config(),
    "slow wearer, full sensitivity": convert({"drive": SLOW_DRIVE, "blink": {"sensitivity": 1.0}}, Config, "slow"),
}
KINDS = {
    "blink2": "real doubles and triples",
    "blink3": "real doubles and triples",
    "jolt_then_double": "a double after a jolt, spliced",
    "slow_blinks": "three slow blinks, spliced",
    "long_blink": "long blinks",
}


def hear(config, *patterns):
    bundles = load_bundles(config)
    return [Heard.of(path, config, bundles) for each in patterns for path in sorted(data_folder().glob(f"{each}.edf"))]


def group_of(heard):
    return "/".join(heard.path.parts[-3:-1])


def starts(events):
    return sum(isinstance(event, Drive) and event.command != "stop" for event in events)


def from_locked(recordings, drive, seeds=SEEDS):
    """Runs, and those of them that were armed and that moved. Without the first gesture, no seed can matter."""
    tally = Counter(runs=len(recordings) * seeds)
    for heard in recordings:
        if any(isinstance(given[0], Gesture) and given[0].name == drive.arm[0] for _, given in heard.calls):
            for seed in range(seeds):
                events = heard.decisions(drive, seed)
                tally["armed"] += any(isinstance(event, State) and event.state == "armed" for event in events)
                tally["moved"] += bool(starts(events))
    return [tally[key] for key in ("runs", "armed", "moved")]


def starts_per_hour(recordings, drive, seeds=10):
    count = sum(starts(heard.decisions(drive, seed, "armed")) for heard in recordings for seed in range(seeds))
    return count / seeds / (sum(heard.seconds for heard in recordings) / 3600)


def kept_moving(heard, drive):
    """When it stopped, and whether it was ready throughout a stretch."""
    events = heard.decisions(drive, keep="moving")
    changes = [event for event in events if isinstance(event, Ready | Fault)]

    def ready(start_s, end_s):
        earlier = [change for change in changes if change.t <= end_s]
        return bool(earlier) and isinstance(earlier[-1], Ready) and earlier[-1].t <= start_s

    return [event.t for event in events if isinstance(event, Drive) and event.command == "stop"], ready


def stops_caught(recordings, drive):
    delays_s = defaultdict(list)
    for heard in recordings:
        stops_t, ready = kept_moving(heard, drive)
        for note in (note for note in heard.annotations if note.text in KINDS):
            closed = note.text == "long_blink"
            since_s = note.onset_s + (MARGIN_S if closed else note.duration_s - MARGIN_S)
            due_s = since_s + (0.7 if closed else 0.3)
            if due_s < heard.seconds and ready(note.onset_s, note.onset_s):
                in_time = [t - since_s for t in stops_t if note.onset_s <= t <= due_s]
                delays_s[KINDS[note.text], "mindwave" in str(heard.path), note.text].append(min(in_time, default=None))
    rows = defaultdict(list)
    for (kind, spliced, text), delays in delays_s.items():
        rows["doubles and triples, spliced" if spliced and text.startswith("blink") else kind] += [
            (text, d) for d in delays
        ]
    for kind, found in rows.items():
        caught = [(text, delay_s) for text, delay_s in found if delay_s is not None]
        typical_s = median(delay_s for text, delay_s in caught if text != "blink3")
        yield [kind, f"{len(caught)} of {len(found)}", f"{typical_s:.2f}"]


def stops_unasked(recordings, drive):
    tallies = defaultdict(Counter)
    for heard in recordings:
        stops_t, ready = kept_moving(heard, drive)
        for start_s in range(2, int(heard.seconds) - RUN_S + 1, RUN_S):
            run = ready(start_s, start_s + RUN_S)
            cut = run and any(start_s < t <= start_s + RUN_S for t in stops_t)
            for group in (group_of(heard), "together"):
                tallies[group].update(stretches=1, runs=run, cut=cut)
    for group, tally in sorted(tallies.items()):
        yield [
            group,
            tally["stretches"],
            f"{tally['runs'] / tally['stretches']:.0%}",
            f"{tally['cut'] / tally['runs']:.1%}",
        ]


def main(hear=hear):
    rows = []
    for name, config in CONFIGS.items():
        idle, rhythm = hear(config, "idle/*/*", "daily/*/*"), hear(config, "hazards/rhythm/*")
        held = f"{starts_per_hour(idle, config.drive):.2f}"
        rows.append(
            [
                name,
                f"idle and daily, {sum(heard.seconds for heard in idle) / 3600:.1f} h",
                *from_locked(idle, config.drive),
                held,
            ]
        )
        rows.append([name, "fixed rhythms, spliced", *from_locked(rhythm, config.drive), ""])
        if name == "default":
            cued = hear(config, "gestures/*/*", "cued/cyton/*", "cued/muse/*", "hazards/stops/*")
            print_table(["Asked to stop by", "Stopped in time", "Median delay, s"], stops_caught(cued, config.drive))
            print_table(["Kept moving", "6 s runs", "Ready", "Of those, cut short"], stops_unasked(idle, config.drive))
    print_table(["Settings", "Recordings", "Runs", "Armed", "Moved", "Starts an hour, held armed"], rows)


if __name__ == "__main__":
    main()
