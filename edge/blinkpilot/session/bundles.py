"""The bundles that a configuration names, loaded and checked against what it asks of them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import ceil

from blinkpilot.config import Config
from blinkpilot.drive.settings import ModelSettings
from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.bundle import Bundle, load_bundle
from blinkpilot.models.recipe import Recipe
from blinkpilot.session.taught import require_taught


@dataclass(frozen=True)
class Bundles:
    main: Bundle  # usually the blink model
    models: tuple[Bundle, ...] = ()  # one for each of the configuration's, in its order
    guards: tuple[Bundle, ...] = ()
    gestures: tuple[Bundle, ...] = ()
    cautions: tuple[str, ...] = ()  # about how the configuration uses them

    def all(self) -> tuple[Bundle, ...]:
        return (self.main, *self.models, *self.guards, *self.gestures)

    @property
    def guards_blind_s(self) -> float:
        """From a stream's start until every guard has given a verdict."""
        return max((_first_verdict_s(guard.recipe) for guard in self.guards), default=0.0)

    def warnings(self) -> list[str]:
        return [
            f"the {bundle.recipe.name} model is not to be relied on: {reason}"
            for bundle in self.all()
            if (reason := bundle.manifest.unfit or bundle.caution)
        ] + list(self.cautions)


def load_bundles(
    config: Config, drives_pins: bool = False, load: Callable[[str | None], Bundle] = load_bundle
) -> Bundles:
    """A main model that counts no blinks runs without the others: with nothing to arm it, the chair stays locked."""
    main = load(config.blink.model)
    if main.is_taught:
        gestures = tuple(map(load, config.gestures))
        paths = (config.blink.model or "", *config.gestures)
        require_taught(config, [*zip(paths, (main, *gestures), strict=True)], counts_blinks=False)
        return Bundles(main, gestures=gestures)
    if not main.counts_blinks:
        return Bundles(main)
    if drives_pins:
        _require_fit(main, config.blink.model or "the starter model")
    bundles = Bundles(
        main,
        tuple(load(model.bundle) for model in config.models),
        tuple(load(guard.bundle) for guard in config.guards),
        tuple(map(load, config.gestures)),
        tuple(filter(None, map(_looser_than_tested, config.models))),
    )
    require_taught(config, [*zip(config.gestures, bundles.gestures, strict=True)], counts_blinks=True)
    for model, bundle in zip(config.models, bundles.models, strict=True):
        _require_labels(bundle, model.bundle, model.commands)
        if set(model.commands.values()) - {"stop", "lock"}:
            _require_fit(bundle, model.bundle)
    for guard, bundle in zip(config.guards, bundles.guards, strict=True):
        _require_labels(bundle, guard.bundle, guard.labels)
    return bundles


def _looser_than_tested(model: ModelSettings) -> str | None:
    tested = ModelSettings(model.bundle)
    looser = model.confidence < tested.confidence or model.dwell_s < tested.dwell_s
    if not (looser and set(model.commands.values()) - {"stop", "lock"}):
        return None
    return (
        f"{model.bundle} may give more false commands than its report says: it was tested with confidence = "
        f"{tested.confidence:g} and dwell_s = {tested.dwell_s:g}, and the configuration asks for less"
    )


def _first_verdict_s(recipe: Recipe) -> float:
    step = recipe.hops_per_step * recipe.hop
    return ceil(recipe.window / step) * step / recipe.rate_hz


def _require_fit(bundle: Bundle, path: str) -> None:
    if unfit := bundle.manifest.unfit:
        raise BlinkpilotError(
            f"{path} is refused for driving: {unfit.rstrip('.')}. Record more and train it again, or use another model."
        )


def _require_labels(bundle: Bundle, path: str, labels: Iterable[str]) -> None:
    if bundle.counts_blinks:
        raise BlinkpilotError(
            f"{path} counts blinks. Name it as `model` under [blink], not in [[models]] or [[guards]]."
        )
    if bundle.is_taught:
        raise BlinkpilotError(f"{path} holds taught gestures. Name it under `gestures` instead.")
    if missing := [label for label in labels if label not in bundle.labels]:
        raise BlinkpilotError(f"{path} has no label '{missing[0]}'. Choose from {', '.join(bundle.labels)}.")
