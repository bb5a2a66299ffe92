"""Pointing at the line of a TOML file that is at fault, and writing it as it should be."""

import json
import re
import tomllib
from collections.abc import Iterator, Sequence
from typing import Any

_HEADER = re.compile(r"\s*(\[\[?)\s*([^\[\]]+?)\s*\]\]?\s*(#.*)?$")
_PAIR = re.compile(r"""\s*([\w."'-]+)\s*[=:]\s*(.*?)\s*(?:\s#[^"']*)?$""")
_SECRET = re.compile(r"passw|\bpass\b|pwd|token|secret", re.IGNORECASE)
_LOGIN = re.compile(r"[^/\s]:[^/\s].*@")  # as in user:password@host
_SHOWN = 120  # characters of a line


def pointer(lines: Sequence[str], number: int, mended: str | None = None) -> str:
    """A sentence that shows line `number`, counted from 1, and its right form if that is known."""
    line = lines[number - 1].strip()
    if _SECRET.search(line.partition("=")[0]) or _LOGIN.search(line):
        return f"See line {number}."
    shown = "".join(letter if letter.isprintable() else " " for letter in line[:_SHOWN]) + "…" * (len(line) > _SHOWN)
    right = f"; write `{mended}`" if mended and mended.isprintable() and len(mended) <= 2 * _SHOWN else ""
    return f"Line {number} is `{shown}`{right}."


def places(lines: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Each header's and each key's line number, and its place, such as `actions[1].do`."""
    table, counts = "", dict[str, int]()
    for number, line in enumerate(lines, 1):
        if header := _HEADER.match(line):
            table = re.sub(r"""["'\s]""", "", header[2])
            if header[1] == "[[":
                counts[table] = counts.get(table, -1) + 1
                table += f"[{counts[table]}]"
            yield number, table
        elif pair := _PAIR.match(line):
            yield number, f"{table}.{pair[1].strip(chr(34) + chr(39))}".lstrip(".")


def line_of(lines: Sequence[str], place: str) -> tuple[int, str] | None:
    """The line that holds this place, or the nearest that encloses it, with that line's own place."""
    holding = [(number, each) for number, each in places(lines) if re.match(rf"{re.escape(each)}($|[.\[])", place)]
    holding = holding or [(number, each) for number, each in places(lines) if each == f"{place}[0]"]
    return max(holding, key=lambda found: len(found[1]), default=None)


def mend_syntax(line: str) -> str | None:
    """What a line that is not TOML was probably meant to be."""
    line = re.sub("[\u2018-\u201e]", '"', line.strip())
    if line.startswith("["):
        name = line.strip("[] ")
        guesses = [f"[[{name}]]" if line.startswith("[[") else f"[{name}]"]
    elif pair := _PAIR.match(line):
        guesses = [f"{pair[1]} = {value}" for value in _readings(pair[2])]
    else:
        return None
    return next((guess for guess in guesses if _parses(guess)), None)


def _readings(value: str) -> Iterator[str]:
    yield value
    yield re.sub(r"\b(true|false)\b", lambda word: word[0].lower(), value, flags=re.IGNORECASE)
    yield {"yes": "true", "on": "true", "no": "false", "off": "false"}.get(value.lower(), value)
    if number := re.fullmatch(r"0*(\d*)(?:[.,](\d+))?\s*(%|s)?", value):
        text = f"{number[1] or 0}.{number[2]}" if number[2] else number[1] or "0"
        yield f"{float(text) / 100:g}" if number[3] == "%" else text if value else ""
    if value.startswith("["):
        yield written([item.strip("\"' ") for item in value.strip("[]").split(",") if item.strip()])
    elif value.startswith("{"):
        yield re.sub(r"(=\s*)([A-Za-z/][^,} ]*)", _quoted_unless_boolean, value)
    elif value:
        yield written(value.strip("\"'"))


def _quoted_unless_boolean(found: re.Match[str]) -> str:
    return found[1] + (found[2].lower() if found[2].lower() in ("true", "false") else written(found[2]))


def _parses(line: str) -> bool:
    try:
        tomllib.loads(line)
    except (ValueError, RecursionError):
        return False
    return True


def written(value: Any) -> str:
    """A value as TOML."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {written(each)}' for key, each in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(written, value))}]"
    return json.dumps(value, ensure_ascii=False, default=str)
