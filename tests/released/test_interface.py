"""What programs may rely on. Add a line to interface.txt for each new thing; never remove or change one."""

import argparse
import inspect
import pkgutil
from pathlib import Path
from typing import get_args

import msgspec

import blinkpilot
from blinkpilot import cli, events
from blinkpilot.config import Config
from blinkpilot.console import routes
from blinkpilot.errors import load_module
from blinkpilot.headsets.settings import KINDS
from blinkpilot_trainer.recipes import recipe_names

LISTED = Path(__file__).with_name("interface.txt")


def settings_of(kind, path):
    if isinstance(kind, msgspec.inspect.StructType):
        for field in kind.fields:
            yield (key := f"{path}.{field.name}".lstrip("."))
            yield from settings_of(field.type, key)
    for name in ("type", "item_type", "value_type"):
        if inner := getattr(kind, name, None):
            yield from settings_of(inner, path)
    for inner in getattr(kind, "types", ()):
        yield from settings_of(inner, path)


def interface():
    for command, (package, _) in cli.COMMANDS.items():
        load_module(f"{package}.{command}").configure(parser := argparse.ArgumentParser(add_help=False))
        yield f"command {command}"
        yield from (f"flag {command} {flag}" for action in parser._actions for flag in action.option_strings)
    for name in blinkpilot.__all__:
        yield f"name {name}"
        if inspect.isfunction(function := getattr(blinkpilot, name)):
            yield from (f"argument {name} {argument}" for argument in inspect.signature(function).parameters)
    for event in get_args(events.Reported):
        yield from (f"event {event.__struct_config__.tag} {field}" for field in event.__struct_fields__)
    for found in pkgutil.iter_modules(routes.__path__, f"{routes.__name__}."):
        yield from (f"route {route.method} {route.path}" for route in getattr(load_module(found.name), "routes", ()))
    yield from (f"setting {key}" for key in settings_of(msgspec.inspect.type_info(Config), ""))
    yield from (f"source {kind}" for kind in KINDS)
    yield from (f"recipe {name}" for name in recipe_names())


def test_the_interface_is_the_listed_one():
    listed, present = set(LISTED.read_text().splitlines()), set(interface())
    assert not listed - present, "these were released, and must keep working"
    assert not present - listed, f"add these to {LISTED.name}"
