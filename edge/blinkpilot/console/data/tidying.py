"""Deleting, renaming and erasing. Each is done with the chair locked, and is done wholly or not at all."""

from pathlib import Path

from blinkpilot.choices import FILE_NAME, Choices, readable_choices
from blinkpilot.config import Config
from blinkpilot.console.data.belongings import FILES, FOLDERS, PASSING, configured_models
from blinkpilot.console.folder import checked_name
from blinkpilot.console.settings import reset
from blinkpilot.errors import BlinkpilotError
from blinkpilot.storage import sync_folder
from blinkpilot.storage.transaction import Transaction


def delete_recording(path: Path) -> None:
    path.unlink()
    sync_folder(path.parent)


def rename_recording(path: Path, title: str) -> Path:
    target = path.rename(_renamed(path, title))
    sync_folder(path.parent)
    return target


def delete_model(config: Config, kept_path: Path, path: Path) -> None:
    if _name_of(config, path) in readable_choices(kept_path).models_in_use():
        raise BlinkpilotError(f"{path.stem} is in use. Choose another model, or stop using the gesture, first.")
    _move_model(config, kept_path, path, None)


def rename_model(config: Config, kept_path: Path, path: Path, title: str) -> Path:
    if (target := _renamed(path, title)) != path:
        _move_model(config, kept_path, path, target)
    return target


def erase(config: Config) -> None:
    """Leaves the device as it was installed, but for its headset, its Wi-Fi, its paired phones and its park."""
    data_path, spared = config.data_path, configured_models(config)
    choices = reset(config, Choices(source=readable_choices(data_path).source))
    with Transaction(data_path) as change:
        inside = [str(path.relative_to(data_path)) for name in FOLDERS for path in data_path.glob(f"{name}/*")]
        for name in (*FILES, *PASSING, *inside):
            if not any(Path(model).is_relative_to(name) for model in spared):
                change.remove(name)
        change.add(FILE_NAME).write_bytes(choices.encoded())
        change.commit()


def _move_model(config: Config, kept_path: Path, path: Path, target: Path | None) -> None:
    """Its report and the choices that name it go with it."""
    name, data_path = _name_of(config, path), config.data_path
    if name in configured_models(config):
        raise BlinkpilotError(f"{path.stem} was set up by the installer, so it cannot be changed from here.")
    real = readable_choices(data_path)
    if kept_path != data_path.absolute() and real.with_model_moved(name, None) != real:
        raise BlinkpilotError(f"The real chair uses {path.stem}, so it cannot be changed from the simulator.")
    old = readable_choices(kept_path)
    with Transaction(data_path) as change:
        for file in filter(Path.exists, (path, path.with_suffix(".html"))):
            if target:
                change.rename(_name_of(config, file), _name_of(config, target.with_suffix(file.suffix)))
            else:
                change.remove(_name_of(config, file))
        if (new := old.with_model_moved(name, _name_of(config, target) if target else None)) != old:
            change.add(_name_of(config, kept_path / FILE_NAME)).write_bytes(new.encoded())
        change.commit()


def _name_of(config: Config, path: Path) -> str:
    return str(path.relative_to(config.data_path.absolute()))


def _renamed(path: Path, title: str) -> Path:
    title = title.strip()
    stem = checked_name(title[: -len(path.suffix)] if title.lower().endswith(path.suffix.lower()) else title)
    others = {other.stem.casefold() for other in path.parent.iterdir() if other.stem != path.stem}
    if stem.casefold() in others:
        raise BlinkpilotError(f"There is already one called {stem}. Choose another name.")
    return path.with_name(checked_name(stem + path.suffix))
