"""The rule for everything that the console asks of the system: never while the chair moves."""

from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

from blinkpilot.console.activities.activity import Busy
from blinkpilot.console.context import Context

T = TypeVar("T")


def is_moving(context: Context) -> bool:
    status = context.chair.status
    return status is not None and (status.state == "moving" or any(status.wheels))


async def at_rest(context: Context, work: Callable[[], Coroutine[Any, Any, T]]) -> T:
    """Refuses while the chair moves, and otherwise keeps it locked until `work` is done."""
    if is_moving(context):
        raise Busy("The chair is moving. Wait until it stops, or press STOP, then try again.")
    if context.activities.running:
        raise Busy("Something else is under way. End it first.")
    return await context.change(work)
