"""The manual and `--help` are checked against the product."""

import inspect
import re
import shlex
from pathlib import Path
from typing import get_args

import msgspec
import pytest

import blinkpilot
from blinkpilot import cli
from blinkpilot.choices import Choices
from blinkpilot.config import Config
from blinkpilot.console.data import belongings
from blinkpilot.events import Reported
from blinkpilot.flight.format import FIRST_LINE
from blinkpilot.history.log import Entry
from blinkpilot.models.bundle import Manifest
from blinkpilot.models.recipe import Recipe
from blinkpilot_trainer.recipes.training import Training

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def text_of(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def words_in_code(text):
    return set(re.findall(r"\w+", " ".join(re.findall(r"(?s)`+(.*?)`+", text))))


def keys_within(kind):
    """Every key of a table, and of the tables in it."""
    if isinstance(kind, msgspec.inspect.StructType):
        return {key for field in kind.fields for key in (field.encode_name, *keys_within(field.type))}
    inner = [getattr(kind, name, None) for name in ("item_type", "value_type", "type")]
    return {key for each in (*inner, *getattr(kind, "types", ())) if each for key in keys_within(each)}


def parse(command):
    arguments = shlex.split(command, comments=True)
    try:
        cli._parser(arguments[0]).parse_args(arguments)
    except SystemExit:
        pytest.fail(f"blinkpilot {command}")


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors_of(target), f"{name}#{anchor}"


def test_every_example_command_is_accepted():
    examples = [line for page in PAGES for line in re.findall(r"(?m)^ *blinkpilot ([^[\n]*)$", page.read_text())]
    assert len(examples) > 20
    for example in examples:
        parse(example)


@pytest.mark.parametrize("name", cli.COMMANDS)
def test_every_help_ends_with_an_example_that_is_accepted(name, capsys):
    with pytest.raises(SystemExit):
        cli.main([name, "--help"])
    examples = re.findall(r"(?m)^  .*?blinkpilot (.*)", capsys.readouterr().out.partition("\nexample:\n")[2])
    assert name in [example.split()[0] for example in examples]
    for example in examples:
        parse(example)


def test_the_readme_leads_to_every_page():
    readme, *others = PAGES
    assert [page.name for page in others if f"(docs/{page.name}" not in readme.read_text()] == []


@pytest.mark.parametrize("table", msgspec.inspect.type_info(Config).fields, ids=lambda field: field.name)
def test_every_setting_is_listed(table):
    assert table.name in words_in_code(text_of("configuration"))
    page = "wiring" if table.name == "outputs" else "configuration"
    assert keys_within(table.type) - words_in_code(text_of(page)) == set()


def test_every_key_of_a_recipe_is_listed():
    assert {*Recipe.__struct_fields__, *Training.__struct_fields__} - words_in_code(text_of("recipes")) == set()


def test_every_event_is_listed_with_its_fields():
    table = text_of("events-and-api").partition("| `event` |")[2].partition("\n\n")[0]
    listed = {name: words_in_code(fields) for name, fields in re.findall(r"(?m)^\| `(\w+)` \|(.*?)\|", table)}
    assert listed == {kind.__struct_config__.tag: set(kind.__struct_fields__) - {"t"} for kind in get_args(Reported)}


@pytest.mark.parametrize("name", blinkpilot.__all__)
def test_every_public_name_is_listed_with_its_arguments(name):
    if inspect.isfunction(public := getattr(blinkpilot, name)):
        name += f"({', '.join(inspect.signature(public).parameters)})"
    assert f"`{name}`" in text_of("events-and-api")


def test_every_stored_format_is_listed():
    page = text_of("formats")
    pinned = {path.name for path in ROOT.glob("tests/released/*/*.json")} - {
        "topics.json"
    }  # those are sent, not stored
    names = {*pinned, *belongings.FILES, *(f"{name}/" for name in (*belongings.FOLDERS, *belongings.PASSING))}
    assert [name for name in (*names, FIRST_LINE.decode().strip()) if f"`{name}`" not in page] == []
    assert {key for kind in (Choices, Manifest, Entry) for key in kind.__struct_fields__} - words_in_code(page) == set()


def test_every_test_named_beside_a_hazard_exists():
    cited, file, missing = re.findall(r"`(\w+\.py)?::(\w+)`", text_of("hazards")), None, []
    assert len(cited) > 50
    for named, name in cited:
        file = named or file
        if not any(
            re.search(rf"(?m)^(def|class) {name}\b", path.read_text()) for path in ROOT.glob(f"tests/**/{file}")
        ):
            missing.append(f"{file}::{name}")
    assert missing == []
