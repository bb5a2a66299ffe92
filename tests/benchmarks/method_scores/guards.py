"""The guards on unseen people, through the daemon's recogniser and its threshold and dwell."""

from dataclasses import replace

import numpy as np

from blinkpilot.drive.dwell import Dwell
from blinkpilot.gestures.choice import start_recogniser
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot_trainer.classifiers.export import make_bundle
from blinkpilot_trainer.data.splits import split_of
from blinkpilot_trainer.steps.fitting import fit
from tests.benchmarks.method_scores.recordings import LAST_DESIGN_PERSON, excerpts, opened, prepared

_EYE_SETTINGS = ((0.5, 2), (0.8, 2), (0.9, 2), (0.95, 2), (0.8, 4))  # confidence, dwell_s
_SLEEP_SETTINGS = ((0.3, 30), (0.3, 60), (0.3, 90), (0.5, 30), (0.5, 60))
_ASLEEP = ("n1", "n2", "n3")
_ADAPTING_S = 15.0  # of each eye state
_LEAD_S, _CATCH_S = 5.0, 10.0  # eyes open before a closure; how soon its alarm must come


def run(folder, tables):
    _eye_guard(folder, tables)
    _sleep_guard(folder, tables)


def _bundle(recipe, data, start_from=None):
    model = fit(recipe, data, start_from=start_from)
    return make_bundle(model.recipe, model.classifier, model.labels, data.rows(model.recipe))


def _predictions(bundle, info, samples):
    return start_recogniser(bundle, info, BlinkSettings()).push(samples)


def _alarms(predictions, labels, setting):
    dwell = Dwell(labels, *setting)
    return [prediction.t for prediction in predictions if dwell.update(prediction)]


def _eye_guard(folder, tables):
    recipe, data = prepared("eye-state", opened(folder / "eyes"))
    pooled = _bundle(recipe, data[data.person <= LAST_DESIGN_PERSON])
    trials = {"others": [], "fine-tuned on 30 s": []}
    for person in np.unique(data.person[data.person > LAST_DESIGN_PERSON]):
        own = data[data.person == person]
        eyes = {label: data.sources[own.recording[own.label == label][0]] for label in own.labels}
        adapted = _bundle(pooled.recipe, own[own.end_s <= _ADAPTING_S + 0.1], pooled)
        trials["others"].append(_eye_trial(pooled, eyes, 0.0))
        trials["fine-tuned on 30 s"].append(_eye_trial(adapted, eyes, _ADAPTING_S))
    rows = [(name, *_eye_row(each, setting)) for name, each in trials.items() for setting in _EYE_SETTINGS]
    header = ("Model", "Confidence", "Dwell (s)", "False alarms an hour", "People with none", "Caught in 10 s")
    tables.add_detail("The eye guard on people 36-70 (closures are spliced):", (*header, "Median delay (s)"), rows)


def _eye_trial(bundle, eyes, from_s):
    """Predictions with eyes open, and across three closures spliced from the person's two recordings."""
    info = eyes["eyes_open"].recording.info
    open_, closed = (eyes[label].samples[round(from_s * info.rate_hz) :] for label in ("eyes_open", "eyes_closed"))
    lead, tail = round(_LEAD_S * info.rate_hz), round(_CATCH_S * info.rate_hz)
    closures = []
    for at in range(0, 3 * (lead + tail), lead + tail):
        before, after = open_[at : at + lead], closed[at : at + tail]
        joined = np.concatenate((before, after - after[0] + before[-1]))  # no step at the join
        closures.append(_predictions(bundle, info, joined))
    return _predictions(bundle, info, open_), closures


def _eye_row(trials, setting):
    hours = _hours(awake for awake, _ in trials)
    false = [len(_alarms(awake, ["eyes_closed"], setting)) for awake, _ in trials]
    closures = [[each for each in closure if each.t > _LEAD_S] for _, closures in trials for closure in closures]
    delays_s = [alarms[0] - _LEAD_S for each in closures if (alarms := _alarms(each, ["eyes_closed"], setting))]
    return (
        *map(str, setting),
        f"{sum(false) / hours:.0f} ({sum(false)} in {60 * hours:.0f} min)",
        f"{false.count(0)} of {len(false)}",
        f"{100 * len(delays_s) / len(closures):.0f} %",
        f"{np.median(delays_s):.1f}",
    )


def _hours(streams):
    return sum(stream[-1].t - stream[0].t for stream in streams if stream) / 3600


def _sleep_guard(folder, tables):
    recipe, data = prepared("sleep", excerpts(folder))
    bundle, nights = _bundle(recipe, data), []
    for train, test in split_of(data, "recording", len(data.names)).folds:
        source = data.sources[data.recording[test[0]]]
        predictions = _predictions(_bundle(recipe, data[train]), source.recording.info, source.samples)
        nights.append((predictions, _sleep_onsets_s(source.recording.annotations)))
    awake = {
        "Cz": [_on_channel(bundle, each, "Cz") for each in opened(folder / "motor", "*/*.edf")],
        "TP9": [_on_channel(bundle, each, "TP9") for each in opened(folder / "idle/muse")],
    }
    rows = [_sleep_row(awake.values(), nights, setting) for setting in _SLEEP_SETTINGS]
    false = [f"False alarms an hour, {site} ({_hours(streams):.1f} h)" for site, streams in awake.items()]
    header = ("Confidence", "Dwell (s)", *false, "Sleep onsets caught in 5 min", "Median delay (s)")
    tables.add_detail("The drowsiness guard:", header, rows)


def _on_channel(bundle, recording, channel):
    info = replace(recording.info, channels=(channel,))
    return _predictions(bundle, info, recording.samples()[:, recording.info.find([channel])])


def _sleep_onsets_s(annotations):
    """The starts of the stretches of sleep that last 3 min or more. An excerpt that begins asleep has one at 0."""
    onsets_s, end_s = [], -1.0
    for note in annotations:
        if note.text in _ASLEEP:
            if note.onset_s > end_s + 1e-3:
                onsets_s.append([note.onset_s, 0.0])
            end_s = onsets_s[-1][1] = note.onset_s + note.duration_s
    return [start_s for start_s, last_s in onsets_s if last_s - start_s >= 180]


def _sleep_row(awake, nights, setting):
    rates = [sum(len(_alarms(each, _ASLEEP, setting)) for each in streams) / _hours(streams) for streams in awake]
    onsets = [(onset_s, [p for p in night if 0 < p.t - onset_s <= 300]) for night, each in nights for onset_s in each]
    delays_s = [alarms[0] - onset_s for onset_s, after in onsets if (alarms := _alarms(after, _ASLEEP, setting))]
    caught, delay = f"{len(delays_s)} of {len(onsets)}", f"{np.median(delays_s):.0f}" if delays_s else ""
    return (*map(str, setting), *(f"{rate:.1f}" for rate in rates), caught, delay)
