"""Whether the daemon would accept a configuration's models, judged without touching a headset or a pin."""

from collections.abc import Callable

from blinkpilot.config import Config
from blinkpilot.gestures.choice import start_recogniser
from blinkpilot.models.bundle import Bundle, load_bundle
from blinkpilot.session.bundles import Bundles, load_bundles
from blinkpilot.sources.opening import expected_info
from blinkpilot.stream import StreamInfo


def require_runnable(
    config: Config,
    load: Callable[[str | None], Bundle] = load_bundle,
    info: StreamInfo | None = None,
    drives_pins: bool = True,
) -> Bundles:
    """Raises BlinkpilotError for a model that is damaged, unfit to drive, or needs channels that the source lacks."""
    bundles = load_bundles(config, drives_pins, load)
    if info := info or expected_info(config.source):
        for bundle in bundles.all():
            start_recogniser(bundle, info, config.blink)
    return bundles
