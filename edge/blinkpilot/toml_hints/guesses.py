"""Finding the line that a refused setting stands on, and a value near the user's that would be accepted."""

import copy
import difflib
import re
from collections.abc import Iterator, Sequence
from typing import Any

import msgspec
from msgspec import inspect

from blinkpilot.toml_hints.lines import line_of, places, pointer, written

Path = list[str | int]


def locate(table: dict[str, Any], lines: Sequence[str], shape: type, error: str) -> str:
    """A sentence about the line at fault, or nothing. `error` is msgspec's."""
    problem, _, place = error.partition(" - at `$")
    path: Path = [int(part) if part.isdecimal() else part for part in re.findall(r"\.\.\.|[^.\[\]`]+", place)]
    path = _with_keys(table, shape, path, error)
    if unknown := re.match(r"Object contains unknown field `(.*)`", problem):
        found = line_of(lines, _text([*path, unknown[1]]))
        return pointer(lines, found[0]) if found else ""
    if not problem.startswith(("Expected", "Invalid", "Object missing")):
        return _about_a_rule(lines, _text(path), problem)
    if not (found := line_of(lines, _text(path))):
        return ""
    number, held = found
    if lines[number - 1].lstrip().startswith("["):
        brackets = {"Expected `array`": "[[{}]]", "Expected `object`": "[{}]"}.get(problem.partition(",")[0])
        return pointer(lines, number, brackets.format(re.sub(r"\[\d+]", "", held)) if brackets else None)
    for guess in _guesses(_at(table, path), _kind_at(inspect.type_info(shape), path)):
        if _error_of(mended := _with(table, path, guess), shape, _text(path[: _depth(path, held)])) is None:
            key = lines[number - 1].partition("=")[0].strip()
            return pointer(lines, number, f"{key} = {written(_at(mended, path[: _depth(path, held)]))}")
    return pointer(lines, number)


def _about_a_rule(lines: Sequence[str], place: str, problem: str) -> str:
    """A rule spans several keys: the line is that of the first which its message names, or else of their table."""
    words = re.findall(r"[\w.]*\w", problem)
    inside = [(number, each) for number, each in places(lines) if each.startswith(place)]
    quoted = re.findall(r"'([^']+)'", problem)
    for word in words:
        named = [
            n for n, each in inside if f".{re.sub(r'.[0-9]+]', '', each)}".endswith(f".{word}") and "=" in lines[n - 1]
        ]
        if named:
            return pointer(lines, next((n for n in named if any(text in lines[n - 1] for text in quoted)), named[0]))
    found = line_of(lines, place) if place else None
    return pointer(lines, found[0]) if found else ""


def _with_keys(table: dict[str, Any], shape: type, path: Path, error: str) -> Path:
    """msgspec does not say which key of a free-form table is at fault. It is the first to be refused alone."""
    while "..." in path:
        index = path.index("...")
        inner = _at(table, path[:index])
        alone = {key: _with(table, path[:index], {key: value}) for key, value in inner.items()}
        key = next((key for key, each in alone.items() if _error_of(each, shape, "") == error), next(iter(inner)))
        path = [*path[:index], key, *path[index + 1 :]]
    return path


def _guesses(value: Any, kind: tuple[inspect.Type, Any]) -> Iterator[Any]:
    expected, default = kind
    for each in getattr(expected, "types", (expected,)):
        if isinstance(each, inspect.StructType) and not isinstance(value, dict):
            yield from ({field.name: value} for field in each.fields if field.required)
        choices = [str(choice) for choice in getattr(each, "values", ())]
        yield from difflib.get_close_matches(str(value).lower(), choices, n=1) or choices
        if isinstance(value, int | float) and getattr(each, "le", None) == 1 and 1 < value <= 100:
            yield value / 100
        if isinstance(value, int | float) and not isinstance(value, bool):
            least, most = getattr(each, "ge", None), getattr(each, "le", None)
            yield from (bound for bound in (least, most) if bound is not None and (bound is least) == (value < bound))
    if isinstance(value, str):
        if number := re.search(r"-?\d+(\.\d+)?", value):
            yield float(number[0]) if number[1] else int(number[0])
        yield from [value.lower() in ("true", "yes", "on")] * (
            value.lower() in ("true", "yes", "on", "false", "no", "off")
        )
        yield [item.strip() for item in value.split(",")]
    if isinstance(value, int | float):
        yield from (round(value), bool(value), str(value))
    if default not in (msgspec.NODEFAULT, None):
        yield default


def _kind_at(kind: inspect.Type, path: Path, default: Any = None) -> tuple[inspect.Type, Any]:
    if not path:
        return kind, default
    for each in getattr(kind, "types", (kind,)):
        for field in getattr(each, "fields", ()):
            if field.encode_name == path[0]:
                return _kind_at(field.type, path[1:], field.default)
        if inner := getattr(each, "item_type", None) or getattr(each, "value_type", None):
            return _kind_at(inner, path[1:])
    return inspect.AnyType(), None


def _error_of(table: dict[str, Any], shape: type, within: str) -> str | None:
    """What is wrong at or under this place, if anything. Faults elsewhere are for another message."""
    try:
        msgspec.convert(table, shape)
    except msgspec.ValidationError as error:
        place = str(error).partition(" - at `$")[2].strip(".`")
        return (
            str(error)
            if not within or within.startswith(place.partition("[...]")[0] or "\0") or place.startswith(within)
            else None
        )
    return None


def _text(path: Path) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")


def _depth(path: Path, place: str) -> int:
    return next(depth for depth in range(len(path) + 1) if len(_text(path[:depth])) >= len(place))


def _at(value: Any, path: Path) -> Any:
    for part in path:
        value = value[part]
    return value


def _with(table: dict[str, Any], path: Path, value: Any) -> dict[str, Any]:
    if not path:
        return value
    changed = copy.deepcopy(dict(table))
    _at(changed, path[:-1])[path[-1]] = value
    return changed
