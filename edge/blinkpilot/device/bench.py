"""A rig on the bench and the person beside it: asking and waiting while the rig's loop keeps turning."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from blinkpilot.device.findings import Finding
from blinkpilot.device.terminal import Terminal
from blinkpilot.errors import BlinkpilotError
from blinkpilot.outputs.rig import Rig

SPEED = 0.3
PATIENCE_S = 30.0  # for someone to work a switch
_POWER_UP_S = 5.0


class Bench:
    """The motors have no power except within `powered`, as on a locked chair."""

    def __init__(self, rig: Rig, terminal: Terminal) -> None:
        self.rig, self.terminal = rig, terminal
        self._armed = False

    def pressed(self) -> bool:
        return self.rig.inputs().stop_open

    def invite(self, invitation: str) -> None:
        if self.pressed():
            self.terminal.say("Release the stop switch.")
            if not self.wait(PATIENCE_S, lambda: not self.pressed()):
                raise BlinkpilotError("the stop switch stayed open, so the test ends here.")
        self.read(invitation)

    @contextmanager
    def powered(self) -> Iterator[None]:
        self._armed = True
        try:
            self.wait(0.5, self.pressed)  # for a relay that has no read-back
            self.wait(_POWER_UP_S, lambda: self.rig.can_move() or self.pressed())
            yield
        finally:
            self._armed = False
            self.rig.safe()

    @contextmanager
    def running(self, left: int, right: int) -> Iterator[None]:
        """Nothing may be printed meanwhile, as a terminal can block."""
        with self.powered():
            if not self.pressed():
                self.rig.drive(SPEED * left, SPEED * right)
            yield

    def agrees(self, question: str) -> bool:
        while (answer := self.read(f"{question} (y/n)")) not in ("y", "yes", "n", "no"):
            pass
        return answer.startswith("y")

    def judge(self, subject: str, question: str, thing: str, fix: str) -> Finding:
        if self.agrees(question):
            return Finding("ok", subject, f"{thing}: passed")
        return Finding("FAIL", subject, f"{thing}: failed", fix)

    def read(self, question: str) -> str:
        self.terminal.say(question)
        while (line := self._turn()) is None:
            pass
        return line

    def wait(self, seconds: float, until: Callable[[], bool], heartbeat: bool = True) -> bool:
        deadline_s = self.terminal.now_s() + seconds
        while not until():
            if self.terminal.now_s() >= deadline_s:
                return False
            self._turn(heartbeat)
        return True

    def _turn(self, heartbeat: bool = True) -> str | None:
        if failure := self.rig.inputs().failure:
            raise BlinkpilotError(failure)
        self.rig.tick(self.terminal.now_s(), heartbeat, self._armed)
        return self.terminal.poll()
