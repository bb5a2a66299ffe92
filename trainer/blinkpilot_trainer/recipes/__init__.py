"""Reading recipes. The built-in ones are the TOML files in this folder. See docs/recipes.md."""

import re
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from blinkpilot.errors import BlinkpilotError, load_module
from blinkpilot.models.recipe import Part, Recipe
from blinkpilot.tomlfile import convert, read_table
from blinkpilot_trainer.recipes.mixtures import mixture_options
from blinkpilot_trainer.recipes.training import training_of

_FOLDER = Path(__file__).parent


def recipe_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def load_recipe(name_or_path: str | Path) -> Recipe:
    """A built-in recipe or a recipe file, with its filters designed. The kinds that it names are not looked up yet."""
    path = _FOLDER / f"{name_or_path}.toml" if name_or_path in recipe_names() else Path(name_or_path)
    if not path.suffix and not path.exists():
        raise BlinkpilotError(
            f"there is no recipe '{name_or_path}'. Choose from {', '.join(recipe_names())}, or give a TOML file."
        )
    recipe = convert(_table(path), Recipe, str(path))
    try:
        recipe = replace(recipe, features=tuple(map(_with_mixture_spelt_out, recipe.features)))
        _check(recipe)
    except BlinkpilotError as error:
        raise BlinkpilotError(f"{path}: {error}") from None
    return load_module("blinkpilot_trainer.recipes.filter_design").with_filters(recipe)  # listing names needs no SciPy


def _check(recipe: Recipe) -> None:
    training_of(recipe)
    names = [signal.name for signal in recipe.signals]
    if len(set(names)) < len(names):
        raise BlinkpilotError("two signals have the same name. Give each its own.")


def _table(path: Path, published_cnn: bool = False) -> dict[str, Any]:
    table = read_table(path)
    if (base := table.pop("extends", None)) is None:
        return table
    if base not in recipe_names():
        raise BlinkpilotError(f"{path}: extends = {base!r} is not a recipe. Choose from {', '.join(recipe_names())}.")
    published_cnn = published_cnn or _means_published_cnn(table)
    base = "motor-cnn-published" if base == "motor-cnn" and published_cnn else base
    return _merged(_table(_FOLDER / f"{base}.toml", published_cnn), table)


def _means_published_cnn(table: dict[str, Any]) -> bool:
    """A file written for release 1.0, whose `motor-cnn` was the paper's network, gives itself away by its words."""
    return bool(re.search(r"'(cnn|spectrum|blocks|dense|adapting_batches|notch_hz)'", repr(table)))


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Tables are merged key by key, unless their `kind` changes. Anything else is replaced."""
    if changes.get("kind", base.get("kind")) != base.get("kind"):
        return changes
    return base | {
        key: _merged(base[key], value) if isinstance(value, dict) and isinstance(base.get(key), dict) else value
        for key, value in changes.items()
    }


def _with_mixture_spelt_out(part: Part) -> Part:
    if part.kind != "statistics" or "mixture" not in part.options:
        return part
    others = {key: value for key, value in part.options.items() if key != "mixture"}
    return Part(part.kind, mixture_options(part.options["mixture"]) | others)
