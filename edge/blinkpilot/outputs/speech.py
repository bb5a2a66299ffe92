"""Spoken prompts through espeak-ng, which a shell of its own starts, so that the control loop only writes a line."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress

# Each line cuts the last one short: an offer spoken late would name the wrong direction.
_SPEAKER = 'while IFS= read -r words; do kill %+; wait; espeak-ng -s 190 "$@" -- "$words" </dev/null & done; kill %+'
_MAX_CHARACTERS = 120  # well under PIPE_BUF, so a line is written whole or not at all
MISSING = "speech is on, but espeak-ng is not installed"
INSTALL = "Run `sudo apt install espeak-ng`."


def device_options(device: str | None) -> list[str]:
    return ["-d", device] if device else []


class Speech:
    """Failing to speak never stops anything: the tones and lights say the same."""

    def __init__(self, device: str | None = None) -> None:
        self._speaker: subprocess.Popen[bytes] | None = None
        if not (shutil.which("espeak-ng") and shutil.which("bash")):
            print(f"blinkpilot: {MISSING}. {INSTALL}", file=sys.stderr)
            return
        command = ["nice", "bash", "-c", _SPEAKER, "speaker", *device_options(device)]
        lines, self._pipe = os.pipe()
        os.set_blocking(self._pipe, False)
        try:
            self._speaker = subprocess.Popen(command, stdin=lines, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        except OSError as error:
            os.close(self._pipe)
            print(f"blinkpilot: speech cannot start: {error.strerror}.", file=sys.stderr)
        finally:
            os.close(lines)

    def say(self, words: str) -> None:
        if self._speaker:
            line = " ".join(words.replace("_", " ").split())[:_MAX_CHARACTERS]
            with suppress(OSError):
                os.write(self._pipe, line.encode(errors="replace") + b"\n")

    def close(self) -> None:
        speaker, self._speaker = self._speaker, None
        if speaker:
            os.close(self._pipe)
            try:
                speaker.wait(0.5)
            except subprocess.TimeoutExpired:
                speaker.kill()
                speaker.wait()
