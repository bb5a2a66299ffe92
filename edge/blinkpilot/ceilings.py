"""The [ceilings] table: how far the console may go when it changes a setting."""

from blinkpilot.tomlfile import Section


class Ceilings(Section, frozen=True):
    pass
