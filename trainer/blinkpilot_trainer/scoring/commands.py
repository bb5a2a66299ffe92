"""The commands that a model would have given live: those that were meant, and those that were not."""

from dataclasses import dataclass, field

from blinkpilot.models.bar import Count, Tally
from blinkpilot_trainer.data.source import Source


@dataclass(frozen=True)
class Mistake:
    source: Source
    start_s: float
    end_s: float
    text: str
    is_false: bool  # a command that was not meant, rather than a missed one


@dataclass
class Commands:
    tally: Tally = field(default_factory=Tally)
    mistakes: list[Mistake] = field(default_factory=list)

    def count(self, command: str) -> Count:
        return self.tally.commands.setdefault(command, Count())

    def add_hit(self, command: str) -> None:
        self.count(command).meant += 1
        self.count(command).hits += 1

    def add_miss(self, command: str, source: Source, start_s: float, end_s: float, instead: str = "") -> None:
        self.count(command).meant += 1
        text = f"{command} called {instead}" if instead else f"{command} missed"
        self.mistakes.append(Mistake(source, start_s, end_s, text, False))

    def add_false(self, command: str, source: Source, start_s: float, end_s: float) -> None:
        self.count(command).false += 1
        self.mistakes.append(Mistake(source, start_s, end_s, f"false {command}", True))
