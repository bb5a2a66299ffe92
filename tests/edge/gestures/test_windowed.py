from dataclasses import replace

import numpy as np
import pytest

from blinkpilot.events import Burst, Gesture, Refused
from blinkpilot.gestures.choice import start_recogniser
from blinkpilot.models.bundle import load_bundle
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot_trainer.classifiers import with_classifier
from blinkpilot_trainer.classifiers.graph import Graph
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.steps.fitting import exported, fit
from tests.fakes.examples import blinking, quick_blink_stats

RECIPE = quick_blink_stats()


@pytest.fixture(scope="module")
def taught():
    return build_dataset(RECIPE, [blinking(1, repeats=10)])


@pytest.fixture(scope="module")
def bundle(taught):
    return exported(fit(RECIPE, taught), taught)


def events_of(bundle, chunk=1 << 20, start_s=0.0):
    recording = blinking(2)
    recogniser, samples = start_recogniser(bundle, recording.info, BlinkSettings(), start_s), recording.samples()
    return [event for at in range(0, len(samples), chunk) for event in recogniser.push(samples[at : at + chunk])]


def of_kind(events, kind):
    return [event for event in events if isinstance(event, kind)]


def always(bundle, label):
    graph = Graph(120)
    answer = graph.affine(graph.input, np.zeros((120, 4)), np.eye(4)[bundle.labels.index(label)])
    return replace(bundle, onnx=graph.finish(answer, 4))


@pytest.mark.parametrize("kind", ["network", "svm", "logistic", "lda", "knn", "forest"])
def test_every_classifier_names_gestures_live(taught, kind, tmp_path):
    exported(fit(with_classifier(RECIPE, kind), taught), taught).save(tmp_path / "model")
    gestures = of_kind(events_of(load_bundle(tmp_path / "model")), Gesture)
    wanted = [note for note in blinking(2).annotations if note.text != "blink0"]
    right = [any(g.name == note.text and 0 < g.began_t - note.onset_s < 0.4 for g in gestures) for note in wanted]
    assert np.mean(right) > 0.6


def test_the_daemon_judges_the_very_windows_that_the_trainer_does(bundle, monkeypatch):
    judged, probabilities = [], bundle.model.probabilities
    monkeypatch.setattr(
        bundle.model, "probabilities", lambda rows: judged.append(rows.tobytes()) or probabilities(rows)
    )
    events_of(bundle, chunk=37)
    data = build_dataset(RECIPE, [blinking(2)])
    assert sum(row.tobytes() in judged for row in data[data.label != "blink0"].rows(RECIPE)) >= 8  # of 9


def test_chunking_and_the_start_time_change_nothing(bundle):
    whole = events_of(bundle)
    assert events_of(bundle, chunk=13) == whole
    later = of_kind(events_of(bundle, start_s=100.0), Gesture)
    assert [(g.name, pytest.approx(g.t - 100)) for g in later] == [(g.name, g.t) for g in of_kind(whole, Gesture)]


def test_answering_a_prompt_does_not_depend_on_the_window_model(bundle):
    deaf, starter = events_of(always(bundle, "blink0")), events_of(load_bundle())
    assert not of_kind(deaf, Gesture)
    assert {"blink2", "blink3"} <= {refused.name for refused in of_kind(deaf, Refused)}
    assert of_kind(deaf, Burst) == of_kind(starter, Burst) != []


def test_a_model_cannot_report_more_blinks_than_there_were(bundle):
    eager, starter = (of_kind(events_of(each), Gesture) for each in (always(bundle, "blink3"), load_bundle()))
    assert [gesture.name for gesture in eager] == [gesture.name for gesture in starter]
    assert {gesture.name for gesture in eager} == {"blink1", "blink2", "blink3"}
