"""A `blinkpilot` command as a child process, which never outlives the console. Its side is blinkpilot.tethered."""

import asyncio
import contextlib
import os
import signal
import sys
from collections.abc import AsyncIterator, Sequence

_EXIT_WITHIN_S = 3.0
_LONGEST_LINE = 4 << 20


@contextlib.asynccontextmanager
async def child(
    arguments: Sequence[str], niceness: int = 0, stdout: int | None = None, stderr: int | None = None
) -> AsyncIterator[asyncio.subprocess.Process]:
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", "blinkpilot.tethered", str(niceness), *arguments),
        stdin=asyncio.subprocess.PIPE,
        stdout=stdout,
        stderr=stderr,
        limit=_LONGEST_LINE,
        env=os.environ | {"OMP_NUM_THREADS": "1"},
        start_new_session=True,  # Ctrl-C is for the console, which then ends its children in order
    )
    try:
        yield process
    finally:
        await _end(process)


async def _end(process: asyncio.subprocess.Process) -> None:
    for number in (signal.SIGTERM, signal.SIGKILL):
        if process.returncode is None:
            with contextlib.suppress(ProcessLookupError, TimeoutError):
                os.killpg(process.pid, number)  # its own group, so that its workers go too
                await asyncio.wait_for(process.wait(), _EXIT_WITHIN_S)
    if process.stdin:
        process.stdin.close()
