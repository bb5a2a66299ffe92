"""One line of the doctor's report."""

import shutil
import textwrap
from typing import Literal, NamedTuple


class Finding(NamedTuple):
    verdict: Literal["ok", "warn", "FAIL"]
    subject: str
    text: str
    fix: str = ""

    def __str__(self) -> str:
        head, width = f"{self.verdict:<5}{self.subject:<14}", max(60, shutil.get_terminal_size().columns)
        paragraphs = [self.text, f"Fix: {self.fix}"] if self.fix else [self.text]
        lines = [
            line
            for paragraph in paragraphs
            for line in textwrap.wrap(paragraph, width - len(head), break_long_words=False, break_on_hyphens=False)
        ]
        return head + ("\n" + " " * len(head)).join(lines)


def join_group(group: str) -> str:
    return f"Run `sudo adduser $USER {group}`, then log in again."
