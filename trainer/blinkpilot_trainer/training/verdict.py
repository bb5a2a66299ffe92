"""Whether a model may drive, and writing that into its bundle with the scores and with what it was fitted to."""

from dataclasses import replace

import msgspec

from blinkpilot.models import bar
from blinkpilot.models.bundle import Bundle
from blinkpilot_trainer.data.dataset import Dataset
from blinkpilot_trainer.data.needs import unused_labels
from blinkpilot_trainer.data.splits import fewest_changes
from blinkpilot_trainer.data.trials import COMMANDS
from blinkpilot_trainer.scoring.live import figures_of
from blinkpilot_trainer.scoring.scores import Scores
from blinkpilot_trainer.scoring.study import Study

FEWEST_CHANGES = 5  # between any two labels


def sealed(study: Study, fitted_to: Dataset, start_from: Bundle | None = None) -> Study:
    manifests = [bundle.manifest for bundle in (study.bundle, start_from) if bundle]
    scores = study.scores.to_dict() | {"tested_on": study.tested_on} if study.scores else {}
    if study.live:
        scores["live"] = figures_of(study.live.score)
    if study.commands:
        scores[bar.KEY] = study.commands.tally.to_dict()
    sources = [source for source in fitted_to.sources if source.trials or study.recipe.trigger == "peaks"]
    prints = [*(each for manifest in manifests for each in manifest.trained_on), *fitted_to.fingerprints]
    people = {person for manifest in manifests for person in manifest.people} | set(fitted_to.person.tolist())
    manifest = msgspec.structs.replace(
        study.bundle.manifest,
        scores=scores,
        unfit=_unfit(study),
        trained_on=tuple(dict.fromkeys([*prints, *(source.fingerprint for source in sources)])),
        people=tuple(sorted(people.union(source.recording.person or "" for source in sources) - {""})),
    )
    warnings = (*fitted_to.notes, *unused_labels(study.recipe, fitted_to), *_missing_gestures(study.bundle))
    return replace(study, bundle=Bundle(manifest, study.bundle.onnx), warnings=(*study.warnings, *warnings))


def _unfit(study: Study) -> str | None:
    if not study.scores:
        return "it has not been tested on held-out recordings"
    if not study.scores.beats_chance:
        return _at_chance(study.scores)
    if not study.commands:
        return "it was not run live, which takes recordings rather than a table, and a split other than stratified"
    return _confounded(study) or study.commands.tally.shortfall()


def _at_chance(scores: Scores) -> str:
    low, high = scores.accuracy_interval
    verdict = "it is no better than chance on held-out data"
    if scores.too_few_to_tell:
        verdict = "there are too few held-out examples to tell it from chance"
    return (
        f"{verdict}: {scores.accuracy:.0%} right "
        f"(95% interval {low:.0%} to {high:.0%}), where guessing gets {scores.chance:.0%}"
    )


def _confounded(study: Study) -> str | None:
    changes, first, second = fewest_changes(study.data)
    if changes >= FEWEST_CHANGES or study.recipe.trigger == "peaks":
        return None
    return (
        f"'{first}' and '{second}' take turns under {FEWEST_CHANGES} times within the tested recordings, "
        "so it may only have learnt when each was recorded"
    )


def _missing_gestures(bundle: Bundle) -> list[str]:
    names_gestures = bundle.counts_blinks and bundle.recipe.trigger == "windows"
    missing = [name for name in COMMANDS if names_gestures and name not in bundle.labels]
    return [f"It will never report {' or '.join(missing)}. Record some, if it is to drive."] if missing else []
