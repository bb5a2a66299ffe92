"""Sleep stages, leaving one excerpt out. Only the scores on the odd excerpts chose the recipe."""

from dataclasses import replace

import msgspec
import numpy as np
from scipy.signal import butter, lfilter

from blinkpilot.models.recipe import Part, Signal
from blinkpilot.stream import Chunk
from blinkpilot_trainer.data.labelling import build_dataset
from blinkpilot_trainer.data.splits import split_of
from blinkpilot_trainer.recipes import load_recipe
from blinkpilot_trainer.recipes.filter_design import with_filters
from blinkpilot_trainer.scoring.scores import score
from blinkpilot_trainer.steps.fitting import cross_validate
from tests.benchmarks.method_scores.recordings import excerpts

_PARTS = {"2, 4, 6 (chose nothing)": [1, 3, 5], "1, 3, 5 (chose `sleep`)": [0, 2, 4]}
_AMPLIFIERS = {  # simulated
    "As recorded": lambda samples, _: samples,
    "Half the gain": lambda samples, _: samples / 2,
    "Twice the gain": lambda samples, _: samples * 2,
    "1 Hz high-pass": lambda samples, hz: lfilter(*butter(1, 1, "high", fs=hz), samples, axis=0),
    "30 Hz low-pass": lambda samples, hz: lfilter(*butter(2, 30, fs=hz), samples, axis=0),
}
_BANDS_HZ = ((0.5, 22), (0.5, 2), (2, 4), (4, 8), (8, 11), (11.5, 15.5), (16, 22))


def run(folder, tables):
    recordings, rows, carried = excerpts(folder), [], {}
    recipes = {
        "`sleep`": load_recipe("sleep"),
        "band powers": _band_powers(),
        "`sleep-rule`": load_recipe("sleep-rule"),
    }
    for name, recipe in recipes.items():
        data = build_dataset(recipe, recordings)
        verdicts, models = cross_validate(recipe, data, split := split_of(data, "recording", len(recordings)))
        for part, numbers in _PARTS.items():
            own = np.isin(data.recording, numbers)
            rows.append((part, name, *_row(data[own], verdicts[own])))
        if name != "`sleep-rule`":
            judges = {data.recording[test[0]]: model for (_, test), model in zip(split.folds, models, strict=True)}
            carried[name] = [_through(change, recordings, judges) for change in _AMPLIFIERS.values()]
    header = ("Excerpts", "Method", "Right", "Constant answer", "Kappa", "95% interval", "n1 found", "Kappa of each")
    tables.add_detail(
        "Sleep, a 30 s window every 5 s, leaving one excerpt out:", header, sorted(rows, key=lambda r: r[0])
    )
    rows = [(f"{name}", *kappas) for name, kappas in carried.items()]
    tables.add_detail("Kappa on excerpts 2, 4 and 6 through simulated amplifiers:", ("Method", *_AMPLIFIERS), rows)


def _band_powers():
    """The peer: sizes of bands, bursts and slow waves, with the same kind of forest."""
    signals = tuple(Signal(f"band{number}", *edges) for number, edges in enumerate(_BANDS_HZ))
    forest = Part("forest", {"trees": 100, "leaf": 5, "extra": True, "balanced": True})
    changes = {"signals": signals, "features": (Part("sleep"),), "classifier": forest}
    return with_filters(msgspec.structs.replace(load_recipe("sleep"), **changes))


def _row(data, verdicts):
    scores, owns = score(data, verdicts), [data.recording == number for number in np.unique(data.recording)]
    return (
        f"{scores.right} of {scores.n} ({scores.accuracy:.3f})",
        scores.constant,
        scores.kappa,
        "{:.2f} to {:.2f}".format(*scores.kappa_interval),
        f"{scores.by_label['n1'].right} of {scores.by_label['n1'].n}",
        ", ".join(f"{score(data[own], verdicts[own]).kappa:.2f}" for own in owns),
    )


def _through(change, recordings, judges):
    def changed(recording):
        samples = change(recording.samples(), recording.info.rate_hz)
        return replace(recording, chunks=lambda: iter([Chunk(samples)]))

    numbers = next(iter(_PARTS.values()))
    data = build_dataset(judges[0].recipe, [changed(recordings[number]) for number in numbers])
    verdicts = [judges[number].verdicts(data[data.recording == at]) for at, number in enumerate(numbers)]
    return score(data, np.concatenate(verdicts)).kappa
