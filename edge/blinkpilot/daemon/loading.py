"""From the command line, the configuration file and the stored choices to what the daemon runs."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from blinkpilot.choices import Choices, read_choices, readable_choices
from blinkpilot.choices.overlay import overrides
from blinkpilot.choices.play import begin_play, kept_folder
from blinkpilot.config import Config, load_config
from blinkpilot.drive.settings import DriveSettings
from blinkpilot.errors import BlinkpilotError
from blinkpilot.models.bundle import Bundle, load_bundle
from blinkpilot.session.bundles import Bundles, load_bundles
from blinkpilot.session.faults import Trouble
from blinkpilot.session.session import Session, seeded
from blinkpilot.sources.opening import expected_info
from blinkpilot.storage.transaction import finish_interrupted

DAMAGED_SETTINGS = Trouble(
    "the saved settings are damaged", "On the phone, open Settings and reset them, or restore a backup."
)
UNUSABLE_MODEL = Trouble(
    "the model is missing or cannot be used", "On the phone, open Settings and choose another, or restore a backup."
)
MISFIT = Trouble(
    "the chosen headset or model cannot be used", "On the phone, choose the headset again, or choose another model."
)


@dataclass(frozen=True)
class Options:
    config: Path | None = None
    source: str | None = None
    model: str | None = None
    dry_run: bool = False
    as_json: bool = False
    play: bool = False  # keep choices, park and history apart from the real chair's


class Mendable(BlinkpilotError):
    """A failure to load that a carer can put right from the phone."""

    def __init__(self, trouble: Trouble, cause: BlinkpilotError) -> None:
        super().__init__(*cause.args)
        self.trouble = trouble


class Loader:
    """Reads the configuration once, as the wiring cannot change under a running rig, and the choices each time."""

    def __init__(self, options: Options) -> None:
        self._options = options
        model = options.model and Path(options.model).absolute()
        self._configured = load_config(options.config, model).overridden(options.source, model)
        self.folder = kept_folder(self._configured.data_path, options.play)
        if options.play:
            begin_play(self._configured.data_path)
        self._first = readable_choices(self.folder)
        self.has_chosen = False  # whether the headset or the model last loaded was chosen in the field

    def load(self) -> Session:
        """A session that has been tried on the channels that the source should have."""
        try:
            finish_interrupted(self._configured.data_path)
            choices = self._under_flags(read_choices(self.folder))
            config = choices.laid_over(self._configured)
        except BlinkpilotError as error:
            raise Mendable(DAMAGED_SETTINGS, error) from None
        chosen = bool(choices.model or choices.source or choices.gestures)
        try:
            session = _opened(config, load_bundles(config, not self._options.dry_run, self._load_bundle))
        except BlinkpilotError as error:
            if isinstance(error, Mendable) or not chosen:
                raise
            raise Mendable(MISFIT if choices.source else UNUSABLE_MODEL, error) from None
        self.has_chosen = chosen
        return session

    def stand_in(self) -> Session:
        """What runs, locked, until the trouble is mended: the starter model, so that the wearer can still call."""
        config, choices = self._configured, self._under_flags(readable_choices(self.folder))
        blink = replace(config.blink, model=None)
        drive = DriveSettings(
            arm=config.drive.arm, menu=(), call=config.drive.call, call_switch=config.drive.call_switch
        )
        bare = Config(config.data_dir, config.source, blink, drive, config.outputs)
        bare, bundles = replace(bare, recorder=config.recorder), Bundles(load_bundle())
        self.has_chosen = True
        try:
            return _opened(Choices(source=choices.source, speech=choices.speech).laid_over(bare), bundles)
        except BlinkpilotError:
            return _opened(bare, bundles)

    def overrides(self, in_use: Config) -> list[str]:
        """A line for each value that is not the one in the file."""
        return [
            f"{key} is {_shown(value)} in place of the configured {_shown(configured)}"
            for key, (configured, value) in overrides(self._configured, in_use).items()
        ]

    def _under_flags(self, choices: Choices) -> Choices:
        """--model and --source outrank what was chosen before the start. A later choice replaces even them."""
        if self._options.model and choices.model == self._first.model:
            choices = replace(choices, model=None)
        if self._options.source and choices.source == self._first.source:
            choices = replace(choices, source=None)
        return choices

    def _load_bundle(self, path: str | None) -> Bundle:
        try:
            return load_bundle(path)
        except BlinkpilotError as error:
            if self._options.model and path == self._configured.blink.model:
                raise  # whoever typed it is there to read this
            raise Mendable(UNUSABLE_MODEL, error) from None


def _opened(config: Config, bundles: Bundles) -> Session:
    session = Session(config, bundles, seeded())
    if info := expected_info(config.source):
        session.open(info)
    return session


def _shown(value: Any) -> str:
    if isinstance(value, float | str):
        return value if isinstance(value, str) else f"{value:.3g}"
    return "default" if value is None else msgspec.json.encode(value).decode()
