from typing import Annotated, Literal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec import Meta

from blinkpilot.errors import BlinkpilotError
from blinkpilot.tomlfile import Section, convert, read_table


class Lamp(Section, frozen=True):
    colour: Literal["red", "green"] = "red"
    level: Annotated[float, Meta(le=1)] = 1.0


class Room(Section, frozen=True):
    name: str = ""
    lamp: Lamp = Lamp()


def read_toml(path, shape):
    return convert(read_table(path), shape, str(path))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_marked_encoding_and_line_ending_reads_alike(tmp_path, encoding, newline):
    (tmp_path / "a.toml").write_bytes(f'name = "café"{newline}[lamp]{newline}level = 0.5'.encode(encoding))
    assert read_toml(tmp_path / "a.toml", Room) == Room(name="café", lamp=Lamp(level=0.5))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"lamp.Color = 'red'", "unknown key 'lamp.Color'. Did you mean 'colour'?"),
        (b"lamp.colour = 'blue'", "lamp.colour: Invalid value 'blue'. Choose from green, red."),
        (b"lamp.level = 2", "lamp.level: Expected a number <= 1.0."),
        (b"lamp.level = nan", "lamp.level is nan. Give an ordinary number."),
        (b"\nname = 'caf\xe9'", "line 2: this is not UTF-8 text. Save the file as UTF-8."),
        (b"#" * (1 << 20) + b"\n", "over the 1 MB limit for a settings file. Is it the right file?"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_mistake_is_named_with_its_fix(tmp_path, text, message):
    (tmp_path / "a.toml").write_bytes(text)
    with pytest.raises(BlinkpilotError) as refusal:
        read_toml(tmp_path / "a.toml", Room)
    assert str(refusal.value).partition(" Line 1 is ")[0].endswith(message)


@given(st.binary(max_size=40))
def test_any_bytes_give_settings_or_a_message(tmp_path, data):
    (tmp_path / "a.toml").write_bytes(data)
    try:
        outcome = read_toml(tmp_path / "a.toml", Room)
    except BlinkpilotError as error:
        outcome = str(error)
    assert outcome == Room() or "a.toml" in outcome
