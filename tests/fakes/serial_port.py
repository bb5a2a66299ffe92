"""A headset on the far end of a pty, under a path that survives being unplugged."""

import contextlib
import os
import select
import threading
import tty


class PtyHeadset:
    def __init__(self, path, headset):
        self.path, self.headset = path, headset
        self.where = str(path)
        self._thread = None
        self._unplugged = threading.Event()

    def plug(self):
        master, slave = os.openpty()
        tty.setraw(slave)
        os.set_blocking(master, False)
        self.path.symlink_to(os.ttyname(slave))
        self._unplugged.clear()
        self._thread = threading.Thread(target=self._serve, args=(master, slave), daemon=True)
        self._thread.start()
        return self

    def unplug(self):
        self.path.unlink(missing_ok=True)
        self._unplugged.set()
        self._thread.join()
        self.headset.stop()

    __enter__ = plug

    def __exit__(self, *_):
        self.unplug()

    def _serve(self, master, slave):
        unsent = bytearray()
        while not self._unplugged.is_set():
            if select.select([master], [], [], 0.004)[0]:
                for byte in os.read(master, 1024):
                    unsent += self.headset.hear(bytes([byte]))
            unsent += b"".join(packet.data for packet in self.headset.due())
            with contextlib.suppress(BlockingIOError):
                del unsent[: os.write(master, unsent)]
        os.close(master)
        os.close(slave)
