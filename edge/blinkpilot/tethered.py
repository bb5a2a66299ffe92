"""A command that ends when its parent does: `python -m blinkpilot.tethered NICENESS ARGUMENT...`"""

import os
import signal
import sys
import threading

from blinkpilot.cli import main


def _end_with_parent() -> None:
    os.read(0, 1)  # nothing is ever written: this returns when the console has gone, however it went
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    os.nice(int(sys.argv[1]))
    threading.Thread(target=_end_with_parent, daemon=True).start()
    sys.exit(main(sys.argv[2:]))
