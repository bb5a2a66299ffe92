"""A `blinkpilot` command as a child process, which never outlives the console.

Run as a module, this is the child's side: `python -m blinkpilot.console.child NICENESS ARGUMENT...`.
"""

import asyncio
import contextlib
import os
import signal
import sys
import threading
from collections.abc import AsyncIterator, Sequence

from blinkpilot.cli import main

_EXIT_WITHIN_S = 3.0
_LONGEST_LINE = 4 << 20


@contextlib.asynccontextmanager
async def child(
    arguments: Sequence[str], niceness: int = 0, stdout: int | None = None, stderr: int | None = None
) -> AsyncIterator[asyncio.subprocess.Process]:
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", __name__, str(niceness), *arguments),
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


def _end_with_parent() -> None:
    os.read(0, 1)  # nothing is ever written: this returns when the console has gone, however it went
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    os.nice(int(sys.argv[1]))
    threading.Thread(target=_end_with_parent, daemon=True).start()
    sys.exit(main(sys.argv[2:]))
