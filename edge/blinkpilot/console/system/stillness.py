"""The rule for everything that the console asks of the system: never while the chair moves."""

import asyncio
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

from blinkpilot.console.activity import Busy
from blinkpilot.console.context import Context
from blinkpilot.control.client import NoDaemon, connect_socket

T = TypeVar("T")


def is_moving(context: Context) -> bool:
    status = context.chair.status
    return status is not None and (status.state == "moving" or any(status.wheels))


async def at_rest(context: Context, work: Callable[[], Coroutine[Any, Any, T]]) -> T:
    """Refuses while the chair moves, and otherwise keeps it locked until `work` is done.

    Where no daemon runs, nothing can move, and a carer must still be able to shut down.
    """
    if is_moving(context):
        raise Busy("The chair is moving. Wait until it stops, or press STOP, then try again.")
    if context.activities.running:
        raise Busy("Something else is under way. End it first.")
    if context.chair.status is None and await asyncio.to_thread(_no_daemon_runs, context):
        return await work()
    return await context.change(work)


def _no_daemon_runs(context: Context) -> bool:
    """One that is merely silent may be driving."""
    try:
        connect_socket(context.data_path).close()
    except NoDaemon as error:
        return isinstance(error.__context__, FileNotFoundError | ConnectionRefusedError)
    return False
