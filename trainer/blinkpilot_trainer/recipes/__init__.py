"""Reading recipes. The built-in ones are the TOML files in this folder. See docs/recipes.md."""

from pathlib import Path
from typing import Any

from msgspec.structs import replace

from blinkpilot.errors import BlinkpilotError, load_module
from blinkpilot.models.recipe import Part, Recipe
from blinkpilot.tomlfile import convert, read_table
from blinkpilot_trainer.recipes import registry
from blinkpilot_trainer.recipes.mixtures import mixture_options
from blinkpilot_trainer.recipes.training import training_of

_FOLDER = Path(__file__).parent


def recipe_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def load_recipe(name_or_path: str | Path) -> Recipe:
    """A built-in recipe or a recipe file, checked, with its filters designed."""
    path = _FOLDER / f"{name_or_path}.toml" if name_or_path in recipe_names() else Path(name_or_path)
    if not path.suffix and not path.exists():
        raise BlinkpilotError(
            f"there is no recipe '{name_or_path}'. Choose from {', '.join(recipe_names())}, or give a TOML file."
        )
    recipe = convert(_table(path), Recipe, str(path))
    try:
        recipe = replace(recipe, features=tuple(map(_with_mixture_spelt_out, recipe.features)))
        check_recipe(recipe)
    except BlinkpilotError as error:
        raise BlinkpilotError(f"{path}: {error}") from None
    return load_module("blinkpilot_trainer.recipes.filter_design").with_filters(recipe)  # listing names needs no SciPy


def check_recipe(recipe: Recipe) -> None:
    """Finds the mistakes that would otherwise show only after the recordings had been read."""
    training = training_of(recipe)
    names = [signal.name for signal in recipe.signals]
    if len(set(names)) < len(names):
        raise BlinkpilotError("two signals have the same name. Give each its own.")
    if shape := getattr(registry.classifier(recipe.classifier.kind), "Options", None):
        convert(recipe.classifier.options, shape, f"classifier '{recipe.classifier.kind}'")
    for part in training.steps:
        if shape := getattr(registry.step(part.kind), "Options", None):
            convert(part.options, shape, f"step '{part.kind}'")
    for kind in training.sections:
        registry.section(kind)


def with_classifier(recipe: Recipe, kind: str) -> Recipe:
    """The recipe with another kind of classifier, at its default options. The scaling of features is kept."""
    if kind == recipe.classifier.kind:
        return recipe
    known = getattr(getattr(registry.classifier(kind), "Options", None), "__struct_fields__", ())
    kept = {key: value for key, value in recipe.classifier.options.items() if key == "scaling" and key in known}
    training = {key: value for key, value in recipe.training.items() if key != "search"}
    return replace(recipe, classifier=Part(kind, kept), training=training)


def _table(path: Path) -> dict[str, Any]:
    table = read_table(path)
    if (base := table.pop("extends", None)) is None:
        return table
    if base not in recipe_names():
        raise BlinkpilotError(f"{path}: extends = {base!r} is not a recipe. Choose from {', '.join(recipe_names())}.")
    return _merged(_table(_FOLDER / f"{base}.toml"), table)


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
