"""Feature tables in the published CSV layout, with their settings in a file beside them."""

import csv
import hashlib
import io
from pathlib import Path

import msgspec
import numpy as np
from msgspec.structs import replace

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features import Features
from blinkpilot.features.measures import STATISTICS
from blinkpilot.features.statistics import SPECTRUM, heading
from blinkpilot.files.tables.dialect import guard_formula
from blinkpilot.models.recipe import Part, Recipe
from blinkpilot.storage import replacing
from blinkpilot_trainer.data.dataset import Dataset, FeatureTable, spelt_alike, turns_of
from blinkpilot_trainer.data.source import pipeline_key
from blinkpilot_trainer.data.table_rows import MAX_BYTES, Cells, column_key, read_cells, read_headings, settings_path
from blinkpilot_trainer.data.trials import LABELS
from blinkpilot_trainer.recipes import load_recipe
from blinkpilot_trainer.recipes.training import is_rejected, training_of

FORMAT = 1


class Origin(msgspec.Struct, frozen=True, array_like=True):
    person: str
    recording: int
    trial: int
    start_s: float
    end_s: float


class Settings(msgspec.Struct, frozen=True):
    format: int
    recipe: Recipe
    fingerprints: tuple[str, ...]  # of the recordings
    origins: list[Origin]  # by Sequence, so that people and recordings can still be held out


def write_table(path: Path, recipe: Recipe, data: Dataset) -> None:
    """Gestures are written as their number of blinks. Nine digits bring every float32 back exactly."""
    text, prefix = io.StringIO(), "blink" if training_of(recipe).placement == "gesture" else ""
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["Sequence", *map(guard_formula, Features(recipe).names), "Label"])
    for number, (row, label) in enumerate(zip(data.rows(recipe).tolist(), data.label.tolist(), strict=True)):
        writer.writerow([number, *(f"{value:.9g}" for value in row), guard_formula(label.removeprefix(prefix))])
    columns = (each.tolist() for each in (data.person, data.recording, data.trial, data.start_s, data.end_s))
    fingerprints = (*data.fingerprints, *(source.fingerprint for source in data.sources if source.trials))
    settings = Settings(FORMAT, recipe, fingerprints, [Origin(*row) for row in zip(*columns, strict=True)])
    with replacing(path) as table, replacing(settings_path(path)) as beside:
        table.write(text.getvalue().encode())
        beside.write(msgspec.json.encode(settings))


def table_recipe(path: Path, asked: Recipe | None = None) -> Recipe:
    """The recipe asked for, or the one saved beside the table, or else blink-stats with the table's columns."""
    settings = _settings(path)
    recipe = asked or (settings.recipe if settings else load_recipe("blink-stats"))
    if not asked and all(part.kind == "statistics" for part in recipe.features) and len(recipe.channels) == 1:
        recipe = replace(recipe, features=_parts_for(path, recipe))
    if not (asked or settings):  # another program's features need not be on the scale of our simulated wearers'
        recipe = replace(recipe, training=recipe.training | {"steps": []})
    # With no origins there is no knowing which rows are neighbours, so the published folds are all there is.
    return recipe if settings else replace(recipe, training={"split": "stratified"} | recipe.training)


def read_table(path: Path, recipe: Recipe) -> Dataset:
    _check_fit(path, settings := _settings(path), recipe)
    cells = read_cells(path, (*_known_headings(recipe), *Features(recipe).names))
    origins, notes = _origins(path, cells, settings, recipe.window_s)
    labels = spelt_alike([_label(path, text, recipe) for text in cells.labels])
    placed, copied = not notes, np.ones(len(labels), bool)
    copied[np.unique(cells.values, axis=0, return_index=True)[1]] = False
    notes += _left_out(path, cells, labels.tolist().count(""))
    notes += [f"{copied.sum()} rows of {path} are copies of others, and were left out."] if copied.any() else []
    recording = np.unique([origin.recording for origin in origins], return_inverse=True)[1]
    digest = hashlib.sha256(np.sort(cells.values, axis=None).tobytes()).hexdigest()[:16]
    end_s, used = np.array([origin.end_s for origin in origins]), (labels != "") & ~copied
    turn = np.arange(len(labels))  # with no origins, nothing says which rows were neighbours
    if placed:
        turn[used] = turns_of(labels[used], recording[used], end_s[used])
    data = Dataset(
        label=labels,
        person=np.array([origin.person for origin in origins], str),
        recording=recording,
        trial=np.unique([origin.trial for origin in origins], return_inverse=True)[1],
        turn=turn,
        start_s=np.array([origin.start_s for origin in origins]),
        end_s=end_s,
        place=np.arange(len(labels)),
        number=np.arange(len(labels)),
        names=(str(path),) * (recording.max() + 1),
        table=FeatureTable(cells.features, cells.values),
        fingerprints=(f"table {digest}", *(settings.fingerprints if settings else ())),
        notes=tuple(notes),
    )
    return data[used]


def _left_out(path: Path, cells: Cells, unlabelled: int) -> list[str]:
    if unlabelled == len(cells.labels):
        raise BlinkpilotError(f"no row of {path} has a label that is in use. Fill in its Label column.")
    notes = [f"{unlabelled} rows of {path} have no label that is in use, and were left out."] if unlabelled else []
    if cells.others:
        listed = ", ".join(repr(name[:40]) for name in cells.others[:5])
        notes.append(f"Columns of {path} that name no feature (as RMS_FFT_Alpha does) were left out: {listed}.")
    return notes


def _check_fit(path: Path, settings: Settings | None, recipe: Recipe) -> None:
    """Columns are found by name, and a name says nothing of the filters behind it."""
    if recipe.trigger == "peaks":
        raise BlinkpilotError(f"'{recipe.name}' needs the signal, and {path} is a feature table. Give the recordings.")
    if settings and (
        pipeline_key(settings.recipe) != pipeline_key(recipe)
        or any(part.kind != "statistics" and part not in settings.recipe.features for part in recipe.features)
    ):
        raise BlinkpilotError(
            f"{path} was made with other channels, filters or windows than '{recipe.name}' has. "
            "Use the recipe that made it, or the recordings themselves."
        )


def _settings(table: Path) -> Settings | None:
    path = settings_path(table)
    if not path.is_file():
        return None
    try:
        with path.open("rb") as file:
            text = file.read(min(path.stat().st_size, MAX_BYTES)).removeprefix(b"\xef\xbb\xbf")
        if msgspec.json.decode(text)["format"] > FORMAT:
            raise BlinkpilotError(f"{path} was written by a newer release. Upgrade Blinkpilot.")
        return msgspec.json.decode(text, type=Settings)
    except (OSError, ValueError, LookupError, TypeError, msgspec.DecodeError) as error:
        raise BlinkpilotError(f"{path} is damaged ({error}). Write the table again, or remove this file.") from None


def _origins(path: Path, cells: Cells, settings: Settings | None, window_s: float) -> tuple[list[Origin], list[str]]:
    """Rows may be removed or sorted, since each is found by its Sequence."""
    known = dict(enumerate(settings.origins if settings else ()))
    numbers = [number for number in cells.sequence if number is not None and number in known]
    if len(set(numbers)) == len(cells.sequence):
        return [known[int(number)] for number in numbers], []
    fault = "does not list all its rows" if settings else "is missing"
    note = f"{settings_path(path).name} {fault}, so people and recordings in {path} cannot be told apart"
    note += ", and the scores may be too hopeful."
    return [Origin("", 0, row, row * window_s, (row + 1) * window_s) for row in range(len(cells.labels))], [note]


def _label(path: Path, text: str, recipe: Recipe) -> str:
    training = training_of(recipe)
    if training.placement != "gesture" or not text or is_rejected(text):
        return training.label_of(text) or ""
    label = text if text.casefold().startswith("blink") else f"blink{text}"
    if label.casefold() not in LABELS:
        raise BlinkpilotError(f"{path} has the label {text[:40]!r}. Give the number of blinks, from 0 to 3.")
    return training.label_of(label) or ""


def _known_headings(recipe: Recipe) -> dict[str, tuple[str, str]]:
    signals = [prefix + signal.name for prefix in ("", SPECTRUM) for signal in recipe.signals]
    return {heading(statistic, signal): (statistic, signal) for statistic in STATISTICS for signal in signals}


def _parts_for(path: Path, recipe: Recipe) -> tuple[Part, ...]:
    """Features that are just the table's columns, in one order whatever theirs."""
    known = {column_key(name): pair for name, pair in _known_headings(recipe).items()}
    given = set(map(column_key, read_headings(path)))
    if not (pairs := [pair for key, pair in known.items() if key in given]):
        raise BlinkpilotError(f"no column of {path} is a feature. Name them like Mean_Raw or RMS_FFT_Alpha.")
    groups: dict[tuple[str, ...], list[str]] = {}
    for statistic in dict.fromkeys(statistic for statistic, _ in pairs):
        groups.setdefault(tuple(signal for name, signal in pairs if name == statistic), []).append(statistic)
    return tuple(Part("statistics", {"signals": list(key), "statistics": names}) for key, names in groups.items())
