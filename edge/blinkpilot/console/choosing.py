"""Changing the choices: stored only if they should work, and put back if the daemon then refuses them."""

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import Any

from blinkpilot.choices import FILE_NAME, Choices, readable_choices, store_choices
from blinkpilot.console.context import Context
from blinkpilot.control.protocol import Status
from blinkpilot.daemon.runnable import require_runnable
from blinkpilot.storage import remove, replacing
from blinkpilot.tomlfile import MAX_BYTES


async def choose(context: Context, **changes: Any) -> Status:
    return await context.change(lambda: take_up(context, lambda old: old.changed(**changes)))


async def take_up(context: Context, revise: Callable[[Choices], Choices]) -> Status:
    """Call it with the chair locked. Damaged choices count as none, so any change mends them."""
    path = context.kept_path / FILE_NAME

    def store() -> bytes | None:
        before, old = _content(path), readable_choices(context.kept_path)
        new = revise(old)
        new.laid_over(context.config)
        if (new.model, new.source) != (old.model, old.source) or set(new.gestures) - set(old.gestures):
            require_workable(context, new, same_source=new.source == old.source)
        if path.is_dir():
            remove(path)
        if new != old or before is not None:
            store_choices(context.kept_path, new)
        return before

    storing = asyncio.ensure_future(asyncio.to_thread(store))
    try:
        await asyncio.shield(storing)
        return await context.chair.reload()
    except BaseException:
        before = await storing  # if this is what failed, there is nothing to put back
        await asyncio.to_thread(_put_back, path, before)
        raise


def require_workable(context: Context, choices: Choices, same_source: bool = False) -> None:
    """Raises what the daemon would, so that a kill before its answer cannot leave choices that it refuses."""
    config, status = choices.laid_over(context.config), context.chair.status
    if same_source and status:
        config = config.overridden(status.source)  # which may be from its command line
    require_runnable(config, drives_pins=not (status and status.dry_run))


def _content(path: Path) -> bytes | None:
    """What cannot be read is put back as an empty file, which is damaged too."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES)
    except FileNotFoundError:
        return None
    except OSError:
        return b""


def _put_back(path: Path, content: bytes | None) -> None:
    if content is None:
        remove(path)
        return
    with replacing(path) as file:
        file.write(content)
