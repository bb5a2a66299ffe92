"""The kinds of classifier, step or report section that a recipe can name. Each folder lists its own."""

from dataclasses import dataclass
from types import ModuleType

from blinkpilot.errors import BlinkpilotError, load_module
from blinkpilot.models.recipe import Part
from blinkpilot.tomlfile import convert


@dataclass(frozen=True)
class Kinds:
    what: str  # as messages name it
    package: str
    modules: dict[str, str]  # kind: its module in the package, which is imported only when a recipe names it

    def __getitem__(self, kind: str) -> ModuleType:
        if kind not in self.modules:
            raise BlinkpilotError(f"there is no {self.what} '{kind}'. Choose from {', '.join(self.modules)}.")
        return load_module(f"{self.package}.{self.modules[kind]}")

    def check(self, part: Part) -> None:
        """Raises unless the kind exists and the options fit its `Options`."""
        if shape := getattr(self[part.kind], "Options", None):
            convert(part.options, shape, f"{self.what} '{part.kind}'")
