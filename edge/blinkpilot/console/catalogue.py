"""The models on this chair, and changing the one in use."""

import asyncio
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from blinkpilot.choices import STARTER, model_path, readable_choices
from blinkpilot.console.activities.game_rules import DIRECTIONS
from blinkpilot.console.choosing import choose
from blinkpilot.console.context import Context
from blinkpilot.console.folder import version_of
from blinkpilot.control.protocol import Status
from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.bundle import STARTER_PATH, load_bundle
from blinkpilot.models.rest_test import rest_test_of


@dataclass(frozen=True)
class Summary:
    refusal: str | None  # why the chair must not be switched to it
    recipe: str | None = None
    accuracy: float | None = None
    plays_the_game: bool = False
    caution: str | None = None  # why to think twice before driving with it
    taught: tuple[tuple[str, str | None], ...] = ()  # its gestures, each with why it may not drive


def summary_of(path: Path) -> Summary:
    try:
        return _summary(path, version_of(path))
    except OSError:
        return Summary("its file has gone.")


@lru_cache(maxsize=256)
def _summary(path: Path, _version: str) -> Summary:
    try:
        bundle = load_bundle(path)
    except BlinkpilotError as error:
        return Summary(str(error).replace(str(path), path.name))
    if bundle.is_taught:
        taught = tuple((name, rest_test_of(bundle, name).shortfall()) for name in bundle.taught)
        return Summary("it is a taught gesture. Open Teach a gesture to use it.", bundle.recipe.name, taught=taught)
    refusal = bundle.manifest.unfit if bundle.counts_blinks else "it does not count blinks."
    plays = {"left", "right"} <= set(bundle.labels) <= {*DIRECTIONS, "rest"}
    return Summary(refusal, bundle.recipe.name, bundle.manifest.scores.get("accuracy"), plays, bundle.caution)


def title_of(model: str | Path | None) -> str:
    return Path(model).stem if model and model not in (STARTER, STARTER_PATH) else "Starter model"


def list_models(context: Context) -> dict[str, Any]:
    """The configured model has no name. It comes last, after the folder's, newest first, and the starter."""
    choices, configured = readable_choices(context.kept_path), context.config.blink.model
    status = context.chair.status
    in_use = Path(context.config_in_use().blink.model or STARTER_PATH)
    paths = {path.name: path for path in context.models.files() if str(path) != configured}
    if configured:
        paths[STARTER] = STARTER_PATH
    models = [
        {
            "name": name,
            "title": title_of(path if name else configured),
            "in_use": path == in_use and status is not None and not status.trouble,
            "report": bool(name) and path.with_suffix(".html").is_file(),
            **vars(summary_of(path)),
        }
        for name, path in (*paths.items(), (None, Path(configured or STARTER_PATH)))
    ]
    can_go_back = choices.previous_model != choices.model
    return {"models": models, "previous": title_of(choices.previous_model or configured) if can_go_back else None}


async def switch_model(context: Context, choice: str | None) -> Status:
    """`choice` is a path from the data folder, STARTER, or None for the configured model."""
    path = Path((model_path(context.data_path, choice) if choice else context.config.blink.model) or STARTER_PATH)
    if refusal := (await asyncio.to_thread(summary_of, path)).refusal:
        raise BlinkpilotError(f"{path.stem} is not for driving: {refusal}")
    return await choose(context, model=choice)
