"""The [training] table of a recipe."""

from typing import Annotated, Any, Literal

from msgspec import Meta, field
from msgspec.structs import replace

from blinkpilot.models.recipe import Part, Recipe
from blinkpilot.tomlfile import Section, convert

SplitKind = Literal["auto", "person", "recording", "time", "stratified"]


class Training(Section, frozen=True, kw_only=True):
    labels: tuple[str, ...] = ()  # the annotations to learn; none: all that there are
    aliases: dict[str, str] = field(default_factory=dict)  # an annotation's text -> its label
    channels_optional: bool = False  # make do with those of the recipe's channels that the recordings have
    placement: Literal["spans", "gesture"] = "spans"  # an annotation labels every window in it, or one
    purity: Annotated[float, Meta(gt=0, le=1)] = 1.0  # the share of a window that its commonest label must cover
    skip_s: Annotated[float, Meta(ge=0)] = 0.0  # the start of each annotation, when the wearer is still reacting
    every_s: Annotated[float, Meta(ge=0)] = 0.0  # take windows at least this far apart
    split: SplitKind = "auto"
    folds: Annotated[int, Meta(ge=2, le=1000)] | None = None  # None: 5, or the published 3 for "stratified"
    shuffle: bool = True  # before stratified folds are dealt
    steps: tuple[Part, ...] = ()  # run in order, on the training part only, before the classifier is fitted
    sections: tuple[str, ...] = ()  # added to the report
    search: dict[str, Annotated[list[Any], Meta(min_length=1)]] = field(default_factory=dict)  # for `sweep`
    advice: str = ""  # what to record, said when the examples are not enough

    def label_of(self, text: str) -> str | None:
        """The label that an annotation stands for, whatever its letter case; None if it is not to be learnt."""
        text = text.strip()
        text = next((label for alias, label in self.aliases.items() if alias.casefold() == text.casefold()), text)
        if is_rejected(text):
            return None
        if not self.labels:
            return text or None
        return next((label for label in self.labels if label.casefold() == text.casefold()), None)


def is_rejected(text: str) -> bool:
    """Whether an annotation marks spoilt signal, by MNE's convention."""
    return text.strip().casefold().startswith("bad")


def training_of(recipe: Recipe) -> Training:
    table = recipe.training
    if recipe.trigger == "peaks" or table.get("placement") == "gesture":
        table = {"labels": [f"blink{count}" for count in range(4)], "placement": "gesture"} | table
    return convert(table, Training, f"recipe '{recipe.name}', [training]")


def with_labels(recipe: Recipe, labels: tuple[str, ...]) -> Recipe:
    return replace(recipe, training=recipe.training | {"labels": list(labels)})
