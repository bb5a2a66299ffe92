"""Running the console until it is told to end: beside the daemon, or alone with a dry one of its own."""

import asyncio
import contextlib
import os
import signal
import sys

import segno
from aiohttp import web

from blinkpilot.console.access import Access
from blinkpilot.console.app import make_app
from blinkpilot.console.child import child
from blinkpilot.console.context import Context
from blinkpilot.control.client import NoDaemon, connect_socket
from blinkpilot.errors import BlinkpilotError


def show_pairing(access: Access, port: int) -> None:
    if not access.token:
        raise BlinkpilotError(f"no phone can reach {access.host}. Give --pair with --host 0.0.0.0, as the service has.")
    address = f"{access.address(port)}?token={access.token}"
    segno.make(address, error="m").terminal(compact=sys.stdout.encoding.lower().startswith("utf"))
    print(f"Scan this with the phone's camera, or open {address}")
    print("Whoever has it can stop the chair, read its recordings and change its model. Keep it private.", flush=True)


async def serve(context: Context, access: Access, port: int, source: str | None) -> int:
    """Returns the exit status, which is the dry daemon's if that ends first."""
    context.recover()
    ending = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, ending.set)
    async with contextlib.AsyncExitStack() as stack:
        waits: list[asyncio.Task[object]] = [asyncio.create_task(ending.wait())]
        daemon = await stack.enter_async_context(_dry_daemon(context, source)) if source is not None else None
        runner = web.AppRunner(
            make_app(context, access), access_log=None, shutdown_timeout=0.2
        )  # a log would hold the token
        await runner.setup()
        stack.push_async_callback(runner.cleanup)
        if daemon:
            waits.append(asyncio.create_task(daemon.wait()))
            while not (context.chair.status or any(wait.done() for wait in waits)):
                await asyncio.sleep(0.05)
        if not any(wait.done() for wait in waits):
            await _listen(runner, access, port)
        await asyncio.wait(waits, return_when=asyncio.FIRST_COMPLETED)
        return int(bool(daemon and daemon.returncode))


def _dry_daemon(context: Context, source: str) -> contextlib.AbstractAsyncContextManager[asyncio.subprocess.Process]:
    context.config.overridden(source)  # refuses a malformed one
    with contextlib.suppress(NoDaemon), connect_socket(context.data_path):
        # The page would show that daemon's chair while its user believed that they were rehearsing.
        raise BlinkpilotError(
            f"a daemon is already running on {context.data_path}. Leave out --source to work beside it, "
            "or give --config with another data_dir."
        )
    arguments = ["run", "--dry-run", f"--source={source}", *context.config_arguments]
    return child([*arguments, "--play"] if context.play else arguments, stdout=asyncio.subprocess.DEVNULL)


async def _listen(runner: web.AppRunner, access: Access, port: int) -> None:
    try:
        await web.TCPSite(runner, access.host, port).start()
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        reason = os.strerror(number) if number > 0 else "this machine has no such address"
        raise BlinkpilotError(
            f"cannot listen on {access.host}, port {port}: {reason}. Check --host and --port."
        ) from None
    port = runner.addresses[0][1]
    print(f"blinkpilot: the console is at {access.address(port)}", file=sys.stderr, flush=True)
    if access.token and sys.stdout.isatty():  # never into a service's journal
        show_pairing(access, port)
    elif access.token:
        print("blinkpilot: to pair a phone, run this command with --pair", file=sys.stderr, flush=True)
