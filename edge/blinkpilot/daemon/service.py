"""Putting the daemon together, running it, and taking it apart with the pins made safe first."""

import fcntl
import gc
import signal
import time
from contextlib import ExitStack, closing
from dataclasses import asdict
from pathlib import Path

from blinkpilot.choices.overlay import overrides
from blinkpilot.config import Config
from blinkpilot.control.server import Server
from blinkpilot.daemon.historian import Historian
from blinkpilot.daemon.loading import Loader, Mendable, Options
from blinkpilot.daemon.loop import ControlLoop
from blinkpilot.daemon.parking import Parking
from blinkpilot.daemon.printer import EventText, Printer
from blinkpilot.daemon.reloading import Reloading
from blinkpilot.daemon.requests import Requests
from blinkpilot.daemon.status import StatusBoard
from blinkpilot.daemon.watchdog import Watchdog
from blinkpilot.errors import BlinkpilotError
from blinkpilot.events import Event, LinkState
from blinkpilot.flight.recorder import FlightRecorder
from blinkpilot.outputs.boards import mocked_by_environment
from blinkpilot.outputs.rig import Rig
from blinkpilot.outputs.settings import OutputSettings
from blinkpilot.session import faults
from blinkpilot.session.session import Session
from blinkpilot.sources.link import Link
from blinkpilot.storage import clear_drafts

# Ctrl-Z is among them: suspended, the process would leave the motors running.
_STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGQUIT, signal.SIGTSTP)


def serve(options: Options) -> None:
    """Runs until a stop signal, or the end of a `file:` source. Whatever can be refused is, before a pin is claimed."""
    loader, broken = Loader(options), None
    try:
        session = loader.load()
    except Mendable as error:
        session, broken = loader.stand_in(), error
        if session.config.source.kind == "file":  # nobody is waiting in a chair
            raise
    source = session.config.source
    if source.kind in ("file", "sim") and not (options.dry_run or mocked_by_environment()):
        raise BlinkpilotError(
            f"{source.address} is no headset, and would move the real outputs with nobody in control. Add --dry-run, "
            "or test the wiring with `blinkpilot doctor --test-outputs`."
        )
    with ExitStack() as stack:
        _Daemon(options, loader, session, stack).run(broken)


def keep_recording(loop: ControlLoop, recorder: FlightRecorder) -> None:
    """Starts a new flight record when one is due. The session restarts with it, so that each replays by itself."""
    if recorder.wants_new_record:
        session = loop.session
        if session.resting:
            loop.replace(Session(session.config, session.bundles, session.checkpoint()))
        elif recorder.needs_new_record:
            loop.begin_record(exact=False)


class _Daemon:
    def __init__(self, options: Options, loader: Loader, session: Session, stack: ExitStack) -> None:
        config, self._options, self._loader, self._stopping = session.config, options, loader, False
        self._notes = stack.enter_context(closing(Printer(2)))
        self._out = stack.enter_context(closing(Printer(1)))
        self._text = EventText(options.as_json)
        self._watchdog = stack.enter_context(closing(Watchdog()))
        for warning in session.bundles.warnings():
            self._note(warning)
        server = self._open_server(config.data_path, stack)
        self._recorder = None
        if server and config.recorder.max_mb:
            recorder = FlightRecorder(loader.folder / "flight", config.recorder.max_mb * 1_000_000, self._note)
            self._recorder = stack.enter_context(closing(recorder))
        slow = stack.enter_context(ExitStack())  # what may take a while to close, and so must follow the rig
        self._catch_signals()
        self._rig = stack.enter_context(Rig(config.outputs, dry_run=options.dry_run))
        self._loop = ControlLoop(session, Link(config.source), self._rig, self._report, self._recorder)
        slow.callback(lambda: self._loop.link.close())
        self._history = None
        if server:
            historian = Historian(loader.folder, options.dry_run, bool(self._recorder), self._note)
            self._history = slow.enter_context(closing(historian))
        # Only now, so that a park which was stored because the socket did not answer yet is seen.
        parking = Parking(self._loop, loader.folder, lambda parked: self._log("parked" if parked else "released"))
        self._reloading = Reloading(self._loop, loader, self._follow)
        board = StatusBoard(self._loop, options.dry_run, self._history.restarted if self._history else None)
        self._requests = server and Requests(self._loop, server, board, parking, self._reloading)

    def run(self, broken: Mendable | None) -> None:
        loop = self._loop
        gc.freeze()  # what the imports made is never garbage, and looking through it would stall a turn
        loop.link.start()
        self._watchdog.ready()
        self._note(_purpose(loop.session.config, self._options.dry_run))
        if loop.parked:
            self._note("parked: it stays locked until a carer releases it in the console")
        if broken:
            self._note(f"staying locked: {broken}")
            loop.trouble = broken.trouble
            loop.read_conditions()
        else:
            self._state_overrides(loop.session.config)
        try:
            # A dry run has no purpose once nobody reads it; a chair has.
            while not (self._stopping or loop.ended or (self._options.dry_run and self._out.reader_gone)):
                self._turn()
        except Exception as error:
            self._rig.safe()
            trouble = faults.Trouble(str(error)) if isinstance(error, BlinkpilotError) else faults.exception(error)
            if self._history:
                self._history.crash(trouble.reason)
            loop.stop(trouble)
            raise
        finally:
            self._rig.safe()
            self._finish()

    def _turn(self) -> None:
        try:
            self._loop.turn()
        except BlinkpilotError as error:
            if not self._loader.has_chosen or self._loop.session.config.source.kind == "file":  # no phone can mend it
                raise
            self._note(f"staying locked: {error}")
            self._reloading.give_up()
        now_s = time.monotonic()
        self._watchdog.feed(now_s)
        if self._requests:
            self._requests.serve(now_s)
        if self._recorder:
            keep_recording(self._loop, self._recorder)

    def _follow(self, before: Config, config: Config) -> None:
        self._rig.speak(config.outputs.speech)
        if changed := overrides(before, config):
            self._log("changed", " ".join(changed))
            self._state_overrides(config)

    def _log(self, kind: str, detail: str = "") -> None:
        if self._history:
            self._history.note(kind, detail)

    def _state_overrides(self, config: Config) -> None:
        for line in self._loader.overrides(config):
            self._note(line)

    def _finish(self) -> None:
        loop = self._loop
        self._watchdog.stopping()
        loop.end()
        if self._requests:
            self._requests.serve(time.monotonic())  # so that watchers hear the last events
        if self._options.as_json:  # otherwise the link's last event has just said the same
            self._note(LinkState(loop.session.t, False, asdict(loop.link.counts)).describe())
        if self._out.dropped:
            self._note(f"{self._out.dropped} lines were dropped, because standard output did not take them")

    def _report(self, events: list[Event]) -> None:
        for line in filter(None, map(self._text.line, events)):
            self._out.print(line)
        if self._requests:
            self._requests.report(events)
        if self._history:
            self._history.hear(events)

    def _note(self, text: str) -> None:
        self._notes.print(f"blinkpilot: {text}")

    def _catch_signals(self) -> None:
        def stop(*_: object) -> None:
            self._stopping = True

        for number in _STOP_SIGNALS:
            signal.signal(number, stop)
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)  # printing from the background must not suspend it either

    def _open_server(self, data_path: Path, stack: ExitStack) -> Server | None:
        """A full or read-only disk does not keep the wearer from driving. Another daemon does."""
        try:
            data_path.mkdir(parents=True, exist_ok=True)
            fcntl.flock(stack.enter_context((data_path / "daemon.lock").open("ab")), fcntl.LOCK_EX | fcntl.LOCK_NB)
            clear_drafts(data_path)
            return stack.enter_context(closing(Server(data_path)))
        except BlockingIOError:
            problem = f"another `blinkpilot run` is using {data_path}"
            if not self._options.dry_run:
                raise BlinkpilotError(f"{problem}. End it first, or give this one a data_dir of its own.") from None
        except OSError as error:
            problem = f"cannot use {data_path}: {error.strerror}"
        self._note(f"{problem}. Going on without the control socket, the flight recorder and the history.")
        return None


def _purpose(config: Config, dry_run: bool) -> str:
    """What this run will do, said at its start: long before anything could be armed."""
    reading = f"reading {config.source.address}"
    if dry_run:
        return f"{reading}; no pin is touched"
    if config.outputs == OutputSettings():
        reading += ", with the wheelchair profile's pins"
    return reading
