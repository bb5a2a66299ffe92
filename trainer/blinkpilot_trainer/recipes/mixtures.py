"""The 50 mixtures of signals and statistics in Ruşanu (iJOE 19(5), 2023), and choosing others."""

from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from blinkpilot.errors import BlinkpilotError
from blinkpilot.features.measures import PUBLISHED
from blinkpilot.features.statistics import SPECTRUM
from blinkpilot.models.recipe import Part, Recipe

_BANDS = {name[0]: name for name in ("raw", "delta", "theta", "alpha", "beta", "gamma")}
_SIGNALS = _BANDS | {letter.upper(): SPECTRUM + name for letter, name in _BANDS.items()}
_GROUPS = (  # a letter for each signal; a capital is its spectrum
    (PUBLISHED, "rdtabgRDTABG rdtabg RDTABG r d t a b g R D T A B G rdt rabg rdtg rbg bg abg dta dt"),
    (PUBLISHED[:5], "rdt dt ab abg rabg dtabg"),
    (PUBLISHED[1:5], "rdtabg dtabg dt abg bg rbg rdta"),
    (PUBLISHED[1:8], "rdtabg dtabg dt dta abg bg rbg rabg rdt rdta RDTABG DT ABG RDT"),
)
MIXTURES: dict[int, tuple[tuple[str, ...], tuple[str, ...]]] = dict(  # number: (signals, statistics)
    enumerate(
        ((tuple(_SIGNALS[letter] for letter in code), names) for names, codes in _GROUPS for code in codes.split()),
        start=1,
    )
)


def mixture_options(number: Any) -> dict[str, list[str]]:
    if type(number) is not int or number not in MIXTURES:
        raise BlinkpilotError(f"there is no mixture {number!r}. Give a number from 1 to {len(MIXTURES)}.")
    signals, statistics = MIXTURES[number]
    return {"signals": list(signals), "statistics": list(statistics)}


def with_mixture(recipe: Recipe, number: int) -> Recipe:
    return with_statistics(recipe, **mixture_options(number))


def with_statistics(recipe: Recipe, signals: Sequence[str] = (), statistics: Sequence[str] = ()) -> Recipe:
    """The recipe with other signals or statistics in its "statistics" features. What is not given stays."""
    if all(part.kind != "statistics" for part in recipe.features):
        raise BlinkpilotError(
            f"recipe '{recipe.name}' has no signals and statistics to choose from. Use --recipe blink-stats."
        )
    changes = {key: list(names) for key, names in (("signals", signals), ("statistics", statistics)) if names}
    parts = (Part(part.kind, part.options | changes) if part.kind == "statistics" else part for part in recipe.features)
    return replace(recipe, features=tuple(parts))
