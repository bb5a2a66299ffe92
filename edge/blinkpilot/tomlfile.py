"""Reading a user's TOML file into a typed structure, with messages that name the setting at fault."""

import codecs
import difflib
import math
import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from blinkpilot.errors import BlinkpilotError

MAX_BYTES = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORDS = {
    "array": "a list",
    "bool": "true or false",
    "float": "a number",
    "int": "a whole number",
    "object": "a table",
    "str": "text",
}

T = TypeVar("T")


class Section(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A table of settings. Raise ValueError in `__post_init__` for a rule that spans several keys."""


class _Table(dict[str, Any]):
    """It remembers its file's lines, so that `convert` can show the one at fault."""

    lines: list[str]


def read_table(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise BlinkpilotError(f"cannot read {path}: {error.strerror}. Check the path and its permissions.") from None
    if len(data) > MAX_BYTES:
        raise BlinkpilotError(f"{path} is over the 1 MB limit for a settings file. Is it the right file?")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        text = re.sub(r"\r+\n?", "\n", data.decode(encoding))
        table = _Table(tomllib.loads(text))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise BlinkpilotError(f"{path}, line {line}: this is not UTF-8 text. Save the file as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        raise BlinkpilotError(f"{path} is not valid TOML: {_explain_syntax(str(error), text)}") from None
    table.lines = text.split("\n")
    return table


def _explain_syntax(error: str, text: str) -> str:
    from blinkpilot.toml_hints.lines import mend_syntax, pointer

    lines = text.rstrip().split("\n")
    at = re.search(r"\(at (?:line (\d+)|end of document)", error)
    if not at:
        return f"{error}. Correct the file."
    number = min(int(at[1] or len(lines)), len(lines))
    if re.search(r"[^\S \t]", lines[number - 1]):
        return f"{error}. {pointer(lines, number)} It holds a special space, as from a web page: type its spaces again."
    mended = mend_syntax(lines[number - 1])
    if mended and mended.split() != lines[number - 1].partition(" #")[0].split():
        return f"{error}. {pointer(lines, number, mended)}"
    repeated = error.startswith(("Cannot overwrite", "Cannot declare"))
    return f"{error}. {pointer(lines, number)} {'It is there twice: keep one' if repeated else 'Correct that line'}."


def convert(table: Any, shape: type[T], where: str) -> T:
    """Check `table` against `shape`. `where` names its origin in messages."""
    _refuse_non_finite(table, where, "")
    try:
        return msgspec.convert(table, shape)
    except msgspec.ValidationError as error:
        message = f"{where}: {_explain(str(error), shape)}"
        if isinstance(table, _Table):
            from blinkpilot.toml_hints.guesses import locate

            message = f"{message} {locate(table, table.lines, shape, str(error))}".rstrip()
        raise BlinkpilotError(message) from None


def _refuse_non_finite(value: Any, where: str, key: str) -> None:
    if isinstance(value, float) and not math.isfinite(value):
        raise BlinkpilotError(f"{where}: {key.lstrip('.')} is {value}. Give an ordinary number.")
    if isinstance(value, dict):
        for name, item in value.items():
            _refuse_non_finite(item, where, f"{key}.{name}")
    elif isinstance(value, list):
        for item in value:
            _refuse_non_finite(item, where, key)


def _explain(message: str, shape: type) -> str:
    problem, _, place = message.partition(" - at `$")
    place = place.strip(".`").replace("[...]", ".*")
    if unknown := re.match(r"Object contains unknown field `(.*)`", problem):
        close = difflib.get_close_matches(unknown[1].lower(), [key for key, _ in _keys_of(shape)], n=1)
        fix = f"Did you mean '{close[0]}'?" if close and close[0] != unknown[1] else "Remove it, or check its table."
        return f"unknown key '{f'{place}.' if place else ''}{unknown[1]}'. {fix}"
    if problem.startswith("Invalid") and (choices := _choices_of(shape, re.sub(r"\[\d+]", "", place).split(".")[-1])):
        problem = f"{problem.replace('enum ', '')}. Choose from {', '.join(choices)}"
    problem = re.sub(r"`([a-z |]+)`", _in_words, problem) if problem.startswith("Expected") else problem
    problem = problem.replace("Object missing required field", "Add the key")
    return f"{f'{place}: ' if place else ''}{problem.rstrip('.')}."


def _in_words(types: re.Match[str]) -> str:
    return " or ".join(_WORDS.get(name, name) for name in types[1].split(" | ") if name != "null")


def _keys_of(shape: type) -> list[tuple[str, Any]]:
    """Every key of every table in `shape`, with its JSON schema."""
    definitions = msgspec.json.schema(shape).get("$defs", {})
    return [item for definition in definitions.values() for item in definition.get("properties", {}).items()]


def _choices_of(shape: type, key: str) -> list[str]:
    schemas = (schema.get("items", schema) for name, schema in _keys_of(shape) if name == key)
    return sorted({str(choice) for schema in schemas if schema for choice in schema.get("enum", ())})
