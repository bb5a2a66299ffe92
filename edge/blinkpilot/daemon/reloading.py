"""Taking up new choices while locked: the settings, the model, and the link to another headset."""

from collections.abc import Callable
from functools import partial

from blinkpilot.config import Config
from blinkpilot.daemon.errands import Errands
from blinkpilot.daemon.loading import MISFIT, Loader
from blinkpilot.daemon.loop import ControlLoop
from blinkpilot.daemon.parking import Done
from blinkpilot.errors import BlinkpilotError
from blinkpilot.session import faults
from blinkpilot.session.session import Session
from blinkpilot.sources.link import Link


class Reloading:
    """`on_change` is given the configuration before and the one after."""

    def __init__(self, loop: ControlLoop, loader: Loader, on_change: Callable[[Config, Config], None]) -> None:
        self._loop, self._loader, self._on_change = loop, loader, on_change
        self._errands = Errands("reloading")
        self._linked = True
        self.pending = 0  # the chair must be held until this is 0

    def reload(self, done: Done) -> None:
        """If the choices are refused, the chair keeps what it had."""
        self._loop.stop(faults.MODEL_CHANGE)
        self.pending += 1
        self._errands.send(self._loader.load, partial(self._finish, done))

    def give_up(self) -> None:
        """For a headset that, once connected, proves not to suit the model. The next reload tries again."""
        self._loop.trouble = MISFIT
        self._loop.read_conditions()
        self._relink(self._loop.session.config, start=False)

    def collect(self) -> None:
        self._errands.collect()

    def _finish(self, done: Done, loaded: Session | Exception) -> None:
        error = None
        try:
            if isinstance(loaded, Exception):
                raise loaded
            self._take_up(loaded)
        except Exception as refusal:
            error = str(refusal) if isinstance(refusal, BlinkpilotError) else f"the model failed to load: {refusal!r}"
        self.pending -= 1
        done(error)

    def _take_up(self, loaded: Session) -> None:
        loop, before, config = self._loop, self._loop.session.config, loaded.config
        same_link = self._linked and config.source == before.source
        if not same_link:
            self._relink(config, start=True)
        loop.replace(Session(config, loaded.bundles, loop.session.checkpoint(with_stream=same_link)))
        loop.trouble = None
        loop.read_conditions()
        self._on_change(before, config)

    def _relink(self, config: Config, start: bool) -> None:
        """The old link lets go of the radio before the new one takes it."""
        self._loop.disconnect()
        old, self._loop.link, self._linked = self._loop.link, Link(config.source), start
        self._errands.send(old.close)
        if start:
            self._errands.send(self._loop.link.start)
