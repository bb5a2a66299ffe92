"""What a model must show, live and on signal that it was not fitted to, before it may drive anything."""

from typing import Any

import msgspec

from blinkpilot.words import counted

KEY = "bar"  # in a manifest's `scores`: the Tally that the model was judged by
LEAST_HIT_SHARE = 0.8
LEAST_HIT_SHARE_OF_EACH = 0.5
FEWEST_COMMANDS = 10
MOST_FALSE_PER_HOUR = 6.0
MOST_FALSE_DOUBLES_PER_HOUR = 60.0  # some people blink twice by habit, and a double cannot arm the chair
LEAST_MINUTES = 2.0
LEAST_BLINK_MINUTES = 1.0  # with no command meant: a blink model's other time is not counted
_DOUBLE = "blink2"


class Count(msgspec.Struct):
    meant: int = 0
    hits: int = 0
    false: int = 0  # given when it was not meant


class Tally(msgspec.Struct):
    commands: dict[str, Count] = {}
    hours: float = 0.0  # in which false commands were counted

    @property
    def total(self) -> Count:
        return Count(*map(sum, zip(*map(msgspec.structs.astuple, self.commands.values()), strict=True)))

    def to_dict(self) -> dict[str, Any]:
        return msgspec.to_builtins(self)

    def shortfall(self) -> str | None:
        """Why the model is under the bar, or None if it meets it."""
        return self._too_false() or self._too_deaf() or self._too_little()

    def _too_false(self) -> str | None:
        doubles = self.commands.get(_DOUBLE, Count()).false
        for what, false, most in (
            ("command", self.total.false - doubles, MOST_FALSE_PER_HOUR),
            ("double", doubles, MOST_FALSE_DOUBLES_PER_HOUR),
        ):
            if self.hours and false > most * self.hours:
                return (
                    f"it gave {counted(false, f'false {what}')} in {60 * self.hours:.1f} min, "
                    f"which is {false / self.hours:.0f} an hour, and the most allowed is {most:g}"
                )
        return None

    def _too_deaf(self) -> str | None:
        shares = [("the commands", self.total, LEAST_HIT_SHARE)]
        shares += [(f"'{name}'", count, LEAST_HIT_SHARE_OF_EACH) for name, count in self.commands.items()]
        for what, count, least in shares:
            if count.hits < least * count.meant:
                return f"live, it caught only {count.hits} of {count.meant} of {what}, and it must catch {least:.0%}"
        return None

    def _too_little(self) -> str | None:
        if (meant := self.total.meant) < FEWEST_COMMANDS:
            return f"only {meant} of its commands could be tested live, and it takes {FEWEST_COMMANDS}"
        blinks = all(name.startswith("blink") for name in self.commands)
        if 60 * self.hours < (least := LEAST_BLINK_MINUTES if blinks else LEAST_MINUTES):
            what = "natural blinking" if blinks else "signal"
            return (
                f"false commands could be counted in only {60 * self.hours:.1f} min of {what}, and it takes {least:g}"
            )
        return None
