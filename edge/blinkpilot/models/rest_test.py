"""What a taught gesture must show, on its wearer's own signal, before it may arm the chair or start a motor."""

import msgspec

from blinkpilot.models import bar
from blinkpilot.models.bundle import Bundle
from blinkpilot.words import counted

KEY = "rest_test"  # in a manifest's `scores`: a RestTest for each gesture


class RestTest(msgspec.Struct, frozen=True):
    """Counted live, on signal that the model was not fitted to."""

    made: int = 0
    found: int = 0
    rest_s: float = 0.0  # of that wearer, with a sound signal
    false: int = 0  # in that rest, or while the wearer made another gesture
    wearers: int = 1

    def shortfall(self) -> str | None:
        """Why it has failed, or None if it has passed."""
        if self.wearers > 1:
            return f"it was taught by {self.wearers} people, and the test is of one wearer"
        if self.made < bar.FEWEST_COMMANDS:
            return f"only {self.made} tries could be tested, and it takes {bar.FEWEST_COMMANDS}"
        if self.found < bar.LEAST_HIT_SHARE * self.made:
            return f"only {self.found} of {self.made} tries were found, and it takes {bar.LEAST_HIT_SHARE:.0%}"
        if (minutes := self.rest_s / 60) < bar.LEAST_MINUTES:
            return f"there were {minutes:.1f} min of the wearer's own rest, and it takes {bar.LEAST_MINUTES:g}"
        if self.false > bar.MOST_FALSE_PER_HOUR * minutes / 60:
            return (
                f"it went off unasked {counted(self.false, 'time')}, with {minutes:.1f} min of rest, "
                f"and the most allowed is {bar.MOST_FALSE_PER_HOUR:g} an hour"
            )
        return None


def rest_test_of(bundle: Bundle, name: str) -> RestTest:
    """A record that is missing or unreadable is a test that was not taken."""
    try:
        return msgspec.convert(bundle.manifest.scores[KEY][name], RestTest)
    except (KeyError, TypeError, msgspec.ValidationError):
        return RestTest()
